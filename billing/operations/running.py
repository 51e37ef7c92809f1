"""Settling a month, in steps that can each be lost or repeated.

A step works outside the lock. It then stores its result only if no other attempt has, so a job
ends in exactly one whole run.
"""

import logging
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import date, datetime, timedelta
from typing import TYPE_CHECKING, Any

from celery import shared_task
from django.db.models import Max
from django.utils import timezone

from billing.calculator import Outcome, calculators
from billing.loaders import pool_totals
from billing.loaders.runs import blocks_digest, inputs_of, issued_runs, run_digest
from billing.models import Job, JobPart, LineBlock, Run, Total
from billing.operations.storing import store_files
from market.faults import CheckFailed, Conflict, Fault, Refusal
from market.lines import check_balance
from registry import arrivals, audit, background
from registry.access import require
from registry.loaders.participants import add_participants
from registry.models import AuditEntry, Participant, Role, User

if TYPE_CHECKING:
    import pyarrow as pa

STALLED_AFTER = timedelta(seconds=10)
logger = logging.getLogger(__name__)


def request_run(*, actor: User | None, market: str, month: date, day: date | None = None) -> Job:
    """Queue a job to settle a month and return it, or return the one that is already running.

    With `day`, it settles only that day, for preliminary statements.
    """
    require(actor, Role.SETTLEMENT_ANALYST)
    if market not in calculators():
        raise Refusal([Fault(f"this must be one of {', '.join(calculators())}", column="market")])
    month = month.replace(day=1)
    if day and not calculators()[market].preliminary:
        raise Refusal([Fault(f"{market} is settled only by the month", column="day")])
    if day and day.replace(day=1) != month:
        raise Refusal([Fault(f"this must be in {month:%B %Y}", column="day")])
    wanted = {"market": market, "month": month, "day": day}
    subject = Job(**wanted).subject
    arrivals.wait_for("energy", "bilaterals")
    with audit.operation(subject) as now:
        if job := Job.objects.filter(**wanted, state=Job.State.RUNNING).first():
            return job
        if day and issued_runs(market, month).exists():
            message = f"{month:%B %Y} has been issued, so its statements already have this day"
            raise Conflict([Fault(message, column="day")])
        entry = audit.record(now, actor, "run.requested", subject)
        job = Job.objects.create(**wanted, stirred_at=now, entry=entry)
        background.queue_on_commit(advance_job, job.pk)
        return job


@shared_task
def advance_job(job_id: int) -> None:
    """A worker's task: advance a job, and queue each part that it waits for."""
    with lease(job_id) as mine:
        waiting = advance(job_id) if mine else []
    for name in waiting:
        advance_part.delay(job_id, name)


@shared_task
def advance_part(job_id: int, name: str) -> None:
    """A worker's task: settle a part, and after the last one queue the job again."""
    with lease(job_id, name) as mine:
        was_last = mine and settle_part(job_id, name)
    if was_last:
        advance_job.delay(job_id)


def advance(job_id: int) -> list[str]:
    """Take a job as far as it can go alone. Gives the parts that it is waiting for."""
    with _attempt(job_id) as job:
        if job is None:
            return []
        if job.files is None:
            job = _gather(job)
        done = dict(job.parts.values_list("name", "memo"))
        if waiting := [name for name in job.planned if name not in done]:
            return waiting
        memos = {name: done[name] for name in job.planned}
        _finish(job, calculators()[job.market].finish(inputs_of(job), memos))
    return []


def settle_part(job_id: int, name: str) -> bool:
    """Settle and store one part of a job, and return whether every part is now there."""
    with _attempt(job_id) as job:
        if job is None:
            return False
        if not job.parts.filter(name=name).exists():
            settle = calculators()[job.market].settle_part
            assert settle
            lines, memo, shared = settle(inputs_of(job), name)
            part, blocks = _packed(job, name, lines, memo)
            with audit.operation(_scope(job_id)) as now:
                if _moves(job, now) and not job.parts.filter(name=name).exists():
                    _store_part(part, blocks, shared)
        return job.parts.count() >= len(job.planned)
    return False


def run_now(*, actor: User | None, market: str, month: date, day: date | None = None) -> Run:
    """Settle a month or a day in this process, with no worker, and return its run."""
    job = request_run(actor=actor, market=market, month=month, day=day)
    for name in advance(job.pk):
        settle_part(job.pk, name)
    advance(job.pk)
    job.refresh_from_db()
    if job.state == Job.State.FAILED:
        raise Refusal(map(Fault, job.faults))
    return job.run


@contextmanager
def lease(job_id: int, part: str = "") -> Iterator[bool]:
    """Whether a worker should take this step: a part, or else the job's next of its own."""
    step = part or f"after {JobPart.objects.filter(job=job_id).count()} parts"
    with background.attempt(f"job {job_id}, {step}") as number:
        if number > background.MOST_ATTEMPTS:
            _fail(job_id, [background.GIVEN_UP])
        elif number > 1:
            with audit.operation(_scope(job_id)):
                Job.objects.filter(pk=job_id, state=Job.State.RUNNING).update(attempts=number - 1)
        yield 0 < number <= background.MOST_ATTEMPTS


def resume_stalled() -> None:
    """Queue again whatever a lost task or a dead worker may have left unfinished."""
    stalled = Job.objects.filter(
        state=Job.State.RUNNING, stirred_at__lt=timezone.now() - STALLED_AFTER
    )
    for pk in stalled.values_list("pk", flat=True):
        with audit.operation(_scope(pk)) as now:
            if stalled.filter(pk=pk).update(stirred_at=now):
                background.queue_on_commit(advance_job, pk)


@contextmanager
def _attempt(job_id: int) -> Iterator[Job | None]:
    """Yield the job if it is still running, and fail it on a refusal or a failed check.

    Any other error may be temporary, so it is left for the sweep to try again.
    """
    try:
        yield Job.objects.filter(pk=job_id, state=Job.State.RUNNING).first()
    except Refusal as refusal:
        _fail(job_id, list(map(str, refusal.faults)))
    except CheckFailed as failure:
        logger.error("Job %s failed its check: %s", job_id, failure)
        _fail(job_id, [f"The result failed its check, and is withheld: {failure}"])


def _scope(job_id: int) -> str:
    return f"job {job_id}"


def _fail(job_id: int, faults: list[str]) -> None:
    with audit.operation(_scope(job_id)) as now:
        running = Job.objects.filter(pk=job_id, state=Job.State.RUNNING)
        if running.update(state=Job.State.FAILED, faults=faults, stirred_at=now):
            audit.record(now, None, "run.stopped", f"job {job_id}", faults=len(faults))


def _moves(job: Job, now: datetime, **fields: Any) -> bool:
    running = Job.objects.filter(pk=job.pk, state=Job.State.RUNNING)
    return bool(running.update(stirred_at=now, attempts=0, **fields))


def _gather(job: Job) -> Job:
    calculator = calculators()[job.market]
    with audit.snapshot():
        inputs = calculator.inputs_now(job.month, job.day)
        as_of = AuditEntry.objects.aggregate(last=Max("number"))["last"]
    planned = list(calculator.parts(inputs))
    with audit.operation(_scope(job.pk)) as now:
        if Job.objects.get(pk=job.pk).files is None:
            files = store_files(inputs.files)
            _moves(job, now, files=files, stamps=inputs.stamps, as_of=as_of, planned=planned)
    return Job.objects.get(pk=job.pk)


def _packed(
    job: Job, name: str, lines: "pa.Table", memo: Mapping[str, Any]
) -> tuple[JobPart, dict[str, bytes]]:
    from billing.loaders.blocks import packed
    from market.columns import totals_of

    blocks = dict(packed(lines))
    figures = {"totals": totals_of(lines), "lines": len(lines), "digest": blocks_digest(blocks)}
    return JobPart(job=job, name=name, memo=memo, **figures), blocks


def _store_part(part: JobPart, blocks: Mapping[str, bytes], shared: str) -> None:
    if shared:
        part.memo = {**part.memo, **store_files({pool_totals.KEY: shared})}
    add_participants(blocks)
    known = dict(Participant.objects.values_list("name", "pk"))
    part.save()
    LineBlock.objects.bulk_create(
        (
            LineBlock(part=part, participant_id=known[name], data=data)
            for name, data in blocks.items()
        ),
        batch_size=200,
    )


def _finish(job: Job, outcome: Outcome) -> None:
    last, blocks = _packed(job, "", outcome.lines, {})
    parts, totals = [*job.parts.exclude(name="").order_by("name"), last], Counter[tuple[str, str]]()
    for part in parts:
        totals.update({(n, code): c for n, each in part.totals.items() for code, c in each.items()})
    provenance = inputs_of(job).provenance
    check_balance({"": {"": totals.total()}}, outcome.funds)
    with audit.operation(_scope(job.pk)) as now:
        if not _moves(job, now, state=Job.State.DONE):
            return
        _store_part(last, blocks, outcome.pool_totals)
        shared = [digest for part in parts if (digest := part.memo.get(pool_totals.KEY))]
        run = Run(
            job=job,
            market=job.market,
            month=job.month,
            day=job.day,
            version=Run.objects.filter(market=job.market, month=job.month, day=job.day).count() + 1,
            lines=sum(part.lines for part in parts),
            credits=sum(cents for cents in totals.values() if cents > 0),
            charges=sum(cents for cents in totals.values() if cents < 0),
            held=sum(outcome.funds.values()),
            funds=dict(outcome.funds),
            details={**outcome.details, pool_totals.KEY: shared},
            warnings=list(outcome.warnings),
        )
        run.entry = audit.record(
            now, None, "run.stored", job.subject, run=run_digest(run), **provenance.record()
        )
        run.save()
        known = dict(Participant.objects.values_list("name", "pk"))
        Total.objects.bulk_create(
            (
                Total(run=run, participant_id=known[name], code=code, cents=c)
                for (name, code), c in sorted(totals.items())
            ),
            batch_size=2_000,
        )
