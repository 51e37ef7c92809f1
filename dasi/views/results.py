"""A day's result: prices for all, awards for their owner, and reasons and tests for staff."""

import json
from collections import Counter, defaultdict
from datetime import datetime
from decimal import Decimal
from operator import itemgetter

from django.http import FileResponse, Http404, HttpResponse
from django.views.decorators.http import require_safe

from dasi import queries
from dasi.loaders.cases import frozen_case
from dasi.models import MarketDay
from dasi.output.charts import hourly_charts, stack_chart
from dasi.rules.products import PRICE_NAMES
from dasi.views import result_lists as lists
from dasi.views.days import show
from market.calendar import day_hours, hour_ending
from market.grid.terms import MWH_PLACES, LocationKind
from market.units import fixed_text, to_fixed
from registry.access import SignedIn, for_roles
from registry.models import Location
from registry.models.people import ISO_ROLES, PARTICIPANT_ROLES
from registry.pages.downloads import case_download
from registry.pages.forms import words
from registry.pages.listing import searched
from registry.pages.picking import Pick, pick


@require_safe
def prices(request: SignedIn, day: str) -> HttpResponse:
    found = queries.day_named(day)
    if not (hours := queries.public_hours(request.user, found)):
        return show(request, "waiting", found)
    chosen, labels = _place(request, hours[0]), _labels(found)
    if not (place := chosen.chosen):
        return show(request, "prices", found, pick=chosen)
    rows = [
        each | each["components"][place] | {"hour": label, "lmp": each["lmp"][place]}
        for label, each in zip(labels, hours, strict=True)
    ]
    charts, table = hourly_charts(hours, labels, place), lists.PriceList(request, rows)
    zonal = [
        own | {"hour": row["hour"], "zone": zone}
        for row in rows
        for zone, own in row.get("reserve_zones", {}).items()
    ]
    zones = lists.ZonalPriceList(request, zonal, prefix="zones-") if zonal else None
    return show(request, "prices", found, pick=chosen, charts=charts, table=table, zones=zones)


@for_roles(*PARTICIPANT_ROLES)
@require_safe
def awards(request: SignedIn, day: str) -> HttpResponse:
    found = queries.day_named(day)
    if not found.is_published:
        return show(request, "waiting", found)
    own = queries.own_awards(request.user, found)
    lmps = {hour["hour_start"]: hour["lmp"] for hour in queries.public_hours(request.user, found)}
    energy = [r | {"price": lmps[r["hour_start"]].get(r["location"])} for r in own["energy"]]
    rows = [
        {"asset": "", "location": ""}
        | row
        | {"what": row.get("product", "").upper() or words(row["kind"]), "hour": _label_of(row)}
        for row in (*energy, *own["ancillary"])
    ]
    table = lists.OwnAwardList(request, sorted(rows, key=itemgetter("hour")))
    totals: Counter[str] = Counter()
    for row in table.records:
        totals[row["what"]] += to_fixed(row["mwh"], MWH_PLACES)
    sums = [(what, fixed_text(mwh, MWH_PLACES)) for what, mwh in totals.items()]
    return show(request, "awards", found, table=table, totals=sums)


@for_roles(*ISO_ROLES)
@require_safe
def hour(request: SignedIn, day: str) -> HttpResponse:
    found = queries.day_named(day)
    if not (outcome := queries.outcome_for(request.user, found)):
        return show(request, "waiting", found)
    labels = _labels(found)
    if (label := searched(request, "hour") or labels[0]) not in labels:
        raise Http404
    own = json.loads(outcome.record)["hours"][labels.index(label)]
    if not (place := _place(request, own).chosen):
        raise Http404
    reasons, energy = own["explanations"], own["components"][place]["energy"]
    explained = [
        why | {"name": f"LMP, {bus}", "price": own["lmp"].get(bus, energy)}
        for bus, why in reasons["lmp"].items()
    ] + [reasons[name] | {"name": name.upper(), "price": own[name]} for name in PRICE_NAMES]
    explained += [
        reasons[f"{zone}:{name}"] | {"name": f"{name.upper()}, {zone}", "price": zonal[name]}
        for zone, zonal in own.get("reserve_zones", {}).items()
        for name in PRICE_NAMES
        if name in zonal
    ]
    for why in explained:
        why["hour"] = label
        for move in why["moves"]:
            move["hour"] = _label_of(move)
    awards = (award | {"asset": asset} for asset, award in own["awards"].items())
    stack = json.loads(outcome.stacks)[labels.index(label)]
    return show(
        request,
        "hour",
        found,
        label=label,
        labels=labels,
        chart=stack_chart(stack, own["lmp"][place], place),
        explained=lists.ExplanationList(request, explained, prefix="prices-"),
        flows=list(own["flows"].items()),
        awards=lists.AwardList(request, awards, prefix="awards-"),
    )


@for_roles(*ISO_ROLES)
@require_safe
def monitor(request: SignedIn, day: str) -> HttpResponse:
    found = queries.day_named(day)
    if not (result := queries.whole_result(request.user, found)):
        return show(request, "waiting", found)
    conduct, impact, by_case = [], [], defaultdict(list)
    for label, own in zip(_labels(found), result["hours"], strict=True):
        conduct += [test | {"hour": label} for test in own["conduct"]]
        if own["impact"]:
            impact.append(own["impact"] | {"hour": label, "mitigated": own["mitigated"]})
        for each in own["withholding"]:
            by_case[each["name"], each["rule"]].append(each | {"hour": label})
    conduct.sort(key=lambda test: not test["failed"])
    withholding = [
        max(hours, key=lambda each: Decimal(each["withheld_mw"]))
        | {"hours": ", ".join(each["hour"] for each in hours)}
        for _, hours in sorted(by_case.items())
    ]
    prices = [
        (name, lists.impact_column(name)) for test in impact[:1] for name in test["as_offered"]
    ]
    starts = (own["hour_start"] for own in result["hours"])
    labels = dict(zip(starts, _labels(found), strict=True))
    raised = [
        each
        | {"hour": labels[each["hour_start"]], "verdict": "Failed" if each["failed"] else "Passed"}
        for each in result.get("withholding_impact", ())
    ]
    return show(
        request,
        "monitor",
        found,
        measured="withholding_impact" in result,
        raised=lists.RaisedPriceList(request, raised, prefix="raised-"),
        impact=lists.ImpactList(request, impact, prefix="impact-", extra_columns=prices),
        withholding=lists.WithholdingList(request, withholding, prefix="withholding-"),
        conduct=lists.ConductList(request, conduct, prefix="conduct-"),
    )


@for_roles(*ISO_ROLES)
@require_safe
def case(request: SignedIn, day: str) -> FileResponse:
    """Download the latest run's case, which `fcm clear_day_ahead` takes."""
    found = queries.day_named(day)
    if not (run := queries.current_run(request.user, found)):
        raise Http404
    return case_download(f"day-ahead-{found.day}-run-{run.pk}", frozen_case(run).with_edition())


def _labels(day: MarketDay) -> list[str]:
    return list(map(hour_ending, day_hours(day.day)))


def _place(request: SignedIn, record: queries.Record) -> Pick:
    """Return the location that the request asks for, or else the Hub."""
    hubs = Location.objects.filter(kind=LocationKind.HUB).values_list("code", flat=True)
    usual: str = next(name for name in (*hubs, *record["lmp"]) if name in record["lmp"])
    return pick(request, "location", dict.fromkeys(record["lmp"], ""), usual)


def _label_of(row: queries.Record) -> str:
    return hour_ending(datetime.fromisoformat(row["hour_start"]))
