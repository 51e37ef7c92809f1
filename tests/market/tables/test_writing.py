from datetime import UTC, date, datetime
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from market.calendar import Season
from market.faults import Refusal
from market.tables import (
    MW,
    Choice,
    Column,
    Date,
    Fixed,
    Instant,
    Integer,
    Month,
    Name,
    Settings,
    Table,
    Text,
    YesNo,
    csv_text,
    read_table,
    table_text,
    write_files,
)

quick = settings(max_examples=150, derandomize=True, deadline=None, database=None)

EVERY_KIND = Table(
    "t",
    "",
    [
        Column("name", Name(), ""),
        Column("note", Text(), "", optional=True),
        Column("amount", Fixed(3), "", blank=True),
        Column("count", Integer(), ""),
        Column("flag", YesNo(), "", optional=True, default=False),
        Column("season", Choice(Season), ""),
        Column("day", Date(), ""),
        Column("month", Month(), ""),
        Column("start", Instant(), ""),
    ],
)
HEADER = ",".join(column.name for column in EVERY_KIND.columns) + "\n"
AWKWARD = "'\"=+-@,;| .01aé中$"
days = st.dates(date(1901, 1, 1), date(2198, 1, 1))
rows = st.fixed_dictionaries(
    {
        "name": st.text(AWKWARD).map(str.strip).filter(bool),
        "note": st.text(AWKWARD + "\n\t").map(lambda text: text.strip() or None),
        "amount": st.none() | st.integers(-(10**20), 10**20),
        "count": st.integers(-(10**20), 10**20),
        "flag": st.booleans(),
        "season": st.sampled_from(Season),
        "day": days,
        "month": days.map(lambda day: day.replace(day=1)),
        "start": st.datetimes(
            datetime.fromisoformat("1901-01-01"),
            datetime.fromisoformat("2198-01-01"),
            timezones=st.just(UTC),
        ),
    }
)


@quick
@given(st.lists(rows, max_size=3))
def test_a_written_table_reads_back_equal(values):
    case = read_table(table_text(EVERY_KIND, values).encode(), "t.csv", EVERY_KIND)
    assert (case.faults, case.warnings) == ([], [])
    assert [row.values for row in case.rows(EVERY_KIND)] == values


@quick
@given(st.sampled_from([b"", HEADER.encode(), HEADER.encode("utf-16")]), st.binary())
def test_arbitrary_bytes_never_raise(start, rest):
    case = read_table(start + rest, "t.csv", EVERY_KIND)
    assert case.faults or case.is_sound(EVERY_KIND)


@quick
@given(st.lists(st.sampled_from([*"0129-/.,: ()$+eTZ²", "2018", "12", "Jul", "pm"]), max_size=12))
def test_near_misses_are_values_or_faults(pieces):
    line = ",".join([f'"{"".join(pieces)}"'] * len(EVERY_KIND.columns))
    case = read_table((HEADER + line).encode(), "t.csv", EVERY_KIND)
    for row in case.rows(EVERY_KIND):
        assert set(row.spoiled) == {fault.column for fault in case.faults}


def test_formulas_are_neutralised_and_negative_numbers_are_not():
    cells = ["=A1", "@x", "-1+1", "'=A1", "-1.5", "a;=A1", "'tis"]
    assert csv_text(["h"], [cells]) == "h\n'=A1,'@x,'-1+1,''=A1,-1.5,\"a;=A1\",'tis\n"


def test_optional_columns_at_their_default_are_left_out():
    columns = [Column("mw", MW, ""), Column("flag", YesNo(), "", optional=True, default=False)]
    table = Table("t", "", columns)
    assert table_text(table, [{"mw": 1500, "flag": False}]) == "mw\n1.500\n"
    assert table_text(table, [{"mw": 1}, {"mw": 2, "flag": True}]) == (
        "mw,flag\n0.001,no\n0.002,yes\n"
    )
    assert table_text(Settings("", columns), [{"mw": 1500}]) == "name,value\nmw,1.500\n"


def contents(folder):
    return {p.name: p.read_bytes() if p.is_file() else None for p in folder.rglob("*")}


def test_files_are_written_with_their_folders(tmp_path):
    (tmp_path / "a").write_text("old")
    write_files({tmp_path / "a": "é\n", tmp_path / "new" / "b": b"\0"})
    assert contents(tmp_path) == {"a": "é\n".encode(), "new": None, "b": b"\0"}


@pytest.mark.parametrize("obstacle", ["folder", "a/under"])
def test_nothing_is_written_if_one_file_cannot_be(tmp_path, obstacle):
    (tmp_path / "a").write_text("old")
    (tmp_path / "folder").mkdir()
    with pytest.raises(Refusal, match=f"{obstacle} cannot be written"):
        write_files({tmp_path / name: "new" for name in ("a", "new/b", obstacle)})
    assert contents(tmp_path) == {"a": b"old", "folder": None}


def test_a_failed_rename_undoes_the_earlier_ones(tmp_path, monkeypatch):
    (tmp_path / "a").write_text("old")
    rename = Path.replace

    def fail_on_c(source, target):
        if target.name == "c":
            raise PermissionError(13, "Permission denied")
        return rename(source, target)

    monkeypatch.setattr(Path, "replace", fail_on_c)
    with pytest.raises(Refusal, match="Permission denied"):
        write_files({tmp_path / name: "new" for name in "abc"})
    assert contents(tmp_path) == {"a": b"old"}
