"""The sample's operators' flags and log, and its dispatchable External Transactions."""

from datetime import datetime, timedelta

import numpy as np

from energy.rules.inputs import Direction
from energy.rules.ncpc.inputs import Cause, Condition
from energy.samples import orders
from energy.samples.grid import EXTERNALS, ZONES
from energy.samples.offers import Rows, hours_at
from energy.samples.plan import DayPlan, Plan
from energy.tables import ncpc as tables
from market.calendar import HOUR
from market.grid.offers import COMMITMENTS
from market.grid.terms import HUNDREDTHS, WHOLE


def _at(day: DayPlan, clock: int) -> datetime:
    return hours_at(day, range(clock, 24))[0]


def commitments(plan: Plan) -> Rows:
    for day in plan.days:
        for order in (each for each in orders.ORDERS if each.flags):
            for unit in plan.generators[order.unit :: orders.GROUP]:
                row = {"asset": unit.asset, "market": order.market, **order.flags}
                if "regulation_opportunity_cost" in row:
                    row["regulation_mw"] = unit.capacity // 2
                yield from (row | {"hour_start": hour} for hour in hours_at(day, order.hours))


def shutdowns(plan: Plan) -> Rows:
    for day in plan.days:
        for n, row in enumerate(np.flatnonzero(day.out.any(axis=1)).tolist()):
            if (first := int(day.out[row].argmax())) and day.desired[row, first - 1]:
                cause = Cause.NETWORK_TRIP if n % 3 == 2 else Cause.TRIP
                yield {"asset": plan.generators[row].asset, "at": day.hours[first], "cause": cause}
        unit = plan.generators[orders.PROTECTING]
        yield {"asset": unit.asset, "at": _at(day, 16), "cause": Cause.WAIVER}


def cancelled_starts(plan: Plan) -> Rows:
    for day in plan.days[::3]:
        yield {
            "asset": plan.generators[orders.SUPPORTING].asset,
            "start_at": _at(day, 23),
            "cancelled_at": _at(day, 22),
            "hours_to_start": 3 * HUNDREDTHS,
        }


def condensing(plan: Plan) -> Rows:
    for n, day in enumerate(plan.days[::4]):
        yield {
            "asset": plan.generators[orders.STANDING_BY].asset,
            "start": _at(day, 21),
            "end": _at(day, 21) + HOUR + timedelta(minutes=30),
            "from_offline": True,
            "voltage_support": n % 2 == 1,
        }


def declarations(plan: Plan) -> Rows:
    yield {"kind": Condition.CAPACITY_SHORTAGE, "hour_start": _at(plan.days[0], 17)}
    for day in plan.days:
        hour = _at(day, orders.MINIMUM_GENERATION_HOUR)
        yield {"kind": Condition.MINIMUM_GENERATION, "hour_start": hour}


def external_offers(plan: Plan) -> Rows:
    """Generate offers for an import and an export, each scheduled at a loss in the morning."""
    for day in plan.days:
        for row in (0, 4):
            each = plan.externals[row]
            for n in range(6, 10):
                yield {
                    "transaction": f"Transaction {row + 1}",
                    "participant": each.participant,
                    "location": each.location,
                    "kind": each.kind,
                    "hour_start": day.hours[n],
                    "price": 60_000 if each.kind is Direction.IMPORT else 15_000,
                    "day_ahead_mwh": int(day.cleared_externals[row, n]),
                    "real_time_mwh": int(day.externals[row, n]),
                }


def sale_regions(_plan: Plan) -> Rows:
    for region in ZONES[:2]:
        yield {"location": EXTERNALS[1], "region": region, "share": WHOLE // 2}


TABLES = (
    (COMMITMENTS, commitments),
    (tables.SHUTDOWNS, shutdowns),
    (tables.CANCELLED_STARTS, cancelled_starts),
    (tables.CONDENSING, condensing),
    (tables.DECLARATIONS, declarations),
    (tables.EXTERNAL_OFFERS, external_offers),
    (tables.SALE_REGIONS, sale_regions),
)
