"""The months, and the jobs that settle them."""

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_safe
from django_htmx.http import HttpResponseClientRedirect

from billing.calculator import calculators
from billing.forms import start_table
from billing.models import Job
from billing.operations.running import request_run
from billing.queries import staff
from billing.queries.runs import jobs_for, progress
from billing.views.lists.runs import JobList, RunList
from billing.views.shared import inputs_address, last_month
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
    return _overview(request, _start_form(request))


@for_roles(Role.SETTLEMENT_ANALYST)
@shows_a_form
def start(request: SignedIn) -> HttpResponse:
    form = _start_form(request)
    if form.is_bound:
        with faults_on(form):
            row = typed_row(start_table(), form)
            made = request_run(actor=request.user, market=row["market"].value, month=row["month"])
            return redirect("billing-job", made.pk)
    return _overview(request, form)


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


def _overview(request: SignedIn, form: TableForm) -> HttpResponse:
    markets, runs = calculators(), staff.latest_runs(request.user)
    chosen = request.GET.get("market", "")
    table = RunList(request, runs.filter(market=chosen) if chosen in markets else runs)
    context = {
        "form": form,
        "chosen": chosen,
        "markets": [(name, each.label, inputs_address(name)) for name, each in markets.items()],
        "table": table,
        "corrected": set(staff.months_to_resettle(request.user).values_list("pk", flat=True)),
        "jobs": JobList(request, staff.unfinished_jobs(request.user), prefix="jobs-"),
    }
    return render(request, "billing/staff/overview.html", context, status=status_of(form))


def _start_form(request: SignedIn) -> TableForm:
    data = request.POST if request.method == "POST" else None
    market, markets = searched(request, "market"), list(calculators())
    initial = {
        "market": market if market in markets else markets[0],
        "month": searched(request, "month") or f"{last_month():%Y-%m}",
    }
    return table_form(start_table(), data=data, initial=initial)
