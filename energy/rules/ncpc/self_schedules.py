"""Self-Schedules that break a Minimum Run Time or a minimum down time (III.F.1.1)."""

from itertools import pairwise

import numpy as np

from energy.rules.ncpc.runs import blocks, trailing
from energy.rules.ncpc.units import Units
from market.exact import Flags, Integers
from market.grid.terms import HUNDREDTHS, EnergyMarket


def run_at_midnight(units: Units) -> Integers:
    """Return each unit's hours toward its Minimum Run Time, as of midnight (III.F.1.1.2(e))."""
    night = slice(units.midnight)
    online = trailing(units.history[:, : -len(units.day.hours)])
    inside = np.arange(units.midnight) >= units.midnight - online[:, None]
    reached = inside & units.up_to_minimum[:, night]
    counted = np.where(reached.any(axis=1), units.midnight - reached.argmax(axis=1), 0)
    offer = units.offers[EnergyMarket.REAL_TIME]
    fast = (offer["claim10_mw"] + offer["claim30_mw"])[:, units.midnight] > 0
    whole = (counted == units.midnight) | (fast & (counted == 0))
    return np.where(whole, online, counted)


def breaches(units: Units, market: EnergyMarket, own: Flags) -> tuple[Flags, Flags]:
    """Flag the hours in which a Self-Schedule, `own`, breaks a unit's times (III.F.1.1).

    The first array is for the Minimum Run Time, and the second for the minimum down time.
    """
    short, soon = np.zeros((2, *own.shape), bool)
    start, offer = units.midnight, units.offers[market]
    rows = np.flatnonzero(own[:, start - 1 :].any(axis=1) & ~own[:, start - 1 :].all(axis=1))
    if not len(rows):
        return short, soon
    past = units.history[:, : -len(units.day.hours)]
    run, off = run_at_midnight(units), trailing(~past)
    for row in rows.tolist():
        found = [(start + first, start + last) for first, last in blocks(own[row, start:])]
        least, rest = offer["min_run_hours"][row], offer["min_down_hours"][row]
        for first, last in found:
            length = last - first + (run[row] if first == start else 0)
            if last < len(units.hours) and HUNDREDTHS * length < least[first]:
                short[row, first:last] = True
        unfinished = own[row, start - 1] and past[row, -1] and not own[row, start]
        if unfinished and HUNDREDTHS * run[row] < least[start - 1]:
            short[row, start] = True
        if past[row].any() and off[row]:
            found.insert(0, (start, start - off[row]))
        for (earlier, stopped), (first, last) in pairwise(found):
            if HUNDREDTHS * (first - stopped) < rest[first]:
                soon[row, earlier:last] = own[row, earlier:last]
    return short, soon
