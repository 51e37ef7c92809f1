"""A resource's available MW in an hour of a Shortage Event.

III.13.7.1.1.3 has generators, III.13.7.1.2 imports, and III.13.7.1.4 Settlement Only Resources.
"""

from datetime import date

from market.parameters import settlement as parameters
from market.resources import ResourceType
from market.units import Kilowatts
from settlement.rules.inputs import Supplier
from settlement.rules.readings import Availability, State


def needed_field(resource: Supplier, row: Availability) -> str | None:
    """Return the name of a field that the row's state needs and the row lacks, if any."""
    if row.available_mw is not None:
        return None
    if resource.settlement_only:
        needed = ["metered_mw"]
    elif row.state is None:
        needed = ["available_mw"]
    elif row.state is State.UNAVAILABLE:
        needed = []
    elif row.state is State.NOT_FOLLOWING:
        needed = [] if resource.type is ResourceType.IMPORT else ["metered_mw"]
    else:
        starts = row.state is State.OFFLINE and resource.type is not ResourceType.IMPORT
        needed = ["eco_max_mw", "start_minutes"] if starts else ["eco_max_mw"]
    return next((name for name in needed if getattr(row, name) is None), None)


def available_mw(resource: Supplier, row: Availability, day: date) -> Kilowatts:
    """Return a resource's available MW in one hour (III.13.7.1.1.3).

    A figure that the row gives is already net of external sales, but is still capped. The cap is
    the CNR Capability, or a Demand Response Capacity Resource's Qualified Capacity
    (III.13.7.1.5.10.1).
    """
    mw = row.available_mw
    if mw is None:
        mw = _by_state(resource, row, day) - row.external_sales_mw
    if resource.cnr_capability_mw is not None:
        mw = min(mw, resource.cnr_capability_mw - row.external_sales_mw)
    if resource.type is ResourceType.DEMAND_RESPONSE_CAPACITY:
        mw = min(mw, resource.qualified)
    return max(0, mw)


def _by_state(resource: Supplier, row: Availability, day: date) -> Kilowatts:
    is_import = resource.type is ResourceType.IMPORT
    if resource.settlement_only or (row.state is State.NOT_FOLLOWING and not is_import):
        return row.metered_mw or 0
    if row.state in (State.UNAVAILABLE, State.NOT_FOLLOWING):
        return 0
    if row.state is State.OFFLINE and not is_import:
        if not row.competitive:
            limit = parameters.FAST_START_MINUTES
        elif resource.slow_in_2006:
            limit = parameters.GRANDFATHERED_START_MINUTES
        else:
            limit = parameters.SLOW_START_MINUTES
        if (row.start_minutes or 0) > limit.on(day):
            return 0
    return row.eco_max_mw or 0


def outage_allowance(resource: Supplier, row: Availability, day: date) -> Kilowatts:
    """Return the MW excused for a planned outage (III.13.7.1.1.4(b)).

    A Settlement Only Resource has none in the peak seasons.
    """
    return 0 if resource.settlement_only and in_peak_season(day) else row.planned_outage_mw


def in_peak_season(day: date) -> bool:
    """Whether a day is one on which a small resource's planned outage excuses nothing."""
    return day.month in (12, 1) or (6, 1) <= (day.month, day.day) <= (9, 15)


def is_designation_rejected(resource: Supplier, row: Availability, held: Kilowatts) -> bool:
    """Whether an hour's external sales use MW that it designated (III.13.5.3.1.1, III.13.5.3.1.3).

    With no CNR Capability given, its Qualified Capacity stands for it.
    """
    if not (row.external_sales_mw and row.designated_mw):
        return False
    given = resource.cnr_capability_mw
    capability = resource.qualified if given is None else given
    return row.designated_mw > capability - row.external_sales_mw - held


def supplemental_limit(row: Availability, available: Kilowatts) -> Kilowatts:
    """Return the MW that must cover its obligation and all that it assigns (III.13.5.3.2.3)."""
    if row.state is None:
        return available
    if row.state is State.FOLLOWING:
        return available if row.eco_max_mw is None else row.eco_max_mw
    return row.reserve_mw if row.state is State.OFFLINE else 0
