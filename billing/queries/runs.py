"""Jobs, runs and their totals."""

from django.db.models import Exists, OuterRef, Q, QuerySet, Sum
from django.shortcuts import get_object_or_404

from billing.loaders.runs import issued_runs
from billing.models import Issue, Job, Run, Total
from registry.access import require
from registry.models import Participant, User
from registry.models.people import ISO_ROLES


def jobs_for(user: User) -> QuerySet[Job]:
    require(user, *ISO_ROLES)
    return Job.objects.select_related("entry", "run").defer("run__details").order_by("-id")


def progress(job: Job) -> tuple[int, int]:
    """Return a job's steps done and in all: the inputs, each part, and the month's own lines."""
    return (job.files is not None) + job.parts.count(), len(job.planned) + 2


def every_run_for(user: User) -> QuerySet[Run]:
    """Return runs of months and of days. Show a participant only their names and `issue`."""
    runs = Run.objects.select_related("entry", "issue__entry").defer("details")
    runs = runs.order_by("-month", "market", "-day", "-version")
    return runs if user.is_iso else runs.exclude(issue=None, day=None)


def runs_for(user: User) -> QuerySet[Run]:
    """Return the runs of whole months."""
    return every_run_for(user).filter(day=None)


def preliminary_runs(user: User) -> QuerySet[Run]:
    """Return each market's latest run of each day, newest day first."""
    later = Run.objects.filter(
        market=OuterRef("market"), day=OuterRef("day"), version__gt=OuterRef("version")
    )
    runs = every_run_for(user).exclude(day=None).exclude(Exists(later))
    return runs.order_by("-day", "market")


def preliminary_statements(user: User, participant: Participant) -> QuerySet[Run]:
    """Return a participant's days in months that are not yet issued, each with its `net`."""
    own = totals_for(user).filter(
        participant=participant, run__market=OuterRef("market"), run__day=OuterRef("day")
    )
    issued = Issue.objects.filter(run__market=OuterRef("market"), run__month=OuterRef("month"))
    net = Sum("totals__cents", filter=Q(totals__participant=participant), default=0)
    runs = preliminary_runs(user).filter(Exists(own), ~Exists(issued))
    return runs.only("market", "month", "day", "version", "entry__at", "issue__entry__at").annotate(
        net=net
    )


def run_for(user: User, run_id: int) -> Run:
    return get_object_or_404(every_run_for(user), pk=run_id)


def totals_for(user: User) -> QuerySet[Total]:
    totals = Total.objects.order_by("id")
    published = Q(run__issue__isnull=False) | Q(run__day__isnull=False)
    return totals if user.is_iso else totals.filter(published, participant=user.participant_id)


def billed_totals(user: User) -> QuerySet[Total]:
    """Return the totals of each month's latest issued run. They add up to all that is billed."""
    return totals_for(user).filter(run__issue__isnull=False, run__replacement__isnull=True)


def replaced_by(run: Run) -> Run | None:
    """The issued run that this one replaced, or would. A preliminary run replaces none."""
    if run.day:
        return None
    return issued_runs(run.market, run.month).filter(version__lt=run.version).last()
