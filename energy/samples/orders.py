"""The out-of-merit orders that the sample's operators give every day."""

from typing import Any, NamedTuple

import numpy as np

from market.exact import Integers
from market.grid.terms import EnergyMarket, Posture, Reason, StartState

GROUP = 100
"""The orders repeat for every 100 generators. Numbers 3, 7 and 11 in each group are expensive."""
DA, RT = EnergyMarket.DAY_AHEAD, EnergyMarket.REAL_TIME
PROTECTING, SUPPORTING, STANDING_BY, SELF_SCHEDULED = 3, 7, 11, 2
MINIMUM_GENERATION_HOUR = 3


class Order(NamedTuple):
    unit: int
    market: EnergyMarket
    hours: range
    """Local clock hours."""
    percent: int
    """The ordered output, in percent of the unit's capacity."""
    flags: dict[str, Any]


ORDERS = (
    Order(PROTECTING, DA, range(8, 12), 25, {"reason": Reason.SECOND_CONTINGENCY}),
    Order(
        PROTECTING, RT, range(12, 15), 50, {"reason": Reason.SECOND_CONTINGENCY, "extended": True}
    ),
    Order(PROTECTING, RT, range(15, 16), 10, {"ramping": True}),
    Order(PROTECTING, RT, range(16, 24), 0, {"ordered_off": True}),
    Order(SUPPORTING, DA, range(5, 7), 25, {"reason": Reason.VOLTAGE}),
    Order(SUPPORTING, RT, range(7, 9), 50, {"reason": Reason.SECOND_CONTINGENCY_AND_VOLTAGE}),
    Order(SUPPORTING, RT, range(9, 10), 50, {"reason": Reason.VOLTAGE, "following": False}),
    Order(SUPPORTING, DA, range(20, 24), 0, {}),
    Order(
        STANDING_BY, RT, range(2, 3), 50, {"start_state": StartState.HOT, "ramp_constrained": True}
    ),
    Order(STANDING_BY, RT, range(3, 4), 50, {"minimum_generation_claim": True}),
    Order(STANDING_BY, RT, range(4, 6), 25, {"reason": Reason.SPECIAL_CONSTRAINT}),
    Order(STANDING_BY, DA, range(20, 24), 0, {}),
    Order(1, RT, range(16, 18), 25, {"postured": Posture.PRICES, "regulation_credit": 1_00}),
    Order(5, RT, range(17, 19), 25, {"postured": Posture.SCHEDULE}),
    Order(SELF_SCHEDULED, DA, range(24), 50, {}),
    Order(SELF_SCHEDULED, RT, range(9, 11), 75, {"regulation_opportunity_cost": 12_00}),
)


def ordered(units: int) -> list[int]:
    chosen = {each.unit for each in ORDERS}
    return [n for n in range(units) if n % GROUP in chosen]


def limits(market: EnergyMarket, capacity: Integers, clock: Integers) -> tuple[Integers, Integers]:
    """Return each generator's lowest and highest output. Day-ahead orders apply in real time."""
    least, most = np.zeros_like(capacity), capacity.copy()
    for order in (each for each in ORDERS if each.market in (DA, market)):
        where = slice(order.unit, None, GROUP), np.isin(clock, order.hours)
        least[where] = most[where] = capacity[where] * order.percent // 100
    return least, most
