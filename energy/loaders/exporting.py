"""A stored month as a case, with its interval data written out a day at a time."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from datetime import date
from typing import Any

from django.db.models import Sum
from django.db.models.functions import Length

from billing.calculator import Inputs
from energy.loaders.ancillary import ancillary_files
from energy.loaders.series import HISTORY, label_of, stored_series
from energy.rules.inputs import STEPS
from energy.tables import TABLES
from energy.tables.declarations import LONG
from market.calendar import DAY, EASTERN
from market.grid.offers import UNIT_TABLES
from market.grid.series import DA_PRICES, JOIN, KEYS, RT_PRICES
from market.grid.tables import LEAD_PARTICIPANTS, OWNERSHIP, PRICES
from market.series import MISSING, Series
from market.tables import Fixed, LongTable, Name, csv_text, table_text
from market.tables.csv_output import csv_cell
from market.tables.schema import header_names
from registry.loaders.leads import designations
from registry.loaders.offers import unit_rows
from registry.models import IntervalDay

_PRICE_ROWS = (
    (DA_PRICES, {"market": "da", "minutes": "60"}),
    (RT_PRICES, {"market": "rt", "minutes": "5"}),
)


def case_files(inputs: Inputs) -> dict[str, str | Iterable[bytes]]:
    """Return a run's inputs as CSV files. Empty tables are written too, to replace old files."""
    empty = {f"{table.name}.csv": csv_text(header_names(table), ()) for table in TABLES}
    long = {f"{t.name}.csv": _chunks(t, _days_read(t, inputs), inputs.as_of, STEPS) for t in LONG}
    long |= {
        f"{table.name}.csv": unit_chunks(table, _offer_days(table, inputs), inputs.as_of)
        for table in UNIT_TABLES
    }
    stored = inputs.with_edition()
    stored[f"{LEAD_PARTICIPANTS.name}.csv"] = _leads_text(inputs)
    return {**empty, **stored, **ancillary_files(inputs), **long}


def series_files(
    days: Sequence[date], as_of: int, kinds: Collection[str]
) -> dict[str, Iterable[bytes]]:
    """Return some days' interval data as CSV files, each in chunks."""
    return {f"{table.name}.csv": _chunks(table, days, as_of, kinds) for table in LONG}


def count_values(inputs: Inputs) -> int:
    """Return how many interval values a month has, including replaced ones."""
    days = inputs.days
    stored = IntervalDay.objects.filter(kind__in=STEPS, day__in=days, entry__lte=inputs.as_of)
    return (stored.aggregate(size=Sum(Length("packed")))["size"] or 0) // 8


def sources(table: LongTable) -> Sequence[tuple[Sequence[str], Mapping[str, str]]]:
    """Return, for each group of a table's rows, its kinds of series and its constant cells."""
    return _PRICE_ROWS if table is PRICES else (((table.name,), {}),)


def _leads_text(inputs: Inputs) -> str:
    """Return the current designations as CSV, for the owners that the run had."""
    rows = inputs.read(OWNERSHIP).rows(OWNERSHIP)
    owners = {(row["asset"], row["participant"]) for row in rows}
    leads = (each for each in designations() if (each.asset, each.participant) in owners)
    return table_text(LEAD_PARTICIPANTS, (each._asdict() for each in leads))


def _days_read(table: LongTable, inputs: Inputs) -> list[date]:
    earlier = [inputs.days[0] - n * DAY for n in range(HISTORY.get(table.name, 0), 0, -1)]
    later = [inputs.days[-1] + DAY] if table.name in HISTORY else []
    # A run is stamped with the days outside its own that it read.
    outside = [d for d in (*earlier, *later) if f"{label_of(table.name)} of {d}" in inputs.stamps]
    return sorted([*outside, *inputs.days])


def _chunks(
    table: LongTable, days: Sequence[date], as_of: int, wanted: Collection[str]
) -> Iterator[bytes]:
    yield csv_text([column.name for column in table.columns], ()).encode()
    for day in days:
        for kinds, constants in sources(table):
            if kinds[0] in wanted and (found := stored_series(day, day, as_of, kinds)):
                yield series_rows(table, list(found.values()), constants)


def _offer_days(table: LongTable, inputs: Inputs) -> list[date]:
    days, after = [inputs.days[0] - DAY, *inputs.days], inputs.days[-1] + DAY
    if f"{label_of(table.name)} of {after}" in inputs.stamps:
        days.append(after)
    return days


def unit_chunks(table: LongTable, days: Sequence[date], as_of: int) -> Iterator[bytes]:
    """Yield some days of a table of offers, as CSV."""
    yield csv_text(header_names(table), ()).encode()
    for day in days:
        rows = unit_rows(table, day, day, as_of)
        cells = ([column.write(row[column.name]) for column in table.columns] for row in rows)
        yield csv_text((), cells).removeprefix("\n").encode()


def series_rows(table: LongTable, found: Sequence[Series], constants: Mapping[str, str]) -> bytes:
    """Return a long table's rows as CSV, given a series for each of its numbers."""
    import numpy as np
    import pyarrow as pa
    import pyarrow.compute as pc

    first, numbers = found[0], iter(found)
    rows, slots = np.nonzero(first.values != MISSING)
    key = KEYS.get(table.name, [next(c.name for c in table.columns if isinstance(c.kind, Name))])
    names = dict(zip(key, zip(*(n.split(JOIN) for n in first.names), strict=True), strict=True))
    starts = (first.start + n * first.step for n in range(first.values.shape[1]))
    stamps = pa.array([start.astimezone(EASTERN).isoformat() for start in starts])
    cells: list[Any] = []
    for column in table.columns:
        if column.name in constants:
            cells.append(constants[column.name])
        elif column.name in names:
            quoted = {text: text and csv_cell(text) for text in set(names[column.name])}
            cells.append(pa.array([quoted[text] for text in names[column.name]]).take(rows))
        elif isinstance(column.kind, Fixed):
            cells.append(_decimals(next(numbers).values[rows, slots], column.kind.places))
        else:
            cells.append(stamps.take(slots))
    lines = pc.call_function("binary_join_element_wise", [*cells, ","])
    whole = pa.ListArray.from_arrays([0, len(lines)], lines)
    return bytes(pc.call_function("binary_join", [whole, "\n"])[0].as_buffer()) + b"\n"


def _decimals(values: Any, places: int) -> Any:
    import pyarrow as pa

    whole = pa.array(values).cast(pa.decimal128(38, 0))
    return whole.view(pa.decimal128(38, places)).cast(pa.string())
