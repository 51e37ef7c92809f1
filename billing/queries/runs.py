"""Jobs, runs and their totals."""

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404

from billing.loaders.runs import issued_runs
from billing.models import Job, Run, Total
from registry.access import require
from registry.models import User
from registry.models.people import ISO_ROLES


def jobs_for(user: User) -> QuerySet[Job]:
    require(user, *ISO_ROLES)
    return Job.objects.select_related("entry", "run").defer("run__details").order_by("-id")


def progress(job: Job) -> tuple[int, int]:
    """Return a job's steps done and in all: the inputs, each part, and the month's own lines."""
    return (job.files is not None) + job.parts.count(), len(job.planned) + 2


def runs_for(user: User) -> QuerySet[Run]:
    """Show a participant only a run's market, month, version and `issue`."""
    runs = Run.objects.select_related("entry", "issue__entry").defer("details")
    runs = runs.order_by("-month", "market", "-version")
    return runs if user.is_iso else runs.filter(issue__isnull=False)


def run_for(user: User, run_id: int) -> Run:
    return get_object_or_404(runs_for(user), pk=run_id)


def totals_for(user: User) -> QuerySet[Total]:
    totals = Total.objects.order_by("id")
    own = {"participant": user.participant_id, "run__issue__isnull": False}
    return totals if user.is_iso else totals.filter(**own)


def billed_totals(user: User) -> QuerySet[Total]:
    """Return the totals of each month's latest issued run. They add up to all that is billed."""
    return totals_for(user).filter(run__issue__isnull=False, run__replacement__isnull=True)


def replaced_by(run: Run) -> Run | None:
    """The issued run that this one replaced, or would."""
    return issued_runs(run.market, run.month).filter(version__lt=run.version).last()
