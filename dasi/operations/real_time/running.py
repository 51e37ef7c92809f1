"""Freezing a day's real-time case, and a worker's dispatch of it."""

import json
from collections.abc import Callable
from datetime import UTC, date

from celery import shared_task

from billing.operations.storing import store_files
from dasi.declaration import REAL_TIME
from dasi.loaders.real_time import RECORD, RealTimeCase, latest_run, subject_of
from dasi.loaders.real_time_cases import case_files
from dasi.models import RealTimeOutcome, RealTimeRun
from dasi.operations.working import note, take_turn
from dasi.tables.real_time.declarations import DEMAND
from market.declaration import Content
from market.faults import Conflict
from market.grid.terms import INTERVALS
from market.rulebook import ENERGY, Provenance
from registry import arrivals, audit, background
from registry.access import require
from registry.models import Role, User


def start_run(*, actor: User | None, day: date) -> RealTimeRun:
    """Freeze a day's case, and queue a run that dispatches it.

    Asking again for a run that has not finished only queues it again.
    """
    require(actor, Role.AUCTIONEER)
    arrivals.wait_for("energy")
    # Publishing makes sure that the case is still the day's, so it need not be frozen under a lock.
    with audit.snapshot():
        case = RealTimeCase(case_files(day))
    starts = {row["interval_start"] for row in case.read().rows(DEMAND)}
    if not starts:
        raise Conflict("Load the day's demand first.")
    with audit.operation(subject_of(day)) as now:
        run = latest_run(day)
        if not (run and run.status in ("queued", "running") and run.files == case.files):
            start = min(starts).astimezone(UTC)
            run = RealTimeRun(day=day, files=case.files, start=start, intervals=len(starts))
            details = run.content() | case.details()
            run.entry = audit.record(now, actor, "real_time.started", subject_of(day), **details)
            run.save()
        background.queue_on_commit(dispatch, run.pk)
    return run


@shared_task
def dispatch(run_id: int) -> None:
    """Dispatch a run and store its outcome, unless it is over or another worker is at it."""
    take_turn(RealTimeRun, run_id, _dispatch)


def result_of(
    case: RealTimeCase, progress: Callable[[int, int], None] = lambda done, total: None
) -> tuple[dict[str, str], list[str]]:
    """Dispatch a case as the command does, and return the result's files and its warnings."""
    output = REAL_TIME.run(case.read(), lambda stage: progress)
    contents = {**output.files(), **output.server_files()}
    files = {name: _text(content) for name, content in contents.items()}
    return files | {RECORD: json.dumps(output.record())}, list(map(str, output.warnings))


def _dispatch(run: RealTimeRun) -> None:
    def progress(done: int, total: int) -> None:
        if done % INTERVALS == 0:
            note(run, reached=done + 1)

    files, warnings = result_of(RealTimeCase(run.files), progress)
    subject = subject_of(run.day)
    with audit.operation(subject) as now:
        if not RealTimeOutcome.objects.filter(run=run).exists():
            outcome = RealTimeOutcome(run=run, files=store_files(files), warnings=warnings)
            details = outcome.content() | Provenance(ENERGY.first).record()
            outcome.entry = audit.record(now, None, "real_time.dispatched", subject, **details)
            outcome.save()


def _text(content: Content) -> str:
    if isinstance(content, str):
        return content
    return (content if isinstance(content, bytes) else b"".join(content)).decode()
