"""Which real-time starts earn a Start-Up Fee, and how much of it (III.F.2.1.10, III.F.2.1.11)."""

import numpy as np

from energy.rules.ncpc.amounts import Amounts, of_cents
from energy.rules.ncpc.commitments import DayAheadCommitments
from energy.rules.ncpc.fees import HOT, hours_offline, start_fees
from energy.rules.ncpc.runs import before
from energy.rules.ncpc.trips import Trips
from energy.rules.ncpc.units import Units
from market.exact import Flags, Integers
from market.grid.terms import EnergyMarket


def real_time_starts(
    units: Units, trips: Trips, pool: Flags
) -> tuple[tuple[Integers, Integers], Amounts, Integers]:
    """Return the starts that earn a real-time fee: units and hours, fees, states (III.F.2.1.11).

    `pool` flags the hours in which a start can earn one.
    """
    rows, hours = np.nonzero(_unpaid_starts(units, trips, pool))
    began = trips.periods.first[rows, hours]
    # One that trips and is back by the next hour has not been offline for a whole hour.
    offline = hours_offline(units, units.online, rows, hours) * ~before(units.online)[rows, began]
    known = units.log.at("start_state", rows, hours)
    for each in units.day.case.operations.condensing:
        known[(rows == units.number[each.asset]) & (began == units.place(each.end))] = HOT
    fees, states = start_fees(units, EnergyMarket.REAL_TIME, rows, hours, offline, known)
    amounts = of_cents(fees)
    for n in np.flatnonzero(fees).tolist():
        amounts[n] *= trips.fee_share(int(rows[n]), int(hours[n]))
    return (rows, hours), amounts, states


def _unpaid_starts(units: Units, trips: Trips, pool: Flags) -> Flags:
    """Flag the starts that the ISO ordered, except those whose fee is counted day-ahead."""
    periods = trips.periods
    # If its owner had it up to its minimum first, that is the period's first hour, and has no fee.
    begun = units.self_scheduled | ((units.desired > 0) | units.up_to_minimum) & ~units.ramping
    ordered = periods.first_of(begun) & pool
    starts = ordered & ~trips.requested & ~periods.having(units.schedule > 0)

    overnight = starts & trips.overnight
    if overnight.any():
        tomorrow = units.tomorrow
        reaching = trips.tomorrow.periods.having(DayAheadCommitments(tomorrow).starts)
        starts &= ~(overnight & reaching[:, [tomorrow.midnight - 1]])

    starts &= np.cumsum(starts, axis=1) > _unused_starts(units, trips)[:, None]
    return starts | ordered & trips.requested


def _unused_starts(units: Units, trips: Trips) -> Integers:
    """By unit, how many of today's day-ahead starts it did not make for the hours that cleared."""
    ahead, periods = units.commitments, trips.periods
    yesterday = np.arange(len(units.hours)) < units.midnight
    made = periods.begins & periods.having(ahead.periods.having(ahead.starts))
    made &= ~periods.having(ahead.hours & yesterday) & ~trips.requested & ~trips.unrequested
    # A run that fills the first hour began earlier still.
    found: Integers = ahead.starts.sum(axis=1) - made[:, 1:].sum(axis=1)
    return found
