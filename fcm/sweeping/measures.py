"""Picking figures out of a result's JSON by their paths."""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import Any, NamedTuple

Record = dict[str, Any]
NUMBER = re.compile(r"-?[0-9]+(\.[0-9]+)?")
_LABELS = ("rules", "release", "period")


class Figure(NamedTuple):
    measure: str
    subject: str
    """What the measure's stars stood for."""
    text: str


def measure(brief: Record, record: Callable[[], Record], paths: Sequence[str]) -> list[Figure]:
    """Return the figures at some paths. With none, the top numbers and any totals."""
    whole = cache(record)
    if not paths:
        numbers = [k for k, v in whole().items() if isinstance(v, str) and NUMBER.fullmatch(v)]
        paths = ["totals.*.*", *(key for key in numbers if key not in _LABELS)]
    return [
        Figure(path, ", ".join(names), text)
        for path in paths
        for names, text in _found(brief if path.partition(".")[0] in brief else whole(), path)
    ]


def _found(
    node: Any, path: str, names: tuple[str, ...] = ()
) -> Iterator[tuple[Sequence[str], str]]:
    """Yield what is at a path, in which a star is any key.

    >>> list(_found({"zones": {"N.H.": {"price": "4"}}}, "zones.*.price"))
    [(('N.H.',), '4')]
    >>> list(_found({"zones": {"N.H.": {"price": "4"}}}, "zones.N.H..price"))
    [((), '4')]
    """
    if isinstance(node, list):
        node = _keyed(node)
    if not isinstance(node, dict):
        if not path and node is not None:
            yield names, ("yes" if node else "no") if isinstance(node, bool) else str(node)
        return
    for key, inner in node.items():
        if path.partition(".")[0] == "*":
            yield from _found(inner, path[2:], (*names, key))
        elif f"{path}.".startswith(f"{key}."):
            yield from _found(inner, path[len(key) + 1 :], names)


def _keyed(items: list[Any]) -> Record:
    """Return a list's items by their times, if each has its own, or else by their places from 1.

    >>> list(_keyed([{"hour_start": "T1"}, {"hour_start": "T2"}])), list(_keyed(["a", "a"]))
    (['T1', 'T2'], ['1', '2'])
    """
    for name in ("hour_start", "interval_start"):
        timed = {each[name]: each for each in items if isinstance(each, dict) and name in each}
        if len(timed) == len(items):
            return timed
    return {str(place): each for place, each in enumerate(items, 1)}
