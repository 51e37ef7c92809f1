"""The obligation ledger, the audit log and notices."""

from datetime import date

from django.db.models import Q
from django.http import HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.views.decorators.http import require_safe

from market.calendar import operating_day, period_of
from registry import queries
from registry.access import SignedIn
from registry.loaders.owners import owner_name
from registry.pages.listing import page_of, searched
from registry.pages.picking import choose
from registry.pages.search import containing
from registry.views.lists import AuditList, ObligationList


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
        .annotate(owner=owner_name(month, ""))
        .filter(Q() if user.is_iso else Q(owner=str(user.participant)))
        .filter(containing(table.words, "code", "name", "owner"), qualified__period=period)
        .exclude(pk__in=lines.values("resource"))
    )
    context = {"table": table, "year": period, "idle": list(idle[:21])}
    return render(request, "registry/obligations.html", context)


@require_safe
def audit_log(request: SignedIn) -> HttpResponse:
    table = AuditList(request, queries.audit_log_for(request.user))
    status = 400 if table.is_refused else 200
    return render(request, "registry/audit.html", {"table": table}, status=status)


@require_safe
def notices(request: SignedIn) -> HttpResponse:
    search = searched(request)
    found = queries.notices_for(request.user).filter(containing(search, "subject", "body"))
    context = {"page": page_of(request, found), "search": search}
    return render(request, "registry/notices.html", context)
