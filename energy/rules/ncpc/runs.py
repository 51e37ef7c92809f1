"""Runs of hours, in arrays of flags by unit and hour."""

import numpy as np

from market.exact import Flags, Integers

NEVER = -(10**9)


def before(flags: Flags) -> Flags:
    """Flag each hour whose previous hour is flagged."""
    found = np.zeros_like(flags)
    found[:, 1:] = flags[:, :-1]
    return found


def latest(flags: Flags) -> Integers:
    """Return, for each hour, the latest flagged hour up to it, or `NEVER`."""
    return np.maximum.accumulate(np.where(flags, np.arange(flags.shape[1]), NEVER), axis=1)


def trailing(flags: Flags) -> Integers:
    """Return how many flagged hours each row ends with.

    >>> trailing(np.array([[1, 0, 1, 1], [1, 1, 1, 1], [1, 1, 1, 0]], bool)).tolist()
    [2, 4, 0]
    """
    found: Integers = np.where(flags.all(axis=1), flags.shape[1], flags[:, ::-1].argmin(axis=1))
    return found


def blocks(flags: Flags) -> list[tuple[int, int]]:
    """Return one row's runs, each as its first hour and the hour after its last.

    >>> blocks(np.array([1, 0, 1, 1], bool))
    [(0, 1), (2, 4)]
    """
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def offline_before(online: Flags, hours: Integers) -> Integers:
    """Return each row's hours offline before the run that includes its hour, or before that hour.

    With no earlier run it is longer than any cooling time.

    >>> offline_before(np.array([[1, 0, 0, 1, 1]] * 2, bool), np.array([4, 2])).tolist()
    [2, 1]
    """
    clock = np.arange(online.shape[1])
    off = np.where(~online & (clock <= hours[:, None]), clock, -1).max(axis=1)
    on = np.where(online & (clock < off[:, None]), clock, NEVER).max(axis=1)
    found: Integers = np.minimum(off + 1, hours) - 1 - on
    return found


class Periods:
    """Real-Time Commitment Periods: the runs of hours online, cut after each of `cuts`."""

    def __init__(self, online: Flags, cuts: Flags) -> None:
        self.online, self.begins = online, online & ~before(online & ~cuts)
        self.first = latest(self.begins)
        self._number = np.cumsum(self.begins).reshape(online.shape)

    def having(self, flags: Flags) -> Flags:
        """Flag all the hours of each period that has a flagged one."""
        found = np.zeros(self._number.max(initial=0) + 1, bool)
        found[self._number[flags & self.online]] = True
        chosen: Flags = found[self._number] & self.online
        return chosen

    def since(self, flags: Flags) -> Flags:
        """Flag each period's hours from its first flagged one on."""
        return self.online & (latest(flags & self.online) >= self.first)

    def first_of(self, flags: Flags) -> Flags:
        """Flag the first flagged hour of each period."""
        found = self.since(flags)
        return found & (self.begins | ~before(found))
