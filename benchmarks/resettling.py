"""The processes of `resettlement`. Each runs inside a scratch site, by `fcm shell`."""

import json
from collections.abc import Callable
from datetime import date
from importlib import import_module
from time import perf_counter, sleep
from typing import Any

from celery import signals
from django.conf import settings
from django.core.management import call_command
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.backends.utils import CursorWrapper

from benchmarks.growth.settling import analyze, shorten_months
from billing.models import Job, JobPart
from billing.operations import running
from billing.operations.issuing import issue_runs
from energy.samples.case import case_files
from energy.samples.plan import FIRST_DAY, sample_plan
from fcm.celery import app
from market.calendar import add_months, days_of_month
from market.tables import write_files
from registry import audit

_SECONDS = {"start": 0.0, "database": 0.0}
"""When this process's step began, and how long it has since waited for the database."""


def _months(count: int) -> list[date]:
    return [add_months(FIRST_DAY, n) for n in range(count)]


def load(months: int, days: int, small: bool) -> None:
    last = days_of_month(_months(months)[-1])[:days][-1]
    plan = sample_plan(days=(last - FIRST_DAY).days + 1, small=small)
    case = settings.FCM_HOME / "case"
    write_files({case / name: content for name, content in case_files(plan).items()})
    call_command("import_case", case, "--kind", "energy")
    analyze()


def work(days: int) -> None:
    """Run a worker of one process, which notes what each of billing's tasks took."""
    _watch(days)
    import_module("energy.output.summary")  # as a worker has, after its first day
    signals.worker_ready.connect(lambda **_: _note({"ready": 1}), weak=False)
    call_command("worker", processes=1)


def settle(months: int, days: int) -> None:
    """Settle and issue each month in turn. Print the time, and a digest of the lines."""
    _watch(days)
    app.conf.task_always_eager = settings.FCM_EMBEDDED_WORKER
    jobs, start = [], perf_counter()
    for month in _months(months):
        _begin()
        jobs.append(job := running.request_run(actor=None, market="energy", month=month))
        if not settings.FCM_EMBEDDED_WORKER:  # or its tasks have just run, and noted their own
            _end("request")
        while (job := Job.objects.get(pk=job.pk)).state == Job.State.RUNNING:
            sleep(0.05)
        if job.faults:
            raise SystemExit("\n".join(job.faults))
        _begin()
        issue_runs(actor=None, runs=[job.run], reason="A benchmark", iso_error=True)
        _end("issue")
    clock, parts = perf_counter() - start, JobPart.objects.filter(job__in=jobs)
    digest = audit.digest(list(parts.order_by("job", "name").values_list("digest", flat=True)))
    print(json.dumps({"clock": clock, "days": parts.exclude(name="").count(), "digest": digest}))


def _watch(days: int) -> None:
    """Time billing's tasks, and the database's part in them."""
    shorten_months(days)
    for owner, method in (
        (CursorWrapper, "execute"),
        (BaseDatabaseWrapper, "commit"),
        (BaseDatabaseWrapper, "connect"),
    ):
        setattr(owner, method, _timed(getattr(owner, method)))

    def ended(task: Any, **_: object) -> None:
        _end(task.name.rpartition(".")[2])

    signals.task_prerun.connect(_begin)
    signals.task_postrun.connect(ended, weak=False)


def _timed(method: Callable[..., Any]) -> Callable[..., Any]:
    def timed(*arguments: Any, **keywords: Any) -> Any:
        start = perf_counter()
        try:
            return method(*arguments, **keywords)
        finally:
            _SECONDS["database"] += perf_counter() - start

    return timed


def _begin(**_: object) -> None:
    _SECONDS.update(start=perf_counter(), database=0)


def _end(step: str) -> None:
    if step in ("advance_job", "advance_part", "request", "issue"):
        _note({step: perf_counter() - _SECONDS["start"], "database": _SECONDS["database"]})


def _note(seconds: dict[str, float]) -> None:
    with (settings.FCM_HOME / "steps").open("a") as file:
        file.write(json.dumps(seconds) + "\n")
