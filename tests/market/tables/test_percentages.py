"""A workbook's cell that shows a percentage is read as it shows."""

import io
import struct

import pytest
import xlsxwriter

from market.tables import MW, Column, Fixed, Table, percentages, read_table, workbook_parts
from settlement.tables.load import ENTITLEMENTS
from tests.market.tables.test_workbooks import open_document

PERCENT = next(each.kind for each in ENTITLEMENTS.columns if each.name == "percent")
SHARE = Fixed(6, 0, 10**6)


def read(content, kind):
    return read_table(content, "units.xlsx", Table("units", "", [Column("value", kind, "")]))


def values(case):
    case.raise_faults()
    return [row["value"] for row in case.read["units"]]


def formatted(value, number_format):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        sheet, style = book.add_worksheet("units"), book.add_format({"num_format": number_format})
        sheet.write_column(0, 0, ["value", value, None], style)
        sheet.write_blank(1, 5, None, style)
    return file.getvalue()


@pytest.mark.parametrize(
    ("value", "number_format", "kind", "expected"),
    [
        (0.25, 9, PERCENT, 25_0000),
        (0.070125, "0.0%;[Red]-0.0%", PERCENT, 7_0125),
        (0.25, "0.00", PERCENT, 2500),
        (25, '0"%"', PERCENT, 25_0000),
        (25, "0\\%_%", PERCENT, 25_0000),
        (0.25, 10, SHARE, 250_000),
    ],
)
def test_a_cell_is_read_as_it_shows(value, number_format, kind, expected):
    assert values(read(formatted(value, number_format), kind)) == [expected]


def test_a_percentage_is_no_quantity():
    (fault,) = read(formatted(0.25, 9), MW).faults
    assert (fault.line, fault.value) == (2, "25%")


def test_an_open_document_s_percentage_holds_for_each_repeated_row():
    content = open_document(
        '<table:table-row><table:table-cell office:value-type="string"><text:p>value</text:p>'
        '</table:table-cell></table:table-row><table:table-row table:number-rows-repeated="2">'
        '<table:table-cell office:value-type="percentage" office:value="0.25"/></table:table-row>'
    )
    assert values(read(content, PERCENT)) == [25_0000, 25_0000]


def test_an_xls_sheet_s_percentages_are_found_in_each_kind_of_record(monkeypatch):
    def part(*records):
        whole = [(0x809, b""), *records, (0xA, b"")]
        return b"".join(struct.pack("<HH", kind, len(body)) + body for kind, body in whole)

    def book(sheet_at):
        own = struct.pack("<HHB", 164, 4, 1) + "0.0%".encode("utf-16-le")
        styles = [(0xE0, struct.pack("<HH", 0, number)) for number in (0, 9, 164)]
        return part((0x41E, own), *styles, (0x85, struct.pack("<I", sheet_at)))

    sheet = part(
        (0x203, struct.pack("<HHHd", 1, 0, 1, 0.25)),
        (0x27E, struct.pack("<HHHI", 1, 1, 0, 2)),
        (0xBD, struct.pack("<HHHIHIH", 2, 3, 0, 2, 2, 2, 4)),
    )
    monkeypatch.setattr(workbook_parts, "_workbook_stream", lambda content: content)
    assert list(percentages.in_xls(book(len(book(0))) + sheet, 0)) == [(1, 0), (2, 4)]
