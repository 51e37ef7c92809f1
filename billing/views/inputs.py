"""The page of a month's inputs, which each market fills in: what is held, loading and clearing."""

from collections.abc import Callable, Mapping, Sequence
from datetime import date
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render

from billing.calculator import calculators
from billing.queries.runs import runs_for
from billing.views.shared import faults_of, inputs_address, read_date
from billing.views.watching import watch_inputs
from market.faults import Fault, Refusal
from market.tables import Month
from registry.access import SignedIn, require
from registry.models import Role, User
from registry.pages.forms import sentence
from registry.pages.listing import searched
from registry.pages.stepping import month_steps
from registry.pages.uploads import TABLES

MOST_WARNINGS = 100
Context = dict[str, Any]


def inputs_page(
    request: SignedIn,
    market: str,
    *,
    usual_month: Callable[[], date],
    held: Callable[[User, date], Context],
    upload: Callable[[SignedIn, date, bool], Context],
) -> HttpResponse:
    """Show a market's inputs for a month, and check or load an upload.

    `upload`'s last argument is whether only to check. Loading twice changes nothing, so there is no
    redirect.
    """
    posted, typed = request.method == "POST", searched(request, "month")
    if posted:
        require(request.user, Role.SETTLEMENT_ANALYST)
    context: Context = {"market": market, "label": calculators()[market].label, "typed": typed}
    template, checking = f"{market}/inputs.html", "load" not in request.POST
    try:
        month = _month(typed) if typed or posted else usual_month()
    except Refusal as refusal:
        context["month_fault"] = sentence(refusal.faults[0])
        return render(request, template, context, status=400)
    watch_inputs(request, market, ())
    if posted:
        try:
            context |= upload(request, month, checking) | {"checking": checking}
        except Refusal as refusal:
            context["faults"] = faults_of(refusal)
    context |= held(request.user, month) | {
        "month": month,
        "typed": f"{month:%Y-%m}",
        "steps": month_steps("month", month),
        "run": runs_for(request.user).filter(market=market, month=month).first(),
        "allowance": str(TABLES),
    }
    return render(request, template, context, status=400 if "faults" in context else 200)


def outcome(
    months: Sequence[date],
    changed: Mapping[str, int],
    warnings: Sequence[Fault],
    unit_of: Callable[[str], str],
) -> Context:
    """What an upload did, or would."""
    return {
        "months": months,
        "changed": [(name, count, unit_of(name)) for name, count in changed.items()],
        "warnings": list(map(str, warnings[:MOST_WARNINGS])),
        "more_warnings": len(warnings[MOST_WARNINGS:]),
    }


def clear_table(request: SignedIn, market: str, clear_input: Callable[..., None]) -> HttpResponse:
    table, month = request.POST.get("table", ""), None
    watch_inputs(request, market, [table])
    try:
        month = _month(request.POST.get("month", ""))
        if not request.POST.get("sure"):
            raise Refusal("Tick the box to confirm.")
        clear_input(actor=request.user, table=table, month=month)
        messages.success(request, f"The table {table} is cleared for {month:%B %Y}.")
    except Refusal as refusal:
        messages.error(request, f"Nothing was cleared. {sentence(refusal.faults[0])}")
    return redirect(inputs_address(market, month))


def _month(text: str) -> date:
    if not text.strip():
        raise Refusal("Give the month, as 2018-07.")
    return read_date(Month(), text.strip())
