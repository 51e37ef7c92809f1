"""Running the whole qualification, and handing its result to the auction."""

from datetime import datetime

from fca.operations import preparing
from market.auction_inputs.tables.reading import checked
from market.faults import Conflict, Fault
from qualification.loaders.assembly import Assembled, assemble
from qualification.loaders.obstacles import obstacles
from qualification.models import Qualification, Run
from qualification.operations.guards import (
    mark_changed,
    require_unchanged,
    require_unpublished,
    scope_of,
)
from qualification.operations.periods import everyone
from qualification.output.records import result_record
from qualification.rules.qualify import qualify
from qualification.rules.results import QualificationResult
from registry import arrivals, audit
from registry.access import require
from registry.loaders.capacity import clear_qualified
from registry.models import Role, User
from registry.notices import Draft, notify


def run_tests(*, actor: User | None, period: int) -> Run:
    """Run and store a trial qualification on the accepted filings, for reviewers and monitor."""
    require(actor, Role.REVIEWER, Role.MONITOR)
    arrivals.wait_for("qualification")
    before, assembled, result = _work_out(period)
    with audit.operation(scope_of(period)) as now:
        return _store(now, actor, require_unchanged(before), assembled, result, is_published=False)


def publish(*, actor: User | None, period: int) -> Run:
    """Set up the period's auction with exactly what qualified, and tell each participant."""
    require(actor, Role.REVIEWER)
    _check_ready(require_unpublished(period), arrivals.wait_for("qualification"))
    before, assembled, result = _work_out(period)
    assert result.auction
    auction = checked(result.auction)
    with audit.operation() as now:
        qualification = require_unchanged(before)
        _check_ready(qualification, now)
        preparing.check_importable(period)
        preparing.store_case(auction, preparing.checked_auction(auction))
        run = _store(now, actor, qualification, assembled, result, is_published=True)
        Qualification.objects.filter(pk=period).update(published_at=now)
        body = (
            "Your qualified capacity, offer floors, de-list bids and pivotal supplier results are "
            "on the period's page."
        )
        _tell_everyone(now, qualification, run.entry_id, "the results", body)
        return run


def reopen(*, actor: User | None, period: int) -> None:
    """Take the result back from an auction that has not started."""
    require(actor, Role.REVIEWER)
    with audit.operation() as now:
        qualification = Qualification.objects.get(pk=period)
        if not qualification.published_at:
            raise Conflict(f"{qualification} has not been published.")
        preparing.check_importable(period)
        clear_qualified(qualification.period)
        mark_changed(qualification, published_at=None)
        entry = audit.record(now, actor, "qualification.reopened", qualification.subject)
        body = "The ISO has withdrawn the published results, and will publish them again."
        _tell_everyone(now, qualification, entry.pk, "reopened", body)


def _check_ready(qualification: Qualification, now: datetime) -> None:
    if found := obstacles(qualification, now):
        raise Conflict(map(Fault, found.values()))


def _work_out(period: int) -> tuple[Qualification, Assembled, QualificationResult]:
    """Run the qualification outside the lock, since its retirement tests clear the auction."""
    with audit.snapshot():
        qualification = require_unpublished(period)
        assembled = assemble(qualification)
        case = assembled.case()
    return qualification, assembled, qualify(case)


def _store(
    now: datetime,
    actor: User | None,
    qualification: Qualification,
    assembled: Assembled,
    result: QualificationResult,
    *,
    is_published: bool,
) -> Run:
    record = result_record(result)
    entry = audit.record(
        now,
        actor,
        "qualification.published" if is_published else "qualification.tested",
        qualification.subject,
        result=audit.digest(record),
        **assembled.details(),
    )
    return qualification.runs.create(
        version=qualification.version,
        files=assembled.files,
        output_as_of=assembled.output_as_of,
        result=record,
        is_published=is_published,
        entry=entry,
    )


def _tell_everyone(
    now: datetime, qualification: Qualification, entry: int, subject: str, body: str
) -> None:
    heading = f"{qualification}: {subject}"
    notify(now, (Draft(pk, f"entry {entry}", heading, body) for pk in everyone(qualification)))
