"""A participant's position through a day, for its own people and the ISO."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from billing.queries.runs import runs_for
from billing.views.shared import faults_of, read_date
from energy.loaders import MARKET
from energy.loaders.cases import current_case, issued_case
from energy.loaders.series import usual_day
from energy.output.figures import position_figures
from energy.queries.participants import names_for, whose
from energy.views.lists.figures import FigureList
from market.faults import Refusal
from market.tables import Date
from registry.access import SignedIn
from registry.pages.listing import searched
from registry.pages.picking import pick
from registry.pages.stepping import day_steps

_HEADINGS = ("Day-ahead (MWh)", "Real time (MWh)", "Deviation (MWh)")


@require_safe
def positions(request: SignedIn) -> HttpResponse:
    from energy.iso_files.reconciling.own import OwnDay

    user, name = request.user, whose(request.user, searched(request, "participant"))
    typed, location = searched(request, "day"), searched(request, "location")
    context: dict[str, Any] = {"location": location}
    if user.is_iso:
        context["pick"] = pick(request, "participant", names_for(user))
        name = context["pick"].chosen
    if not typed:
        run = None if user.is_iso else runs_for(user).filter(market=MARKET).first()
        typed = str(run.month if run else usual_day())
    try:
        context["day"] = day = read_date(Date(), typed)
        context["steps"] = (
            day_steps("day", day, participant=name, location=location) if name else []
        )
    except Refusal as refusal:
        context["faults"] = faults_of(refusal)
    if name and "day" in context:
        try:
            case = current_case(day) if user.is_iso else issued_case(day)
            own = OwnDay(case, name, day)
            context["places"] = list(own.rows)
            if location and location not in own.rows:
                raise Refusal(f"{name} has no position at {location}.")
            figures = position_figures(own, [location] if location else list(own.rows))
            table = FigureList(request, figures, _HEADINGS, caption="Position", total_label="Day")
            context |= {"figures": figures, "table": table}
        except Refusal as refusal:
            context["reasons"] = faults_of(refusal)
    context |= {"name": name, "typed": typed}
    is_wrong = "faults" in context or ("pick" in context and context["pick"].fault)
    return render(request, "energy/positions.html", context, status=400 if is_wrong else 200)
