"""The obligation ledger, the audit log and notices."""

from datetime import date

from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.views.decorators.http import require_safe

from market.calendar import day_bounds, operating_day, period_of
from market.tables import Date, Table
from market.tables.columns import optional
from registry import queries
from registry.access import SignedIn
from registry.pages.forms import faults_on, status_of, table_form, typed_row
from registry.pages.listing import page_of, searched
from registry.pages.picking import choose
from registry.pages.search import containing
from registry.views.lists import ObligationList

_DAYS = Table("days", "When.", [optional(name, Date(), "") for name in ("first_day", "last_day")])


@require_safe
def obligations(request: SignedIn) -> HttpResponse:
    user = request.user
    lines = queries.obligations_for(user)
    months = list(lines.order_by("month").values_list("month", flat=True).distinct())
    if not months:
        return render(request, "registry/obligations.html")
    this_month = operating_day(timezone.now()).replace(day=1)
    nearest = min(months, key=lambda each: abs(each - this_month))
    options = {f"{each:%Y-%m}": f"{each:%B %Y}" for each in months}
    choice = choose(request, "month", "Month", options, f"{nearest:%Y-%m}")
    month = date.fromisoformat(f"{choice.chosen}-01")
    lines, period = lines.filter(month=month), period_of(month)
    table = ObligationList(
        request,
        lines,
        controls=[choice],
        search_label="Resource or participant" if user.is_iso else "Resource",
        exclude=() if user.is_iso else ("participant",),
    )
    idle = (
        queries.resources_for(user)
        .filter(containing(table.words, "code", "name", "participant__name"))
        .filter(qualified__period=period)
        .exclude(pk__in=lines.values("resource"))
    )
    context = {"table": table, "period": period, "idle": list(idle[:21])}
    return render(request, "registry/obligations.html", context)


@require_safe
def audit_log(request: SignedIn) -> HttpResponse:
    entries, search = queries.audit_log_for(request.user), searched(request)
    if search:
        entries = entries.filter(
            Q(actor__iexact=search)
            | Q(action__icontains=search)
            | Q(subject__icontains=search)
            | Q(details__icontains=search)
        )
    days = table_form(_DAYS, data=request.GET)
    if any(days.cells().values()):
        with faults_on(days):
            asked = typed_row(_DAYS, days)
            if asked["first_day"]:
                entries = entries.filter(at__gte=day_bounds(asked["first_day"])[0])
            if asked["last_day"]:
                entries = entries.filter(at__lt=day_bounds(asked["last_day"])[1])
    page = page_of(request, entries.none() if days.errors else entries)
    context = {"page": page, "search": search, "form": days}
    return render(request, "registry/audit.html", context, status=status_of(days))


@require_safe
def notices(request: SignedIn) -> HttpResponse:
    search = searched(request)
    found = queries.notices_for(request.user).filter(containing(search, "subject", "body"))
    context = {"page": page_of(request, found), "search": search}
    return render(request, "registry/notices.html", context)
