"""The registers of periods, their zones and their qualified capacity."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from django.db.models import Case, F, When

from fca.loaders.history import check_history, history_faults
from fca.loaders.setup import planned_case
from fca.models import Auction
from fcm.registering.declarations import Edit, Register, Values, named, unlinked
from market import capacity_tables
from market.auction_inputs import admission
from market.auction_inputs.tables import declarations
from market.auction_inputs.tables.declarations import RESOURCE_COLUMNS
from market.faults import Conflict, Fault, Refusal
from market.rulebook import AUCTIONS
from market.tables import Table, read_records
from market.tables.editions import rules_setting
from market.tables.partial import filled_in
from qualification.models import Qualification
from registry.loaders.capacity import load_areas, load_qualified, open_period
from registry.loaders.cleared import locks_applied
from registry.models import CommitmentPeriod, QualifiedCapacity, Resource, Role, Zone

_ROLES = (Role.AUCTIONEER, Role.REVIEWER)
_PERIOD = next(each for each in declarations.SETTINGS.columns if each.name == "period")
_COLUMNS = {each.name: replace(each, refers_to=None) for each in declarations.RESOURCES.columns}
_FIGURES = {
    RESOURCE_COLUMNS[field]: field
    for field in (
        *("status", "qualified", "winter_qualified", "eco_min", "rationable"),
        *("rationing_minimum", "self_supply", "price_lock_periods"),
    )
}
"""The field that holds each column. Floors, caps and bids are sealed, and come only with a case."""


@contextmanager
def _changing(row: Values) -> Iterator[CommitmentPeriod]:
    """Yield a row's period unless it is frozen. An auction that was ready must stay so."""
    period = named(CommitmentPeriod.objects.all(), "year", row, "period")
    real = Auction.objects.filter(period=period, is_mock=False)
    if started := real.exclude(case_digest="").first():
        raise Conflict(f"{started} has started, so {period} cannot change.")
    if Qualification.objects.filter(period=period).exists():
        raise Conflict(f"{period} has a qualification. Load its tables there.")
    planned = real.filter(status=Auction.Status.SETUP)
    was_ready = planned.exists() and not _faults_in(planned.get())
    yield period
    if was_ready and (faults := _faults_in(planned.get())):
        raise Refusal(f.saying(f"{planned.get()} could not start: {f.message}") for f in faults)


def _faults_in(auction: Auction) -> list[Fault]:
    try:
        planned_case(auction)
    except Refusal as refusal:
        return list(refusal.faults)
    return []


def _store_period(edit: Edit) -> None:
    year, rules = edit.row["period"], edit.row["rules"]
    if edit.old is None:
        open_period(year, rules and str(rules))
        return
    with _changing(edit.row) as period:
        if rules is None:
            raise Refusal([Fault("name the edition", column="rules")])
        if period.auctions.exclude(case_digest="").exists():
            raise Conflict(f"A mock auction has started under the rules of {period}.")
        period.rules = str(rules)
        period.save()


def _store_zone(edit: Edit) -> None:
    row = edit.row
    with _changing(row) as period:
        others = [each for each in _zone_rows(period) if each["zone"] != row["zone"]]
        case = filled_in(edit.typed, [capacity_tables.ZONES], {"zones": others}, adding=True)
        capacity_tables.read_areas(case)
        capacity_tables.check_limits(case, period.edition)
        case.raise_faults()
        parent = period.zones.get(name=row["parent"]) if row["parent"] else None
        terms = {"kind": row["kind"], "parent": parent, "limit": row["limit_mw"] if parent else 0}
        period.zones.update_or_create(name=row["zone"], defaults=terms)
        _check_resources(period)


def _zone_rows(period: CommitmentPeriod) -> list[Values]:
    areas = load_areas(period)
    return [
        {"zone": name, "kind": area.kind, "parent": area.parent, "limit_mw": area.given_limit}
        for name, area in (areas.items() if areas else ())
    ]


def _store_capacity(edit: Edit) -> None:
    row = edit.row
    with _changing(row) as period:
        resource = named(Resource.objects.all(), "code", row, "resource")
        terms = {field: row[column] for column, field in _FIGURES.items()}
        terms["zone"] = named(period.zones.all(), "name", row, "zone")
        before = _contradictions(period)
        period.qualified.update_or_create(resource=resource, defaults=terms)
        _check_resources(period)
        # The others may have yet to be entered, so only this one is held to the history.
        listed = locks_applied(period.pk, load_qualified(period, 0).resources)
        if faults := history_faults(period.pk, listed).get(resource.code):
            raise Refusal(faults)
        # A period that is entered a row at a time lacks some resources until the last.
        if faults := [each for each in _contradictions(period) if each not in before]:
            raise Refusal(faults)


def _contradictions(period: CommitmentPeriod) -> Sequence[Fault]:
    """Return how a period's resources contradict the earlier auctions' results."""
    try:
        check_history(period.pk, load_qualified(period, 0).resources)
    except Refusal as refusal:
        return refusal.faults
    return ()


def _check_resources(period: CommitmentPeriod) -> None:
    """Refuse a period's stored resources if a case could not have them."""
    areas, resources, *_ = load_qualified(period, 0)
    columns = RESOURCE_COLUMNS.items()
    rows = [{column: getattr(each, f) for f, column in columns} for each in resources.values()]
    case = read_records({"resources": rows}, [unlinked(declarations.RESOURCES)])
    capacity_tables.check_resources(case, areas)
    by_name = {row["resource"]: row for row in case.rows("resources")}
    breaches = [b for each in resources.values() for b in admission.resource_breaches(each, None)]
    for resource, field, message, rule in (*breaches, *admission.site_breaches(resources)):
        case.faults.append(by_name[resource.name].fault(RESOURCE_COLUMNS[field], message, rule))
    if case.faults:
        codes = {row.line: name for name, row in by_name.items()}
        raise Refusal(f.saying(f"for {codes[f.line or 0]}, {f.message}") for f in case.faults)


PERIODS = Register(
    "periods",
    "period",
    Table(
        "periods",
        "A Capacity Commitment Period.",
        [_PERIOD, rules_setting(AUCTIONS)],
        key=["period"],
    ),
    CommitmentPeriod.objects.all,
    _store_period,
    _ROLES,
    paths={"period": "year"},
)
ZONES = Register(
    "zones",
    "zone",
    Table(
        "zones",
        "A Capacity Zone or an interface, as modelled for one period.",
        [_PERIOD, *unlinked(capacity_tables.ZONES).columns],
        key=["period", "zone"],
    ),
    lambda: Zone.objects.annotate(
        limit_mw=Case(When(parent__isnull=False, then=F("limit")))
    ).order_by("-period__year", "id"),
    _store_zone,
    _ROLES,
    paths={"period": "period__year", "zone": "name", "parent": "parent__name"},
)
QUALIFIED = Register(
    "qualified-capacity",
    "qualified capacity",
    Table(
        "qualified_capacity",
        "A resource's zone and capacity for one period's auction.",
        [_PERIOD, *(_COLUMNS[name] for name in ("resource", "zone", *_FIGURES))],
        key=["period", "resource"],
    ),
    lambda: QualifiedCapacity.objects.order_by("-period__year", "resource__code"),
    _store_capacity,
    _ROLES,
    paths={
        "period": "period__year",
        "resource": "resource__code",
        "zone": "zone__name",
        **_FIGURES,
    },
    listed=("period", "resource", "zone", "status", "qualified_mw", "winter_mw"),
)
