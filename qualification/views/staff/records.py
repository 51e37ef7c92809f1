"""The staff's pages of figures, filings and projects."""

from django.db.models import Q
from django.http import HttpResponse
from django.utils import timezone
from django.views.decorators.http import require_safe

from market.calendar import operating_day
from qualification.loaders.workings import project_progress
from qualification.models import AWAITING_MONITOR, UNDECIDED, Status
from qualification.queries.filings import figures_for, filings_for, qualification_of, queue_for
from qualification.tables.filings.kinds import Kind
from qualification.views.lists import FigureList, ProjectList
from qualification.views.staff.lists import QueueList
from qualification.views.staff.shared import for_reviewing, for_staff, staff_page
from registry.access import SignedIn
from registry.pages.picking import choose

_STATUSES = {each.value: each.label for each in Status if each is not Status.DRAFT}
_VIEWS = {
    "": "Waiting for me",
    "all": "Every filing",
    "undecided": "No final determination",
    "unreviewed": "Waiting for the monitor",
    **_STATUSES,
}


@for_staff
@require_safe
def figures(request: SignedIn, period: int) -> HttpResponse:
    qualification = qualification_of(period)
    rows = figures_for(request.user, qualification)
    table = FigureList(request, rows, search_label="Resource, participant or zone")
    return staff_page(request, qualification, "figures", table=table)


@for_reviewing
@require_safe
def queue(request: SignedIn, period: int) -> HttpResponse:
    qualification, status = qualification_of(period), choose(request, "status", "Status", _VIEWS)
    narrowed = {
        "undecided": Q(status__in=UNDECIDED) & ~Q(kind=Kind.PROGRESS),
        "unreviewed": AWAITING_MONITOR,
        **{each: Q(status=each) for each in _STATUSES},
    }
    rows = filings_for(request.user) if status.chosen else queue_for(request.user)
    rows = rows.filter(narrowed.get(status.chosen, Q()), qualification=qualification)
    empty = "No filing matches." if status.chosen else "Nothing is waiting for you."
    table = QueueList(request, rows.order_by("revision_id"), controls=[status], empty=empty)
    return staff_page(request, qualification, "queue", table=table)


@for_reviewing
@require_safe
def projects(request: SignedIn, period: int) -> HttpResponse:
    qualification, today = qualification_of(period), operating_day(timezone.now())
    behind = choose(request, "behind", "Projects", {"": "All", "on": "Short of deposit or overdue"})
    rows = project_progress(qualification)
    if behind.chosen:
        rows = [each for each in rows if each.shortfall or each.overdue(today)]
    empty = "No project is short of deposit or overdue." if behind.chosen else ProjectList.empty
    search = ("package__resource", "package__participant__name")
    table = ProjectList(
        request,
        rows,
        controls=[behind],
        exclude=ProjectList.unused_in(qualification),
        empty=empty,
        search=search,
        search_label="Project or participant",
    )
    return staff_page(request, qualification, "projects", table=table, today=today)
