"""Filing a market's input tables under their months."""

import zlib
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime
from typing import Any, NamedTuple

from billing.loaders.inputs import Held, Rows, digests_of
from billing.models import InputFile, InputVersion
from market.calendar import operating_day
from market.faults import Fault, Refusal
from market.tables import Settings, table_text
from registry import audit
from registry.access import require
from registry.loaders.history import latest
from registry.models import AuditEntry, Role, User


class Loaded(NamedTuple):
    """What an upload did, or would."""

    months: list[date]
    changed: dict[str, int]
    """For each table that was given, how many of its months, days or rows changed."""
    warnings: list[Fault]


def by_month(
    held: Held, rows: Iterable[dict[str, Any]], months: Sequence[date]
) -> dict[date, Rows]:
    dated: dict[date, Rows] = defaultdict(list)
    undated: Rows = []
    for row in rows:
        when = row.get(held.by)
        day = operating_day(when) if isinstance(when, datetime) else when
        (dated[day.replace(day=1)] if day else undated).append(row)
    return {month: [*undated, *dated[month]] for month in {*dated, *(months if undated else ())}}


class TableChanges:
    """What replacing each month's stored rows would change. Working it out writes nothing."""

    def __init__(self, market: str, tables: Mapping[Held, Mapping[date, Rows]]) -> None:
        current = latest(InputVersion.objects.filter(market=market), "table", "month")
        stored = {(t, m): digest for t, m, digest in current.values_list("table", "month", "file")}
        self.counts = {held.table.name: 0 for held in tables}
        """How many months of each table change."""
        self._files: dict[str, str] = {}
        self._versions = []
        for held, months in tables.items():
            name = held.table.name
            for month, rows in sorted(months.items()):
                content = table_text(held.table, rows)
                (digest,) = digests_of({name: content}).values()
                if stored.get((name, month)) != digest:
                    self.counts[name] += 1
                    self._files[digest] = content
                    self._versions.append(
                        InputVersion(
                            market=market, table=name, month=month, file_id=digest, rows=len(rows)
                        )
                    )

    def store(self, entry: AuditEntry) -> None:
        """Call it inside an operation, if `last_table` is as it was."""
        store_files(self._files)
        for version in self._versions:
            version.entry = entry
        InputVersion.objects.bulk_create(self._versions)


def last_table() -> int | None:
    """Return a number that changes whenever any stored table does."""
    return InputVersion.objects.order_by("pk").values_list("pk", flat=True).last()


def clear_month(
    market: str, tables: Mapping[str, Held], *, actor: User | None, table: str, month: date
) -> None:
    """Leave one of a market's tables with no rows in a month, as when it was loaded in error.

    Interval data cannot be cleared: load another value, or 0.
    """
    require(actor, Role.SETTLEMENT_ANALYST)
    if table not in tables or table == Settings.name:
        raise Refusal([Fault("there is no such table to clear", column="table", value=table)])
    with audit.operation() as now:
        entry = audit.record(now, actor, "inputs.cleared", f"{market} {month:%Y-%m}", table=table)
        TableChanges(market, {tables[table]: {month.replace(day=1): []}}).store(entry)


def store_files(files: Mapping[str, str]) -> dict[str, str]:
    """Store the files that are not yet stored, inside an operation. Return their digests."""
    digests = digests_of(files)
    known = set(InputFile.objects.filter(pk__in=digests.values()).values_list("pk", flat=True))
    new = {digests[name]: content for name, content in files.items() if digests[name] not in known}
    # Two jobs may bring the same files at once. In one order, neither waits for the other in turn.
    InputFile.objects.bulk_create(
        (InputFile(digest, zlib.compress(new[digest].encode(), 1)) for digest in sorted(new)),
        ignore_conflicts=True,
    )
    return digests
