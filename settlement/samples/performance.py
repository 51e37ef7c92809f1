"""Synthetic Shortage Events, and how resources performed in them and through the year."""

from collections.abc import Iterator
from datetime import datetime
from typing import Any

from market.calendar import DAY, HOUR
from market.resources import Resource, ResourceType
from market.samples import POOL
from settlement.rules.demand_values import DISPATCHED, MEASURED_MONTHS
from settlement.rules.events import MINUTE
from settlement.rules.readings import Excuse, State
from settlement.samples.fleet import Fleet, Rows

Row = dict[str, Any]
SHORTAGES = (
    # zone, month, day, hour, minutes
    (POOL, 7, 18, 15, 150),
    ("Boston", 8, 7, 16, 45),
    (POOL, 9, 3, 15, 160),
    ("Connecticut", 12, 14, 17, 75),
    (POOL, 1, 21, 17, 100),
)
_DISPATCH = (7, 18, 15, 3)
"""The month, day, first hour and number of hours in which demand was dispatched."""


def tables(fleet: Fleet) -> dict[str, Rows]:
    units = [r.name for r in fleet.of(ResourceType.GENERATOR) if r.zone == POOL]
    units, few = [name for name in units if name not in fleet.waiting], 5 * fleet.scale
    first_event, month_end = fleet.hour(*SHORTAGES[0][1:4]), fleet.hour(8, 31, 6)
    return {
        "shortages": [
            {"zone": zone, "start": start, "end": start + minutes * MINUTE}
            for zone, month, day, hour, minutes in SHORTAGES
            for start in [fleet.hour(month, day, hour)]
        ],
        "availability": [
            _availability(fleet, *each)
            for each in _scored(fleet, ResourceType.GENERATOR, ResourceType.IMPORT)
        ],
        "demand_response_hours": [
            _response(fleet, *each)
            for each in _scored(fleet, ResourceType.DEMAND_RESPONSE_CAPACITY)
        ],
        "scheduled_reductions": [
            {
                "resource": each.name,
                "asset": "Example Plant",
                "first_day": fleet.day(7, 15),
                "last_day": fleet.day(7, 19),
                "submitted_on": fleet.day(6, 20),
                "mw": each.qualified // 10,
                "audited_mw": each.qualified // 10,
            }
            for each in fleet.of(ResourceType.DEMAND_RESPONSE_CAPACITY)[:few]
        ],
        "supplemental_bilaterals": [
            {
                "supplemental": giver,
                "supplemented": taker,
                "start": first_event,
                "end": first_event + 3 * HOUR,
                "mw": max(1, (fleet.resources[giver].qualified - fleet.obligations[giver]) // 2),
            }
            for giver, taker in zip(units[:few], units[few : 2 * few], strict=True)
        ],
        "forced_outages": [
            {"resource": name, "start": month_end, "end": month_end + 4 * DAY}
            for name in units[-few:]
        ],
        # A period opens with nothing carried, so these rows only show the table's shape.
        "carried": [{"resource": name} for name in units[:few]],
        "performance_history": [
            {"resource": name, "period": fleet.period - back, "score": score, "failed_events": 4}
            for name in units[-few:]
            for back in (3, 2, 1)
            for score in [fleet.random.randrange(200_000, 600_000, 1_000)]
        ],
        "import_hours": list(_imports(fleet)),
        "offer_thresholds": [{"day": fleet.day(7, day), "price": 21_000} for day in (17, 18)],
        **_demand(fleet),
    }


def _scored(fleet: Fleet, *kinds: ResourceType) -> Iterator[tuple[Resource, datetime]]:
    for zone, month, day, first, minutes in SHORTAGES:
        inside, hours = fleet.areas.inside(zone), fleet.hours(month, day, first, -(-minutes // 60))
        for each in fleet.of(*kinds):
            if each.zone in inside:
                yield from ((each, hour) for hour in hours)


def _availability(fleet: Fleet, resource: Resource, hour: datetime) -> Row:
    size, draw = resource.qualified, fleet.random.random()
    row = {"resource": resource.name, "hour_start": hour, "available_mw": None, "eco_max_mw": size}
    if resource.type is ResourceType.IMPORT or draw < 0.05:
        return row | {"available_mw": fleet.part(size, 50, 100)}
    if draw < 0.08:
        outage = size if draw < 0.06 else 0
        return row | {"state": State.UNAVAILABLE, "eco_max_mw": 0, "planned_outage_mw": outage}
    if draw < 0.12:
        return row | {"state": State.NOT_FOLLOWING, "metered_mw": fleet.part(size, 40, 90)}
    if draw < 0.2:
        return row | {"state": State.OFFLINE, "start_minutes": 30, "competitive": True}
    return row | {"state": State.FOLLOWING, "metered_mw": size}


def _response(fleet: Fleet, resource: Resource, hour: datetime) -> Row:
    size, reduction = resource.qualified, fleet.part(resource.qualified, 60, 100)
    return {
        "resource": resource.name,
        "hour_start": hour,
        "state": State.FOLLOWING,
        "maximum_reduction_mw": size,
        "audited_mw": size,
        "baseline_mw": 3 * size,
        "actual_load_mw": 3 * size - reduction,
        "offered_minutes": 30,
        "audited_minutes": 30,
        "reduction_mw": reduction,
        "desired_mw": size,
        "dispatched_minutes": 60,
    }


def _imports(fleet: Fleet) -> Iterator[Row]:
    for each in fleet.of(ResourceType.IMPORT):
        obligation, offer = fleet.obligations[each.name], fleet.random.randrange(5_000, 25_000, 100)
        for hour in fleet.hours(7, 18, 12, 8):
            yield {
                "resource": each.name,
                "hour_start": hour,
                "day_ahead_offered_mw": obligation,
                "real_time_offered_mw": min(obligation, fleet.part(obligation, 80, 150)),
                "requested_mw": obligation * 3 // 4,
                "delivered_mw": min(obligation * 3 // 4, fleet.part(obligation, 60, 120)),
                "offer_price": offer,
                "exception": Excuse.CURTAILMENT if fleet.random.random() < 0.1 else None,
            }


def _demand(fleet: Fleet) -> dict[str, Rows]:
    """Return the sample's tables for demand resources.

    Passive demand is measured each month. Dispatched demand has audits, and one event.
    """
    dispatched = fleet.of(*DISPATCHED)
    return {
        "demand_reductions": [
            {
                "resource": each.name,
                "month": month,
                "mw": fleet.part(fleet.obligations[each.name], 82, 102),
            }
            for each in fleet.of(ResourceType.ON_PEAK_DEMAND, ResourceType.SEASONAL_PEAK_DEMAND)
            for month in fleet.months
            if month.month in MEASURED_MONTHS
        ],
        "demand_hours": [
            {
                "resource": each.name,
                "hour_start": hour,
                "mw": fleet.part(fleet.obligations[each.name], 75, 115),
                "instructed_mw": fleet.obligations[each.name],
                "energy_price": 85_000,
            }
            for each in dispatched
            for hour in fleet.hours(*_DISPATCH)
        ],
        "demand_audits": [
            {
                "resource": each.name,
                "month": month,
                "mw": fleet.part(fleet.obligations[each.name], 82, 102),
            }
            for each in dispatched
            for month in (fleet.day(6, 1), fleet.day(12, 1))
        ],
    }
