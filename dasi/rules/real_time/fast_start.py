"""How a Rapid Response Pricing Asset's offer is adjusted for the pricing run (III.2.4)."""

import numpy as np

from dasi.rules.program import Floats
from dasi.rules.real_time.inputs import HOUR_SECONDS, MINUTE, Conditions, RealTime
from dasi.rules.real_time.units import Units
from market.exact import Flags, Integers
from market.grid.terms import MWH
from market.parameters import dasi as parameters
from market.parameters.dasi import DOLLAR


def rapid_response(case: RealTime, units: Units, now: Conditions) -> Flags:
    """Flag the fast-start and flexible units that the ISO committed, with times up to an hour."""
    longest = parameters.FAST_START_MINUTES.on(case.hourly.day) * MINUTE
    quick = units.min_run[:, now.hour] <= longest
    quick &= (units.min_down[:, now.hour] <= longest) | units.reducing
    found: Flags = (units.fast_start[:, now.hour] | units.data.flexible) & quick
    found &= now.on & ~now.self_scheduled
    return found


def adjusted_prices(case: RealTime, units: Units, now: Conditions, adjusted: Flags) -> Floats:
    """Return the blocks' prices in $/MWh, with the fees of the `adjusted` units spread over them.

    The start counts until the Minimum Run Time is over. Demand response has no No-Load Fee.
    """
    day, offers = case.hourly.day, now.offers
    fees = _spread(case, units, now, offers.start_fee, offers.no_load_fee)
    prices, cap = offers.prices / DOLLAR, parameters.ADJUSTED_OFFER_CAP.on(day) / DOLLAR
    found: Floats = np.where(adjusted[:, None], np.minimum(prices + fees[:, None], cap), prices)
    return found


def verified_prices(case: RealTime, units: Units, now: Conditions, adjusted: Flags) -> Floats:
    """Return the adjusted prices, at most $1,000 or a higher adjusted level (III.1.9.1.1(b))."""
    offers, least = now.offers, parameters.VERIFIED_ABOVE.on(case.hourly.day) / DOLLAR
    level = offers.level / DOLLAR + _spread(
        case, units, now, offers.start_level, offers.no_load_level
    )
    most = np.where(adjusted, np.maximum(least, level), np.inf)
    return np.minimum(adjusted_prices(case, units, now, adjusted), most[:, None])


def _spread(
    case: RealTime, units: Units, now: Conditions, start: Integers, no_load: Integers
) -> Floats:
    """Return some fees in $/MWh of the Economic Maximum Limit."""
    most: Floats = np.maximum(1, now.limit) / MWH
    return hourly_fees(case, units, now, start, no_load) / most


def hourly_fees(
    case: RealTime, units: Units, now: Conditions, start: Integers, no_load: Integers
) -> Floats:
    """Return some fees in dollars an hour, with the start's spread over the Minimum Run Time."""
    least = parameters.LEAST_RUN_MINUTES.on(case.hourly.day) * MINUTE
    run = np.maximum(units.min_run[:, now.hour], least)
    cents: Floats = start * (now.seconds < run) * HOUR_SECONDS / run + no_load * ~units.reducing
    return cents / 100
