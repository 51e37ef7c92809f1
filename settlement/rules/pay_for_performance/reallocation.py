"""Sharing what performance payments leave over, or leave unpaid (III.13.7.4).

A holder is a participant and its resource, so a tie for a cent goes to the lower participant.
"""

from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

from market.allocation import apportion
from market.units import Cents, Kilowatts, round_half_away

Holder = tuple[str, str]


class Shares(NamedTuple):
    """Each holder's part of a surplus or deficit, as a positive amount."""

    amounts: dict[Holder, Cents]
    each: Fraction
    """What a kilowatt takes, in cents, where no stop-loss bears on it."""
    limited: Mapping[Holder, Cents]
    """For those on which one does: a share of a surplus withheld, or the room that was left."""


def share_deficit(
    deficit: Cents, obligations: Mapping[Holder, Kilowatts], room: Mapping[Holder, Cents]
) -> Shares:
    """Recalled: charge by obligation, stop each holder at its floor, and share the rest again.

    `room` is how far each is above its floor. The amounts fall short only if all reach theirs.
    """
    stopped, open_ = dict[Holder, Cents](), dict(obligations)
    while open_:
        whole = sum(open_.values())
        full = {key: room[key] for key, mw in open_.items() if deficit * mw >= room[key] * whole}
        if not full:
            exact = {key: Fraction(deficit * mw, whole) for key, mw in open_.items()}
            return Shares(stopped | apportion(deficit, exact), Fraction(deficit, whole), stopped)
        stopped |= full
        deficit -= sum(full.values())
        open_ = {key: mw for key, mw in open_.items() if key not in full}
    return Shares(stopped, Fraction(0), stopped)


def share_surplus(
    surplus: Cents, obligations: Mapping[Holder, Kilowatts], escaped: Mapping[Holder, Cents]
) -> Shares:
    """Recalled: credit by obligation, less what a stopped holder escaped, which the others share.

    `escaped` lists those that were stopped. Our reading: if all were, nothing is withheld, since
    nobody is left to share it.
    """
    whole = sum(obligations.values())
    others = {key: mw for key, mw in obligations.items() if key not in escaped} or obligations
    exact, withheld = {}, {}
    for key in obligations.keys() - others.keys():
        share = Fraction(surplus * obligations[key], whole)
        exact[key] = max(Fraction(0), share - escaped[key])
        withheld[key] = min(escaped[key], int(share))
    reduced = sum(exact.values(), Fraction(0))
    each = (surplus - reduced) / sum(others.values())
    exact |= {key: each * mw for key, mw in others.items()}
    return Shares(apportion(surplus, exact), each, withheld)


def own_deficit(
    each: Fraction | None, obligations: Mapping[Holder, Kilowatts], room: Mapping[Holder, Cents]
) -> Shares:
    """Return some holders' part of `share_deficit`. `each` is None if it stopped every holder."""
    stopped = {k: room[k] for k, mw in obligations.items() if each is None or each * mw >= room[k]}
    each = each or Fraction(0)
    amounts = {key: round_half_away(each * mw) for key, mw in obligations.items()}
    return Shares(amounts | stopped, each, stopped)


def own_surplus(
    each: Fraction,
    gross: Fraction,
    obligations: Mapping[Holder, Kilowatts],
    escaped: Mapping[Holder, Cents],
) -> Shares:
    """Return some holders' part of `share_surplus`.

    `gross` is what a kilowatt takes before anything is withheld, or zero if nothing is.
    """
    exact, withheld = {key: each * mw for key, mw in obligations.items()}, {}
    for key in obligations.keys() & escaped.keys() if gross else ():
        share = gross * obligations[key]
        exact[key] = max(Fraction(0), share - escaped[key])
        withheld[key] = min(escaped[key], int(share))
    return Shares({key: round_half_away(part) for key, part in exact.items()}, each, withheld)
