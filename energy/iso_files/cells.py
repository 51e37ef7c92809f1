"""One table of a published file: its columns by name, and its cells as values."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date
from decimal import ROUND_HALF_UP, Decimal
from functools import cache
from typing import TypeVar

from market.faults import Fault, Refusal
from market.grid.terms import HIGHEST_PRICE, LMP_PLACES, MOST_MWH, MWH_PLACES
from market.iso_files.mis_reading import Document, Line, Numbers, Section, key
from market.tables import Fixed
from market.tables.dates import read_date, survey_dates
from market.tables.spelling import near_miss
from market.tables.style import BadCell, Style
from market.units import fixed_text

T = TypeVar("T")
# Three components and their total, each rounded to the cent, can be two cents apart.
ROUNDING = 2 * 10 ** (LMP_PLACES - 2)
_FLOAT_NOISE = Decimal("0.0001")  # of the last place kept


class Cells:
    """Reads the cells of one table by column name.

    `columns` gives the accepted spellings of each required column. `others` are optional columns
    that cause no warning.
    """

    def __init__(
        self,
        name: str,
        section: Section,
        delimiter: str,
        columns: Mapping[str, Sequence[str]],
        others: Iterable[str] = (),
    ) -> None:
        self.name, self.section = name, section
        self.positions: dict[str, int] = {}
        self.unbalanced: list[int] = []
        self.rounded: list[str] = []
        keys = [key(column) for column in section.columns]
        known = set(map(key, others))
        for column, spellings in columns.items():
            wanted = set(map(key, spellings))
            found = [place for place, each in enumerate(keys) if each in wanted]
            if len(found) != 1:
                message = "this column is there twice" if found else "this column is missing"
                raise Refusal([Fault(message, name, section.line, spellings[0])])
            self.positions[column] = found[0]
            known |= wanted
        self.unseen = [c for c in section.columns if c and key(c) not in known]
        figures = [
            p for c, p in self.positions.items() if c not in ("name", "type", "date", "time")
        ]
        numbers = Numbers((row.cells[p] for row in section.rows for p in figures), delimiter)
        self._number = numbers.read
        self._price = cache(lambda text: self._fixed(text, LMP_PLACES, HIGHEST_PRICE))
        self._amount = cache(self._fixed)
        self._dates = Style(delimiter)
        self.read_day = cache(lambda text: read_date(text, self._dates))
        if "date" in self.positions:
            survey_dates({self.text(row, "date") for row in section.rows}, self._dates)

    def assume_month_first(self) -> None:
        self._dates.day_first = self._dates.day_first or {False}

    def check_day(self, row: Line, day: date, document: Document) -> None:
        """Refuse a row whose day is outside those that its report's heading gives."""
        first, last = document.days or (date.min, date.max)
        if not first <= day <= last:
            message = f"this was read as {day}, but the report is for {first} to {last}"
            column = "date" if "date" in self.positions else "time"
            raise Refusal([self.fault(row, column, message)])

    def refuse_near_misses(self, absent: Iterable[str]) -> None:
        for wanted in absent:
            for heading in (each for each in self.unseen if near_miss(each, [wanted])):
                message = f"this column is not known; did you mean {wanted!r}?"
                raise Refusal([Fault(message, self.name, self.section.line, heading)])

    def text(self, row: Line, column: str) -> str:
        return row.cells[self.positions[column]]

    def fault(self, row: Line, column: str, message: str) -> Fault:
        heading = self.section.columns[self.positions[column]]
        return Fault(message, self.name, row.number, heading, self.text(row, column) or None)

    def read(self, row: Line, column: str, reader: Callable[[str], T]) -> T:
        try:
            return reader(row.cells[self.positions[column]])
        except BadCell as error:
            raise Refusal([self.fault(row, column, error.message)]) from None

    def day(self, row: Line) -> date:
        return self.read(row, "date", self.read_day)

    def energy(self, row: Line, column: str) -> int:
        return self.read(row, column, lambda text: self._fixed(text, MWH_PLACES, MOST_MWH))

    def amount(self, row: Line, column: str, kind: Fixed) -> int:
        """Return a cell in the units of `kind`. Refuse a value outside its limits."""
        most = kind.maximum or 0
        found = self.read(row, column, lambda text: self._amount(text, kind.places, most))
        if found < 0 and kind.minimum == 0:
            raise Refusal([self.fault(row, column, "this may not be negative")])
        return found

    def components(self, row: Line, columns: Sequence[str]) -> tuple[int, ...]:
        """Return an LMP's components, and refuse them if they do not add up to it.

        `columns` names the LMP and then its components.
        """
        total, *parts = [self.read(row, column, self._price) for column in columns]
        if abs(gap := sum(parts) - total) > ROUNDING:
            message = f"the components add up to {fixed_text(sum(parts), LMP_PLACES)}, not to this"
            raise Refusal([self.fault(row, columns[0], message)])
        if gap:
            self.unbalanced.append(row.number)
        return tuple(parts)

    def warnings(self) -> list[Fault]:
        found = [
            Fault("this column is not known, and was not read", self.name, self.section.line, name)
            for name in self.unseen
        ]
        if self.unbalanced:
            message = (
                f"the components of {len(self.unbalanced):,} price(s), the first here, miss their "
                "LMP by up to two cents; the components were kept"
            )
            found.append(Fault(message, self.name, self.unbalanced[0]))
        if self.rounded:
            message = f"{len(self.rounded):,} value(s) finer than a case holds were rounded"
            found.append(Fault(message, self.name, value=self.rounded[0]))
        return found

    def _fixed(self, text: str, places: int, most: int) -> int:
        scaled = self._number(text).scaleb(places)
        if abs(scaled) > most:
            raise BadCell(f"this is beyond the limit of ±{most // 10**places:,}")
        whole = scaled.to_integral_value(ROUND_HALF_UP)
        if abs(scaled - whole) > _FLOAT_NOISE:
            self.rounded.append(text)
        return int(whole)
