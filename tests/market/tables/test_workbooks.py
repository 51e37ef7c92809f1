import io
import zipfile
from dataclasses import replace
from datetime import datetime

import pytest
import xlsxwriter

from market.tables import MW, Column, Instant, Name, Table, read_case, read_table, read_uploads

UNITS = Table(
    "units",
    "",
    [
        Column("unit", Name(), ""),
        Column("mw", MW, "", blank=True),
        Column("start", Instant(), "", optional=True),
    ],
)
ZONES = Table("zones", "", [Column("zone", Name(), "")])
HEADER = ["unit", "mw"]


def workbook(edit=None, **sheets):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"default_date_format": "yyyy-mm-dd hh:mm"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for index, row in enumerate(rows):
                sheet.write_row(index, 0, row)
            if edit:
                edit(sheet)
    return file.getvalue()


def open_document(rows):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr(
            "content.xml",
            '<office:document-content><table:table table:name="units">'
            f"{rows}</table:table></office:document-content>",
        )
    return file.getvalue()


def test_a_workbook_is_a_case(tmp_path):
    start = datetime.fromisoformat("2018-07-25 16:59:59.999")
    rows = [[], ["Title"], [None, *HEADER, "start"], [None, 123, 1.1 + 2.2, start]]
    (tmp_path / "case.xlsx").write_bytes(workbook(Units=rows, zone=[["zone"]]))
    for path in (tmp_path / "case.xlsx", tmp_path):
        case = read_case(path, [UNITS, ZONES])
        (row,) = case.rows(UNITS)
        assert (row.line, row["unit"], row["mw"]) == (4, "123", 3300)
        assert row["start"] == datetime.fromisoformat("2018-07-25T21:00Z")
        assert [str(fault) for fault in case.faults] == [
            "zones: 'zone' looks like this table, which is read only from a sheet named zones: "
            "rename it, or take it out of the case"
        ]


@pytest.mark.parametrize("others", [{}, {"zones.csv": b"zone\nCT"}])
def test_a_workbook_named_for_a_table(others):
    files = {"units.xlsx": workbook(Sheet1=[HEADER, ["A", 2]], Sheet2=[])} | others
    case = read_uploads(files, [UNITS, ZONES])
    assert ([row["mw"] for row in case.rows(UNITS)], case.warnings) == ([2000], [])


def test_among_several_sheets_the_one_with_the_columns_is_read():
    case = read_table(workbook(Notes=[["Hello"]], Data=[HEADER, ["A", 2]]), "x.csv", UNITS)
    assert case.rows(UNITS)[0]["mw"] == 2000
    assert "only the sheet 'Data'" in case.warnings[0].message
    case = read_table(workbook(Old=[HEADER], New=[HEADER]), "x.xlsx", UNITS)
    assert "several sheets" in case.faults[0].message


def test_an_error_cell_is_not_a_blank():
    def edit(sheet):
        sheet.write_formula("B2", "=1/0", None, "#DIV/0!")
        sheet.write_formula("B3", "=1+1", None, 2)
        sheet.write_formula("B4", "=1+2", None, "")
        sheet.write_formula("B5", "=1+3")

    case = read_table(workbook(edit, units=[HEADER, ["A"], ["B"], ["C"], ["D"]]), "x.xlsx", UNITS)
    assert [row["mw"] for row in case.rows(UNITS)] == [None, 2000, None, None]
    assert [(fault.line, fault.value) for fault in case.faults] == [
        (2, "#DIV/0!"),
        (4, "=1+2"),
        (5, "=1+3"),
    ]


def test_a_merged_cell_holds_for_each_of_its_rows():
    content = workbook(lambda s: s.merge_range("B2:B3", 5), units=[HEADER, ["A"], ["B"]])
    assert [row["mw"] for row in read_table(content, "x.xlsx", UNITS).rows(UNITS)] == [5000, 5000]


def test_a_point_among_typed_decimal_commas_is_refused():
    case = read_table(workbook(units=[HEADER, ["A", "2,5"], ["B", "33.132"]]), "x.xlsx", UNITS)
    assert [row["mw"] for row in case.rows(UNITS)] == [2500, None]
    assert [fault.line for fault in case.faults] == [3]


def test_an_open_document():
    cell = '<table:table-cell office:value-type="string" office:string-value="{}"/>'
    rows = "".join(
        f"<table:table-row>{''.join(map(cell.format, row))}</table:table-row>"
        for row in (HEADER, ["A", "2.5"])
    )
    assert read_table(open_document(rows), "x.ods", UNITS).rows(UNITS)[0]["mw"] == 2500


def test_an_open_documents_errors_and_merged_cells():
    def cell(text, more=""):
        kind = 'office:value-type="string"' if text else ""
        return f"<table:table-cell {kind} {more}><text:p>{text}</text:p></table:table-cell>"

    rows = [
        cell("unit") + cell("mw"),
        cell("A") + cell("5", 'table:number-rows-spanned="2"'),
        cell("B") + "<table:covered-table-cell/>",
        cell("C") + cell("Err:502", 'table:formula="of:=X"'),
        cell("D") + cell("", 'table:formula="of:=1+1"'),
    ]
    content = open_document("".join(f"<table:table-row>{row}</table:table-row>" for row in rows))
    case = read_table(content, "x.ods", UNITS)
    assert [row["mw"] for row in case.rows(UNITS)] == [5000, 5000, None, None]
    assert [(fault.line, fault.value) for fault in case.faults] == [(4, "Err:502"), (5, "=1+1")]


def test_a_sheet_or_workbook_with_an_absent_tables_columns_is_refused():
    tables, zones = [ZONES, replace(UNITS, optional=True)], [["zone"], ["CT"]]
    book = workbook(zones=zones, Notes=[["Hello"]], Sheet3=[["Title"], HEADER, ["A", 1]])
    for files, label in (
        ({"case.xlsx": book}, "Sheet3"),
        ({"zones.csv": b"zone\nCT", "Book1.xlsx": book}, "Book1.xlsx"),
        ({"case.xlsx": workbook(zones=zones), "fleet.csv": b"unit,mw\nA,1"}, "fleet.csv"),
    ):
        (fault,) = read_uploads(files, tables).faults
        assert fault.message.startswith(f"{label!r} looks like this table")


@pytest.mark.parametrize("stray", ["XFD1048576", "Z400000"])
def test_a_huge_sparse_sheet_is_refused(stray):
    content = workbook(lambda sheet: sheet.write(stray, 1), units=[HEADER])
    (fault,) = read_table(content, "x.xlsx", UNITS).faults
    assert "stray cell" in fault.message


def test_a_workbook_that_unpacks_too_far_is_refused():
    file = io.BytesIO(workbook(units=[HEADER]))
    with (
        zipfile.ZipFile(file, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/media/padding", "w") as part,
    ):
        for _ in range(251):
            part.write(bytes(1_000_000))
    (fault,) = read_table(file.getvalue(), "x.xlsx", UNITS).faults
    assert "unpack to at most 250 MB" in fault.message


@pytest.mark.parametrize("content", [b"", b"PK\x03\x04 cut", b"\xd0\xcf\x11\xe0" + bytes(600)])
def test_a_damaged_workbook_is_one_fault(content):
    (fault,) = read_uploads({"case.xlsx": content}, [UNITS, ZONES]).faults
    assert "damaged" in fault.message
