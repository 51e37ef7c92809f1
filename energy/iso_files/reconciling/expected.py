"""The lines that a statement should have: those of a case, settled, or of another statement."""

import csv
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import date, datetime
from functools import cached_property, lru_cache
from io import StringIO
from typing import TYPE_CHECKING

from energy.iso_files.reconciling.statements import Statement, is_monthly, statement_in_grids
from market.calendar import day_hours, days_from, days_of_month, operating_day
from market.declaration import Content, Output
from market.faults import Fault, Refusal
from market.tables.formulas import unguard
from market.tables.grid import Grid
from market.tables.spelling import Speller

if TYPE_CHECKING:
    from energy.iso_files.reconciling.own import OwnDay
    from energy.rules.inputs import Energy


@dataclass
class Expected:
    statement: Statement
    participant: str
    basis: str
    """What to call it, such as "the case"."""
    whole_days: bool = True
    """Whether it settles every hour of its days, rather than only those that have lines."""
    case_on: "Callable[[date], Energy] | None" = None
    """Gives a day's energy case, which names assets and prices."""

    def __post_init__(self) -> None:
        self.own_day = lru_cache(1)(self._own_day)

    @cached_property
    def hours(self) -> Collection[datetime]:
        if self.whole_days:
            return {hour for day in self.statement.days for hour in day_hours(day)}
        return {each.start for each in self.statement.lines if not is_monthly(each)}

    def _own_day(self, day: date) -> "OwnDay | None":
        from energy.iso_files.reconciling.own import OwnDay

        return OwnDay(self.case_on(day), self.participant, day) if self.case_on else None


Expectation = Callable[[Statement], Expected | None]


def choose(statement: Statement, known: Collection[str], asked: str | None, basis: str) -> str:
    """Return which of the `known` participants a statement is to be compared with."""
    both = [name for name in statement.participants if name in known]
    if asked and asked not in known:
        raise Refusal(f"{basis} has no participant {asked!r}{Speller(known).hint(asked)}")
    if asked or len(both) == 1 or len(known) == len(statement.participants) == 1:
        return asked or (both or list(known))[0]
    message = f"say which participant of {basis} this is to be compared with"
    raise Refusal([Fault(message, statement.name)])


def from_statement(other: Statement, participant: str | None, statement: Statement) -> Expected:
    """Return another statement, or a result's lines, as what is expected of this one."""
    if other.market and other.market != statement.market:
        message = f"this is of {statement.market}, and {other.name} is of {other.market}"
        raise Refusal([Fault(message, statement.name)])
    name = choose(statement, other.participants, participant, other.name)
    own = replace(other, lines=[each for each in other.lines if each.participant == name])
    return Expected(own, name, other.name, whole_days=not own.is_result)


def from_output(output: Output, participant: str | None, statement: Statement) -> Expected:
    """Return a settlement's lines, as what is expected of a statement."""
    record, basis = output.record(), "the case"
    known = [record["participant"]] if "participant" in record else list(record["totals"])
    name = choose(statement, known, participant, basis)
    rows = _rows(output.files()["lines.csv"])
    grid = Grid(",", [next(rows)])
    grid.rows += (row for row in rows if unguard(row[0]) == name)
    grid.lines = list(range(1, len(grid.rows) + 1))
    own = statement_in_grids(basis, {"": grid})
    assert own
    own.not_computed = record.get("not_computed", ())
    if "months" in record:
        months = (date.fromisoformat(f"{month}-01") for month in record["months"])
        own.days = [day for month in months for day in days_of_month(month)]
        return Expected(own, name, basis)
    own.days = days_from(*(date.fromisoformat(record[end]) for end in ("first_day", "last_day")))
    whole = int(record["hours"]) == sum(len(day_hours(day)) for day in own.days)
    if not whole and own.lines:  # Without pool totals, a load may have no line at all.
        own.days = sorted({operating_day(each.start) for each in own.lines if not is_monthly(each)})
    return Expected(own, name, basis, whole_days=whole)


def _rows(content: Content) -> Iterator[list[str]]:
    """Yield the rows of a table that comes whole, or in pieces that end with a row."""
    pieces: Iterable[str | bytes] = [content] if isinstance(content, str | bytes) else content
    for piece in pieces:
        yield from csv.reader(StringIO(piece if isinstance(piece, str) else piece.decode()))
