"""A day's result: prices for all, awards for their owner, and reasons and tests for staff."""

import json
from collections import Counter, defaultdict
from datetime import datetime
from decimal import Decimal
from operator import itemgetter

from django.http import FileResponse, Http404, HttpResponse
from django.views.decorators.http import require_safe

from dasi import queries
from dasi.models import MarketDay
from dasi.output.charts import hourly_charts, stack_chart
from dasi.rules.products import PRICE_NAMES
from dasi.views.days import show
from market.calendar import day_hours, hour_ending
from market.grid.terms import MWH_PLACES, LocationKind
from market.units import fixed_text, to_fixed
from registry.access import SignedIn, for_roles
from registry.models import Location
from registry.models.people import ISO_ROLES, PARTICIPANT_ROLES
from registry.pages.downloads import case_download
from registry.pages.forms import words
from registry.pages.listing import page_of, searched
from registry.pages.picking import Pick, pick

_AWARD = ("what", "asset", "location")


@require_safe
def prices(request: SignedIn, day: str) -> HttpResponse:
    found = queries.day_named(day)
    if not (hours := queries.public_hours(request.user, found)):
        return show(request, "waiting", found)
    chosen, labels = _place(request, hours[0]), _labels(found)
    if not (place := chosen.chosen):
        return show(request, "prices", found, pick=chosen)
    rows = [
        (label, each["lmp"][place], each["components"][place], each)
        for label, each in zip(labels, hours, strict=True)
    ]
    charts = hourly_charts(hours, labels, place)
    return show(request, "prices", found, pick=chosen, charts=charts, rows=rows)


@for_roles(*PARTICIPANT_ROLES)
@require_safe
def awards(request: SignedIn, day: str) -> HttpResponse:
    found = queries.day_named(day)
    if not found.is_published:
        return show(request, "waiting", found)
    own, search = queries.own_awards(request.user, found), searched(request)
    lmps = {hour["hour_start"]: hour["lmp"] for hour in queries.public_hours(request.user, found)}
    energy = [r | {"price": lmps[r["hour_start"]].get(r["location"])} for r in own["energy"]]
    rows = [
        row | {"what": row.get("product", "").upper() or words(row["kind"])}
        for row in (*energy, *own["ancillary"])
    ]
    rows = [row for row in rows if _mentions(search, *(row.get(name) for name in _AWARD))]
    totals: Counter[str] = Counter()
    for row in rows:
        totals[row["what"]] += to_fixed(row["mwh"], MWH_PLACES)
    timed = sorted(((datetime.fromisoformat(r["hour_start"]), r) for r in rows), key=itemgetter(0))
    page = page_of(request, [(hour_ending(at), row) for at, row in timed], 200)
    sums = [(what, fixed_text(mwh, MWH_PLACES)) for what, mwh in totals.items()]
    return show(request, "awards", found, page=page, totals=sums, search=search)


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
    reasons, search = own["explanations"], searched(request)
    explained = [
        *(
            (f"LMP, {bus}", own["lmp"].get(bus, own["components"][place]["energy"]), why)
            for bus, why in reasons["lmp"].items()
        ),
        *((name.upper(), own[name], reasons[name]) for name in PRICE_NAMES),
    ]
    for move in (move for *_, why in explained for move in why["moves"]):
        move["hour"] = hour_ending(datetime.fromisoformat(move["hour_start"]))
    chart = stack_chart(json.loads(outcome.stacks)[labels.index(label)], own["lmp"][place], place)
    shown = {"label": label, "labels": labels, "explained": explained, "chart": chart}
    page = page_of(request, [e for e in own["awards"].items() if _mentions(search, e[0])], 100)
    flows = list(own["flows"].items())
    return show(request, "hour", found, page=page, flows=flows, search=search, **shown)


@for_roles(*ISO_ROLES)
@require_safe
def monitor(request: SignedIn, day: str) -> HttpResponse:
    found = queries.day_named(day)
    if not (result := queries.whole_result(request.user, found)):
        return show(request, "waiting", found)
    hours = list(zip(_labels(found), result["hours"], strict=True))
    search = searched(request)
    conduct = [
        (at, t) for at, own in hours for t in own["conduct"] if _mentions(search, t["asset"])
    ]
    impact = [
        (label, own, [(n, was, test["at_benchmarks"][n]) for n, was in test["as_offered"].items()])
        for label, own in hours
        if (test := own["impact"])
    ]
    withholding = defaultdict(list)
    for label, each in ((label, each) for label, own in hours for each in own["withholding"]):
        if _mentions(search, each["name"]):
            withholding[each["name"], each["rule"]].append((label, each))
    flagged = [
        ([label for label, _ in own], *max(own, key=lambda e: Decimal(e[1]["withheld_mw"])))
        for _, own in sorted(withholding.items())
    ]
    page = page_of(request, sorted(conduct, key=lambda each: not each[1]["failed"]), 100)
    return show(
        request, "monitor", found, page=page, impact=impact, withholding=flagged, search=search
    )


@for_roles(*ISO_ROLES)
@require_safe
def case(request: SignedIn, day: str) -> FileResponse:
    """The latest run's, which `fcm clear_day_ahead` takes."""
    found = queries.day_named(day)
    if not (run := queries.current_run(request.user, found)):
        raise Http404
    return case_download(f"day-ahead-{found.day}-run-{run.pk}", run.files)


def _labels(day: MarketDay) -> list[str]:
    return list(map(hour_ending, day_hours(day.day)))


def _place(request: SignedIn, record: queries.Record) -> Pick:
    """The location that is asked for, or else the Hub."""
    hubs = Location.objects.filter(kind=LocationKind.HUB).values_list("code", flat=True)
    usual: str = next(name for name in (*hubs, *record["lmp"]) if name in record["lmp"])
    return pick(request, "location", dict.fromkeys(record["lmp"], ""), usual)


def _mentions(search: str, *names: str | None) -> bool:
    return search.casefold() in " ".join(filter(None, names)).casefold()
