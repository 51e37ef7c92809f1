import io
import subprocess
import sys
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from unittest.mock import patch

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st

from market.calendar import HOUR
from market.series import MISSING, Series
from market.tables import (
    Column,
    Fixed,
    Instant,
    Name,
    SeriesTable,
    Table,
    limits,
    read_case,
    read_table,
    read_uploads,
    series_bytes,
    series_chunks,
    write_files,
)
from market.tables.series import delimited
from market.tables.series.arrays import text_array
from market.tables.series.numbers import bounded, read_numbers
from market.tables.style import Style

RESOURCES = Table("resources", "", [Column("resource", Name(), "")])
COLUMNS = [
    Column("resource", Name(), "", refers_to=("resources", "resource")),
    Column("hour_start", Instant(), ""),
    Column("mwh", Fixed(3, -5_000, 9_000_000), ""),
]
OUTPUT = SeriesTable("hourly_output", "", COLUMNS, optional=True)
ORDINARY = Table("hourly_output", "", COLUMNS, key=("resource", "hour_start"))
HEADER = "resource,hour_start,mwh\n"
START = datetime(2018, 11, 4, 4, tzinfo=UTC)  # midnight, before the clocks go back


def read(content, table=OUTPUT, suffix="csv"):
    known = 'resource\nAsh\nÉlan\n"Oak, ""Old"""\n'.encode()
    content = content.encode() if isinstance(content, str) else content
    files = {"resources.csv": known, f"hourly_output.{suffix}": content}
    return read_uploads(files, [table, RESOURCES])


def cells(series):
    return {
        (series.names[row], series.start + int(n) * series.step): series.values[row, n]
        for row, n in np.argwhere(series.values != MISSING)
    }


def small_blocks(size=100):
    return patch.multiple(delimited, HEAD_BYTES=60, BLOCK_BYTES=size, PIECE_BYTES=size // 2)


def test_rows_in_any_order_become_an_array_with_gaps():
    case = read(
        HEADER + "Élan,2018-11-04T01:00-05:00,0.001\nash,2018-11-04 00:00,12\n"
        "Ash,2018-11-04T01:00-04:00,-1.5\n"
    )
    series = case.series(OUTPUT)
    assert (series.names, series.start) == (("Ash", "Élan"), START)
    assert series.values.tolist() == [[12_000, -1_500, MISSING], [MISSING, MISSING, 1]]
    assert (series.index(START - HOUR / 2), series.row("Yew")) == (-1, None)
    assert case.is_sound(OUTPUT)
    assert read(HEADER).series(OUTPUT) == read_uploads({}, [OUTPUT]).series(OUTPUT)


def test_every_fault_has_its_place():
    rows = [
        "Ash,2018-07-01 00:00,1",
        "",
        "Ashe,2018-07-01 00:00,1",
        "ASH,2018-07-01T04:00Z,2",
        "Ash,2018-07-01 01:30,1",
        "Ash,2018-11-04 01:00,1",
        "Ash,2018-03-11 02:00,1",
        "Ash,2018-07-01 02:00,1.0005",
        "Ash,2018-07-01 03:00,9000.001",
        "Ash,2018-07-01 04:00",
        "Ash,2018-07-01 05:00,1,5",
        "Ashe,2018-07-01 01:00,1",
    ]
    with small_blocks():
        case = read(HEADER + "\n".join(rows))
    faults = sorted(case.faults, key=lambda fault: fault.line)
    expected = [
        (4, "resource", "Ashe", "did you mean 'Ash'? (and 1 more like it)"),
        (5, "resource", "ASH", "line 2 has the same resource and hour_start"),
        (6, "hour_start", "2018-07-01 01:30", "the start of an hour"),
        (7, "hour_start", "2018-11-04 01:00", "comes twice"),
        (8, "hour_start", "2018-03-11 02:00", "there is no 02:00"),
        (9, "mwh", "1.0005", "at most 3 decimal places"),
        (10, "mwh", "9000.001", "at most 9,000"),
        (11, "mwh", None, "a value is needed"),
        (12, "", "5", "the row has 4 cells"),
    ]
    for fault, (*place, words) in zip(faults, expected, strict=True):
        assert [fault.line, fault.column, fault.value] == place
        assert words in fault.message
    assert case.series(OUTPUT).names == ()


@st.composite
def files(draw):
    """Mostly clean files, since one odd row sends its neighbours to the ordinary reader."""
    delimiter, mark = draw(st.sampled_from(",;\t")), draw(st.sampled_from("..,"))
    wild = draw(st.booleans())
    names = ["Ash", "ash", " Ash ", "Élan", 'Oak, "Old"'] + wild * ["", "Yew", "resource"]
    numbers = ["1.234", "0.500", "12", "7.25", "-4.999", "1000.000", " 3.5", "1e2", ".5", "2.5000"]
    numbers += wild * ["", "1,234", "2,5", "1,234.5", "0x1.000", "-", "9000.001", "1.0001"]
    spellings = ["%Y-%m-%dT%H:%M:%SZ", "%Y-%m-%d %H:%M", "%m/%d/%Y %I:%M %p"] + wild * ["%d"]
    noise = ["", delimiter * 2, " "] + wild * ["Ash", f"a{delimiter}" * 5, f'a{delimiter} "b"']
    order = draw(st.permutations(range(draw(st.sampled_from([3, 4])))))

    def line(row):
        texts = [row[n] for n in order]
        quoted = ['"' + text.replace('"', '""') + '"' for text in texts]
        pairs = zip(texts, quoted, strict=True)
        return delimiter.join(q if {*text} & {delimiter, '"', "\n"} else text for text, q in pairs)

    lines = ["Output"] * draw(st.integers(0, 1)) + [line(["Resource", "Hour start", "MWh", "x"])]
    for hour in draw(st.lists(st.integers(0, 90), max_size=14, unique=not wild)):
        time = (datetime(2018, 7, 13, tzinfo=UTC) + hour * HOUR).strftime(
            draw(st.sampled_from(spellings))
        )
        number = draw(st.sampled_from(numbers)).replace(".", mark)
        note = draw(st.sampled_from(["", "", "", "two\nlines"]))
        lines.append(line([draw(st.sampled_from(names)), time, number, note]))
        if draw(st.integers(0, 9)) == 9:
            lines.append(draw(st.sampled_from(noise)))
    text = draw(st.sampled_from(["\n", "\r\n", "\r"])).join(lines + [""] * draw(st.integers(0, 1)))
    return text.encode(draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"])))


@given(files(), st.sampled_from([40, 150, 1_000]))
def test_the_fast_path_agrees_with_the_ordinary_reader(content, size):
    with small_blocks(size), patch.object(delimited, "HEAD_BYTES", 20):
        fast = read(content)
    slow = read(content, ORDINARY)

    def faults(case):
        found = {}
        for fault in sorted(case.faults, key=lambda fault: fault.line or 0):
            message = fault.message.partition(" (and ")[0]
            once = fault.column == "resource" and "the same" not in message
            found.setdefault((once or fault.line, fault.column, fault.value, message), fault.line)
        return found

    def warnings(case):
        return {warning.message.partition(" (and ")[0] for warning in case.warnings}

    assert faults(fast) == faults(slow)
    if not slow.faults:
        rows = slow.rows(ORDINARY)
        assert cells(fast.series(OUTPUT)) == {
            (row["resource"], row["hour_start"]): row["mwh"] for row in rows
        }
        assert warnings(fast) == warnings(slow)


@given(
    st.text("0123456789.-/", max_size=8) | st.from_regex(r"\A-?[0-9]{0,20}\.[0-9]{0,18}\Z"),
    st.sampled_from([0, 3, 6]),
)
def test_a_number_taken_as_plain_is_what_its_kind_reads(text, places):
    kind = bounded(Fixed(places))
    numbers = read_numbers(text_array([text]), kind, ".")
    if len(numbers.odd_rows):
        assert numbers.odd.to_pylist() == [text]
    else:
        assert numbers.values[0] == kind.read(text, Style())


@settings(max_examples=30)
@given(
    st.sets(st.sampled_from(["=1+1", "'-x", 'a,"b"', "Élan", "-5"]), min_size=1),
    st.lists(st.integers(-5_000, 9_000_000) | st.just(MISSING), min_size=30, max_size=30),
    st.booleans(),
)
def test_what_is_written_reads_back_equal(names, numbers, parquet):
    table = SeriesTable("meters", "", COLUMNS, step=timedelta(minutes=30))
    values = np.array(numbers).reshape(5, 6)[: len(names)]
    series = Series(tuple(names), START, table.step, values)
    content = series_bytes(table, series, parquet=parquet)
    case = read_table(content, "any", table)
    assert (case.faults, cells(case.series(table))) == ([], cells(series))
    assert parquet or b"\n=" not in content


def test_only_a_file_on_disk_may_pass_the_size_of_an_upload(tmp_path, monkeypatch):
    values = np.arange(4_000).reshape(4, -1)
    values[2, :300] = values[3, 500] = MISSING  # later names repeat most of the first one's times
    series = Series(("Ash", "Elm", "Oak", "Yew"), START, HOUR, values)
    monkeypatch.setattr(delimited, "HEAD_BYTES", 1_000)
    monkeypatch.setattr(delimited, "BLOCK_BYTES", 7_000)
    path = tmp_path / "hourly_output.csv"
    write_files({path: series_chunks(OUTPUT, series)})
    monkeypatch.setattr(limits, "FILE_BYTES", 1_000)
    assert read_case(tmp_path, [OUTPUT]).series(OUTPUT) == series
    assert "a file may have at most" in read(path.read_bytes()).faults[0].message
    for limit in ("SERIES_TEXTS", "SERIES_ROWS", "SERIES_BYTES"):
        with patch.object(limits, limit, 999):
            assert "at most" in read_case(tmp_path, [OUTPUT]).faults[0].message


def test_a_stray_year_is_named_before_any_room_is_taken():
    rows = "".join(f"R{n},2018-07-01 {n % 24}:00,1\n" for n in range(100))
    (fault,) = read_table(f"{HEADER}{rows}R1,2108-07-01,1".encode(), "any", OUTPUT).faults
    assert (fault.line, fault.value) == (102, "2108-07-01")
    assert "at most 50,000,000 values" in fault.message


def test_an_encoding_that_changes_far_down_is_followed():
    rows = [f"Élan,2018-07-01 {n}:00,1\n" for n in range(20)]
    with small_blocks():
        for first, then in (("utf-8", "cp1252"), ("cp1252", "utf-8")):
            middle = "".join(rows[1:]).replace("Élan", "Ash").encode()
            case = read((HEADER + rows[0]).encode(first) + middle + rows[1].encode(then))
            assert (case.faults, case.series(OUTPUT).names) == ([], ("Ash", "Élan"))


def parquet(times, numbers, **options):
    file = io.BytesIO()
    pq.write_table(
        pa.table({"MWh": numbers, "Resource": ["ash"] * 2, "hour_start": times}), file, **options
    )
    return file.getvalue()


def test_parquet_and_workbooks_hold_the_same_table():
    local = [*map(datetime.fromisoformat, ["2018-11-04 00:00", "2018-11-04 02:00"])]
    book = io.BytesIO()
    with xlsxwriter.Workbook(book, {"default_date_format": "yyyy-mm-dd hh:mm"}) as workbook:
        sheet = workbook.add_worksheet("Hourly output")
        rows = [HEADER.split(","), ["Ash", local[0], 1.1], ["Ash", local[1], 2]]
        for n, row in enumerate(rows):
            sheet.write_row(n, 0, row)
    expected = Series(("Ash",), START, HOUR, np.array([[1_100, MISSING, MISSING, 2_000]]))
    assert read_uploads({"case.xlsx": book.getvalue()}, [OUTPUT]).series(OUTPUT) == expected
    for numbers in ([1.1, 2], ["1,1", "2"], [Decimal("1.10000"), Decimal(2)]):
        assert read(parquet(local, numbers), suffix="parquet").series(OUTPUT) == expected
    for numbers in ([1, None], [1, 1 / 3], [1, 2**62], [Decimal(1), Decimal("1.0001")]):
        (fault,) = read(parquet(local, numbers), suffix="parquet").faults
        assert (fault.line, fault.column) == (3, "mwh")
    for content in (parquet(local, [1, 2])[:-9], parquet(local, [[1], [2]])):
        assert "cannot be read as Parquet" in read(content, suffix="parquet").faults[0].message


def test_parquets_int96_times_are_utc():
    content = parquet([START, START + HOUR], [1, 0.1 + 0.2], use_deprecated_int96_timestamps=True)
    expected = Series(("Ash",), START, HOUR, np.array([[1_000, 300]]))
    assert read(content, suffix="parquet").series(OUTPUT) == expected


def test_a_case_without_the_table_loads_no_arrays():
    script = (
        "import sys; from market.tables import *;"
        "columns = [Column('a', Name(), ''), Column('b', Instant(), ''), Column('c', MW, '')];"
        "read_uploads({}, [SeriesTable('t', '', columns, optional=True)]);"
        "sys.exit(bool({'numpy', 'pyarrow'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


def test_a_declaration_needs_its_three_kinds():
    with pytest.raises(ValueError, match="exactly a name, an instant and a number"):
        SeriesTable("t", "", COLUMNS[::-1])
    assert "One row for each `resource` and `hour_start`" in OUTPUT.markdown()
