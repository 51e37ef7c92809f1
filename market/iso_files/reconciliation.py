"""The results of checking a report. Each figure is either checked or unchecked, never both."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple

from market.faults import Fault, Refusal
from market.iso_files.findings import Cause as Cause
from market.iso_files.findings import Difference as Difference
from market.iso_files.findings import Finding, Source, findings_of
from market.iso_files.mis_reading import Document, Line, Numbers, Section, hour_start
from market.tables import BadCell
from market.tables.formulas import unguard
from market.units import fixed_text, round_half_away, trimmed_text

CENT = Fraction(1, 100)
_LINES_SHOWN = 5


class Figure(NamedTuple):
    report: str
    line: int
    column: str
    text: str
    value: Fraction | None
    """None if the cell is blank."""
    hour: datetime | None = None
    location: str = ""


class NotCovered(Refusal):
    """The case has nothing for a report's day."""


@dataclass
class Reconciliation:
    reports: dict[str, str] = field(default_factory=dict)
    """The kind of each file, by its name."""
    compared: Counter[str] = field(default_factory=Counter)
    """How many comparisons each report had, including those that found a difference."""
    amounts: int = 0
    """How many of the comparisons were of dollar amounts."""
    differences: list[Difference] = field(default_factory=list)
    skipped: dict[tuple[str, str, str], list[int]] = field(
        default_factory=lambda: defaultdict(list)
    )
    """The lines that could not be checked, by report, column and reason."""
    warnings: list[Fault] = field(default_factory=list)
    sources: dict[str, Source] = field(default_factory=dict)

    @property
    def checked(self) -> int:
        return self.compared.total()

    @property
    def unchecked(self) -> int:
        return sum(map(len, self.skipped.values()))

    def amount(
        self,
        figure: Figure,
        expected: Fraction | None,
        basis: str,
        within: Fraction = CENT,
        *,
        cause: Cause | None = None,
        weight: int = 1,
    ) -> None:
        """Check a dollar figure against what is expected.

        `weight` is 1 if a positive figure is a credit, -1 if it is a charge, and 0 if its dollars
        are counted in another figure.
        """
        if self._counts(figure, expected) and expected is not None:
            self.amounts += 1
            if abs(gap := (figure.value or 0) - expected) > within:
                text = fixed_text(round_half_away(expected * 100), 2)
                self._differ(figure, text, basis, cause, gap * weight if weight else None)

    def quantity(
        self,
        figure: Figure,
        expected: Fraction | None,
        basis: str,
        within: Fraction,
        *,
        cause: Cause | None = None,
        worth: Fraction | None = None,
    ) -> None:
        """Check any other figure. `worth` is the credit, in dollars, for each unit of it."""
        counts = self._counts(figure, expected)
        if counts and expected is not None and abs(gap := (figure.value or 0) - expected) > within:
            text = trimmed_text(round_half_away(expected * 10**9), 9)
            self._differ(figure, text, basis, cause, None if worth is None else gap * worth)

    def skip(self, figure: Figure, reason: str) -> None:
        self.skipped[figure.report, figure.column, reason].append(figure.line)

    def findings(self) -> list[Finding]:
        return findings_of(self.differences, self.sources)

    def record(self) -> dict[str, Any]:
        findings = self.findings()
        return {
            "checked": self.checked,
            "unchecked": self.unchecked,
            "findings": [each.record() for each in findings],
            "differences": [
                each.record() | {"finding": number}
                for number, finding in enumerate(findings, 1)
                for each in finding.differences
            ],
            "amounts_checked": self.amounts,
            "not_checked": [
                {"report": report, "column": column, "reason": reason, "lines": lines}
                for (report, column, reason), lines in self.skipped.items()
            ],
            "reports": self.reports,
        }

    def verdict(self) -> str:
        count = len(self.differences)
        verb = "differs" if count == 1 else "differ"
        found = f"{count:,} {verb}" if count else "none differs"
        text = f"{self.checked:,} figures were checked, {self.amounts:,} of them dollar amounts"
        rest = f" {self.unchecked:,} could not be checked, and may or may not be right."
        return f"{text}, and {found}.{rest if self.unchecked else ''}"

    def _counts(self, figure: Figure, expected: Fraction | None) -> bool:
        if expected is None:
            self.skip(figure, "a figure that it depends on is blank or absent")
        else:
            self.compared[figure.report] += 1
        return expected is not None

    def _differ(
        self,
        figure: Figure,
        expected: str,
        basis: str,
        cause: Cause | None,
        dollars: Fraction | None,
    ) -> None:
        where = figure.hour, figure.location
        cause = cause or Cause("arithmetic", "The report's own figures do not add up", *where)
        self.differences.append(Difference(*figure[:4], expected, basis, cause, *where, dollars))


def lines_text(lines: Sequence[int]) -> str:
    """
    >>> lines_text(range(1, 9))
    '1, 2, 3, 4, 5 and 3 more'
    """
    first, more = ", ".join(map(str, lines[:_LINES_SHOWN])), len(lines[_LINES_SHOWN:])
    return f"{first} and {more:,} more" if more else first


class ReportKind(NamedTuple):
    name: str
    recognises: Callable[[Document], bool]
    check: Callable[[Document, Reconciliation], None]


def figure_rows(
    document: Document,
    section: Section,
    hour_place: int | None,
    places: Mapping[str, int],
    faults: list[Fault],
    readers: Mapping[str, Callable[[str], Fraction | None]] = {},
    location_place: int | None = None,
) -> Iterator[tuple[Line, datetime, dict[str, Figure]]]:
    """Yield each row of a section with its hour and figures, or add its fault to `faults`.

    `places` gives each figure's column. A figure is a number, unless it has one of `readers`.
    Without `hour_place`, a row comes with the day's first hour, and its figures have none.
    """
    if not document.days:
        raise Refusal([Fault("the header does not give the report's date", document.name)])
    cells = (row.cells[place] for row in section.rows for place in places.values())
    numbers = Numbers(cells, document.delimiter)
    read_number = cache(lambda text: Fraction(numbers.read(text)) if text else None)
    for row in section.rows:
        place, figures = hour_place or 0, {}
        location = "" if location_place is None else unguard(row.cells[location_place])
        try:
            hour = hour_start(document.days[0], "1" if hour_place is None else row.cells[place])
            when = None if hour_place is None else hour
            for name, place in places.items():
                heading, text = section.columns[place], row.cells[place]
                value = readers.get(name, read_number)(text)
                figures[name] = Figure(
                    document.name, row.number, heading, text, value, when, location
                )
        except BadCell as error:
            heading, text = section.columns[place], row.cells[place]
            faults.append(Fault(error.message, document.name, row.number, heading, text))
        else:
            yield row, hour, figures
