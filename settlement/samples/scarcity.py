"""Synthetic scarcity events, and what each resource provided in them."""

from collections import Counter
from collections.abc import Sequence
from datetime import datetime
from typing import Any, NamedTuple

from market.resources import ResourceType
from market.samples import POOL
from market.units import Kilowatts
from settlement.rules.scarcity_inputs import INTERVAL
from settlement.samples.fleet import Fleet, Rows


class Event(NamedTuple):
    zone: str
    month: int
    day: int
    hour: int
    intervals: int


EVENTS = (Event(POOL, 6, 23, 17, 24), Event(POOL, 8, 11, 18, 9), Event("Southeast", 8, 12, 17, 6))
"""The first is long enough to take a resource that is out to its monthly stop-loss."""
_EFFICIENCY = (ResourceType.ON_PEAK_DEMAND, ResourceType.SEASONAL_PEAK_DEMAND)
_OUT, _TRADES = 0.06, 5


def tables(fleet: Fleet, obligations: Rows, events: Sequence[Event]) -> dict[str, Rows]:
    """Return the events' tables. Load is the energy provided, and reserves fall short."""
    rows: dict[str, Rows] = {"scarcity": [], "performance": [], "performance_bilaterals": []}
    for event in events:
        month, inside = fleet.day(event.month, 1), fleet.areas.inside(event.zone)
        held: Counter[str] = Counter()
        for row in obligations:
            resource = fleet.resources[row["resource"]]
            scored = resource.zone in inside and resource.type not in _EFFICIENCY
            if scored and row.get("month") in (None, month):
                held[resource.name] += row["mw"]
        output = {name: _output(fleet, name) for name in held}
        first = fleet.hour(event.month, event.day, event.hour)
        for start in (first + n * INTERVAL for n in range(event.intervals)):
            readings = [_reading(fleet, name, start, mw) for name, mw in output.items()]
            load, reserve = (sum(r[key] for r in readings) for key in ("energy_mw", "reserve_mw"))
            rows["performance"] += readings
            rows["performance_bilaterals"] += _sales(fleet, readings, held, load + 2 * reserve)
            rows["scarcity"].append(
                {
                    "zone": event.zone,
                    "interval_start": start,
                    "load_mw": load,
                    "reserve_requirement_mw": fleet.part(reserve, 105, 140),
                }
            )
    return rows


def _output(fleet: Fleet, name: str) -> Kilowatts:
    resource = fleet.resources[name]
    if resource.type is ResourceType.INTERMITTENT:
        return fleet.part(resource.qualified, 10, 100)
    return 0 if fleet.random.random() < _OUT else fleet.part(resource.qualified, 70, 90)


def _reading(fleet: Fleet, name: str, start: datetime, mw: Kilowatts) -> dict[str, Any]:
    spare = mw // 20 if fleet.resources[name].type is ResourceType.GENERATOR else 0
    energy = mw - spare - int(fleet.random.random() * mw) // 20
    return {"resource": name, "interval_start": start, "energy_mw": energy, "reserve_mw": spare}


def _sales(fleet: Fleet, readings: Rows, held: Counter[str], most: Kilowatts) -> Rows:
    """Pair some that are out with sellers, who keep their share of `most` MW."""
    total = held.total()
    spare = {
        r["resource"]: r["energy_mw"] - 1 - held[r["resource"]] * most // total for r in readings
    }
    sellers = [name for name, mw in spare.items() if mw > 0][: _TRADES * fleet.scale]
    buyers = [each for each in readings if not each["energy_mw"]]
    return [
        {
            "seller": name,
            "buyer": out["resource"],
            "interval_start": out["interval_start"],
            "mw": spare[name],
        }
        for name, out in zip(sellers, buyers, strict=False)
    ]
