"""Where every resource stands in a period, from the ledger. Unscoped."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from functools import lru_cache
from typing import Any

from django.db.models import Sum

from market.areas import Areas
from market.auction_inputs.exports import limits_with_exports, modelled_in
from market.auction_inputs.sites import queue, rival_groups
from market.calendar import next_month, period_label, period_months, period_start
from market.faults import Conflict
from market.parameters.settlement import ZONES_MERGE
from market.positions import tables
from market.positions.cleared import ClearedBid
from market.positions.final_zones import final_areas, final_zones
from market.positions.holders import RELEASE, Positions, Source
from market.resources import Bid, BidKind, Resource, ResourceType, Status, by_resource, descending
from market.tables import Records, Table, read_records
from market.units import Kilowatts
from registry import models, sql
from registry.loaders.capacity import load_qualified
from registry.loaders.cleared import cleared_bids
from registry.loaders.history import latest
from registry.models import (
    Assurance,
    AuditEntry,
    CommercialOperation,
    CommitmentPeriod,
    Obligation,
    Outage,
    OwnerChange,
    QualifiedCapacity,
    ResourceProfile,
    Retirement,
    SupplementalDesignation,
    ZonePrice,
)

_ABOVE_EVERY_PRICE = 10**7
_AWARDED = (Source.FCA, Source.SELF_SUPPLY)
_LATEST = " UNION ALL ".join(
    f"SELECT MAX(entry_id) AS number FROM {model._meta.db_table}"
    for model in (
        *(Obligation, Outage, Assurance, ResourceProfile, CommercialOperation),
        *(SupplementalDesignation, OwnerChange, Retirement),
    )
)
_VERSION = (
    f"SELECT hash FROM {AuditEntry._meta.db_table} "
    f"WHERE number = (SELECT MAX(number) FROM ({_LATEST}) AS latest)"
)


def load_positions(period: int, on: date, month: date | None = None) -> Positions:
    """Return a period's positions. `on` is the day by which a new resource must be commercial.

    The owners are those of `month`, by default the period's first. The result is cached under the
    hash of the last audit entry that could have changed it, so do not modify it.
    """
    return _positions(period, on, month, tuple(sql.rows(_VERSION)))


@lru_cache(maxsize=16)
def _positions(period: int, on: date, month: date | None, _version: object) -> Positions:
    records = _records(period, on, month, period_months(period))
    settings = {"period": period, "rules": CommitmentPeriod.objects.get(pk=period).rules}
    case = read_records(
        {"settings": [settings], **records}, (tables.SETTINGS, *tables.POSITION_TABLES)
    )
    positions = tables.read_positions(case)
    case.raise_faults()
    assert positions
    return positions


def position_records(period: int, on: date, term: date | None = None) -> Records:
    """Return the rows of `POSITION_TABLES`, without prices or confirmed trades.

    Given a monthly `term`, other months' designations are left out: they arrive daily, and each
    would outdate a preview. The owners are those of the term's first month.
    """
    return _records(period, on, term, [term] if term else period_months(period))


def _records(period: int, on: date, owned_in: date | None, designated: Sequence[date]) -> Records:
    months = period_months(period)
    lines = Obligation.objects.filter(month__in=months).values("resource", "source", "month")
    sums: dict[tuple[str, Source], dict[date, int]] = defaultdict(dict)
    for code, source, month, mw in lines.annotate(total=Sum("mw")).values_list(
        "resource__code", "source", "month", "total"
    ):
        sums[code, Source(source)][month] = int(mw)
    if not sums:
        raise Conflict(f"The auction for {period_label(period)} has no final result yet.")
    areas, resources, accepted, _ = load_qualified(
        CommitmentPeriod.objects.get(pk=period), _ABOVE_EVERY_PRICE, owned_in
    )
    assert areas
    areas = _with_exports(areas, resources, cleared_bids(period))
    if ZONES_MERGE.on(period_start(period)):
        areas, resources = _in_final_zones(period, areas, resources)
    cleared: Counter[str] = Counter()
    for (code, source), by_month in sums.items():
        if source in _AWARDED:
            cleared[code] += by_month.get(period_start(period), 0)

    owners = {each.participant for each in resources.values()}
    out = latest(Outage.objects.filter(month__in=months), "resource", "month").filter(approved=True)
    non_compliant = latest(Assurance.objects.all(), "participant").filter(compliant=False)
    rows: dict[Table, Iterable[Mapping[str, Any]]] = {
        tables.ZONES: (
            {"zone": name, "kind": a.kind, "parent": a.parent, "limit_mw": a.given_limit}
            for name, a in areas.items()
        ),
        tables.RESOURCES: _resource_rows(period, resources, accepted, cleared, on),
        tables.OBLIGATIONS: _ledger_rows(sums, len(months)),
        tables.OUTAGES: (
            {"resource": code, "month": month}
            for code, month in sorted(out.values_list("resource__code", "month"))
            if code in resources
        ),
        tables.DESIGNATIONS: _designation_rows(designated),
        tables.FINANCIAL_ASSURANCE: (
            {"participant": name, "compliant": False}
            for name in sorted(non_compliant.values_list("participant__name", flat=True))
            if name in owners
        ),
    }
    return {table.name: list(each) for table, each in rows.items()}


def _with_exports(
    areas: Areas, resources: Mapping[str, Resource], bids: Iterable[ClearedBid]
) -> Areas:
    """Return the limits that the auction kept for exports through other zones (III.13.2.3.3(e))."""
    moves = []
    for bid in bids:
        if bid.interface:
            home = resources[bid.resource].zone
            moves.append((home, modelled_in(areas, home, bid.interface), bid.mw))
    return limits_with_exports(areas, moves)


def _in_final_zones(
    period: int, areas: Areas, resources: Mapping[str, Resource]
) -> tuple[Areas, dict[str, Resource]]:
    """Merge the zones that cleared at one price (III.13.2.3.4(a))."""
    prices = ZonePrice.objects.filter(zone__period=period).values_list("zone__name", "price")
    final = final_zones(areas, dict(prices))
    moved = {name: replace(each, zone=final[each.zone]) for name, each in resources.items()}
    return final_areas(areas, final), moved


def retirement_days() -> dict[str, date]:
    """Return the day of each retirement that was given outside an auction, by resource."""
    days = dict(Retirement.objects.order_by("pk").values_list("resource__code", "day"))
    return {name: day for name, day in days.items() if day}


def profile_of(resource: models.Resource) -> ResourceProfile:
    """Return a resource's latest profile, or an unsaved one with the defaults."""
    return resource.profiles.order_by("pk").last() or ResourceProfile(resource=resource)


def _ledger_rows(
    sums: Mapping[tuple[str, Source], Mapping[date, int]], months: int
) -> Iterator[dict[str, Any]]:
    for (code, source), by_month in sorted(sums.items()):
        level = len(by_month) == months and len(set(by_month.values())) == 1
        for month, mw in sorted(by_month.items())[: 1 if level else None]:
            yield {"resource": code, "source": source, "mw": mw, "month": None if level else month}


def _designation_rows(months: Sequence[date]) -> Iterator[dict[str, Any]]:
    days = SupplementalDesignation.objects.filter(
        day__gte=months[0], day__lt=next_month(months[-1])
    )
    most: Counter[tuple[str, date]] = Counter()
    for code, day, mw in days.values_list("resource__code", "day").annotate(total=Sum("mw")):
        key = code, day.replace(day=1)
        most[key] = max(most[key], int(mw))
    for (code, month), mw in sorted((+most).items()):
        yield {"resource": code, "month": month, "mw": mw}


def _resource_rows(
    period: int,
    resources: Mapping[str, Resource],
    accepted: Iterable[Bid],
    cleared: Mapping[str, int],
    on: date,
) -> Iterator[dict[str, Any]]:
    days = dict(CommercialOperation.objects.order_by("pk").values_list("resource__code", "day"))
    profiles = ResourceProfile.objects.order_by("pk")
    poor = dict(profiles.values_list("resource__code", "poorly_performing"))
    capability = dict(profiles.values_list("resource__code", "cnr_capability"))
    displaced = set(_displaced(resources, cleared))
    departed: dict[str, Counter[BidKind]] = defaultdict(Counter)
    for bid in cleared_bids(period):
        departed[bid.resource][bid.kind] += bid.mw
    curves, paid_to_stay = by_resource(accepted), _paid_to_stay(period)
    retired = retirement_days()
    releases = Obligation.objects.filter(month__in=period_months(period), basis=RELEASE)
    by_month = releases.values_list("resource__code", "month").annotate(total=Sum("mw"))
    released = {code: month for code, month, _ in by_month.filter(total__lt=0).order_by("-month")}
    # A project is existing from the auction after it clears, whether or not it has been built.
    once_new = QualifiedCapacity.objects.filter(period__lt=period, status=Status.NEW)
    projects = set(
        once_new.exclude(resource__type=ResourceType.IMPORT).values_list(
            "resource__code", flat=True
        )
    )
    for name, each in resources.items():
        left = departed[name]
        gone = left[BidKind.PERMANENT] + left[BidKind.RETIREMENT]
        whole = name in displaced or (gone and gone == each.qualified)
        retained = 0
        if name in curves and not whole:
            retained = _retained(each, curves[name], left[BidKind.RETIREMENT], paid_to_stay)
        winter = each.winter_qualified
        if winter is not None and retained and retained + gone == each.qualified:
            winter = min(winter, each.qualified)
        is_project = each.is_new or name in projects
        yield {
            "resource": name,
            "participant": each.participant,
            "zone": each.zone,
            "type": each.type,
            "status": each.status,
            "qualified_mw": 0 if whole else each.qualified - gone,
            "winter_mw": None if whole or winter is None else max(0, winter - gone),
            "exported_mw": left[BidKind.EXPORT] + left[BidKind.ADMINISTRATIVE_EXPORT],
            "commercial": day <= on if (day := days.get(name)) else not is_project,
            "poorly_performing": poor.get(name, False),
            "cnr_mw": None if name in displaced else capability.get(name),
            "retained_mw": retained,
            "released_from": released.get(name) if retained else None,
            "retired_on": retired.get(name),
        }


def _paid_to_stay(period: int) -> Counter[tuple[str, int]]:
    """The MW of the de-list bids that were rejected for reliability, by resource and price."""
    lines = Obligation.objects.filter(month=period_start(period), basis="reliability")
    totals = lines.order_by().values_list("resource__code", "price").annotate(total=Sum("mw"))
    return Counter({(code, price): int(mw) for code, price, mw in totals})


def _retained(
    resource: Resource,
    bids: Iterable[Bid],
    retired: Kilowatts,
    paid_to_stay: Counter[tuple[str, int]],
) -> Kilowatts:
    """What asked to leave for good and was kept for reliability (III.13.2.5.2.5(e))."""
    offered, retiring, de_listing = resource.qualified, 0, 0
    for bid in descending(bids, _ABOVE_EVERY_PRICE):
        size, offered = offered - bid.mw, bid.mw
        if bid.kind is BidKind.RETIREMENT:
            retiring += size
        elif bid.kind is BidKind.PERMANENT:
            de_listing += min(size, paid_to_stay[resource.name, bid.price])
    return max(0, retiring - retired) + de_listing


def _displaced(resources: Mapping[str, Resource], cleared: Mapping[str, int]) -> Iterator[str]:
    """The rivals for a site that lost it, and so have no capacity (III.13.2.3.2(e), (f)).

    The site goes to the one that cleared, or else to its existing unit, or else by priority.
    """
    for group in rival_groups(resources.values()):
        ranked = sorted(queue(group), key=lambda name: (not cleared[name], resources[name].is_new))
        yield from ranked[1:]
