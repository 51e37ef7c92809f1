"""A location's prices and a Reserve Zone's, for anyone signed in."""

from datetime import date
from typing import Any

from django.http import HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from billing.views.shared import faults_of, read_date
from energy.loaders.series import AHEAD, REAL, latest_day, usual_day
from energy.output.figures import price_charts
from energy.queries.prices import (
    RESERVES,
    location_prices,
    reserve_prices,
    reserve_zones,
    usual_location,
)
from energy.rules.prices import By, Prices
from energy.views.lists.figures import PriceList
from market.calendar import days_of_month
from market.faults import Refusal
from market.grid.terms import REST_OF_SYSTEM
from market.tables import Date, Month
from registry.access import SignedIn
from registry.models import Location
from registry.pages.listing import searched
from registry.pages.picking import Pick, choose, pick
from registry.pages.stepping import day_steps, month_steps

_ROWS = {By.DAY: "Day", By.HOUR: "Hour", By.INTERVAL: "Five minutes"}


@require_safe
def prices(request: SignedIn) -> HttpResponse:
    places = dict(Location.objects.values_list("code", "name"))
    days, context = _period(request, REAL)
    place = pick(request, "location", places)
    if days and not place.text:
        place = pick(request, "location", places, usual_location(days))
    found = location_prices(place.chosen, days) if days and place.chosen else None
    context |= {"subject": "Energy prices", "label": "Location", "name": places.get(place.chosen)}
    return _page(request, place, found, context)


@require_safe
def reserves(request: SignedIn) -> HttpResponse:
    zones = dict.fromkeys(reserve_zones(), "") | {REST_OF_SYSTEM: "Rest of System"}
    days, context = _period(request, RESERVES[0])
    zone = pick(request, "zone", zones, REST_OF_SYSTEM)
    found = reserve_prices(zone.chosen, days) if days and zone.chosen else None
    context |= {"subject": "Reserve prices", "label": "Reserve Zone", "of_reserves": True}
    return _page(request, zone, found, context | {"name": zones.get(zone.chosen)})


def _period(request: SignedIn, kind: str) -> tuple[list[date], dict[str, Any]]:
    """Return the days that were asked for, by default the last with a kind of price."""
    typed = searched(request, "when") or str(latest_day(kind) or latest_day(AHEAD) or usual_day())
    monthly = len(typed) <= len("2019-01")
    rows = {by.value: label for by, label in _ROWS.items() if monthly or by is not By.DAY}
    by = choose(request, "by", "A row for each", rows, next(iter(rows)))
    context: dict[str, Any] = {"typed": typed, "monthly": monthly, "choice": by}
    try:
        first = read_date(Month() if monthly else Date(), typed)
    except Refusal as refusal:
        return [], context | {"faults": faults_of(refusal)}
    return days_of_month(first) if monthly else [first], context | {"first": first}


def _page(
    request: SignedIn, place: Pick, found: Prices | None, context: dict[str, Any]
) -> HttpResponse:
    by = By(context["choice"].chosen)
    if first := context.get("first"):
        kept = {place.field: place.text, "by": by if "by" in request.GET else ""}
        context["steps"] = (month_steps if context["monthly"] else day_steps)("when", first, **kept)
    if found and (charts := price_charts(found)):
        caption = "Reserve prices" if "of_reserves" in context else "Prices"
        context |= {"charts": charts, "table": PriceList(request, found, by, caption)}
    status = 400 if "faults" in context or place.fault else 200
    return render(request, "energy/prices.html", context | {"pick": place}, status=status)
