"""What is recorded of a resource in an hour. Energy prices are in cents a MWh."""

from datetime import date, datetime
from enum import StrEnum
from typing import NamedTuple

from market.units import Cents, Kilowatts


class State(StrEnum):
    """What a resource was doing in an hour of a Shortage Event."""

    FOLLOWING = "following"
    NOT_FOLLOWING = "not_following"
    OFFLINE = "offline"
    UNAVAILABLE = "unavailable"
    EXCUSED = "excused"


class Availability(NamedTuple):
    """A resource's available MW in an hour, or the facts that give them (III.13.7.1.1.3)."""

    available_mw: Kilowatts | None = None
    state: State | None = None
    eco_max_mw: Kilowatts | None = None
    metered_mw: Kilowatts | None = None
    start_minutes: int | None = None
    competitive: bool = False
    external_sales_mw: Kilowatts = 0
    planned_outage_mw: Kilowatts = 0
    reserve_mw: Kilowatts = 0
    designated_mw: Kilowatts = 0


class DemandResponseHour(NamedTuple):
    """A Demand Response Resource's offer, audit and output in an hour (III.13.7.1.5.10)."""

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
    part: str = ""
    small_outage_mw: Kilowatts = 0
    emergency_mw: Kilowatts = 0
    site_baseline_mw: Kilowatts | None = None


class ScheduledReduction(NamedTuple):
    """Some days on which an asset's load is down for a shutdown (III.13.7.1.5.10.2(a)(ii))."""

    resource: str
    part: str
    asset: str
    first_day: date
    last_day: date
    submitted_on: date
    mw: Kilowatts
    audited_mw: Kilowatts


class Excuse(StrEnum):
    """Why an import is not penalised for failing to deliver (III.13.7.2.7.2)."""

    INTERFACE_FULL = "interface_full"
    MINIMUM_GENERATION = "minimum_generation"
    RAMPING = "ramping"
    FLOW_CONSTRAINT = "flow_constraint"
    CHECK_OUT = "check_out"
    CURTAILMENT = "curtailment"


class ImportHour(NamedTuple):
    """What an import offered and delivered in an hour (III.13.7.2.7.2)."""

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
    """A demand resource's reduction in an hour, and any dispatch instruction (III.13.7.1.5)."""

    resource: str
    hour_start: datetime
    mw: Kilowatts
    net_supply_mw: Kilowatts = 0
    instructed_mw: Kilowatts | None = None
    due_minutes: int = 60
    energy_price: Cents | None = None
    already_paid_mw: Kilowatts = 0
    obligation_mw: Kilowatts | None = None
    site_baseline_mw: Kilowatts | None = None
