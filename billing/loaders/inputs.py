"""A market's input tables, kept month by month in versions. Unscoped."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from hashlib import sha256
from typing import Any, Literal, NamedTuple

from billing.models import InputFile, InputVersion
from market.calendar import add_months, period_of, period_start
from market.tables import Settings, Table, read_stored
from registry.loaders.history import latest

Rows = list[dict[str, Any]]


class Held(NamedTuple):
    """How a table's rows are filed under months, and which a month's run reads."""

    table: Table | Settings
    by: str = "month"
    """The column that dates a row. One with no date is filed under each month of its upload."""
    back: int = 0
    ahead: int = 0
    lasts: Literal["month", "period", "always"] = "month"
    """For how long undated rows hold, if no later upload replaces them."""


def digests_of(files: Mapping[str, str]) -> dict[str, str]:
    return {name: sha256(text.encode()).hexdigest() for name, text in files.items()}


def load_files(digests: Mapping[str, str]) -> dict[str, str]:
    stored = InputFile.objects.in_bulk(set(digests.values()))
    return {name: stored[digest].content.decode() for name, digest in digests.items()}


def current_versions(
    market: str, held: Iterable[Held], month: date
) -> dict[str, list[InputVersion]]:
    """The versions that a month's run reads, by table."""
    every = latest(InputVersion.objects.filter(market=market), "table", "month")
    by_table = defaultdict(list)
    for version in every.select_related("entry").order_by("month"):
        by_table[version.table].append(version)
    found = {}
    for each in held:
        first = {
            "month": add_months(month, -each.back),
            "period": period_start(period_of(month)),
            "always": date.min,
        }[each.lasts]
        last = add_months(month, each.ahead)
        within = [
            version for version in by_table[each.table.name] if first <= version.month <= last
        ]
        found[each.table.name] = within if each.lasts == "month" else within[-1:]
    return found


def held_rows(market: str, held: Sequence[Held], month: date) -> dict[str, Rows]:
    versions = current_versions(market, held, month)
    files = load_files({v.file_id: v.file_id for each in versions.values() for v in each})
    found: dict[str, Rows] = {}
    for each in held:
        rows = found[each.table.name] = []
        for version in versions[each.table.name]:
            case = read_stored({f"{each.table.name}.csv": files[version.file_id]}, [each.table])
            case.raise_faults()
            rows += [row.values for row in case.rows(each.table)]
        if each.lasts != "month":
            rows[:] = [row for row in rows if row.get(each.by) in (None, month)]
    return found
