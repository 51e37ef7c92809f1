"""What billing needs from a market. Billing imports no market: each is listed as Django starts."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal
from typing import TYPE_CHECKING, Any, NamedTuple

from market.calendar import add_months, days_of_month
from market.lines import Code
from market.units import Cents
from registry.cases import on_servers
from registry.frozen import FrozenCase
from registry.models import Participant

if TYPE_CHECKING:
    import pyarrow as pa


@dataclass(frozen=True)
class Inputs(FrozenCase):
    """All that decides a run."""

    month: date
    stamps: Mapping[str, str] = field(default_factory=dict)
    """The version of each input that is too large to copy, such as a day's meter readings."""
    as_of: int = 0
    """The audit entry as of which those are read."""
    day: date | None = None
    """The one day of a preliminary run."""

    @property
    def days(self) -> list[date]:
        return [self.day] if self.day else days_of_month(self.month)


class StoredLine(NamedTuple):
    participant: str
    code: str
    subject: str
    start: datetime
    cents: Cents
    mwh: int | None
    inputs: dict[str, str] | None


class Part(NamedTuple):
    lines: "pa.Table"
    """With the schema of `market.columns`."""
    memo: Mapping[str, Any]
    """JSON for `finish`."""
    pool_totals: str = ""
    """The CSV of the sums that its lines share."""


@dataclass(frozen=True)
class Outcome:
    lines: "pa.Table"
    """Those that no part has given."""
    funds: Mapping[str, Cents]
    details: Mapping[str, Any] = field(default_factory=dict)
    """JSON for staff, and for later months."""
    warnings: Sequence[str] = ()
    pool_totals: str = ""
    """The CSV of those that no part has given."""


class ByDay(NamedTuple):
    """What an hourly market works out from a run's inputs, for the cost of reading one day."""

    reports: Mapping[str, str]
    """The label of each of the ISO's daily reports."""
    files: Callable[[Inputs, date, Participant, datetime], Mapping[str, tuple[str, bytes]]]
    """Each of those reports' name and content, or none of them, given the statement's time."""
    explain: Callable[[Inputs, date, Sequence[StoredLine]], Sequence[Mapping[str, str]]]


class Sheet(NamedTuple):
    """A table in a statement's workbook."""

    name: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str | int | Decimal]]


class Section(NamedTuple):
    """What a market adds to a statement, from its run's `details`."""

    template: str
    sheets: Callable[[Mapping[str, Any], str], Iterable[Sheet]]
    """Given the details and the participant's name."""


class Preliminary(NamedTuple):
    """How a market settles one day ahead of its month."""

    gather: Callable[[date, date], Inputs]
    """Given the month and the day."""
    left_out: str = ""
    """A sentence that names what only the month's run settles."""


def month_before(months: Collection[date]) -> dict[date, list[date]]:
    return {month: [add_months(month, -1)] for month in months}


def _no_parts(inputs: Inputs) -> Sequence[str]:
    return ()


@dataclass(frozen=True)
class Calculator:
    label: str
    inputs: type[Inputs]
    codes: Mapping[str, Code]
    funds: Mapping[str, str]
    gather: Callable[[date], Inputs]
    """Called in a snapshot. It raises `Refusal` if something is missing, as the others may."""
    finish: Callable[[Inputs, Mapping[str, Mapping[str, Any]]], Outcome]
    """Given each part's memo."""
    parts: Callable[[Inputs], Sequence[str]] = _no_parts
    """Each is settled by a task of its own."""
    settle_part: Callable[[Inputs, str], Part] | None = None
    explain: Callable[[Inputs, StoredLine], Mapping[str, str]] | None = None
    """For lines that are stored without their inputs."""
    hourly: bool = False
    """Whether a line is for an hour, rather than a month, unless it is stored with its inputs."""
    daily: Collection[str] = ()
    """The codes whose lines are for a whole day. They are stored under its first hour."""
    by_day: ByDay | None = None
    restate: Callable[[Inputs], Inputs] | None = None
    """Mends the inputs of an earlier release's run, where that release derived them wrongly."""
    follows: Callable[[Collection[date]], Mapping[date, Sequence[date]]] = month_before
    """For each month, those whose bills its inputs may draw on."""
    carried: Collection[str] = ()
    """Tables in which an earlier month's resettlement carries forward, past any deadline."""
    section: Section | None = None
    preliminary: Preliminary | None = None

    def inputs_now(self, month: date, day: date | None) -> Inputs:
        """Return what a run of a month, or of one of its days, would read."""
        if day is None:
            return self.gather(month)
        assert self.preliminary
        return self.preliminary.gather(month, day)


def calculators() -> dict[str, Calculator]:
    """Return the calculator of each market that is billed, by the market's name."""
    return {name: each.calculator for name, each in on_servers().items() if each.calculator}
