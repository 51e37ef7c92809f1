"""Stored runs, read back. Unscoped."""

from collections.abc import Mapping
from datetime import date
from hashlib import sha256

from django.db.models import QuerySet

from billing.calculator import Inputs, calculators
from billing.loaders.changes import differing
from billing.loaders.inputs import load_files
from billing.models import Job, Run
from billing.rules import Totals
from market.faults import Refusal
from registry import audit


def monthly_runs(market: str, month: date) -> QuerySet[Run]:
    """Return the runs of a whole month, oldest first."""
    return Run.objects.filter(market=market, month=month, day=None).order_by("version")


def issued_runs(market: str, month: date) -> QuerySet[Run]:
    """Return a month's issued runs, oldest first."""
    runs = monthly_runs(market, month).filter(issue__isnull=False)
    return runs.select_related("job", "issue__entry")


def totals_by_code(run: Run | None) -> Totals:
    rows = run.totals.values_list("participant", "code", "cents") if run else ()
    return {(participant, code): cents for participant, code, cents in rows}


def stale_inputs(run: Run) -> list[str]:
    """The inputs that have changed since a run read them."""
    try:
        with audit.snapshot():
            now = calculators()[run.market].inputs_now(run.month, run.day)
    except Refusal as refusal:
        return [str(refusal.faults[0])]
    files = differing(inputs_of(run.job).with_edition(), now.with_edition())
    return [*(name.removesuffix(".csv") for name in files), *differing(run.job.stamps, now.stamps)]


def inputs_of(job: Job) -> Inputs:
    files = load_files(job.files)
    return calculators()[job.market].inputs(files, job.month, job.stamps, job.as_of, job.day)


def last_rules(market: str, month: date) -> str | None:
    """Return the edition of a month's latest run, if it has one."""
    run = monthly_runs(market, month).last()
    return run.provenance.rules if run else None


def blocks_digest(blocks: Mapping[str, bytes]) -> str:
    return audit.digest({name: sha256(data).hexdigest() for name, data in blocks.items()})


def run_digest(run: Run) -> str:
    job = run.job
    parts = dict(job.parts.values_list("name", "digest"))
    return audit.digest([job.files, job.stamps, job.as_of, parts, run.funds, run.details])
