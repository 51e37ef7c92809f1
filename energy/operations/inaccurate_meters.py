"""A lead's notices that its demand response meter is inaccurate, or mended (III.3.2.2(c)(iii))."""

from datetime import UTC, date

from billing.loaders.inputs import Rows
from billing.models import InputVersion
from billing.operations.storing import TableChanges
from dasi.loaders.inaccurate_meters import INACCURACIES, inaccuracies_in
from energy.loaders import MARKET
from energy.queries.telemetry import led_demand
from energy.rules.inputs import Inaccuracy
from market.calendar import HOUR, operating_day
from market.faults import Conflict, Fault, Refusal
from market.grid.inaccurate_meters import RULE
from registry import audit
from registry.access import require
from registry.models import User
from registry.models.people import BIDDING_ROLES


def report_inaccuracy(
    *, actor: User, asset: str, expected: date | None = None, mended: bool = False
) -> Inaccuracy:
    """Leave an asset out from this hour on or, once it is `mended`, count it from the next.

    A second notice changes only `expected`. No notice reaches back.
    """
    require(actor, *BIDDING_ROLES)
    with audit.operation() as now:
        day, hour = (
            operating_day(now),
            now.astimezone(UTC).replace(minute=0, second=0, microsecond=0),
        )
        if not led_demand(actor, asset, day):
            message = f"you lead no demand response asset of this name on {day}"
            raise Refusal([Fault(message, column="asset", value=asset)])
        if expected and expected < day:
            raise Refusal([Fault("this day is past", column="expected")])
        month = day.replace(day=1)
        own = (Inaccuracy(**row) for row in inaccuracies_in(month) if row["asset"] == asset)
        found = next((each for each in own if each.covers(hour)), None)
        if not mended:
            found = Inaccuracy(asset, found.start if found else hour, None, expected)
        elif found:
            found = found._replace(end=hour + HOUR)
        else:
            raise Conflict([Fault(f"{asset} is not known to be inaccurate", rule=RULE)])
        filed = InputVersion.objects.filter(market=MARKET, table=INACCURACIES.table.name)
        months = {month, *filed.filter(month__gt=month).values_list("month", flat=True)}
        changes = TableChanges(MARKET, {INACCURACIES: {e: _with(found, e) for e in months}})
        facts = {name: str(value or "") for name, value in found._asdict().items()}
        changes.store(audit.record(now, actor, "meter.inaccuracy_reported", MARKET, **facts))
    return found


def _with(new: Inaccuracy, month: date) -> Rows:
    others = (row for row in inaccuracies_in(month) if (row["asset"], row["start"]) != new[:2])
    return [*others, new._asdict()]
