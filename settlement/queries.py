"""What a month's run would read, and where each table comes from. Only for staff."""

from datetime import date
from enum import StrEnum
from typing import NamedTuple

from django.db.models import Count, Max, Min

from billing.loaders.inputs import current_versions
from billing.loaders.runs import issued_runs
from billing.models import InputVersion
from market.calendar import add_months
from market.faults import Fault, Refusal
from market.rulebook import SHORTAGE_EVENTS
from market.shadow.tables import POOL_TOTALS
from market.tables import Settings, Table
from registry.access import require
from registry.models import AuditEntry, IntervalDay, User
from registry.models.people import ISO_ROLES
from settlement.loaders.held import CARRIED, FROM_THE_LEDGER, HELD, MARKET, SERIES
from settlement.loaders.months import edition_of
from settlement.loaders.registered import has_ledger
from settlement.loaders.scores import scarce_months
from settlement.loaders.to_date import earlier_months, missing_months, to_date_rows
from settlement.rules.rent import MONTHS_AVERAGED
from settlement.tables import TABLES, supply
from settlement.tables.scarcity import PERFORMANCE_TO_DATE


class Source(StrEnum):
    UPLOAD = "upload"
    REGISTRY = "registry"
    LAST_MONTH = "last_month"
    NONE = "none"


class Holding(NamedTuple):
    table: Table | Settings
    source: Source
    size: int | None = None
    """Of uploaded rows. For an hourly table, of days."""
    first: date | None = None
    last: date | None = None
    """The span of months under which those are filed."""
    entry: AuditEntry | None = None
    """The latest upload among them."""
    can_clear: bool = False

    @property
    def is_hourly(self) -> bool:
        return self.table in SERIES


def holdings(user: User, month: date) -> list[Holding]:
    require(user, *ISO_ROLES)
    versions = current_versions(MARKET, HELD, month)
    registered = (supply.ZONES, *FROM_THE_LEDGER) if has_ledger(month) else ()
    carried: tuple[Table, ...] = ()
    if issued_runs(MARKET, add_months(month, -1)).exists():
        carried = CARRIED if SHORTAGE_EVENTS in edition_of(month).parts else ()
    from_runs = month in scarce_months() and earlier_months(month) and not missing_months(month)
    found = {table.name: _hourly(table, month) for table in SERIES}
    for held in HELD:
        table, each = held.table, _uploaded(held.table, versions[held.table.name])
        own = [v for v in versions[table.name] if v.month == month or held.lasts != "month"]
        each = each._replace(can_clear=isinstance(table, Table) and any(v.rows for v in own))
        if table in registered:
            each = each if table is supply.ZONES else Holding(table, Source.REGISTRY)
            each = each._replace(source=Source.REGISTRY)
        elif (table in carried and not each.size) or (table is PERFORMANCE_TO_DATE and from_runs):
            each = Holding(table, Source.LAST_MONTH)
        found[table.name] = each
    return [found[table.name] for table in TABLES if table is not POOL_TOTALS]


def awaited(user: User, month: date) -> list[Fault]:
    """Return why a month with scarcity cannot yet be run for want of earlier months, if so."""
    require(user, *ISO_ROLES)
    try:
        if month in scarce_months():
            to_date_rows(month, ())
    except Refusal as refusal:
        return list(refusal.faults)
    return []


def _uploaded(table: Table | Settings, versions: list[InputVersion]) -> Holding:
    if not (filled := [each for each in versions if each.rows]):
        return Holding(table, Source.NONE)
    rows, latest = sum(each.rows for each in filled), max(filled, key=lambda each: each.entry_id)
    return Holding(table, Source.UPLOAD, rows, filled[0].month, filled[-1].month, latest.entry)


def _hourly(table: Table, month: date) -> Holding:
    end = add_months(month, table is supply.SYSTEM_LOAD)
    days = IntervalDay.objects.filter(
        kind=f"{MARKET}.{table.name}", day__gte=add_months(month, -MONTHS_AVERAGED), day__lt=end
    ).aggregate(n=Count("day", distinct=True), first=Min("day"), last=Max("day"), by=Max("entry"))
    if not days["n"]:
        return Holding(table, Source.NONE)
    entry = AuditEntry.objects.get(pk=days["by"])
    return Holding(table, Source.UPLOAD, days["n"], days["first"], days["last"], entry)
