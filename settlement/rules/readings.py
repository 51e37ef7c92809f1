"""What is recorded of a resource in an hour. Energy prices are in cents a MWh."""

from datetime import datetime
from enum import StrEnum
from typing import NamedTuple

from market.units import Cents, Kilowatts


class State(StrEnum):
    FOLLOWING = "following"
    NOT_FOLLOWING = "not_following"
    OFFLINE = "offline"
    UNAVAILABLE = "unavailable"
    EXCUSED = "excused"


class Availability(NamedTuple):
    available_mw: Kilowatts | None = None
    state: State | None = None
    eco_max_mw: Kilowatts | None = None
    metered_mw: Kilowatts | None = None
    start_minutes: int | None = None
    competitive: bool = False
    external_sales_mw: Kilowatts = 0
    planned_outage_mw: Kilowatts = 0
    reserve_mw: Kilowatts = 0


class DemandResponseHour(NamedTuple):
    state: State
    maximum_reduction_mw: Kilowatts
    audited_mw: Kilowatts
    baseline_mw: Kilowatts
    offered_minutes: int
    audited_minutes: int
    actual_load_mw: Kilowatts = 0
    reduction_mw: Kilowatts = 0
    desired_mw: Kilowatts = 0
    dispatched_minutes: int = 0
    minimum_reduction_mw: Kilowatts = 0
    net_supply_mw: Kilowatts = 0
    net_supply_max_mw: Kilowatts = 0
    net_supply_min_mw: Kilowatts = 0
    adjustment_mw: Kilowatts = 0
    reserve_mw: Kilowatts = 0


class Excuse(StrEnum):
    INTERFACE_FULL = "interface_full"
    MINIMUM_GENERATION = "minimum_generation"
    RAMPING = "ramping"
    FLOW_CONSTRAINT = "flow_constraint"
    CHECK_OUT = "check_out"
    CURTAILMENT = "curtailment"


class ImportHour(NamedTuple):
    hour_start: datetime
    day_ahead_offered_mw: Kilowatts
    real_time_offered_mw: Kilowatts
    requested_mw: Kilowatts = 0
    delivered_mw: Kilowatts = 0
    planned_outage_mw: Kilowatts = 0
    offer_price: Cents | None = None
    new_york_day_ahead_price: Cents | None = None
    new_york_real_time_price: Cents | None = None
    node_price: Cents | None = None
    capacity_deficiency: bool = False
    exception: Excuse | None = None


class DemandHour(NamedTuple):
    resource: str
    hour_start: datetime
    mw: Kilowatts
    net_supply_mw: Kilowatts = 0
    instructed_mw: Kilowatts | None = None
    due_minutes: int = 60
    energy_price: Cents | None = None
    already_paid_mw: Kilowatts = 0
    obligation_mw: Kilowatts | None = None
