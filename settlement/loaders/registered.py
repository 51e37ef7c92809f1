"""The tables that the auction and the trades have already written to the registry. Unscoped."""

from collections import Counter
from collections.abc import Collection
from datetime import date, datetime
from fractions import Fraction
from typing import Any

from django.db.models import OuterRef, Q, Sum

from billing.loaders.inputs import Rows, held_rows
from billing.models import InputVersion
from market.areas import AreaKind
from market.calendar import (
    add_months,
    day_bounds,
    operating_day,
    period_months,
    period_of,
    period_start,
)
from market.parameters.auction import EMERGENCY_GENERATION_CAP
from market.positions.cleared import Lock
from market.positions.holders import PRORATION, RELEASE, Source
from market.resources import Condition, ResourceType, Status
from market.units import Price, round_half_away
from registry.loaders.cleared import cleared_bids, earlier_locks
from registry.loaders.history import latest
from registry.loaders.owners import owner_name
from registry.models import (
    CompositeShare,
    LoadTransfer,
    Obligation,
    QualifiedCapacity,
    ResourceProfile,
    SupplementalAssignment,
    SupplementalDesignation,
    ZonePrice,
)
from settlement.loaders.costs import cost_rows
from settlement.loaders.held import BY_NAME, MARKET
from settlement.rules.inputs import Basis
from settlement.tables.retention import PRORATION_ELECTIONS


def has_ledger(month: date, as_of: int | None = None) -> bool:
    """Return whether a month's auction is final, or was by some entry of the audit log."""
    if as_of and not Obligation.objects.filter(month=month, entry__lte=as_of).exists():
        return False
    return ZonePrice.objects.filter(zone__period=period_of(month)).exists()


def registered_rows(
    month: date, confirmed_before: datetime | None = None, with_history: Collection[str] = ()
) -> dict[str, Rows]:
    """Return the tables that the registry supplies to a month's settlement.

    `with_history` names the resources whose obligations in earlier months are wanted too.
    """
    period = period_of(month)
    in_time = {"entry__at__lt": confirmed_before} if confirmed_before else {}
    transfers = LoadTransfer.objects.filter(month=month, **in_time)
    start, end = (day_bounds(each)[0] for each in (month, add_months(month, 2)))
    assignments = SupplementalAssignment.objects.filter(start__gte=start, start__lt=end, **in_time)
    # The month after May is in another period, whose new resources this case does not have.
    assignments = assignments.filter(
        supplemental__qualified__period=period, supplemented__qualified__period=period
    )
    return {
        "zones": _zones(period),
        "resources": _resources(month),
        "obligations": _obligations(month, with_history),
        "exports": _exports(period),
        **cost_rows(month),
        "load_bilaterals": _net_of_revisions(
            transfers, transferring="transferring__name", acquiring="acquiring__name", zone="zone"
        ),
        "supplemental_bilaterals": _net_of_revisions(
            assignments,
            supplemental="supplemental__code",
            supplemented="supplemented__code",
            start="start",
            end="end",
        ),
    }


def add_designations(availability: Rows) -> None:
    """Give each hour that has external sales the MW that were designated here for its day."""
    for row in (each for each in availability if each["external_sales_mw"]):
        days = SupplementalDesignation.objects.filter(
            resource__code=row["resource"], day=operating_day(row["hour_start"])
        )
        row["designated_mw"] = int(days.aggregate(total=Sum("mw"))["total"] or 0)


def add_lock_elections(elections: Rows, period: int) -> None:
    """Carry an election to prorate MW through the price lock that it began (III.13.2.7.3(b)(v))."""
    table, given = PRORATION_ELECTIONS.name, {row["resource"] for row in elections}
    if not InputVersion.objects.filter(market=MARKET, table=table).exists():
        return
    for name, lock in sorted(earlier_locks(period).items()):
        earlier = held_rows(MARKET, [BY_NAME[table]], period_start(lock.first_period))[table]
        if name not in given and any(r["resource"] == name and not r["rejected"] for r in earlier):
            floor = _price_in(lock.first_period, name)
            elections.append({"resource": name, "rejected": False, "floor_price": floor})


def _price_in(period: int, resource: str) -> Price:
    zones = QualifiedCapacity.objects.filter(period=period, resource__code=resource).values("zone")
    return ZonePrice.objects.filter(zone__in=zones).values_list("price", flat=True).first() or 0


def _zones(period: int) -> Rows:
    """Return the zones' rows. A rate that is simply the price is left blank, as in any case."""
    prices = ZonePrice.objects.filter(zone__period=period).select_related("zone__parent")
    prices = prices.order_by("zone")
    administered = any(each.condition != Condition.COMPETITIVE for each in prices)
    # Only a composite offer moves an award to another resource, and so out of its type's total.
    lent = CompositeShare.objects.filter(capacity__period=period).exists()
    emergency = sum(each.emergency_generation for each in prices)
    stated = emergency > (0 if lent else EMERGENCY_GENERATION_CAP.on(period_start(period)))
    return [
        {
            "zone": each.zone.name,
            "kind": AreaKind(each.zone.kind),
            "parent": each.zone.parent and each.zone.parent.name,
            "limit_mw": each.zone.limit if each.zone.parent else None,
            "price": each.price,
            "condition": each.condition,
            "existing_rate": _unless(each.prorated_existing_rate, each.prorated_price),
            "prorated_price": _unless(each.prorated_price, each.price),
            "penalty_rate": each.penalty_rate if administered else None,
            "emergency_generation_mw": each.emergency_generation if stated else None,
        }
        for each in prices
    ]


def _unless(rate: Price, default: Price) -> Price | None:
    return None if rate == default else rate


def _exports(period: int) -> Rows:
    exported: Counter[tuple[str, str]] = Counter()
    for bid in cleared_bids(period):
        if bid.interface:
            exported[bid.resource, bid.interface] += bid.mw
    return [
        {"resource": name, "interface": interface, "mw": mw}
        for (name, interface), mw in sorted(exported.items())
    ]


def _resources(month: date) -> Rows:
    profiles = {
        each.resource_id: each for each in latest(ResourceProfile.objects.all(), "resource")
    }
    qualified = QualifiedCapacity.objects.filter(period=period_of(month)).order_by("pk")
    return [
        {
            "resource": each.resource.code,
            "participant": each.owner,
            "zone": each.zone.name,
            "type": ResourceType(each.resource.type),
            "status": each.status,
            "qualified_mw": each.qualified,
            "settlement_only": bool(profile and profile.settlement_only),
            "cnr_capability_mw": profile and profile.cnr_capability,
        }
        for each in qualified.annotate(owner=owner_name(month)).select_related("resource", "zone")
        for profile in [profiles.get(each.resource_id)]
    ]


def _obligations(month: date, with_history: Collection[str]) -> Rows:
    earlier = [each for each in period_months(period_of(month)) if each < month]
    lines = Obligation.objects.filter(
        Q(month=month) | Q(month__in=earlier, resource__code__in=with_history)
    ).exclude(source=Source.FCA, basis__in=(RELEASE, PRORATION))
    locks = _locks(period_of(month))
    rows = []
    for code, when, source, basis, mw, price, entity, summer, summer_owner in lines.order_by(
        "pk"
    ).values_list(
        *("resource__code", "month", "source", "basis", "mw", "price", "load_entity__name"),
        *("summer_resource__code", owner_name(OuterRef("month"), "summer_resource")),
    ):
        row = {"resource": code, "month": when, "source": source, "mw": mw, "price": price}
        if source == Source.SELF_SUPPLY:
            rows.append(row | {"load_entity": entity or summer_owner})
        elif source == Source.SUBSTITUTION:
            rows.append(row | {"basis": basis})
        elif source != Source.FCA:
            rows.append(row | {"reference": basis})
        elif (summer or code) in locks:
            rows += _under_lock(row | {"basis": basis}, *locks[summer or code])
        else:
            rows.append(row | {"basis": basis})
    return rows


def _locks(period: int) -> dict[str, tuple[Lock, Fraction]]:
    """Return each lock that holds, and the share of its resource's `auction` lines that it covers.

    The share is zero, unless the period's auction opened without the lock.
    """
    locks = earlier_locks(period)
    existing = QualifiedCapacity.objects.filter(
        period=period, status=Status.EXISTING, resource__code__in=locks
    )
    awarded: Counter[tuple[str, str]] = Counter()
    june = Obligation.objects.filter(
        month=period_start(period), source=Source.FCA, resource__code__in=locks
    )
    for name, basis, mw in june.values_list("resource__code", "basis", "mw"):
        awarded[name, basis] += mw
    found = {}
    for name in existing.values_list("resource__code", flat=True):
        at_auction_price = awarded[name, Basis.AUCTION]
        missed = max(0, min(locks[name].mw - awarded[name, Basis.PRICE_LOCK], at_auction_price))
        found[name] = locks[name], Fraction(missed, at_auction_price or 1)
    return found


def _under_lock(row: dict[str, Any], lock: Lock, share: Fraction) -> Rows:
    """Return an auction's line with its locked part at the lock's own rate, to be indexed."""
    locked = {"basis": Basis.PRICE_LOCK, "price": lock.rate, "locked_in": lock.first_period}
    if row["basis"] == Basis.PRICE_LOCK:
        return [row | locked]
    mw = round_half_away(row["mw"] * share) if row["basis"] == Basis.AUCTION else 0
    return [
        part for part in (row | locked | {"mw": mw}, row | {"mw": row["mw"] - mw}) if part["mw"]
    ]


def _net_of_revisions(rows: Any, **columns: str) -> Rows:
    """Return each bilateral's MW net of its revisions, leaving out those with none left."""
    sums = rows.values("bilateral", *columns.values()).annotate(total=Sum("mw"))
    return [
        {**{name: row[path] for name, path in columns.items()}, "mw": int(row["total"])}
        for row in sums.filter(total__gt=0).order_by("bilateral")
    ]
