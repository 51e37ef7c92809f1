"""The list of periods, and a participant's overview and results in one."""

from django.http import HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.views.decorators.http import require_safe

from market.calendar import operating_day
from qualification.models import Qualification
from qualification.queries import own
from qualification.queries.filings import (
    figure_totals,
    own_result,
    qualification_of,
    qualifications,
)
from qualification.views import lists
from qualification.views.frame import show
from qualification.views.staff import periods as staff
from registry.access import SignedIn, for_roles
from registry.models.people import PARTICIPANT_ROLES


@require_safe
def periods(request: SignedIn) -> HttpResponse:
    table = lists.PeriodList(request, map(_period_row, qualifications()))
    return render(request, "qualification/periods.html", {"table": table})


def _period_row(period: Qualification) -> dict[str, object]:
    if period.published_at:
        return {"period": period, "status": "Published", "at": period.published_at}
    if coming := [step for step in own.calendar(period, timezone.now()) if step.is_next]:
        labels = "; ".join(step.label for step in coming)
        return {"period": period, "status": f"Next: {labels}", "at": coming[0].at}
    return {"period": period, "status": "Every window has closed. The results are not published."}


@require_safe
def period(request: SignedIn, period: int) -> HttpResponse:
    if request.user.is_iso:
        return staff.overview(request, period)
    user, qualification, now = request.user, qualification_of(period), timezone.now()
    return show(
        request,
        "overview",
        qualification,
        tab="overview",
        now=now,
        today=operating_day(now),
        duties=lists.DutyList(request, own.duties_in(user, qualification, now), prefix="due-"),
        calendar=lists.CalendarList(request, own.calendar(qualification, now)),
        totals=figure_totals(user, qualification),
        statuses=own.status_counts(user, qualification),
        projects=lists.ProjectList(
            request,
            own.projects(user, qualification),
            prefix="projects-",
            exclude=["participant", *lists.ProjectList.unused_in(qualification)],
        ),
    )


@require_safe
@for_roles(*PARTICIPANT_ROLES)
def results(request: SignedIn, period: int) -> HttpResponse:
    qualification = qualification_of(period)
    if not (result := own_result(request.user, qualification)):
        return show(request, "results", qualification, tab="results")
    offers, bids = result["offers"], result["bids"]
    rows = (
        each | {"number": number, "code": code, "offer": offers.get(code), "bid": bids.get(code)}
        for number, (code, each) in enumerate(sorted(result["resources"].items()))
    )
    table = lists.ResultList(request, rows)
    return show(request, "results", qualification, tab="results", result=result, table=table)
