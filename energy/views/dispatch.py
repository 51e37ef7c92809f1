"""An asset's real-time dispatch and why, for its lead owner and the ISO."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from billing.views.shared import faults_of, read_date
from energy.loaders.series import usual_day
from energy.output.dispatch import dispatch_charts
from energy.queries.dispatch import dispatch_day, dispatchable_for, last_published
from energy.views.lists.dispatch import DispatchList
from market.faults import Refusal
from market.tables import Date
from registry.access import SignedIn
from registry.pages.listing import searched
from registry.pages.picking import pick
from registry.pages.stepping import day_steps


@require_safe
def dispatch(request: SignedIn) -> HttpResponse:
    typed = searched(request, "day") or str(last_published() or usual_day())
    context: dict[str, Any] = {"typed": typed}
    try:
        day = read_date(Date(), typed)
    except Refusal as refusal:
        asked = pick(request, "asset", {searched(request, "asset"): ""})
        context |= {"faults": faults_of(refusal), "pick": asked}
        return render(request, "energy/dispatch.html", context, status=400)
    units = dispatchable_for(request.user, day)
    chosen = pick(request, "asset", dict.fromkeys(units, ""), min(units, default=""))
    context["pick"] = chosen
    # The run's own copy of the owners decides, so a name that is not listed is still tried.
    if chosen.text and not chosen.matches:
        steps = day_steps("day", day, asset=chosen.text)
        context |= {"pick": chosen._replace(fault=""), "steps": steps}
        try:
            found = dispatch_day(request.user, chosen.text, day)
            context |= {"found": found, "charts": dispatch_charts(found)}
            context["table"] = DispatchList(request, found.intervals)
        except Refusal as refusal:
            context["reasons"] = faults_of(refusal)
    return render(request, "energy/dispatch.html", context)
