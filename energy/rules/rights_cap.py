"""The cap on a right whose holder's virtual transactions widened its spread (III.A.12)."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from energy.rules.day import Day
from energy.rules.inputs import End, Right
from energy.rules.network import numbers
from market.calendar import HOUR, day_bounds, next_month
from market.exact import Flags, Integers
from market.grid.amounts import PER_CENT, energy_text, price_text
from market.grid.terms import INTERVALS, Cleared, EnergyMarket
from market.units import Cents, round_half_away, show_money

Path = tuple[str, str, str]
"""A holder, a source and a sink."""


class Capped(NamedTuple):
    """What a holder's rights on one path earn in an hour under the cap, and why."""

    path: Path
    hour: int
    cents: Cents
    inputs: Mapping[str, str]


def capped_targets(day: Day, holds: Flags) -> Iterator[Capped]:
    """Yield each target that the cap lowers. `holds` flags the hours of each of the case's rights.

    Only a right with a known cost can be capped.
    """
    rights, by_path = day.case.rights, defaultdict(list)
    if all(each.paid is None for each in rights):
        return
    for number, each in enumerate(rights):
        by_path[each[:3]].append(number)
    virtual = {
        End.SOURCE: day.cleared(Cleared.INCREMENT),
        End.SINK: -day.cleared(Cleared.DECREMENT),
    }
    near = defaultdict(set)
    for place in day.case.near_locations:
        near[place.source, place.sink, place.end].add(place.location)
    for path, own in by_path.items():
        holder, source, sink = path
        mwh = np.zeros(len(day.hours), np.int64)
        for end, at in ((End.SOURCE, source), (End.SINK, sink)):
            for location in {at, *near[source, sink, end]}:
                if (row := day.network.position_number.get((holder, location))) is not None:
                    mwh += virtual[end][row]
        mwh *= holds[[n for n in own if rights[n].paid is not None]].any(axis=0)
        if mwh.any():
            yield from _on_path(day, path, [rights[n] for n in own], holds[own], mwh)


def _on_path(
    day: Day, path: Path, rights: Sequence[Right], holds: Flags, virtual: Integers
) -> Iterator[Capped]:
    source, sink = ends = numbers(day.network.location_number[name] for name in path[1:])
    day.require_prices(EnergyMarket.REAL_TIME, ends, np.stack([virtual > 0] * 2))
    ahead = [each[sink] - each[source] for each in day.day_ahead_prices]
    spread = np.sum(ahead, axis=0)
    later = np.sum([each[sink] - each[source] for each in day.real_time_sums], axis=0)
    first = day.day.replace(day=1)
    hours = (day_bounds(next_month(first))[0] - day_bounds(first)[0]) // HOUR

    for hour in np.flatnonzero((virtual > 0) & (INTERVALS * spread > later)).tolist():
        held = [each for each, now in zip(rights, holds[:, hour], strict=True) if now]
        targets = [Fraction(each.mw * int(ahead[1][hour]), PER_CENT) for each in held]
        allowed = sum(
            target if each.paid is None else min(target, Fraction(max(0, each.paid), hours))
            for each, target in zip(held, targets, strict=True)
        )
        if allowed < sum(targets):
            inputs = {
                "Target before the cap of III.A.12": show_money(round_half_away(sum(targets))),
                "Its virtual energy at or near the ends": energy_text(virtual[hour]),
                "Day-ahead difference in LMP": price_text(spread[hour]),
                "Real-time difference in LMP": price_text(Fraction(int(later[hour]), INTERVALS)),
                "Paid at auction": show_money(sum(each.paid or 0 for each in held)),
                "Hours in the month": str(hours),
            }
            yield Capped(path, hour, round_half_away(allowed), inputs)
