"""The layout of the ISO's Market Information Server: rows marked C, H, D and T."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime
from itertools import islice
from typing import NamedTuple

from market.calendar import hour_ending
from market.tables.csv_output import csv_text

SIGNS = (
    "Negative values indicate a payment from the customer. "
    "Positive values indicate a payment to the customer."
)
_ROWS_A_CHUNK = 2_000


class Section(NamedTuple):
    columns: Sequence[tuple[str, str]]
    """Each column's name, and its type or unit. They make the two H rows."""
    rows: Iterable[Sequence[str]]


@dataclass(frozen=True)
class Report:
    code: str
    """Such as SD_RTLOAD."""
    title: str
    customer_id: int
    customer: str
    day: date
    version: datetime
    sections: Sequence[Section]
    notes: Sequence[str] = ()
    """C rows before the trailer."""

    @property
    def filename(self) -> str:
        """Return the file name in lower case. The report's header has it in capitals."""
        times = f"{self.day:%Y%m%d}00_{self.version.astimezone(UTC):%Y%m%d%H%M%S}"
        return f"{self.code}_{self.customer_id:09}_{times}.csv".lower()


def report_chunks(report: Report) -> Iterator[bytes]:
    """Yield a report as CSV, with every row padded to the widest and ended by CR LF."""
    width = 1 + max((len(section.columns) for section in report.sections), default=1)
    # Tools read these files by the line, so no cell may hold a break.
    cells = ([" ".join(cell.splitlines()) for cell in row] for row in _rows(report))
    padded = (row + [""] * (width - len(row)) for row in cells)
    while chunk := list(islice(padded, _ROWS_A_CHUNK)):
        yield csv_text(chunk[0], chunk[1:]).replace("\n", "\r\n").encode()


def trading_interval(start: datetime) -> str:
    """Return the hour ending, from 1 to 24. The hour that repeats in autumn is 02X."""
    label = hour_ending(start)
    return label.lstrip("0") if label.isdigit() else label


def _rows(report: Report) -> Iterator[Sequence[str]]:
    version = f"{report.version.astimezone(UTC):%m/%d/%Y %H:%M:%S}"
    yield "C", report.title
    yield "C", report.filename.upper()
    yield "C", report.customer
    yield "C", f"Date: {report.day:%m/%d/%Y} and Version: {version} GMT"
    count = 0
    for section in report.sections:
        yield "H", *(name for name, _ in section.columns)
        yield "H", *(unit for _, unit in section.columns)
        for row in section.rows:
            if len(row) != len(section.columns):
                raise ValueError(f"{len(row)} cells for {len(section.columns)} columns")
            count += 1
            yield "D", *row
    yield from (("C", note) for note in report.notes)
    yield "T", f"{count} lines"
