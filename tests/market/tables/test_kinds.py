"""Single cells, read through a table so that its other cells can settle their meaning."""

from datetime import UTC, date, datetime
from enum import StrEnum

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from market.tables import (
    MW,
    PRICE,
    Choice,
    Column,
    Date,
    Fixed,
    Instant,
    Integer,
    Month,
    Name,
    Table,
    YesNo,
    read_table,
)

at = datetime.fromisoformat


class ZoneKind(StrEnum):
    REST_OF_POOL = "rest_of_pool"
    INTERFACE = "interface"


def read(kind, *cells, delimiter=","):
    table = Table("t", "", [Column("n", Name(), ""), Column("x", kind, "")])
    text = f"n{delimiter}x\n" + "".join(f'a{delimiter}"{cell}"\n' for cell in cells)
    case = read_table(text.encode(), "t.csv", table)
    values = [row["x"] for row in case.rows(table)]
    return values, [f.message for f in case.faults], [w.message for w in case.warnings]


@pytest.mark.parametrize(
    ("kind", "text", "value"),
    [
        (Fixed(2), "$1,234.50", 123450),
        (Fixed(2), "($1,234.50)", -123450),
        (Fixed(2), "-$5", -500),
        (Fixed(2), "5-", -500),
        (Fixed(2), "−.5", -50),
        (Fixed(2), "1\u00a0234,5", 123450),
        (Fixed(2), "1.234.567,5", 123456750),
        (Fixed(2), "1'234.5", 123450),
        (Fixed(2), "1.5E+3", 150000),
        (PRICE, " 9.551000 ", 9551),
        (MW, "12.5 MW", 12500),
        (Integer(), "2018.0", 2018),
        (Fixed(2), " $-   ", 0),
        (MW, " -   ", 0),
        (MW, "102.10000000000001", 102100),
        (MW, "102.099999997765", 102100),
        (Fixed(6), "123456.78901200001", 123456789012),
        (Fixed(3), "5.551115123125783e-17", 0),
        (Fixed(4, 0, 10_000), "12.5%", 1250),
        (Fixed(2, 0, 10_000, unit="%"), "12.5%", 1250),
        (Date(), "01/02/2024", date(2024, 1, 2)),
        (Date(), "7/5/18", date(2018, 7, 5)),
        (Month(), "Jul-18", date(2018, 7, 1)),
        (Month(), "7/1/2018", date(2018, 7, 1)),
        (Instant(), "2018-11-04 01:00 EDT", at("2018-11-04T05:00Z")),
        (YesNo(), "TRUE", True),
        (YesNo(), "n", False),
        (Choice(ZoneKind), "Rest-of Pool", ZoneKind.REST_OF_POOL),
        (Name(), " 007\u00a0", "007"),
        (Name(), "Que\u0301bec", "Québec"),
        (Date(), "7/25/2018", date(2018, 7, 25)),
        (Date(), "25.07.2018", date(2018, 7, 25)),
        (Date(), "Wednesday, July 25th, 2018", date(2018, 7, 25)),
        (Date(), "1-Aug-2018", date(2018, 8, 1)),
        (Date(), "20180725", date(2018, 7, 25)),
        (Date(), "2018/7/25 0:00", date(2018, 7, 25)),
        (Month(), "2018-07", date(2018, 7, 1)),
        (Month(), "7/2018", date(2018, 7, 1)),
        (Month(), "2018 July", date(2018, 7, 1)),
        (Month(), "July 2018", date(2018, 7, 1)),
        (Month(), "2018-07-01", date(2018, 7, 1)),
        (Instant(), "2018-07-25 17:00", at("2018-07-25T21:00Z")),
        (Instant(), "7/25/2018 5:00:00 PM", at("2018-07-25T21:00Z")),
        (Instant(), "7/25/2018 12 am", at("2018-07-25T04:00Z")),
        (Instant(), "2018-11-04 24:00", at("2018-11-05T05:00Z")),
        (Instant(), "2018-11-04T01:00:00-04:00", at("2018-11-04T05:00Z")),
        (Instant(), "2018-11-04 01:00 EST", at("2018-11-04T06:00Z")),
        (Instant(), "20180725T170000Z", at("2018-07-25T17:00Z")),
        (Instant(), "2018-07-25T17:00:00.250+0530", at("2018-07-25T11:30:00.25Z")),
    ],
)
def test_spellings_with_one_reading(kind, text, value):
    assert read(kind, text) == ([value], [], [])


@pytest.mark.parametrize(
    ("kind", "text", "cause"),
    [
        (MW, "", "a value is needed"),
        (MW, "1.0005", "at most 3 decimal places"),
        (MW, "-1", "at least 0"),
        (MW, "$5", "not dollars"),
        (PRICE, "1000.001", "at most 1,000"),
        (PRICE, "NaN", "not a number"),
        (PRICE, "1_0", "not a number"),
        (PRICE, "²", "not a number"),
        (PRICE, "--1", "not a number"),
        (PRICE, "1,23,4", "out of place"),
        (PRICE, "5%", "percentage"),
        (Fixed(2), "1e999999999", "exponent"),
        (Fixed(2), "9" * 31, "30 digits"),
        (Fixed(2), "9" * 5000, "30 digits"),
        (Integer(), "1.5", "whole number"),
        (YesNo(), "maybe", "yes or no"),
        (Choice(ZoneKind), "interfce", "did you mean 'interface'?"),
        (Name(), "a" * 201, "200 characters"),
        (Name(), "a\x1b[2J", "control character"),
        (MW, "0.333333333333333", "at most 3 decimal places"),
        (MW, "1.000001", "at most 3 decimal places"),
        (Date(), "01.02.2024", "January 2 or February 1"),
        (Date(), "18-07-05", "first or last"),
        (Date(), "7/5/99", "1999 or 2099"),
        (Month(), "1/7/2018", "not a month"),
        (Instant(), "2018-07-25 17:00 EST", "not on EST"),
        (Instant(), "2018-01-25 17:00 EDT", "not on EDT"),
        (Date(), "2018-02-30", "no such date"),
        (Date(), "0001-01-01", "1900 to 2199"),
        (Date(), "43286", "day number"),
        (Date(), "2018-07-25 09:00", "only the date"),
        (Month(), "2018-07-25", "not a month"),
        (Instant(), "2018-11-04 01:30", "comes twice"),
        (Instant(), "2018-03-11 02:30", "clocks go forward"),
        (Instant(), "2018-03-12 24:01", "no such time"),
        (Instant(), "2018-03-12 10:00+99:00", "offset"),
    ],
)
def test_refusals_name_their_cause(kind, text, cause):
    values, (fault,), _ = read(kind, text)
    assert values == [None]
    assert cause in fault


@pytest.mark.parametrize(
    ("delimiter", "cells", "values"),
    [
        (",", ["1.234"], [1234]),
        (",", ["1,234", "2.5"], [1234000, 2500]),
        (",", ["1,234"], [1234000]),
        (",", ["1,234", "2,5"], [1234, 2500]),
        (",", ["1.234", "2,5"], [None, 2500]),
        (",", ["1.5", "2,5"], [1500, None]),
        (";", ["1,234", "2,5"], [1234, 2500]),
        (";", ["1,234"], [None]),
        (";", ["1.234"], [None]),
        (";", ["1.234", "2.5"], [1234, 2500]),
        (";", ["1.234", "2,5"], [1234000, 2500]),
        (";", ["1.234", "2.000,5"], [1234000, 2000500]),
        (";", ["1.234", "1,234"], [None, None]),
        ("\t", ["1,234"], [1234000]),
        ("\t", ["0,234"], [234]),
    ],
)
def test_a_number_with_two_readings_is_settled_or_refused(delimiter, cells, values):
    found, faults, warnings = read(MW, *cells, delimiter=delimiter)
    assert (found, len(faults), warnings) == (values, values.count(None), [])


def test_other_dates_settle_the_order_of_day_and_month():
    assert read(Date(), "01/02/2024", "25/02/2024")[0][0] == date(2024, 2, 1)
    assert read(Date(), "01/02/2024", "02/25/2024")[0][0] == date(2024, 1, 2)
    assert read(Date(), "01/02/2024", "02/25/2024", "25/02/2024")[0][0] is None


def test_us_dates_are_not_assumed_where_the_file_shows_other_habits():
    assert read(Date(), "01/02/2024", delimiter=";")[0] == [None]
    assert read(Month(), "01.07.2018", delimiter=";")[0] == [date(2018, 7, 1)]
    table = Table("t", "", [Column("day", Date(), ""), Column("mw", MW, "")])
    (fault,) = read_table(b"day\tmw\n01/02/2024\t2,5", "", table).faults
    assert "January 2 or February 1" in fault.message


def test_a_typed_dash_is_refused_where_a_blank_is_not_zero():
    table = Table("t", "", [Column("n", Name(), ""), Column("cap", PRICE, "", optional=True)])
    case = read_table(b"n,cap\na,-\nb, $-  \n", "", table)
    assert [(fault.line, "zero or blank" in fault.message) for fault in case.faults] == [(2, True)]
    assert case.rows(table)[1]["cap"] == 0


@settings(max_examples=100, derandomize=True, deadline=None, database=None)
@given(st.integers(0, 10**8), st.integers(0, 10**8))
def test_the_difference_of_two_floats_is_read_as_the_exact_one(a, b):
    assert read(Fixed(3), repr(a / 1000 - b / 1000)) == ([a - b], [], [])


def test_instants_are_in_utc():
    assert read(Instant(), "2018-07-25T17:00-04:00")[0][0].tzinfo is UTC


@settings(max_examples=300, derandomize=True, deadline=None, database=None)
@given(
    st.sampled_from([MW, Fixed(2), Integer(), Name()]),
    st.lists(
        st.from_regex(r"-?[0-9]{1,4}([.,][0-9]{0,4})?", fullmatch=True), min_size=1, max_size=3
    ),
    st.sampled_from(",;\t"),
)
def test_the_short_cut_for_plain_columns_changes_nothing(kind, cells, delimiter):
    padded = [f"{cell} " for cell in cells]
    assert read(kind, *cells, delimiter=delimiter) == read(kind, *padded, delimiter=delimiter)
