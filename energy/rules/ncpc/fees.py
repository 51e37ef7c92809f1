"""Start-Up Fees by state, and the offer that still binds after midnight."""

import numpy as np

from energy.rules.ncpc.runs import offline_before
from energy.rules.ncpc.timeline import UnitTable
from energy.rules.ncpc.units import Units
from market.calendar import show_start
from market.exact import Flags, Integers
from market.faults import Fault
from market.grid.terms import HUNDREDTHS, EnergyMarket, StartState, number_of
from market.series import MISSING

HOT, INTERMEDIATE, COLD = map(number_of, StartState)


def hours_offline(units: Units, online: Flags, rows: Integers, hours: Integers) -> Integers:
    """Return the time offline before some starts, in hundredths of an hour.

    `online` replaces yesterday and today in the units' history.
    """
    whole = np.hstack([units.history[rows, : units.earlier], online[rows]])
    found: Integers = HUNDREDTHS * offline_before(whole, units.earlier + hours)
    return found


def start_fees(
    units: Units,
    market: EnergyMarket,
    rows: Integers,
    hours: Integers,
    offline: Integers,
    known: Integers,
) -> tuple[Integers, Integers]:
    """Return each start's fee, and whether it is hot, intermediate or cold (III.F.2.1.11).

    `known` is a state that was logged, or `MISSING`, in which case the time `offline` decides.
    """
    offer = units.offers[market]
    cold = offer.at("start_fee", rows, hours)
    given = [offer.at(name, rows, hours) for name in ("hot_start_fee", "intermediate_start_fee")]
    fees = np.array([*(np.where(each == MISSING, cold, each) for each in given), cold])
    fees *= offer.at("fees_apply", rows, hours)
    warm_after = offer.at("hot_to_intermediate_hours", rows, hours)
    cold_after = offer.at("hot_to_cold_hours", rows, hours)
    state = np.select(
        [known != MISSING, offline < warm_after, offline < cold_after],
        [known, HOT, INTERMEDIATE],
        COLD,
    )
    unknown = (known == MISSING) & (cold_after == MISSING) & (fees != fees[COLD]).any(axis=0)
    for row, hour in zip(rows[unknown].tolist(), hours[unknown].tolist(), strict=True):
        message = (
            f"{units.names[row]} starts at {show_start(units.hours[hour])} and its fee depends on "
            "its state: give its cooling times, or a start_state"
        )
        units.day.faults.append(Fault(message, "unit_offers", rule="III.F.2.1.11"))
    return fees[state, np.arange(len(rows))], state


def offer_when_committed(
    table: UnitTable, units: Units, committed: Integers, bound: Flags
) -> UnitTable:
    """Return the offers, with that of the `committed` hour in place for each `bound` hour."""
    then = (np.arange(len(units.names))[:, None], committed[:, None])
    bound = bound & table.given[then]
    verified = table.verified
    if verified is not None:
        verified = np.where(bound, verified[then], verified)
    return UnitTable(table.data, np.where(bound, table.entries[then], table.entries), verified)


def unmet_run_hours(
    units: Units, market: EnergyMarket, committed: Integers, run: Integers
) -> Flags:
    """Flag today's hours that complete a Minimum Run Time, of which `run` hours were yesterday."""
    least = units.offers[market].at("min_run_hours", np.arange(len(run)), committed)
    since = np.arange(len(units.hours)) - units.midnight
    found: Flags = (since >= 0) & (HUNDREDTHS * (run[:, None] + since) < least[:, None])
    return found
