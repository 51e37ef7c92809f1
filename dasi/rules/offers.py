"""The prices at which offers are cleared (III.1.9.1), and a unit's times and fees."""

import numpy as np

from dasi.rules.commitment import Timing
from dasi.rules.inputs import DayAhead
from dasi.rules.program import Floats
from market.exact import Flags, Integers
from market.grid.terms import HUNDREDTHS
from market.parameters import dasi as parameters
from market.series import MISSING

LONG_AGO = 10**6


def verified_prices(case: DayAhead) -> Integers:
    """Return the offers' prices, each limited to $1,000 or a higher Reference Level (III.1.9.1)."""
    least = parameters.VERIFIED_ABOVE.on(case.day)
    allowed = np.maximum(case.fleet.terms["reference_level"], least)
    return np.minimum(case.fleet.prices, allowed[..., None])


def capped_prices(case: DayAhead) -> Integers:
    """Return the verified prices within the offer cap, for dispatch and pricing (III.1.9.1)."""
    return np.minimum(verified_prices(case), parameters.OFFER_CAP.on(case.day))


def unit_hours(case: DayAhead, column: str) -> Floats:
    """Return a time for each unit, from the first hour in which it is available."""
    first = case.available.argmax(axis=1)[:, None]
    given = np.take_along_axis(case.fleet.terms[column], first, axis=1)[:, 0]
    return np.where(given == MISSING, 0, given / HUNDREDTHS)


def continuous_storage(case: DayAhead) -> Flags:
    """Flag, by unit and hour, where a store would be on line as it charges (III.1.10.6(c))."""
    terms = case.fleet.terms
    found: Flags = case.available & (terms["must_run"] == 1) & (terms["eco_min_mw"] == 0)
    return found


def timing(case: DayAhead) -> Timing:
    """Return each unit's run and down times, initial state, and the hours that it must run."""
    terms = case.fleet.terms
    min_run, min_down = unit_hours(case, "min_run_hours"), unit_hours(case, "min_down_hours")
    given = terms["initial_hours"][:, 0]
    hours_in_state = np.where(given == MISSING, LONG_AGO, given / HUNDREDTHS)
    initially_on = terms["initial_mw"][:, 0] > 0
    # A unit that costs nothing to keep on is kept on, so that no tie hides it from the prices.
    free = (case.available & (terms["eco_min_mw"] == 0) & (no_load_fees(case) == 0)).all(axis=1)
    free &= initially_on | (hours_in_state >= min_down) & ~start_fees(case).any(axis=(1, 2))
    fast = ((terms["claim10_mw"] > 0) | (terms["claim30_mw"] > 0)).any(axis=1)
    free &= ~(fast & np.isin(case.fleet.names, [*{each.asset for each in case.ancillary_offers}]))
    free &= ~np.isin(case.fleet.names, [each.asset for each in case.storage])
    waiting = _waiting(case, hours_in_state) & ~initially_on[:, None]
    must_run = (terms["must_run"] == 1) | free[:, None] & ~waiting
    return Timing(
        min_run, min_down, initially_on, hours_in_state, must_run, case.available, waiting
    )


def _waiting(case: DayAhead, hours_offline: Floats) -> Flags:
    """Flag the hours that begin before a unit that is off could be notified and start.

    Its times are those of its state when it is notified. A Self-Schedule needs no notice.
    """
    if case.notice_hours is None:
        return np.zeros_like(case.available)
    terms, first = case.fleet.terms, (np.arange(len(hours_offline)), case.available.argmax(axis=1))
    offline = np.maximum(0, np.rint(hours_offline * HUNDREDTHS) - case.notice_hours)
    warm = [offline < terms[f"hot_to_{state}_hours"][first] for state in ("intermediate", "cold")]
    needed = np.zeros(len(offline), np.int64)
    for name in ("notification_hours", "start_up_hours"):
        cold = terms[name][first]
        own = np.select(warm, [terms[f"{s}_{name}"][first] for s in ("hot", "intermediate")], cold)
        needed += np.maximum(0, np.where(own == MISSING, cold, own))
    given = case.notice_hours + HUNDREDTHS * np.arange(len(case.hours))
    scheduled = np.logical_or.accumulate((terms["must_run"] == 1) & case.available, axis=1)
    found: Flags = (given < needed[:, None]) & ~scheduled
    return found


def no_load_fees(case: DayAhead) -> Integers:
    """Return the No-Load Fees in cents, by unit and hour, or zero where fees are switched off."""
    return case.fleet.terms["no_load_fee"] * case.fleet.terms["fees_apply"]


def start_fees(case: DayAhead) -> Integers:
    """Return the Start-Up Fees by unit, hour and state. With no cooling times, all are cold."""
    terms = case.fleet.terms
    cold, timed = terms["start_fee"], terms["hot_to_cold_hours"] != MISSING
    warmer = (terms[name] for name in ("hot_start_fee", "intermediate_start_fee"))
    fees = [*(np.where(timed & (each != MISSING), each, cold) for each in warmer), cold]
    found: Integers = np.stack(fees, axis=-1) * terms["fees_apply"][..., None]
    return found


def cooling_hours(case: DayAhead) -> Floats:
    """Return each unit's hours offline until it is intermediate, and until it is cold."""
    names = ("hot_to_intermediate_hours", "hot_to_cold_hours")
    return np.stack([unit_hours(case, name) for name in names], axis=-1)
