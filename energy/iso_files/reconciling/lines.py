"""Check a statement against itself, and line by line against what is expected of it."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from datetime import datetime
from fractions import Fraction
from typing import NamedTuple

from energy.iso_files.reconciling.charges import (
    DAILY,
    DAY_AHEAD,
    NCPC_CREDITS,
    REAL_TIME,
    has_odd_cents,
    is_shared,
)
from energy.iso_files.reconciling.expected import Expected
from energy.iso_files.reconciling.statements import Statement, StatementLine, is_monthly
from market.calendar import operating_day
from market.faults import Fault, Refusal
from market.iso_files.findings import Cause, Difference
from market.iso_files.reconciliation import CENT, Figure, Reconciliation
from market.units import money_text, round_half_away, trimmed_text

AMOUNT, MWH = "Amount", "MWh"
ROUNDING = Fraction(2, 10**6)
"""MWh agree if they are this close, since each owner's share is rounded."""
_NONE = Fraction()
Key = tuple[str, str, datetime]


class Gap(NamedTuple):
    """A line that differs. One that only one side has counts as zero on the other."""

    report: str
    expected: Expected
    theirs: StatementLine | None
    ours: StatementLine | None

    @property
    def line(self) -> StatementLine:
        found = self.theirs or self.ours
        assert found
        return found

    @property
    def dollars(self) -> Fraction:
        theirs, ours = (each.dollars if each else _NONE for each in (self.theirs, self.ours))
        return theirs - ours

    @property
    def mwh(self) -> Fraction:
        """By how much the MWh differ, beyond rounding, if both sides have them."""
        theirs, ours = (each.mwh if each else None for each in (self.theirs, self.ours))
        gap = _NONE if theirs is None or ours is None else theirs - ours
        return gap if abs(gap) > ROUNDING else _NONE

    def difference(self, cause: Cause) -> Difference:
        theirs, ours = (
            money_text(round_half_away(100 * each.dollars)) if each else ""
            for each in (self.theirs, self.ours)
        )
        return Difference(
            self.report,
            self.theirs.number if self.theirs else 0,
            AMOUNT,
            theirs,
            ours or "0.00",
            self.expected.basis,
            cause,
            None if is_monthly(self.line) else self.line.start,
            self.line.subject,
            self.dollars,
            self.line.code,
        )


class Compared(NamedTuple):
    gaps: list[Gap]
    theirs: dict[Key, StatementLine]
    ours: dict[Key, StatementLine]


def mwh_text(mwh: Fraction) -> str:
    return trimmed_text(round_half_away(mwh * 10**6), 6)


def check_itself(statement: Statement, result: Reconciliation) -> None:
    """Check that totals are the sums of their lines, and that a position has one quantity."""
    sums: dict[tuple[str, str], Fraction] = defaultdict(Fraction)
    first: dict[object, StatementLine] = {}
    for line in statement.lines:
        sums[line.participant, line.code] += line.dollars
        if line.mwh is not None and line.code in (*DAY_AHEAD, *REAL_TIME):
            place = line.participant, line.code in DAY_AHEAD, line.subject, line.start
            if (other := first.setdefault(place, line)) is not line:
                cell = MWH, mwh_text(line.mwh), line.mwh
                figure = Figure(statement.name, line.number, *cell, line.start, line.subject)
                result.quantity(figure, other.mwh, f"line {other.number}", _NONE)
    if lost := [key[1] for key, f in statement.totals.items() if f.value and key not in sums]:
        message = f"the file is cut short: it has a total for {lost[0]}, and none of its lines"
        raise Refusal([Fault(message, statement.name)])
    for key in {**statement.totals, **sums} if statement.totals else ():
        figure = statement.totals.get(key, Figure(statement.name, 0, key[1], "", None))
        text = f"The total of {key[1]} is not the sum of its lines"
        cause = Cause("arithmetic", text, period=f"{statement.days[0]:%Y-%m}" if sums else "")
        result.amount(figure, sums.get(key, _NONE), "its lines", _NONE, cause=cause)


def leave_unchecked(statement: Statement, result: Reconciliation) -> None:
    for line in statement.lines:
        reason = "a statement does not show all its inputs, so it needs a case or other lines"
        result.skip(Figure(statement.name, line.number, line.code, "", None), reason)


def compare_lines(statement: Statement, expected: Expected, result: Reconciliation) -> Compared:
    """Count each line as checked or unchecked, and return those that differ."""
    own, basis = expected.statement, expected.basis
    days, covered = set(statement.days), set(own.days)
    if not (both := days & covered):
        raise Refusal([Fault(f"{basis} has none of this statement's days", statement.name)])
    theirs = _by_key(statement.lines)
    hours = {each.start for each in statement.lines if not _is_longer(each)}
    in_part = {operating_day(hour) for hour in hours if hour not in expected.hours}
    same_month = covered <= days and not (in_part or own.preliminary or statement.preliminary)

    def is_settled(line: StatementLine) -> bool:
        if statement.market == "energy" and is_monthly(line):
            return same_month
        day = operating_day(line.start)
        if _is_longer(line):
            return day in both and day not in in_part
        return day in both and line.start in expected.hours

    ours = _by_key(filter(is_settled, own.lines))
    if statement.is_result and (starts := [e.start for e in statement.lines if not is_monthly(e)]):
        # A settlement may begin and end in the middle of a day.
        first, last = min(starts), max(starts)
        ours = {
            k: e for k, e in ours.items() if k in theirs or _is_longer(e) or first <= k[2] <= last
        }
    gaps = []
    for key, line in (ours | theirs).items():
        gap = Gap(statement.name, expected, theirs.get(key), ours.get(key))
        figure = Figure(statement.name, line.number, line.code, "", None)
        if not gap.ours and _left_out(line, own):
            result.skip(figure, f"{basis} does not compute it, for want of the pool's totals")
        elif not is_settled(line):
            span = "the whole month or day" if _is_longer(line) else "this hour"
            result.skip(figure, f"{basis} does not cover {span}")
        elif not gap.theirs and _left_out(line, statement):
            result.skip(figure, f"this file does not compute it; the lines are those of {basis}")
        else:
            result.compared[statement.name] += 1
            result.amounts += 1
            within = CENT if has_odd_cents(line.code, line.subject) else 0
            if abs(gap.dollars) > within or (gap.mwh and not is_shared(line.code, line.subject)):
                gaps.append(gap)
    if own.not_computed or statement.not_computed:
        gaps = _without_spreads(gaps, theirs, ours)
    _refuse_if_cut_short(statement, gaps)
    return Compared(gaps, theirs, ours)


def _without_spreads(
    gaps: list[Gap], theirs: dict[Key, StatementLine], ours: dict[Key, StatementLine]
) -> list[Gap]:
    """Leave out the NCPC credits that agree over their day, to a cent an hour.

    The pool's load spreads them over hours, so a run without its totals cannot match each hour.
    """

    def day_of(line: StatementLine) -> object:
        return line.code, line.subject, operating_day(line.start)

    sums, hours = defaultdict[object, Fraction](Fraction), Counter[object]()
    for sign, lines in ((1, theirs), (-1, ours)):
        for line in (each for each in lines.values() if each.code in NCPC_CREDITS):
            sums[day_of(line)] += sign * line.dollars
            hours[day_of(line)] += sign > 0
    agreed = {day for day, dollars in sums.items() if abs(dollars) <= hours[day] * CENT}
    return [gap for gap in gaps if day_of(gap.line) not in agreed]


def _is_longer(line: StatementLine) -> bool:
    return is_monthly(line) or line.code in DAILY


def _left_out(line: StatementLine, of: Statement) -> bool:
    return line.code in of.not_computed and (line.code != "FTR_CREDIT" or is_monthly(line))


def _by_key(lines: Iterable[StatementLine]) -> dict[Key, StatementLine]:
    """Return lines by code, subject and time. Any that share those are added up."""
    found: dict[Key, StatementLine] = {}
    for line in lines:
        key = line.code, line.subject, line.start
        other = found.get(key)
        found[key] = other._replace(dollars=other.dollars + line.dollars) if other else line
    return found


def _refuse_if_cut_short(statement: Statement, gaps: Sequence[Gap]) -> None:
    """Refuse a CSV download that stops inside one code, and lacks all those that follow.

    It has no trailer to show that, but its lines are in order of code, subject and time.
    """
    if statement.totals or statement.is_result or not gaps:
        return
    last = statement.lines[-1]
    end = last.code, last.subject, last.start
    lost = {gap.line.code for gap in gaps if not gap.theirs and gap.line[2:5] > end}
    if len(lost) > 1 and last.code in lost:
        message = (
            f"the file is cut short: it ends at {last.code}, and {gaps[0].expected.basis} goes on "
            f"to {max(lost)}"
        )
        raise Refusal([Fault(message, statement.name, last.number)])
