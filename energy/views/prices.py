"""A location's prices, for anyone signed in."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from billing.views.shared import faults_of, read_date
from energy.loaders.series import AHEAD, REAL, latest_day, usual_day
from energy.output.figures import price_figures
from energy.queries.prices import location_prices, usual_location
from energy.views.lists.figures import DailyFigureList, FigureList
from market.calendar import days_of_month
from market.faults import Refusal
from market.grid.terms import COMPONENTS
from market.tables import Date, Month
from registry.access import SignedIn
from registry.models import Location
from registry.pages.listing import searched
from registry.pages.picking import pick
from registry.pages.stepping import day_steps, month_steps

_HEADINGS = [
    f"{part}, {market}"
    for part in ("LMP", *map(str.title, COMPONENTS))
    for market in ("day-ahead", "real time")
]


@require_safe
def prices(request: SignedIn) -> HttpResponse:
    places = dict(Location.objects.values_list("code", "name"))
    typed = searched(request, "when") or str(latest_day(REAL) or latest_day(AHEAD) or usual_day())
    context: dict[str, Any] = {"typed": typed}
    place, monthly = pick(request, "location", places), len(typed) <= len("2019-01")
    try:
        first = read_date(Month() if monthly else Date(), typed)
        days = days_of_month(first) if monthly else [first]
        if not place.text:
            place = pick(request, "location", places, usual_location(days))
        steps = (month_steps if monthly else day_steps)("when", first, location=place.text)
        context |= {"first": first, "monthly": monthly, "steps": steps}
        if place.chosen and (figures := price_figures(days, *location_prices(place.chosen, days))):
            kind = DailyFigureList if monthly else FigureList
            context["figures"] = figures
            context["table"] = kind(
                request, figures, _HEADINGS, caption="Prices", total_label="Mean"
            )
    except Refusal as refusal:
        context["faults"] = faults_of(refusal)
    context |= {"pick": place, "location": place.chosen, "name": places.get(place.chosen)}
    status = 400 if "faults" in context or place.fault else 200
    return render(request, "energy/prices.html", context, status=status)
