"""Every declared table, saved in each ordinary way, is read to the values that it was made of."""

import csv
import io
import re
from dataclasses import replace
from datetime import UTC, date, datetime
from decimal import Decimal

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from xlsxwriter import Workbook

from market.calendar import EASTERN
from market.tables import (
    Choice,
    Date,
    Fixed,
    Instant,
    LongTable,
    Month,
    Name,
    SeriesTable,
    Settings,
    Text,
    YesNo,
    read_uploads,
)
from tests.limits import declared


def examples(kind):
    """Two values. A new kind of cell fails here until it has them."""
    match kind:
        case Fixed():
            middling = 1234 * 10**kind.places + 10**kind.places // 4
            high = min(kind.maximum, max(middling, kind.minimum + 1))
            return [high, max(kind.minimum, -middling)]
        case Choice():
            options = list(kind.options)
            return [options[0], options[-1]]
        case Month():
            return [date(2018, 7, 1), date(2019, 1, 1)]
        case Text():
            return ['Said "no", twice; then left', "Café"]
    return {
        Name: ["Rivière 1", "Unit 02"],
        YesNo: [True, False],
        Date: [date(2018, 7, 25), date(2019, 1, 2)],
        Instant: [datetime(2018, 7, 25, hour, tzinfo=UTC) for hour in (21, 22)],
    }[type(kind)]


@pytest.fixture(scope="module")
def tables():
    """All as one case: each under a name of its own, with no references, and one of settings."""
    own, settings = {}, []
    for n, table in enumerate(declared.tables()):
        columns = [replace(each, refers_to=None, doc="") for each in table.columns]
        if isinstance(table, Settings):
            settings += [replace(each, name=f"{each.name}_{n}") for each in columns]
        elif columns:
            named = replace(table, name=f"{table.name[:25]}_{n}", columns=columns)
            own[type(table), repr(columns)] = named
    return [Settings("", settings), *own.values()]


def test_no_declaration_is_left_out():
    """Each table that is declared by name anywhere in the source is one that the walk found."""
    declaration = re.compile(r'(?<![.\w])(?:Long|Series)?Table\(\s*"(\w+)"')
    sources = (path for name in declared.PACKAGES for path in (declared.ROOT / name).rglob("*.py"))
    named = {name for path in sources for name in declaration.findall(path.read_text("utf-8"))}
    assert len(named) > 80
    # The form that starts a run is made of the markets installed, and is never a file.
    assert named - {"run"} - {table.name for table in declared.tables()} == set()


def typed(kind, value):
    """As a spreadsheet or a data frame holds it."""
    if isinstance(kind, Fixed):
        return Decimal(value).scaleb(-kind.places)
    if isinstance(kind, Instant):
        return value.astimezone(EASTERN)
    return str(value) if isinstance(kind, Choice) else value


def plain(kind, value):
    if isinstance(kind, YesNo):
        return "yes" if value else "no"
    if isinstance(kind, Month):
        return f"{value:%Y-%m}"
    value = typed(kind, value)
    if isinstance(value, date):
        return value.isoformat()
    return f"{value:f}" if isinstance(kind, Fixed) else value


def american(kind, value):
    shown = {Month: "%B %Y", Date: "%m/%d/%Y", Instant: "%m/%d/%Y %I:%M %p"}
    if form := next((form for each, form in shown.items() if isinstance(kind, each)), None):
        return f"{typed(kind, value):{form}}"
    if isinstance(kind, Fixed):
        number = f"{abs(typed(kind, value)):,f}"
        return f"({number})" if value < 0 else number
    if isinstance(kind, Choice):
        return value.replace("_", " ").title()
    return str(value).upper() if isinstance(kind, YesNo) else value


def continental(kind, value):
    if isinstance(kind, Date | Instant):
        return f"{typed(kind, value):%d.%m.%Y{' %H:%M' * isinstance(kind, Instant)}}"
    text = plain(kind, value)
    return text.replace(".", ",") if isinstance(kind, Fixed) else text


def scientific(kind, value):
    if isinstance(kind, Instant):
        return f"{value:%Y-%m-%d %H:%M:%S}Z"
    if isinstance(kind, Date):
        return f"{value:%d-%b-%Y}"
    return f"{typed(kind, value):E}" if isinstance(kind, Fixed) else plain(kind, value)


def rows_of(table, spell, heading=str):
    cells = {c.name: [spell(c.kind, each) for each in examples(c.kind)] for c in table.columns}
    if isinstance(table, Settings):
        rows = ([heading(name), own[0]] for name, own in cells.items())
        return [[heading("name"), heading("value")], *rows]
    return [[*map(heading, cells)], *map(list, zip(*cells.values(), strict=True))]


def as_text(spell=plain, heading=str, arrange=list, encoding="utf-8", top="", **dialect):
    def save(tables):
        files = {}
        for table in tables:
            text = io.StringIO()
            csv.writer(text, **dialect).writerows(arrange(rows_of(table, spell, heading)))
            files[f"{heading(table.name)}.csv"] = (top + text.getvalue()).encode(encoding)
        return files

    return save


def as_workbook(tables):
    options = {"in_memory": True, "remove_timezone": True, "default_date_format": "m/d/yy h:mm"}
    with Workbook(file := io.BytesIO(), options) as book:
        for table in tables:
            sheet = book.add_worksheet(table.name)
            sheet.write(0, 0, "A title")
            for n, row in enumerate(rows_of(table, typed), 2):
                sheet.write_row(n, 1, row)
    return {"case.xlsx": file.getvalue()}


def as_parquet(spell, **options):
    def save(tables):
        files = as_text()([each for each in tables if not isinstance(each, LongTable)])
        for table in (each for each in tables if isinstance(each, LongTable)):
            columns = {name: own for name, *own in zip(*rows_of(table, spell), strict=True)}
            pq.write_table(pa.table(columns), file := io.BytesIO(), **options)
            files[f"{table.name}.parquet"] = file.getvalue()
        return files

    return save


def widened(rows):
    """With one column there is no separator to show that a comma is none, and it is refused."""
    return [[*row, ""] for row in rows]


def with_floats(kind, value):
    return float(typed(kind, value)) if isinstance(kind, Fixed) else typed(kind, value)


WAYS = {
    "clean": as_text(lineterminator="\n"),
    "as Excel saves it": as_text(american, encoding="utf-8-sig"),
    "as Excel saves it in Europe": as_text(
        continental, arrange=widened, encoding="cp1252", delimiter=";"
    ),
    "as Unicode text": as_text(encoding="utf-16", delimiter="\t"),
    "with a declared separator": as_text(top="sep=|\r\n", delimiter="|"),
    "quoted, with old line ends": as_text(scientific, quoting=csv.QUOTE_ALL, lineterminator="\r"),
    "with names as words": as_text(heading=lambda name: name.replace("_", " ").upper()),
    "under a title": as_text(top="Exported from the ledger\r\n\r\n"),
    "with empty rows": as_text(arrange=lambda rows: [*rows[:2], [], *rows[2:], [""] * 3, [" "]]),
    "with its columns reversed, padded and one more": as_text(
        arrange=lambda rows: [[*(f" {cell} " for cell in row[::-1]), "aside", ""] for row in rows]
    ),
    "as a workbook": as_workbook,
    "as Parquet": as_parquet(typed),
    "as Parquet from a data frame": as_parquet(with_floats, data_page_version="2.0"),
    "as Parquet of text": as_parquet(plain, use_dictionary=False, write_page_checksum=True),
}


def values_read(case, table):
    if isinstance(table, SeriesTable):
        series = case.series(table)
        times = [series.start, series.start + (series.values.shape[1] - 1) * series.step]
        return [list(series.names), times, [series.values[0, 0], series.values[-1, -1]]]
    if isinstance(table, LongTable):
        frame = case.frame(table)
        codes = {c.name: [n for b in frame.batches for n in b.cells[c.name]] for c in table.columns}
        known = frame.vocabularies
        return [[known[name][n] if name in known else n for n in codes[name]] for name in codes]
    return [[row[column.name] for row in case.rows(table)] for column in table.columns]


@pytest.mark.parametrize("way", WAYS)
def test_every_table_reads_the_same(tables, way):
    case = read_uploads(WAYS[way](tables), tables)
    assert [str(fault) for fault in case.faults] == []
    for table in tables:
        count = 1 if isinstance(table, Settings) else 2
        expected = [examples(column.kind)[:count] for column in table.columns]
        assert values_read(case, table) == expected, table.name
