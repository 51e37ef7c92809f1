"""Locations, assets and ownership as the rows of their tables: stored, and read back. Unscoped."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from operator import itemgetter
from typing import Any

from django.db.models import Max, OuterRef, QuerySet, Subquery

from market.faults import Fault, Refusal
from market.grid import terms
from registry.models import Asset, AuditEntry, Location, Ownership, Participant

Rows = list[dict[str, Any]]
_ASSET_FIELDS = ("domain", "from_domain", "net_supply", "profiled")
_SHARE = itemgetter("participant", "share", "start", "end")


def current_ownership() -> QuerySet[Ownership]:
    own = Ownership.objects.filter(asset=OuterRef("asset")).values("asset")
    return Ownership.objects.filter(entry=Subquery(own.annotate(last=Max("entry")).values("last")))


def current_shares() -> list[terms.Share]:
    fields = ("asset__code", "participant__name", "share", "start", "end")
    return list(map(terms.Share._make, current_ownership().order_by("id").values_list(*fields)))


def grid_rows() -> dict[str, Rows]:
    return {
        "locations": [
            terms.Location(e.code, terms.LocationKind(e.kind), e.name, e.region)._asdict()
            for e in Location.objects.order_by("id")
        ],
        "assets": [
            {
                "asset": each.code,
                "kind": terms.AssetKind(each.kind),
                "location": each.location.code,
                "paired_with": each.paired_with or None,
                "reader": each.reader and each.reader.name,
                **{name: getattr(each, name) for name in _ASSET_FIELDS},
            }
            for each in Asset.objects.select_related("location", "reader").order_by("id")
        ],
        "ownership": [each._asdict() for each in current_shares()],
    }


def store_grid(tables: Mapping[str, Rows], entry: AuditEntry) -> None:
    """Add or update what is listed. An asset's rows of ownership replace all that it had."""
    Location.objects.bulk_create(
        (
            Location(None, r["location"], r["kind"], r["name"], r["region"])
            for r in tables["locations"]
        ),
        update_conflicts=True,
        unique_fields=["code"],
        update_fields=["kind", "name", "region"],
    )
    places = dict(Location.objects.values_list("code", "pk"))
    people = dict(Participant.objects.values_list("name", "pk"))
    Asset.objects.bulk_create(
        (
            Asset(
                code=row["asset"],
                kind=row["kind"],
                location_id=places[row["location"]],
                paired_with=row["paired_with"] or "",
                reader_id=people.get(row["reader"]),
                **{name: row[name] for name in _ASSET_FIELDS},
            )
            for row in tables["assets"]
        ),
        update_conflicts=True,
        unique_fields=["code"],
        update_fields=["paired_with", "reader", *_ASSET_FIELDS],
    )
    assets, old = dict(Asset.objects.values_list("code", "pk")), _by_asset(grid_rows()["ownership"])
    Ownership.objects.bulk_create(
        Ownership(
            asset_id=assets[code],
            participant_id=people[name],
            share=share,
            start=start,
            end=end,
            entry=entry,
        )
        for code, shares in _by_asset(tables["ownership"]).items()
        if set(shares) != set(old[code])
        for name, share, start, end in shares
    )


def check_unmoved(rows: Iterable[Mapping[str, Any]]) -> None:
    """Refuse a change to an asset's kind or location, which would resettle its past readings."""
    known = {c: (k, at) for c, k, at in Asset.objects.values_list("code", "kind", "location__code")}
    message = "an asset keeps its kind and location: end its ownership, and add another"
    if moved := [
        Fault(message, "assets", column="asset", value=row["asset"])
        for row in rows
        if known.get(row["asset"]) not in (None, (row["kind"], row["location"]))
    ]:
        raise Refusal(moved)


def _by_asset(rows: Rows) -> dict[str, list[tuple[Any, ...]]]:
    groups = defaultdict(list)
    for row in rows:
        groups[row["asset"]].append(_SHARE(row))
    return groups
