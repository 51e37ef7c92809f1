"""What a participant's uploaded reports are compared with, and how to dispute a difference."""

from collections.abc import Iterator
from datetime import date
from fractions import Fraction
from functools import cache, lru_cache
from typing import NamedTuple

from django.utils import timezone

from billing.models import Run
from billing.queries.bills import request_deadlines
from billing.queries.lines import lines_for
from billing.queries.runs import preliminary_runs, runs_for
from billing.queries.statements import numbered
from billing.rules import Ground
from energy.iso_files.reconciling.charges import MARKET_OF
from energy.iso_files.reconciling.comparing import compare_with
from energy.iso_files.reconciling.expected import Expected
from energy.iso_files.reconciling.statements import Statement, StatementLine
from energy.iso_files.settlement_reports.ncpc import DAY_AHEAD_NCPC, REAL_TIME_NCPC
from energy.loaders import MARKET
from energy.loaders.cases import issued_case
from market.faults import Fault, Refusal
from market.grid.terms import MWH
from market.iso_files.findings import Cause, Finding
from market.iso_files.mis_reading import Document
from market.iso_files.reconciliation import CENT, Reconciliation, ReportKind
from market.units import mw_text, round_half_away
from registry.guards import LONGEST_TEXT
from registry.models import Participant, User

_DATA = ("meter", "quantity", "day_ahead_quantity")


class Dispute(NamedTuple):
    """An adjustment request, ready to submit."""

    run: Run
    ground: Ground
    description: str
    error_mw: str
    """For a Meter Data Error, its MWh at the finding's location in the month."""


class Issued:
    """One participant's latest issued statements. The caller checks that the user may see them."""

    def __init__(self, user: User, participant: str) -> None:
        self.user, self.participant = user, participant
        self._case = lru_cache(1)(issued_case)
        self._run = cache(self._issued_run)
        self._deadlines = cache(request_deadlines)

    def compare(self, document: Document, kind: ReportKind, result: Reconciliation) -> None:
        if not document.days:
            raise Refusal([Fault("the header does not give the report's date", document.name)])
        if kind in (DAY_AHEAD_NCPC.kind, REAL_TIME_NCPC.kind):  # the issued case has no offers
            message = "this was checked by itself, and not compared with the statement"
            result.warnings.append(Fault(message, document.name))
            return
        compare_with(self._case(document.days[0]), self.participant, document, kind, result)

    def expect(self, statement: Statement) -> Expected:
        market, day, name = statement.market, statement.days[0], self.participant
        if statement.preliminary:
            run = preliminary_runs(self.user).filter(market=market, day=day).first()
        else:
            run = self._run(market, day.replace(day=1))
        if not run:
            period = day if statement.preliminary else f"{day:%B %Y}"
            message = f"there is no {statement.kind} for {period} to compare it with"
            raise Refusal([Fault(message, statement.name)])
        if len(names := statement.participants) > 1 and name not in names:
            raise Refusal([Fault(f"it has no lines of {name}", statement.name)])
        lines = list(self._lines(run))
        own = Statement(str(run), lines, preliminary=bool(run.day), days=run.days, market=market)
        case_on = self._case if market == MARKET and not run.day else None
        return Expected(own, name, "the ISO's statement", case_on=case_on)

    def dispute(self, finding: Finding, result: Reconciliation) -> Dispute | None:
        """Return the request for a finding, if it is about a bill that can still be adjusted."""
        first, cause = finding.differences[0], finding.cause
        is_of_the_file = cause.kind == "arithmetic" and not first.code
        if is_of_the_file or not cause.month or "preliminary" in result.reports[first.report]:
            return None
        if not (run := self._run(MARKET_OF.get(first.code, MARKET), cause.month)):
            return None
        grounds = [Ground.DATA_CORRECTION] * (cause.kind in _DATA)
        grounds += [Ground.METER_DATA_ERROR if cause.kind == "meter" else Ground.SETTLEMENT_ERROR]
        deadlines = self._deadlines(run.market, run.month)
        ground = next((each for each in grounds if timezone.now() < deadlines[each]), None)
        if ground is None:
            return None
        size = _error_in_month(cause, result) if ground is Ground.METER_DATA_ERROR else ""
        return Dispute(run, ground, _description(run, finding), size)

    def _issued_run(self, market: str, month: date) -> Run | None:
        return runs_for(self.user).filter(market=market, month=month, issue__isnull=False).first()

    def _lines(self, run: Run) -> Iterator[StatementLine]:
        whose = Participant.objects.get(name=self.participant)
        for number, line in numbered(lines_for(self.user, run, whose)):
            mwh = None if line.mwh is None else Fraction(line.mwh, MWH)
            yield StatementLine(number, *line[:4], line.cents * CENT, mwh, line.inputs or {})


def _error_in_month(cause: Cause, result: Reconciliation) -> str:
    place = cause.location, cause.month
    causes = {each.cause for each in result.differences}
    hours = {
        each.hour: each.mwh for each in causes if each.mwh and (each.location, each.month) == place
    }
    return mw_text(round_half_away(1000 * abs(sum(hours.values(), Fraction()))))


def _description(run: Run, finding: Finding) -> str:
    head = f"Our own figures differ from {run}. Dollars are ours less the ISO's.\n{finding}."
    rows = [
        ", ".join(filter(None, (each.code, each.location, each.when, each.column)))
        + f": ours {each.reported or 'none'}, the ISO's {each.expected}"
        for each in finding.differences[:10]
    ]
    if more := len(finding.differences[10:]):
        rows.append(f"And {more:,} more.")
    # A browser sends each line break as two characters.
    return "\n".join([head, *rows])[: LONGEST_TEXT - 20]
