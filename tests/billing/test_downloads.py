import csv
import io
import json
from dataclasses import replace
from datetime import UTC, date, datetime
from decimal import Decimal

import pytest
from django.http import Http404
from hypothesis import given
from hypothesis import strategies as st
from python_calamine import CalamineWorkbook
from xlsxwriter import Workbook

from billing.output.downloads import FORMATS, statement_file
from billing.queries.statements import Statement
from market.calendar import day_hours
from market.iso_files import mis
from market.tables import workbook_output
from market.tables.formulas import unguard
from tests.billing import live

FORMULA = "=SUM(1,2)"
VERSION = datetime(2019, 2, 5, 15, 17, 7, tzinfo=UTC)
REPORT = mis.Report("SD_X", "A Report", 3, "Alpha", date(2017, 6, 1), VERSION, [])


def rows_of(chunks):
    return list(csv.reader(io.StringIO(b"".join(chunks).decode(), newline="")))


def sheets_of(content):
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


def test_the_iso_s_layout_byte_for_byte():
    sections = [
        mis.Section([("Name", "String"), ("Amount", "$")], [("@a\nb", "-1.5"), ("c, d", "0")]),
        mis.Section([("Empty", "Number")], []),
    ]
    report = replace(REPORT, sections=sections, notes=["A note"])
    assert report.filename == "sd_x_000000003_2017060100_20190205151707.csv"
    assert b"".join(mis.report_chunks(report)).decode().split("\r\n") == [
        "C,A Report,",
        "C,SD_X_000000003_2017060100_20190205151707.CSV,",
        "C,Alpha,",
        "C,Date: 06/01/2017 and Version: 02/05/2019 15:17:07 GMT,",
        *("H,Name,Amount", "H,String,$", "D,'@a b,-1.5", 'D,"c, d",0'),
        *("H,Empty,", "H,Number,", "C,A note,", "T,2 lines,", ""),
    ]
    hours = [mis.trading_interval(hour) for hour in day_hours(date(2018, 11, 4))]
    assert [*hours[:4], hours[-1]] == ["1", "2", "02X", "3", "24"]


@given(st.lists(st.text("=+-@'\",;\r\n\t a1", max_size=6), max_size=4))
def test_any_text_stays_one_harmless_cell_on_one_line(texts):
    section = mis.Section([("Name", "String")], [(text,) for text in texts])
    content = b"".join(mis.report_chunks(replace(REPORT, sections=[section])))
    cells = [cell for _, cell in rows_of([content])[6:-1]]
    assert len(content.splitlines()) == len(texts) + 7
    assert [unguard(cell) for cell in cells] == [" ".join(text.splitlines()) for text in texts]
    assert not any(cell.lstrip().startswith(("=", "+", "@")) for cell in cells)


def test_a_full_sheet_goes_on_to_the_next_and_nothing_is_rounded_or_run(monkeypatch):
    monkeypatch.setattr(workbook_output, "SHEET_ROWS", 3)
    cells = [FORMULA, "<r>&</r>", Decimal("9999999999999.99"), Decimal("99999999999999.99"), "007"]
    with Workbook(buffer := io.BytesIO(), {"constant_memory": True}) as book:
        sheets = workbook_output.Sheets(book, "Lines", {"A": 9})
        for cell in cells:
            sheets.add(cell)
    assert sheets_of(buffer.getvalue()) == {
        "Lines": [["A"], [FORMULA], ["<r>&</r>"]],
        "Lines 2": [["A"], [9999999999999.99], ["99999999999999.99"]],
        "Lines 3": [["A"], ["007"]],
    }


@pytest.mark.one_database
def test_every_format_has_the_same_amounts_and_only_for_their_owner(db, monkeypatch):
    m = live.market(**{n: t.replace("G1", f'"{FORMULA}"') for n, t in live.TABLES.items()})
    run, alpha = live.run(m), m.alpha.participant
    assert statement_file(Statement(m.analyst, run, alpha), "csv")[0].endswith("v1-preview.csv")
    with pytest.raises(Http404):
        statement_file(Statement(m.alpha, run, alpha), "csv")
    live.issue(m, run)
    run.refresh_from_db()
    with pytest.raises(Http404):
        statement_file(Statement(m.beta, run, alpha), "mis")
    with pytest.raises(Http404, match="csv, xlsx, mis"):
        statement_file(Statement(m.alpha, run, alpha), "pdf")
    files = {each: statement_file(Statement(m.alpha, run, alpha), each) for each in FORMATS}
    dollars = [40_000, -240_000, 1_000_000, -25_000]

    header, *rows = rows_of(files["csv"][2])
    rows = [dict(zip(header, row, strict=True)) for row in rows]
    assert files["csv"][0] == "alpha-capacity-2018-07-v1.csv"
    assert [(r["subject"], r["amount"]) for r in rows] == [
        (f"'{FORMULA}", f"{n}.00") for n in dollars
    ]
    inputs = sum(len(json.loads(row["inputs"])) for row in rows)

    sheets = sheets_of(b"".join(files["xlsx"][2]))
    assert [(row[2], row[-1]) for row in sheets["Lines"][1:]] == [(FORMULA, n) for n in dollars]
    assert sheets["Totals"][5][:4] == ["Net", "", "", 775_000]
    assert len(sheets["Inputs"]) == 1 + inputs

    rows = rows_of(files["mis"][2])
    assert files["mis"][0].startswith(f"sd_capacitystl_{alpha.pk:09}_2018070100_")
    assert "".join(row[0] for row in rows) == f"CCCCHHDDDDHHDDDDHH{'D' * inputs}CCT"
    assert [(row[5], row[7]) for row in rows[12:16]] == [(f"'{FORMULA}", str(n)) for n in dollars]
    assert rows[-1] == ["T", f"{8 + inputs} lines", *[""] * 6]
