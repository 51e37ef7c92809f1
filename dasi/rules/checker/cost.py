"""Works out the total cost again, from the offers and the schedule."""

from collections.abc import Iterator, Sequence
from datetime import date

from dasi.rules.checker.units import UNLIMITED, Hour, Unit
from dasi.rules.inputs import DayAhead
from dasi.rules.products import zonal
from dasi.rules.results import Clearing
from market.grid.terms import MWH
from market.parameters import dasi as parameters
from market.series import MISSING

_CENT = MWH * parameters.DOLLAR // 100
"""In a quantity times a price."""


def penalties(day: date) -> dict[str, int]:
    """Return the penalty factor of each requirement on a day."""
    return {
        "forecast": parameters.FORECAST_PENALTY.on(day),
        "spinning": parameters.SPINNING_PENALTY.on(day),
        "ten_minute": parameters.TEN_MINUTE_PENALTY.on(day),
        "minimum_total": parameters.MINIMUM_TOTAL_PENALTY.on(day),
        "total": parameters.TOTAL_PENALTY.on(day),
    }


def faults(case: DayAhead, clearing: Clearing, fleet: Sequence[Unit]) -> Iterator[str]:
    """Yield a message if the clearing's total cost is not that of its schedule."""
    schedule, day = clearing.schedule, case.day
    cap, unverified = parameters.OFFER_CAP.on(day), parameters.VERIFIED_ABOVE.on(day)
    cost = sum(p * int(schedule.shortages[name].sum()) for name, p in penalties(day).items())
    for zone in case.zones_with_requirements:
        cost += parameters.ZONAL_PENALTY.on(day) * int(schedule.shortages[zonal(zone)].sum())
    for bid, mw in zip(case.bids, schedule.bids.tolist(), strict=True):
        cost += bid.kind.sign * mw * (bid.price or 0)
    awards = dict(zip(schedule.resources, schedule.awards.tolist(), strict=True))
    for offer in case.ancillary_offers:
        sold = zip(awards[offer.asset][offer.hour], offer.prices, strict=True)
        cost += sum(mw * (price or 0) for mw, price in sold)
    curves = zip(fleet, case.fleet.tops.tolist(), case.fleet.prices.tolist(), strict=True)
    for unit, all_tops, all_prices in curves:
        for hour, tops, prices in zip(unit.hours, all_tops, all_prices, strict=True):
            if not hour.on:
                continue
            most, below = min(cap, max(unverified, hour.terms["reference_level"])), 0
            for top, price in zip([*tops[:-1], UNLIMITED], prices, strict=True):
                reached = min(top, hour.energy)
                cost, below = cost + (reached - below) * min(price, most), reached
            if hour.terms["fees_apply"]:
                cost += _CENT * (hour.terms["no_load_fee"] + _start_fee(unit, hour))
    if abs(cost // _CENT - clearing.total_cost) > 5 + abs(clearing.total_cost) // 10**7:
        yield f"the total cost is {cost // _CENT} cents, and not {clearing.total_cost}"


def _start_fee(unit: Unit, hour: Hour) -> int:
    if hour.was_on:
        return 0
    timed = hour.terms["hot_to_cold_hours"] != MISSING
    if timed and hour.hours_in_state < unit.time("hot_to_cold_hours"):
        hot = hour.hours_in_state < unit.time("hot_to_intermediate_hours")
        if (fee := hour.terms["hot_start_fee" if hot else "intermediate_start_fee"]) != MISSING:
            return fee
    return hour.terms["start_fee"]
