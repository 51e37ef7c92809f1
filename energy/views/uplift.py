"""NCPC: a unit's day, for its lead owner and the ISO, and uplift over time, for the ISO."""

from datetime import date
from typing import Any

from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.views.decorators.http import require_safe

from billing.queries.runs import runs_for
from billing.views.shared import faults_of, read_date
from energy.loaders import MARKET
from energy.loaders.series import usual_day
from energy.output.uplift import history_shown, market_shown, output_chart
from energy.queries.unit_day import unit_day, units_for
from energy.queries.uplift import By, uplift_history
from energy.rules.ncpc_codes import Category
from energy.views.lists import figures as lists
from market.faults import Refusal
from market.tables import Date, Month
from registry.access import SignedIn, for_roles
from registry.models.people import ISO_ROLES
from registry.pages.listing import searched
from registry.pages.picking import pick
from registry.pages.stepping import day_steps

_FILTERS = (By.CATEGORY, By.REGION, By.UNIT)


@require_safe
def unit(request: SignedIn) -> HttpResponse:
    asset, version = searched(request, "asset"), searched(request, "version")
    typed = searched(request, "day") or str(_latest_month(request))
    context: dict[str, Any] = {"typed": typed}
    try:
        day = read_date(Date(), typed)
        if version and not (version.isdecimal() and len(version) < 7):
            raise Refusal("A version is a whole number, such as 2.")
    except Refusal as refusal:
        context |= {"faults": faults_of(refusal), "pick": pick(request, "asset", {asset: ""})}
        return render(request, "energy/unit.html", context, status=400)
    units = units_for(request.user, day)
    only = units[0] if len(units) == 1 else ""
    chosen = pick(request, "asset", dict.fromkeys(units, ""), only)
    context |= {"units": units, "pick": chosen}
    # The run's own copy of the owners decides, so a name that is not listed is still tried.
    if chosen.text and not chosen.matches:
        steps = day_steps("day", day, asset=chosen.text)
        context |= {"pick": chosen._replace(fault=""), "steps": steps}
        try:
            found = unit_day(request.user, chosen.text, day, int(version or 0))
            markets = [market_shown(each, day) for each in found.markets]
            for each in markets:
                each["table"] = lists.UnitHourList(request, each["day"], each["label"])
            context |= {"found": found, "output": output_chart(found), "markets": markets}
            context["others"] = lists.OtherCreditList(request, found.others, prefix="other-")
        except Refusal as refusal:
            context["reasons"] = faults_of(refusal)
    return render(request, "energy/unit.html", context)


@for_roles(*ISO_ROLES)
@require_safe
def uplift(request: SignedIn) -> HttpResponse:
    first = searched(request, "first") or f"{_latest_month(request):%Y-%m}"
    last, by = searched(request, "last") or first, searched(request, "by") or By.CATEGORY
    only = {str(name): searched(request, name) for name in _FILTERS}
    context: dict[str, Any] = {"first": first, "last": last, "by": by, "only": only}
    context |= {"groupings": list(By), "categories": list(Category)}
    try:
        if by not in list(By):
            raise Refusal(f"Group by one of {', '.join(By)}.")
        start, end = read_date(Month(), first), read_date(Month(), last)
        found = uplift_history(request.user, start, end, by, **only)
    except Refusal as refusal:
        context["faults"] = faults_of(refusal)
        return render(request, "energy/uplift.html", context, status=400)
    if only[By.UNIT] and only[By.UNIT] in units_for(request.user, start):
        context["unit_address"] = reverse("energy-unit", query={"asset": only[By.UNIT]})
    context["found"] = found
    if found.groups:
        context |= history_shown(found)
        context["groups"] = lists.UpliftGroupList(request, context["rows"])
        periods = zip(found.periods, found.amounts, strict=True)
        context["periods"] = lists.UpliftPeriodList(request, periods, prefix="periods-")
    return render(request, "energy/uplift.html", context)


def _latest_month(request: SignedIn) -> date:
    run = runs_for(request.user).filter(market=MARKET).first()
    return run.month if run else usual_day().replace(day=1)
