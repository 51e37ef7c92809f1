"""Differences, and the findings that group them by their likely cause."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime
from fractions import Fraction
from typing import Any, NamedTuple

from market.calendar import EASTERN, operating_day, show_hour
from market.units import Cents, money_text, round_half_away, show_money

_OF_A_PLACE = ("meter", "price", "day_ahead_quantity", "day_ahead_price")
"""Two reports that show one of these in the same hour and place show the same error."""


class Cause(NamedTuple):
    """What probably explains some differences. Those with equal causes are one finding."""

    kind: str
    """A word for programs, such as "meter", "price", "quantity" or "arithmetic"."""
    text: str
    hour: datetime | None = None
    location: str = ""
    period: str = ""
    """A day or a month, as 2019-01-02 or 2019-01, where the cause is not one hour's."""
    mwh: Fraction | None = None
    """By how much a meter reading differs."""

    @property
    def when(self) -> str:
        return show_hour(self.hour) if self.hour else self.period

    @property
    def month(self) -> date | None:
        if self.hour:
            return operating_day(self.hour).replace(day=1)
        return date.fromisoformat(f"{self.period[:7]}-01") if self.period else None


class Difference(NamedTuple):
    report: str
    line: int
    column: str
    reported: str
    expected: str
    basis: str
    cause: Cause
    hour: datetime | None = None
    location: str = ""
    dollars: Fraction | None = None
    """What it adds to its finding: reported less expected, with a credit positive."""
    code: str = ""
    """The charge code, for a statement's line."""

    @property
    def cents(self) -> Cents | None:
        return None if self.dollars is None else round_half_away(100 * self.dollars)

    @property
    def when(self) -> str:
        return show_hour(self.hour) if self.hour else ""

    def record(self) -> dict[str, Any]:
        names = ("report", "line", "column", "reported", "expected", "basis", "code")
        return {name: getattr(self, name) for name in names} | _record(self.cause, self, self.cents)

    def __str__(self) -> str:
        what = " ".join(filter(None, (self.code, self.location if self.code else "", self.column)))
        place = f"line {self.line}" if self.line else "no line"
        return f"{place}, {what}: {self.reported or 'blank'}, but {self.expected} by {self.basis}"


class Source(NamedTuple):
    """Whose a report is, and how complete its dollars are."""

    customer: str = ""
    rank: int = 0
    """Where several reports show one error, the dollars are those of the highest rank."""


class Finding(NamedTuple):
    cause: Cause
    cents: Cents | None
    """None if the reports do not show what it is worth."""
    differences: Sequence[Difference]

    @property
    def dollars(self) -> str:
        return "Not known" if self.cents is None else show_money(self.cents)

    def record(self) -> dict[str, Any]:
        cause = self.cause
        more = {"period": cause.period, "text": cause.text, "count": len(self.differences)}
        return _record(cause, cause, self.cents) | more

    def __str__(self) -> str:
        place = ", ".join(filter(None, (self.cause.when, self.cause.location)))
        dollars = "" if self.cents is None else self.dollars
        return ": ".join(filter(None, (dollars, place, self.cause.text)))


def findings_of(differences: Iterable[Difference], sources: Mapping[str, Source]) -> list[Finding]:
    """Group differences by their cause, with the most dollars first."""
    groups: dict[object, list[Difference]] = defaultdict(list)
    for each in differences:
        cause, customer = each.cause, sources.get(each.report, Source()).customer
        if cause.kind in _OF_A_PLACE:
            cause = cause._replace(text="", mwh=None)
        groups[each.report if cause.kind == "arithmetic" else customer, cause].append(each)
    found = [_finding(group, sources) for group in groups.values()]
    return sorted(found, key=lambda each: -abs(each.cents or 0))


def _finding(group: list[Difference], sources: Mapping[str, Source]) -> Finding:
    def rank(each: Difference) -> int:
        return sources.get(each.report, Source()).rank

    group.sort(key=lambda each: (each.dollars is None, -rank(each), -abs(each.dollars or 0)))
    # One statement may be given in two layouts, so each figure counts from only one report.
    first: dict[object, str] = {}
    counted = [
        each.dollars
        for each in group
        if each.dollars is not None
        and rank(each) == rank(group[0])
        and first.setdefault((each.code, each.column, each.hour, each.location), each.report)
        == each.report
    ]
    return Finding(group[0].cause, round_half_away(100 * sum(counted)) if counted else None, group)


def _record(cause: Cause, place: Cause | Difference, cents: Cents | None) -> dict[str, Any]:
    return {
        "hour": place.hour and place.hour.astimezone(EASTERN).isoformat(),
        "location": place.location,
        "dollars": None if cents is None else money_text(cents),
        "cause": cause.kind,
    }
