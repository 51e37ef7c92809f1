"""The sample's offers: each generator's for each day, with a few re-offers for the peak."""

from collections.abc import Iterator
from datetime import datetime
from typing import Any

from energy.samples.orders import GROUP, SELF_SCHEDULED
from energy.samples.plan import DayPlan, Plan
from market.calendar import EASTERN
from market.grid.offers import ENERGY_OFFERS, PUMP_BIDS, UNIT_OFFERS
from market.grid.terms import HUNDREDTHS, MWH, AssetKind, EnergyMarket

Rows = Iterator[dict[str, Any]]
_BLOCKS = ((25, 90), (75, 95), (100, 100))
"""Each block's cumulative MW, in percent of capacity, and its price, in percent of cost."""
_PEAK = range(16, 19)


def hours_at(day: DayPlan, clock: range) -> list[datetime]:
    return [hour for hour in day.hours if hour.astimezone(EASTERN).hour in clock]


def _scopes(day: DayPlan, unit: int) -> Iterator[tuple[dict[str, Any], int]]:
    """Yield the day or hour of each of a unit's offers, and its prices in percent of the usual."""
    yield {"day": day.day}, 100 - (day.day.day + unit) % 3
    for hour in hours_at(day, _PEAK) if unit % 20 == 6 else ():
        yield {"hour_start": hour, "market": EnergyMarket.REAL_TIME}, 110


def unit_offers(plan: Plan) -> Rows:
    for day in plan.days:
        for n, each in enumerate(plan.generators):
            size, large = each.capacity // MWH + 1, n % 8 == 0
            offer = {
                "asset": each.asset,
                "eco_min_mw": each.capacity // 4,
                "eco_max_mw": each.capacity,
                "start_fee": size * 30_00,
                "hot_start_fee": size * 15_00,
                "intermediate_start_fee": size * 20_00,
                "hot_to_intermediate_hours": 8 * HUNDREDTHS,
                "hot_to_cold_hours": 48 * HUNDREDTHS,
                "min_run_hours": (8 if large else 2) * HUNDREDTHS,
                "min_down_hours": (6 if large else 1) * HUNDREDTHS,
                "must_run": n % GROUP == SELF_SCHEDULED,
                "condensing_price": size * 2_00,
                "condensing_start_fee": size * 1_00,
            }
            for scope, percent in _scopes(day, n):
                yield offer | scope | {"no_load_fee": 2 * size * percent}


def energy_offers(plan: Plan) -> Rows:
    for day in plan.days:
        for n, each in enumerate(plan.generators):
            for scope, percent in _scopes(day, n):
                for top, share in _BLOCKS:
                    mw, cents = each.capacity * top // 100, each.cost * share * percent // 100_000
                    yield {"asset": each.asset, "mw": mw, "price": cents * 10, **scope}


def pump_bids(plan: Plan) -> Rows:
    for n, row in enumerate(plan.grid.rows(AssetKind.STORAGE_LOAD)):
        yield {"asset": plan.grid.assets[row].asset, "price": 15_000, "self_scheduled": n % 5 == 4}


TABLES = ((UNIT_OFFERS, unit_offers), (ENERGY_OFFERS, energy_offers), (PUMP_BIDS, pump_bids))
