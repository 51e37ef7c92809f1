"""When a unit was committed, and so where the day-ahead market scheduled a start."""

from itertools import pairwise

import numpy as np

from energy.rules.ncpc.runs import Periods, before, blocks, offline_before, trailing
from energy.rules.ncpc.timeline import Timeline, UnitTable
from market.exact import Flags, Integers
from market.grid.terms import HUNDREDTHS, EnergyMarket


def committed_at_zero(offer: UnitTable, running: Flags, possible: Flags, listed: Flags) -> Flags:
    """Flag the gaps in `running` through which a unit whose minimum is zero stayed committed.

    It did if its Minimum Run Time and minimum down time left no room to stop and start again. It
    also did if the whole gap is `listed`, and cost less in No-Load Fees than a start would have.
    """
    found = np.zeros_like(running)
    possible = possible & (offer["eco_min_mw"] == 0) & (offer["eco_max_mw"] > 0) & ~running
    again = (running & ~before(running)).sum(axis=1) > 1
    for row in np.flatnonzero(again & possible.any(axis=1)).tolist():
        began = 0
        for (first, stop), (back, _) in pairwise(blocks(running[row])):
            if not found[row, first - 1]:
                began = first
            gap = slice(stop, back)
            run, rest = (
                -(-int(offer.at(name, row, back)) // HUNDREDTHS)
                for name in ("min_run_hours", "min_down_hours")
            )
            no_room = back < max(stop, began + run) + max(1, rest)
            cheaper = offer.at("no_load_fee", row, gap).sum() < offer.at("start_fee", row, back)
            if possible[row, gap].all() and (no_room or (cheaper and listed[row, gap].all())):
                found[row, gap] = True
    return found


class DayAheadCommitments:
    """The hours for which the day-ahead market committed each unit, and its scheduled starts."""

    def __init__(self, units: Timeline) -> None:
        offer, first_hour = units.offers[EnergyMarket.DAY_AHEAD], units.first_hour
        own, cleared = offer.is_yes("must_run"), units.schedule > 0
        running = cleared | own & (offer["eco_min_mw"] == 0)

        # A unit that enters the day running does not start again.
        told = units.desired > 0
        entered = np.where(units.metered, units.online & told, told) | units.up_to_minimum
        running[:, :first_hour] |= (entered & ~units.ramping)[:, :first_hour]
        running[:, first_hour - 1] |= units.initially_on
        running &= units.generator

        self.at_zero = committed_at_zero(offer, running, units.generator, units.listed)
        self.hours: Flags = cleared & units.generator | self.at_zero
        self.periods = Periods(running | self.at_zero, np.zeros_like(running))
        self.starts: Flags = self.periods.begins & cleared & offer.given & ~own
        """Today's only, and not those of a Self-Schedule (III.F.2.1.2(a))."""
        self.starts[:, :first_hour] = False

    def hours_offline(self, units: Timeline, rows: Integers, hours: Integers) -> Integers:
        """Return the scheduled time offline before some starts, in hundredths (III.F.2.1.2(b))."""
        clock, first_hour = np.arange(len(units.hours)), units.first_hour
        scheduled = self.periods.online[rows]
        past = units.online[rows] | scheduled & ~units.metered[rows]

        # The market did not foresee a real-time run that goes on into its own start.
        unforeseen = trailing((past & ~self.hours[rows])[:, :first_hour])
        waiting = (clock >= first_hour) & (clock <= hours[:, None])
        unforeseen *= (units.online[rows] | ~waiting).all(axis=1) & (unforeseen < first_hour)
        past &= clock < first_hour - unforeseen[:, None]
        past[:, first_hour - 1] |= units.initially_on[rows]

        online = np.where(clock < first_hour, past, scheduled)
        online = np.hstack([units.history[rows, : units.earlier], online])
        found = offline_before(online, units.earlier + hours)
        first = units.initially_off[rows] & ((scheduled & waiting).sum(axis=1) == 1)
        offline = np.where(first, units.initial_hours[rows] + hours - first_hour, found)
        return np.asarray(HUNDREDTHS * offline, np.int64)
