"""A period's zones, qualified resources and accepted bids: into the database, and out again."""

from collections.abc import Iterable, Mapping
from datetime import date
from typing import NamedTuple

from django.db.models import Q
from django.db.models.functions import Substr

from market import resources as terms
from market.areas import Area, AreaKind, Areas
from market.calendar import period_start
from market.faults import Fault, Refusal
from market.resources import Bid, BidKind, Composite, ResourceType, Status
from market.rulebook import AUCTIONS
from registry.loaders.owners import owner_name
from registry.loaders.participants import add_participants
from registry.models import (
    AcceptedBid,
    AuditEntry,
    CommitmentPeriod,
    CompositeShare,
    Obligation,
    OwnerChange,
    Participant,
    QualifiedCapacity,
    Resource,
    Zone,
)

_TERMS = (
    "qualified",
    "winter_qualified",
    "eco_min",
    "rationable",
    "rationing_minimum",
    "offer_floor",
    "offer_cap",
    "grandfathered",
    "self_supply",
    "price_lock_periods",
    "locked",
    "locked_rate",
    "locked_through",
)


class Qualified(NamedTuple):
    areas: Areas | None
    resources: Mapping[str, terms.Resource]
    bids: tuple[Bid, ...]
    composites: tuple[Composite, ...]


def open_period(year: int, rules: str | None = None) -> CommitmentPeriod:
    """Return `period_under`, stored. Call it inside an operation."""
    period = period_under(year, rules)
    period.save()
    return period


def period_under(year: int, rules: str | None = None) -> CommitmentPeriod:
    """Return a period. One that is new is under `rules` or else its date's edition, and unsaved."""
    if period := CommitmentPeriod.objects.filter(year=year).first():
        if rules not in (None, period.rules):
            message = f"{period} is under the {period.rules} rules on this server"
            raise Refusal([Fault(message, column="rules", value=rules)])
        return period
    edition = AUCTIONS.named(rules) if rules else AUCTIONS.on(period_start(year))
    return CommitmentPeriod(year=year, rules=edition.name)


def store_qualified(
    period: CommitmentPeriod,
    areas: Areas,
    resources: Mapping[str, terms.Resource],
    bids: Iterable[Bid],
    composites: Iterable[Composite] = (),
) -> None:
    """Replace what a period has. Call it inside an operation, after `check_resources_kept`."""
    clear_qualified(period)
    zones: dict[str | None, Zone] = {}
    for name, area in areas.items():
        limit = area.limit if area.has_limit else None
        zones[name] = period.zones.create(
            name=name, kind=area.kind, parent=zones.get(area.parent), limit=limit
        )

    stored = _store_resources(resources)
    participants = Participant.objects.in_bulk(field_name="name")
    capacities = QualifiedCapacity.objects.bulk_create(
        QualifiedCapacity(
            period=period,
            resource=stored[name],
            zone=zones[each.zone],
            status=each.status,
            replaces=stored.get(each.replaces or ""),
            yields_to=stored.get(each.yields_to or ""),
            load_entity=participants.get(each.load_entity),
            **{field: getattr(each, field) for field in _TERMS},
        )
        for name, each in resources.items()
    )
    by_name = dict(zip(resources, capacities, strict=True))
    AcceptedBid.objects.bulk_create(
        AcceptedBid(
            capacity=by_name[bid.resource],
            kind=bid.kind,
            price=bid.price if bid.kind.has_price else None,
            mw=bid.mw,
            needed_for_reliability=bid.needed_for_reliability,
            interface=zones.get(bid.interface),
        )
        for bid in bids
    )
    CompositeShare.objects.bulk_create(
        CompositeShare(
            capacity=by_name[each.resource],
            winter_resource=stored[each.winter_resource],
            mw=each.mw,
        )
        for each in composites
    )


def clear_qualified(period: CommitmentPeriod) -> None:
    period.qualified.all().delete()
    period.zones.all().delete()


def participants_of(resources: Mapping[str, terms.Resource]) -> set[str]:
    """Return the names of some resources' owners and load entities."""
    names = {each.load_entity for each in resources.values() if each.load_entity}
    return names | {each.participant for each in resources.values()}


def check_resources_kept(period: int, resources: Mapping[str, terms.Resource]) -> None:
    """Refuse another owner or type for a resource that has a history beyond this period's case.

    A period's case names whoever owns the resource on the period's first day.
    """
    elsewhere = QualifiedCapacity.objects.exclude(period=period).values("resource")
    # Staff's entry in the registry stands, though an earlier import's can be corrected.
    added = AuditEntry.objects.filter(action="registry.added", subject__startswith="resource ")
    in_use = Resource.objects.filter(
        Q(pk__in=elsewhere)
        | Q(code__in=added.values(code=Substr("subject", len("resource ") + 1)))
        | Q(pk__in=Obligation.objects.values("resource"))
        | Q(pk__in=OwnerChange.objects.values("resource"))
    )
    first_day = period_start(period)
    rows = in_use.values_list("code", "type", owner_name(first_day, ""))
    known = {code: (kind, owner) for code, kind, owner in rows}
    faults = []
    for code, each in resources.items():
        kind, owner = known.get(code, (each.type, each.participant))
        if (kind, owner) != (each.type, each.participant):
            message = f"the registry has this as a {kind} of {owner} on {first_day}"
            faults.append(Fault(message, "resources", column="resource", value=code))
    if faults:
        raise Refusal(faults)


def _store_resources(resources: Mapping[str, terms.Resource]) -> dict[str, Resource]:
    add_participants(participants_of(resources))
    owners = Participant.objects.in_bulk(field_name="name")
    sold = dict(OwnerChange.objects.values_list("resource__code", "resource__first_owner"))
    stored = {
        code: Resource(
            code=code,
            name=each.label,
            first_owner_id=sold.get(code) or owners[each.participant].pk,
            type=each.type,
        )
        for code, each in resources.items()
    }
    Resource.objects.bulk_create(
        stored.values(),
        update_conflicts=True,
        unique_fields=["code"],
        update_fields=["name", "first_owner", "type"],
    )
    return stored


def load_areas(period: CommitmentPeriod) -> Areas | None:
    """Return a period's zones and interfaces, if it has any."""
    rows = period.zones.values_list("name", "kind", "parent__name", "limit")
    areas = [Area.of(name, AreaKind(kind), parent, limit) for name, kind, parent, limit in rows]
    return Areas(areas) if areas else None


def load_qualified(
    period: CommitmentPeriod,
    starting_price: int,
    month: date | None = None,
    as_of: int | None = None,
) -> Qualified:
    """Return a period's zones, qualified resources and bids, whoever owns them.

    It holds sealed bids. A bid with no price is given the starting price. The owners are those
    of `month`, by default the period's first, as they were known at the audit entry `as_of`.
    """
    names: dict[int | None, str] = dict(period.zones.values_list("pk", "name"))
    owner = owner_name(month or period_start(period.pk), as_of=as_of)
    qualified = period.qualified.annotate(owner=owner).select_related("resource", "load_entity")
    capacities = list(qualified.order_by("id"))
    codes: dict[int | None, str] = {each.resource_id: each.resource.code for each in capacities}
    resources = {
        each.resource.code: terms.Resource(
            name=each.resource.code,
            participant=each.owner,
            zone=names[each.zone_id],
            type=ResourceType(each.resource.type),
            status=Status(each.status),
            label=each.resource.name,
            replaces=codes.get(each.replaces_id),
            yields_to=codes.get(each.yields_to_id),
            load_entity=each.load_entity.name if each.load_entity else None,
            **{field: getattr(each, field) for field in _TERMS},
        )
        for each in capacities
    }
    accepted = AcceptedBid.objects.filter(capacity__period=period).select_related("capacity")
    bids = tuple(
        Bid(
            codes[each.capacity.resource_id],
            BidKind(each.kind),
            starting_price if each.price is None else each.price,
            each.mw,
            each.needed_for_reliability,
            names.get(each.interface_id),
        )
        for each in accepted.order_by("id")
    )
    shares = CompositeShare.objects.filter(capacity__period=period).order_by("id")
    composites = tuple(
        Composite(*each)
        for each in shares.values_list("capacity__resource__code", "winter_resource__code", "mw")
    )
    return Qualified(load_areas(period), resources, bids, composites)
