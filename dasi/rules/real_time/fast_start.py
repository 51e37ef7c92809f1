"""How a Rapid Response Pricing Asset's offer is adjusted for the pricing run (III.2.4)."""

import numpy as np

from dasi.rules.program import Floats
from dasi.rules.real_time.inputs import HOUR_SECONDS, MINUTE, Conditions, RealTime
from dasi.rules.real_time.units import Units
from market.exact import Flags
from market.grid.terms import MWH
from market.parameters import dasi as parameters
from market.parameters.dasi import DOLLAR


def rapid_response(case: RealTime, units: Units, now: Conditions) -> Flags:
    """Flag the units that the ISO committed, with a claim and times of an hour at most."""
    longest = parameters.FAST_START_MINUTES.on(case.hourly.day) * MINUTE
    quick = units.min_run[:, now.hour] <= longest
    quick &= (units.min_down[:, now.hour] <= longest) | units.reducing
    found: Flags = units.fast_start[:, now.hour] & quick & now.on & ~now.self_scheduled
    return found


def adjusted_prices(case: RealTime, units: Units, now: Conditions, adjusted: Flags) -> Floats:
    """Return the blocks' prices in $/MWh, with the fees of the `adjusted` units spread over them.

    The start counts until the Minimum Run Time is over. Demand response has no No-Load Fee.
    """
    day, offers = case.hourly.day, now.offers
    run = np.maximum(units.min_run[:, now.hour], parameters.LEAST_RUN_MINUTES.on(day) * MINUTE)
    cents = offers.start_fee * (now.seconds < run) * HOUR_SECONDS / run
    cents += offers.no_load_fee * ~units.reducing
    most = np.maximum(1, case.most[:, now.interval]) / MWH
    prices, cap = offers.prices / DOLLAR, parameters.ADJUSTED_OFFER_CAP.on(day) / DOLLAR
    raised = np.minimum(prices + (cents / 100 / most)[:, None], cap)
    found: Floats = np.where(adjusted[:, None], raised, prices)
    return found
