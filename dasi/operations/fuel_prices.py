"""A Lead Market Participant's own fuel price (III.A.3.4), and its request for cost-based levels."""

from datetime import date, datetime

from django.db.models import Q

from dasi.loaders.levels import COSTS_REQUESTED, FUEL_SUBMITTED, parts_in_force, typed_parts
from dasi.loaders.real_time_cases import day_ahead_outcome, period_end
from dasi.models import LevelPart, LevelRevision, MarketDay
from dasi.operations.levels import part_cells, read_level_rows, save_revision
from dasi.rules.supply_mitigation.fuel_bars import barred_days
from dasi.tables.mitigation import COST_REQUESTS, FUEL_PRICE_INCIDENTS, FUEL_PRICES
from market.calendar import DAY, EASTERN, day_bounds
from market.faults import Conflict, Fault, Refusal
from market.parameters.dasi import OFFER_DEADLINE
from registry import audit
from registry.access import require
from registry.loaders.leads import leads_on
from registry.models import User
from registry.models.people import BIDDING_ROLES

_RULE = "III.A.3.4"


def submit_fuel_price(*, actor: User, day: date, asset: str, price: str) -> LevelRevision:
    """Add a lead's price to the monitor's row of `fuel_prices` for its unit and a day."""
    from dasi.tables.reference_levels import low_fuel_prices

    require(actor, *BIDDING_ROLES)
    with audit.operation() as now:
        _check_lead(actor, day, asset)
        _check_in_time(day, now)
        names = (FUEL_PRICES.name, FUEL_PRICE_INCIDENTS.name)
        kept = list(typed_parts(day, Q(table__in=names, asset=asset)))
        if day in barred_days(row["incident"] for name, row in kept if name == names[1]):
            raise _conflict(f"{asset} is barred from submitting a fuel price for {day}", "(c)")
        index = next((row for name, row in kept if name == names[0] and row["day"] == day), None)
        # Without the monitor's limit, a lead could set its own Reference Levels (III.A.7.5(e)).
        if not index or index["monitor_price"] is None:
            raise _conflict(f"the monitor has not yet set its fuel prices for {asset} on {day}")
        if now > period_end(day) and index["submitted_price"] is not None:
            raise _conflict("after the Re-Offer Period, only the monitor can change your price")
        is_late = now >= datetime.combine(day - DAY, OFFER_DEADLINE.on(day), EASTERN)
        cells = part_cells(FUEL_PRICES.name, index | {"submitted_at": now if is_late else None})
        case = read_level_rows({FUEL_PRICES.name: [cells | {"submitted_price": price}]})
        case.raise_faults()
        [row] = case.rows(FUEL_PRICES.name)
        if row["submitted_price"] is None:
            raise Refusal([Fault("give a price in $/MMBtu", column="price")])
        if faults := list(low_fuel_prices([row])):
            raise Refusal(faults)
        rows = [part_cells(FUEL_PRICES.name, row.values)]
        part = LevelPart(table=FUEL_PRICES.name, asset=asset, day=day, stands=False, rows=rows)
        return save_revision(now, actor, FUEL_SUBMITTED, [part])


def request_cost_based(*, actor: User, day: date, asset: str) -> LevelRevision:
    """Store a lead's request for its unit's cost-based levels on a day (III.A.7.2.2(c))."""
    require(actor, *BIDDING_ROLES)
    with audit.operation() as now:
        _check_lead(actor, day, asset)
        # It counts for the whole day, so it cannot come once some of that has been dispatched.
        if now > period_end(day):
            message = f"the Re-Offer Period for {day} is over: ask the monitor"
            raise Conflict([Fault(message, rule="III.A.7.2.2(c)")])
        name = COST_REQUESTS.name
        if earlier := parts_in_force(day, Q(table=name, asset=asset)).first():
            return earlier.revision
        rows = [part_cells(name, {"asset": asset, "day": day})]
        part = LevelPart(table=name, asset=asset, day=day, stands=False, rows=rows)
        return save_revision(now, actor, COSTS_REQUESTED, [part])


def _check_lead(actor: User, day: date, asset: str) -> None:
    assert actor.participant is not None
    if leads_on(day).get(asset) != actor.participant.name:
        raise Refusal([Fault("you lead no such unit on that day", column="asset", value=asset)])


def _check_in_time(day: date, now: datetime) -> None:
    """Refuse a price for a day that is over, or whose day-ahead market is being cleared."""
    if now >= day_bounds(day)[1]:
        raise _conflict(f"{day} is over", "(a)(i)")
    market = MarketDay.objects.filter(day=day).first()
    if market and now >= market.deadline and not day_ahead_outcome(day):
        raise _conflict("day-ahead offers have closed: send it once they are cleared", "(a)(i)")


def _conflict(message: str, part: str = "") -> Conflict:
    return Conflict([Fault(message, rule=_RULE + part)])
