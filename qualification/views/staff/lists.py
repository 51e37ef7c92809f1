"""The staff's lists: figures, filings and projects."""

from django.db.models import Q
from django.http import HttpResponse
from django.utils import timezone
from django.views.decorators.http import require_safe

from market.calendar import operating_day
from qualification.loaders.workings import project_progress
from qualification.models import AWAITING_MONITOR, UNDECIDED, Status
from qualification.queries.filings import figures_for, filings_for, qualification_of, queue_for
from qualification.tables.filings.kinds import Kind
from qualification.views.staff.shared import for_reviewing, for_staff, staff_page
from registry.access import SignedIn
from registry.pages.forms import words
from registry.pages.listing import matches, page_of, searched

_STATUSES = {each.value: each.label for each in Status if each is not Status.DRAFT}
_VIEWS = {
    "": "Waiting for me",
    "all": "Every filing",
    "undecided": "No final determination",
    "unreviewed": "Waiting for the monitor",
    **_STATUSES,
}


def _named(search: str) -> Q:
    return Q(resource__icontains=search) | Q(participant__name__icontains=search)


@for_staff
@require_safe
def figures(request: SignedIn, period: int) -> HttpResponse:
    qualification, search = qualification_of(period), searched(request)
    rows = figures_for(request.user, qualification)
    if search:
        rows = rows.filter(
            _named(search) | Q(terms__name__icontains=search) | Q(terms__zone__iexact=search)
        )
    if decreases := "decreases" in request.GET:
        rows = rows.filter(significant_decrease=True)
    page = page_of(request, rows)
    typed = [(figure, words(figure.terms["type"])) for figure in page]
    return staff_page(request, qualification, "figures", page=page, rows=typed, decreases=decreases)


@for_reviewing
@require_safe
def queue(request: SignedIn, period: int) -> HttpResponse:
    qualification = qualification_of(period)
    kinds = {each.value: each.label for each in Kind}
    kind, status = request.GET.get("kind", ""), request.GET.get("status", "")
    status = status if status in _VIEWS else ""
    narrowed = {
        "undecided": Q(status__in=UNDECIDED) & ~Q(kind=Kind.PROGRESS),
        "unreviewed": AWAITING_MONITOR,
        **{each: Q(status=each) for each in _STATUSES},
    }
    rows = filings_for(request.user) if status else queue_for(request.user)
    rows = rows.filter(narrowed.get(status, Q()), _named(searched(request)))
    rows = rows.filter(qualification=qualification, **({"kind": kind} if kind in kinds else {}))
    return staff_page(
        request,
        qualification,
        "queue",
        page=page_of(request, rows.order_by("revision_id")),
        kinds=kinds.items(),
        kind=kind,
        statuses=_VIEWS.items(),
        status=status,
    )


@for_reviewing
@require_safe
def projects(request: SignedIn, period: int) -> HttpResponse:
    qualification, search = qualification_of(period), searched(request)
    today, behind = operating_day(timezone.now()), "behind" in request.GET
    rows = []
    for project in project_progress(qualification):
        package = project.package
        steps = [
            {"name": words(each.milestone), "is_overdue": each.is_overdue(today)} | each._asdict()
            for each in project.milestones
        ]
        overdue = sum(each.is_overdue(today) for each in project.milestones)
        named = matches(search, package.resource, package.participant.name)
        if named and (not behind or overdue or project.shortfall):
            reached = sum(bool(each.achieved) for each in project.milestones)
            rows.append({"project": project, "steps": steps, "overdue": overdue, "done": reached})
    return staff_page(
        request, qualification, "projects", page=page_of(request, rows), behind=behind
    )
