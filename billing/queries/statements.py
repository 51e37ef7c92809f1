"""One participant's part of one run, as the pages and the downloads show it."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import TYPE_CHECKING, Literal

from django.http import Http404
from django.shortcuts import get_object_or_404

from billing.calculator import Calculator, StoredLine, calculators
from billing.models import CaseDownload, Run
from billing.queries.lines import lines_for
from billing.queries.runs import run_for, totals_for
from market.lines import Code
from market.units import Cents
from registry.models import Participant, User

if TYPE_CHECKING:
    import pyarrow as pa


Span = Literal["month", "day", "hour"]


@dataclass
class Statement:
    """One that the user may not see is an `Http404`."""

    user: User
    run: Run
    participant: Participant

    def __post_init__(self) -> None:
        is_own = self.participant.pk == self.user.participant_id
        if not (self.user.is_iso or (is_own and self.run.is_published)):
            raise Http404("There is no such statement.")

    @property
    def is_issued(self) -> bool:
        return hasattr(self.run, "issue")

    @property
    def caveat(self) -> str:
        """What a preliminary statement says of itself, in every layout. Otherwise it is ""."""
        if not (self.run.day and self.calculator.preliminary):
            return ""
        return (
            "This is a preliminary statement of one day. It is never invoiced, and the month's "
            f"statement may differ. {self.calculator.preliminary.left_out}"
        ).strip()

    @property
    def made_at(self) -> datetime:
        return (self.run.issue if self.is_issued else self.run).entry.at

    @cached_property
    def calculator(self) -> Calculator:
        return calculators()[self.run.market]

    @cached_property
    def totals(self) -> dict[Code, Cents]:
        """The statement's total for each code, in the order in which the market lists them."""
        rows = totals_for(self.user).filter(run=self.run, participant=self.participant)
        cents = dict(rows.values_list("code", "cents"))
        return {code: cents[name] for name, code in self.calculator.codes.items() if name in cents}

    @property
    def net(self) -> Cents:
        return sum(self.totals.values())

    def span(self, code: str, has_inputs: bool) -> Span:
        """How long a line is for."""
        if has_inputs or not self.calculator.hourly:
            return "month"
        return "day" if code in self.calculator.daily else "hour"

    def is_hourly(self, line: StoredLine) -> bool:
        return self.span(line.code, line.inputs is not None) == "hour"

    def lines(self, code: str | None = None) -> "pa.Table":
        return lines_for(self.user, self.run, self.participant, code)


def participant_for(user: User, participant_id: int) -> Participant:
    own = {} if user.is_iso else {"pk": user.participant_id}
    return get_object_or_404(Participant.objects.filter(**own), pk=participant_id)


def statement_for(user: User, run_id: int, participant_id: int) -> Statement:
    return Statement(user, run_for(user, run_id), participant_for(user, participant_id))


def case_download_of(statement: Statement) -> CaseDownload | None:
    """Return a statement's case without its zip, or else the participant's one that is waiting."""
    own = CaseDownload.objects.filter(participant=statement.participant).defer("archive")
    return own.filter(run=statement.run).first() or own.filter(made_at=None).first()


def numbered(lines: "pa.Table") -> Iterator[tuple[int, StoredLine]]:
    from billing.loaders.blocks import each_line

    return enumerate(each_line(lines), start=1)
