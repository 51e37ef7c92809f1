"""The months, and the jobs that settle them."""

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.http import require_safe
from django_htmx.http import HttpResponseClientRedirect

from billing.calculator import calculators
from billing.forms import day_table, start_table
from billing.models import Job
from billing.operations.running import request_run
from billing.queries import staff
from billing.queries.runs import jobs_for, preliminary_runs, progress
from billing.views.lists.runs import DayRunList, JobList, RunList
from billing.views.shared import inputs_address, last_month
from market.calendar import DAY, operating_day
from registry.access import SignedIn, for_roles
from registry.models import Role
from registry.models.people import ISO_ROLES
from registry.pages.forms import (
    TableForm,
    faults_on,
    shows_a_form,
    status_of,
    table_form,
    typed_row,
)
from registry.pages.listing import searched


@for_roles(*ISO_ROLES)
@require_safe
def overview(request: SignedIn) -> HttpResponse:
    return _overview(request, *_start_forms(request))


@for_roles(Role.SETTLEMENT_ANALYST)
@shows_a_form
def start(request: SignedIn) -> HttpResponse:
    forms = _start_forms(request)
    for table, form in zip((start_table(), day_table()), forms, strict=True):
        if form.is_bound:
            with faults_on(form):
                row = typed_row(table, form)
                market, day = row["market"].value, row.get("day")
                month = day or row["month"]
                made = request_run(actor=request.user, market=market, month=month, day=day)
                return redirect("billing-job", made.pk)
    return _overview(request, *forms)


@for_roles(*ISO_ROLES)
@require_safe
def job(request: SignedIn, job_id: int) -> HttpResponse:
    found = get_object_or_404(jobs_for(request.user), pk=job_id)
    polled = "HX-Request" in request.headers
    if found.state == Job.State.DONE:
        address = redirect("billing-run", found.run.pk)
        return HttpResponseClientRedirect(address.url) if polled else address
    if polled and found.state == Job.State.FAILED:
        return HttpResponseClientRedirect(request.path)
    done, steps = progress(found)
    context = {
        "job": found,
        "done": done,
        "steps": steps,
        "inputs": inputs_address(found.market, found.month),
    }
    return render(request, f"billing/staff/{'progress' if polled else 'job'}.html", context)


def _overview(request: SignedIn, form: TableForm, day_form: TableForm) -> HttpResponse:
    markets, runs = calculators(), staff.latest_runs(request.user)
    chosen = request.GET.get("market", "")
    only = {"market": chosen} if chosen in markets else {}
    table = RunList(request, runs.filter(**only))
    context = {
        "form": form,
        "day_form": day_form,
        "days": DayRunList(request, preliminary_runs(request.user).filter(**only), prefix="days-"),
        "chosen": chosen,
        "markets": [(name, each.label, inputs_address(name)) for name, each in markets.items()],
        "table": table,
        "corrected": set(staff.months_to_resettle(request.user).values_list("pk", flat=True)),
        "jobs": JobList(request, staff.unfinished_jobs(request.user), prefix="jobs-"),
    }
    status = status_of(day_form if day_form.is_bound else form)
    return render(request, "billing/staff/overview.html", context, status=status)


def _start_forms(request: SignedIn) -> tuple[TableForm, TableForm]:
    """Return the forms that settle a month and a day. At most one is bound."""
    data = request.POST if request.method == "POST" else None
    market, markets = searched(request, "market"), list(calculators())
    initial = {
        "market": market if market in markets else markets[0],
        "month": searched(request, "month") or f"{last_month():%Y-%m}",
    }
    of_day = "one-day" in request.POST
    daily = [name for name, each in calculators().items() if each.preliminary]
    yesterday = {
        "market": market if market in daily else daily[0],
        "day": str(operating_day(timezone.now()) - DAY),
    }
    return (
        table_form(start_table(), data=None if of_day else data, initial=initial),
        table_form(day_table(), data=data if of_day else None, initial=yesterday, prefix="one"),
    )
