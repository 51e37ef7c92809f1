"""The ledger's lines for releases from reliability and for MW prorated at the price floor.

Settlement works both out from their own tables (III.13.2.5.2.5(d), III.13.2.7.3(b)). The lines
are for positions and trading.
"""

import json
from collections import Counter
from collections.abc import Iterator
from datetime import date

from billing.loaders.inputs import held_rows
from billing.models import InputVersion
from market.calendar import period_months, period_of
from market.positions.holders import PRORATION, RELEASE, LedgerLine, Source
from registry.loaders.ledger import ledger_faults
from registry.models import AuditEntry, Obligation, PriceLock, QualifiedCapacity, ZonePrice
from settlement.loaders.held import BY_NAME, MARKET
from settlement.loaders.registered import add_lock_elections
from settlement.rules import inputs, retention
from settlement.rules.proration import prorated_mw
from settlement.tables.retention import PRORATION_ELECTIONS, RETENTION_TERMS

ACTION = "obligations.relieved"
BASES = (RELEASE, PRORATION)
TABLES = (RETENTION_TERMS.name, PRORATION_ELECTIONS.name)


def periods_affected() -> list[int]:
    """Return the periods that have either table, and those into which a price lock carries one."""
    versions = InputVersion.objects.filter(market=MARKET, table__in=TABLES)
    periods = {period_of(month) for month in versions.values_list("month", flat=True)}
    elected = versions.filter(table=PRORATION_ELECTIONS.name).values_list("month", flat=True)
    locks = PriceLock.objects.filter(first_period__in={period_of(month) for month in elected})
    for first, last in locks.values_list("first_period", "last_period") if periods else ():
        periods.update(range(first, last + 1))
    return sorted(periods)


def unwritten_lines(period: int) -> list[LedgerLine]:
    """Return the lines that would bring a period's ledger into line with the loaded tables."""
    months = period_months(period)
    due: Counter[tuple[str, date, str, int]] = Counter()
    for month in months:
        for name, basis, mw, price in _changes(period, month):
            due[name, month, basis, price] += mw
    written = Obligation.objects.filter(month__in=months, source=Source.FCA, basis__in=BASES)
    for name, month, basis, mw, price in written.values_list(
        "resource__code", "month", "basis", "mw", "price"
    ):
        due[name, month, basis, price] -= mw
    return [
        LedgerLine(name, month, Source.FCA, basis, mw, price)
        for (name, month, basis, price), mw in sorted(due.items())
        if mw
    ]


def _changes(period: int, month: date) -> Iterator[tuple[str, str, int, int]]:
    """Yield the resource, basis, MW and price of each change to a month's awards."""
    tables = held_rows(MARKET, [BY_NAME[name] for name in TABLES], month)
    terms = {row["resource"]: inputs.Retention(**row) for row in tables[RETENTION_TERMS.name]}
    add_lock_elections(elections := tables[PRORATION_ELECTIONS.name], period)
    elected = {row["resource"]: row["floor_price"] for row in elections if not row["rejected"]}
    awards = Obligation.objects.filter(
        month=month, source=Source.FCA, resource__code__in={*terms, *elected}
    ).exclude(basis__in=BASES)
    for name, basis, mw, price in awards.values_list("resource__code", "basis", "mw", "price"):
        row = inputs.Obligation(name, Source.FCA, mw, price, basis=inputs.Basis(basis))
        if retention.is_released(row, terms.get(name), month):
            yield name, RELEASE, -mw, price
        elif floor := elected.get(name):
            if row.basis is inputs.Basis.PRICE_LOCK:
                yield name, PRORATION, -mw, price
                yield name, PRORATION, prorated_mw(row, floor), floor
        elif name in elected and row.basis is inputs.Basis.AUCTION:
            zone = QualifiedCapacity.objects.get(period=period, resource__code=name).zone
            rates = ZonePrice.objects.get(zone=zone)
            if price == rates.prorated_price != rates.price:
                yield name, PRORATION, -mw, price
                yield name, PRORATION, prorated_mw(row, rates.price), rates.price


def relief_faults() -> Iterator[str]:
    """Yield each way in which the ledger differs from the lines that were logged."""
    for entry in AuditEntry.objects.filter(action=ACTION).order_by("number"):
        logged = (LedgerLine(*line) for line in json.loads(entry.details)["lines"])
        yield from ledger_faults(
            entry, (line._replace(month=date.fromisoformat(str(line.month))) for line in logged)
        )
