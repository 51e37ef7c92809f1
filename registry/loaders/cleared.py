"""A final auction's rates, price locks and cleared bids: into the database, and out again."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from typing import Any

from django.db.models import QuerySet

from market.calendar import period_label
from market.faults import Fault
from market.positions.cleared import LOCK_RULE, Cleared, ClearedBid, Lock, ZoneRates
from market.resources import BidKind, Condition, Resource
from market.tables import Case
from market.units import Price, show_mw, show_price
from registry import models


def store_cleared(period: int, cleared: Cleared) -> None:
    """Call it inside an operation."""
    zones = {zone.name: zone for zone in models.Zone.objects.filter(period=period)}
    resources = dict(models.Resource.objects.values_list("code", "pk"))
    models.ZonePrice.objects.bulk_create(
        models.ZonePrice(zone=zones[name], **rates._asdict())
        for name, rates in cleared.zones.items()
    )
    models.PriceLock.objects.bulk_create(
        models.PriceLock(resource_id=resources[name], **lock._asdict())
        for name, lock in cleared.locks.items()
    )
    models.ClearedBid.objects.bulk_create(
        models.ClearedBid(
            period_id=period,
            resource_id=resources[bid.resource],
            kind=bid.kind,
            interface=zones.get(bid.interface),
            mw=bid.mw,
        )
        for bid in cleared.bids
    )


def load_cleared(period: int) -> Cleared:
    """Return what a period's auction handed on. It is empty until the result is final."""
    prices = models.ZonePrice.objects.filter(zone__period=period).order_by("zone")
    zones = {}
    for row in prices.values("zone__name", *ZoneRates._fields):
        rates = ZoneRates._make(row[field] for field in ZoneRates._fields)
        zones[row["zone__name"]] = rates._replace(condition=Condition(rates.condition))
    locks = _locks(models.PriceLock.objects.filter(first_period=period))
    return Cleared(zones, locks, cleared_bids(period))


def starting_price_of(period: int) -> Price | None:
    """Return the starting price of a period's auction, once its result is final."""
    rows = models.StartingPrice.objects.filter(period=period)
    return rows.values_list("price", flat=True).first()


def cleared_bids(period: int) -> list[ClearedBid]:
    rows = models.ClearedBid.objects.filter(period=period)
    return sorted(
        ClearedBid(name, BidKind(kind), interface or "", mw)
        for name, kind, interface, mw in rows.values_list(
            "resource__code", "kind", "interface__name", "mw"
        )
    )


def earlier_locks(period: int) -> dict[str, Lock]:
    """Return, by resource, the locks from earlier auctions that still hold in a period."""
    return _locks(models.PriceLock.objects.filter(first_period__lt=period, last_period__gte=period))


def _locks(rows: QuerySet[models.PriceLock]) -> dict[str, Lock]:
    found = rows.order_by("first_period").values_list("resource__code", *Lock._fields)
    return {name: Lock(*terms) for name, *terms in found}


def with_locks(period: int, rows: Iterable[Mapping[str, Any]]) -> list[dict[str, Any]]:
    """Return the rows of a `resources` table, with the earlier auctions' locks filled in."""
    locks = earlier_locks(period)
    return [{**row, **_cells(locks.get(row["resource"]))} for row in rows]


def locks_applied(period: int, resources: Mapping[str, Resource]) -> dict[str, Resource]:
    """Return a period's resources, with the earlier auctions' locks filled in."""
    return dict(resources) | {
        name: replace(
            resources[name], locked=lock.mw, locked_rate=lock.rate, locked_through=lock.last_period
        )
        for name, lock in earlier_locks(period).items()
        if name in resources
    }


def fill_in_locks(period: int, case: Case) -> None:
    """Give an upload's resources their locks. A column that says otherwise is a fault."""
    locks = earlier_locks(period)
    for row in case.rows("resources"):
        if row.ok and (lock := locks.get(row["resource"])):
            cells = _cells(lock)
            for column, value in cells.items():
                if row.text(column) is not None and row[column] != value:
                    message = f"{row['resource']} {_holds(lock)}"
                    case.faults.append(row.fault(column, message, LOCK_RULE))
            row.values.update(cells)


def unlisted_locks(period: int, names: Collection[str]) -> dict[str, Fault]:
    """Return a fault for each resource left out of a period into which its obligation continues."""
    return {
        name: Fault(f"{name} must be listed, since it {_holds(lock)}", "resources", rule=LOCK_RULE)
        for name, lock in sorted(earlier_locks(period).items())
        if name not in names
    }


def _cells(lock: Lock | None) -> dict[str, int]:
    if lock is None:
        return {}
    return {"locked_mw": lock.mw, "locked_rate": lock.rate, "locked_through": lock.last_period}


def _holds(lock: Lock) -> str:
    return (
        f"locked {show_mw(lock.mw)} at {show_price(lock.rate)} from "
        f"{period_label(lock.first_period)} through {period_label(lock.last_period)}"
    )
