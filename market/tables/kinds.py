"""The kinds of cell. Each reads text, writes it back and describes itself."""

import re
import unicodedata
from abc import ABC, abstractmethod
from collections.abc import Collection
from dataclasses import dataclass, field
from datetime import date, datetime
from enum import StrEnum
from functools import cached_property
from typing import Any

from market.calendar import EASTERN
from market.tables import limits
from market.tables.dates import (
    read_date,
    read_instant,
    read_month,
    read_plain_instants,
    survey_dates,
)
from market.tables.numerals import read_number, read_plain_numbers, survey_numbers, without_noise
from market.tables.spelling import Speller, fold
from market.tables.style import BadCell, Style
from market.units import MW_PLACES, PRICE_PLACES, fixed_text, trimmed_text

# Escapes could drive a terminal, and direction overrides could disguise a name.
_CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
_BREAK = re.compile("[\t\n\r\u2028\u2029]")
_YES_NO = dict.fromkeys(("yes", "y", "true", "t", "1"), True) | dict.fromkeys(
    ("no", "n", "false", "f", "0"), False
)


class Kind(ABC):
    @abstractmethod
    def read(self, text: str, style: Style) -> Any:
        """The value of trimmed text that is not blank. Raises `BadCell`."""

    @abstractmethod
    def describe(self) -> str:
        """A few words for the reference page."""

    def read_plain(self, texts: list[str], style: Style) -> list[Any] | None:
        """A short cut: what `read` gives for each text, or None if any needs a closer look."""
        return None

    def write(self, value: Any) -> str:
        return str(value)

    def survey(self, texts: Collection[str], style: Style) -> None:  # noqa: B027
        """Learn from a whole column how its table writes things, before any cell is read."""


@dataclass(frozen=True)
class Text(Kind):
    def read(self, text: str, style: Style) -> str:
        if text.isascii() and text.isprintable():
            return text
        if _CONTROL.search(text):
            raise BadCell("this holds a control character")
        return unicodedata.normalize("NFC", text.replace("\r\n", "\n").replace("\r", "\n"))

    def read_plain(self, texts: list[str], style: Style) -> list[str] | None:
        return texts if _are_plain(texts) else None

    def describe(self) -> str:
        return "text"


@dataclass(frozen=True)
class Name(Kind):
    """An identifier. Its letter case is kept."""

    def read(self, text: str, style: Style) -> str:
        if len(text) > limits.NAME_LENGTH:
            raise BadCell(f"a name may have at most {limits.NAME_LENGTH} characters")
        if text.isascii() and text.isprintable():
            return text
        if _CONTROL.search(text) or _BREAK.search(text):
            raise BadCell("a name may not hold a tab, a line break or a control character")
        # Names that look the same must be the same.
        return unicodedata.normalize("NFC", text.replace("\u00a0", " ").replace("\u200b", ""))

    def read_plain(self, texts: list[str], style: Style) -> list[str] | None:
        short = max(map(len, texts), default=0) <= limits.NAME_LENGTH
        return texts if short and _are_plain(texts) else None

    def describe(self) -> str:
        return "name"


def _are_plain(texts: list[str]) -> bool:
    """Whether the texts have nothing to trim, unguard, normalise or refuse."""
    column = f"|{'|'.join(texts)}|"
    tidy = not any(edge in column for edge in ("| ", " |", "|'"))
    return tidy and column.isascii() and column.isprintable()


@dataclass(frozen=True)
class Fixed(Kind):
    """A decimal, read to an integer count of its last place. The bounds are in that unit too."""

    places: int
    minimum: int | None = None
    maximum: int | None = None
    rule: str = ""
    """The section that limits the decimal places."""
    unit: str = field(default="", kw_only=True)
    """A unit that may follow the number. A quantity with one takes no dollar sign."""

    def read(self, text: str, style: Style) -> int:
        value = self._scaled(text, style)
        if self.minimum is not None and value < self.minimum:
            raise BadCell(f"this must be at least {self._show(self.minimum)}")
        if self.maximum is not None and value > self.maximum:
            raise BadCell(f"this must be at most {self._show(self.maximum)}")
        return value

    def read_plain(self, texts: list[str], style: Style) -> list[int] | None:
        values = read_plain_numbers(texts, self.places, style)
        if not values or (self.minimum is not None and min(values) < self.minimum):
            return None
        return None if self.maximum is not None and max(values) > self.maximum else values

    def _scaled(self, text: str, style: Style) -> int:
        if self.unit and "$" in text:
            raise BadCell(f"this must be in {self.unit}, not dollars")
        bare = self._without_unit(text)
        number = read_number(bare, style)
        if self._is_ratio and bare != text:
            number /= 100
        value, lost = divmod(number.numerator * 10**self.places, number.denominator)
        if lost and (meant := without_noise(number, self.places)) is not None:
            return int(meant * 10**self.places)
        if lost and not self.places:
            raise BadCell("this must be a whole number", self.rule)
        if lost:
            plural = "s" if self.places > 1 else ""
            raise BadCell(f"this may have at most {self.places} decimal place{plural}", self.rule)
        return int(value)

    @property
    def _is_ratio(self) -> bool:
        """Whether this is a share or a factor, which may be written as a percentage."""
        small = self.maximum is not None and self.maximum <= 2 * 10**self.places
        return small and self.places > 0 and not self.unit

    def _without_unit(self, text: str) -> str:
        unit = "%" if self._is_ratio else self.unit
        if unit and text.lower().endswith(unit.lower()):
            return text[: -len(unit)]
        return text

    def survey(self, texts: Collection[str], style: Style) -> None:
        survey_numbers(map(self._without_unit, texts), style)

    def write(self, value: int) -> str:
        return fixed_text(value, self.places)

    def describe(self) -> str:
        what = self.unit or ("number" if self.places else "whole number")
        if self.minimum is not None and self.maximum is not None:
            what += f" from {self._show(self.minimum)} to {self._show(self.maximum)}"
        elif self.minimum is not None:
            what += f", at least {self._show(self.minimum)}"
        elif self.maximum is not None:
            what += f", at most {self._show(self.maximum)}"
        return f"{what}, in steps of {self.write(1)}" if self.places else what

    def _show(self, bound: int) -> str:
        # Small whole numbers are often years, which take no separator.
        return trimmed_text(bound, self.places, grouped=abs(bound) >= 10_000)


class Integer(Fixed):
    def __init__(self, minimum: int | None = None, maximum: int | None = None) -> None:
        super().__init__(0, minimum, maximum)


@dataclass(frozen=True)
class YesNo(Kind):
    def read(self, text: str, style: Style) -> bool:
        answer = _YES_NO.get(text.lower())
        if answer is None:
            raise BadCell("this must be yes or no")
        return answer

    def write(self, value: bool) -> str:
        return "yes" if value else "no"

    def describe(self) -> str:
        return "`yes` or `no`"


@dataclass(frozen=True)
class Choice(Kind):
    options: type[StrEnum]

    @cached_property
    def _members(self) -> dict[str, StrEnum]:
        return {fold(member): member for member in self.options}

    @cached_property
    def _speller(self) -> Speller:
        return Speller(member.value for member in self.options)

    def read(self, text: str, style: Style) -> StrEnum:
        # A spreadsheet may write the choice 60 as 60.0.
        member = self._members.get(fold(re.sub(r"^(\d+)[.,]0+$", r"\1", text)))
        if member is None:
            hint = self._speller.hint(text) if style.suggest else ""
            raise BadCell(f"this must be one of {', '.join(self.options)}{hint}")
        return member

    def describe(self) -> str:
        return "one of " + ", ".join(f"`{member}`" for member in self.options)


@dataclass(frozen=True)
class Dated(Kind):
    """The kinds whose cells share one order of day and month."""

    def survey(self, texts: Collection[str], style: Style) -> None:
        survey_dates(texts, style)


class Date(Dated):
    def read(self, text: str, style: Style) -> date:
        return read_date(text, style)

    def describe(self) -> str:
        return "date, as `2018-07-25`"


class Month(Dated):
    """A month, read to its first day."""

    def read(self, text: str, style: Style) -> date:
        return read_month(text, style)

    def write(self, value: date) -> str:
        return f"{value:%Y-%m}"

    def describe(self) -> str:
        return "month, as `2018-07`"


class Instant(Dated):
    """A moment, read to UTC and written in Eastern time with its offset."""

    def read(self, text: str, style: Style) -> datetime:
        return read_instant(text, style)

    def read_plain(self, texts: list[str], style: Style) -> list[datetime] | None:
        return read_plain_instants(texts)

    def write(self, value: datetime) -> str:
        if value.tzinfo is None:
            raise ValueError(f"{value} has no offset")
        return value.astimezone(EASTERN).isoformat()

    def describe(self) -> str:
        return "time, as `2018-07-25T17:00-04:00`; Eastern if it has no offset"


_ACCURACY = "III.13.2.3.2(a)(i)"
MW = Fixed(MW_PLACES, 0, 10_000_000 * 10**MW_PLACES, _ACCURACY, unit="MW")
PRICE = Fixed(PRICE_PLACES, 0, 1_000 * 10**PRICE_PLACES, _ACCURACY)
