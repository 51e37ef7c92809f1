"""From a case's rows to the rules' inputs, with every fault that the rules can find in them."""

from collections import Counter
from collections.abc import Iterable, Mapping
from functools import lru_cache
from operator import itemgetter
from pathlib import Path
from typing import Any

from market.areas import AreaKind, Areas
from market.auction_inputs import admission
from market.auction_inputs.inputs import Auction, Settings, end_prices
from market.auction_inputs.substitution import Admission, Substitution
from market.auction_inputs.tables.curves import read_curves
from market.auction_inputs.tables.deactivations import check_absent, read_deactivations
from market.auction_inputs.tables.declarations import (
    BIDS,
    COMPOSITE_OFFERS,
    RESOURCE_COLUMNS,
    RESOURCES,
    ROUNDS,
    TABLES,
    ZONES,
)
from market.auction_inputs.tables.substitution import read_substitution
from market.auction_inputs.tables.writing import case_files
from market.calendar import period_start
from market.capacity_tables import check_resources, read_areas
from market.faults import Fault
from market.resources import Bid, Composite, Resource, by_resource
from market.rulebook import AUCTIONS, PROMPT_AUCTION, Edition
from market.tables import Case, Row, read_case, read_stored
from market.tables.editions import read_edition
from market.units import Price, show_mw, show_price


def read_auction(path: Path | str) -> Auction:
    """Read a folder of tables or a workbook. Raises `Refusal` with all of its faults."""
    return auction_from(read_case(Path(path), TABLES))


def checked(auction: Auction) -> Auction:
    """Return the auction after every check that a case gets, or raise `Refusal`."""
    return auction_from(read_stored(case_files(auction), TABLES))


_Admitted = tuple[Resource, tuple[admission.Breach[Resource], ...]]


def auction_from(case: Case) -> Auction:
    """The auction in a case. Warnings are added to the case."""
    settings = _settings(case)
    areas = read_areas(case)
    curve, zone_curves = read_curves(case, areas, settings.edition if settings else None)
    announced = read_rounds(case, settings)
    resources = _resources(case, settings, areas)
    bids = _bids(case, settings, areas, resources, announced) if settings else []
    composites = _composites(case, resources)
    carried_forward, export_limits = zone_extras(case)
    if settings and settings.is_zonal:
        message = f"not used: the {settings.rules} rules have no carry-forward price"
        zones = (row for row in case.rows(ZONES) if row["zone"] in carried_forward)
        case.warnings += [row.fault("carried_forward_mw", message, "III.13.2.2") for row in zones]
    deactivations = {}
    if settings and settings.is_prompt:
        deactivations = read_deactivations(case, resources, settings.period)
        check_absent(case, deactivations, settings.period)
    substitution = Substitution()
    if settings and settings.has_substitution:
        limits = Admission(resources, bids, composites, settings.starting_price, settings.first_day)
        substitution = read_substitution(case, resources, limits)
    case.raise_faults()
    assert settings and areas and curve  # noqa: PT018
    return Auction(
        settings,
        areas,
        curve,
        resources,
        tuple(sorted(bids, key=lambda bid: (bid.resource, -bid.price, -bid.mw, bid.kind))),
        announced or (),
        carried_forward,
        export_limits,
        composites,
        zone_curves,
        deactivations,
        substitution,
    )


def zone_extras(case: Case) -> tuple[dict[str, int], dict[str, int]]:
    """What each zone carries forward, and each interface's limit on exports."""
    zones = [row for row in case.rows(ZONES) if row.ok]
    for column, kind in (
        ("carried_forward_mw", AreaKind.IMPORT_CONSTRAINED),
        ("export_limit_mw", AreaKind.INTERFACE),
    ):
        for row in zones:
            if row[column] and row["kind"] is not kind:
                case.faults.append(row.fault(column, f"applies only to an area of kind {kind}"))
    return (
        {r["zone"]: r["carried_forward_mw"] for r in zones if r["carried_forward_mw"]},
        {r["zone"]: r["export_limit_mw"] for r in zones if r["export_limit_mw"] is not None},
    )


def refuse_threshold(case: Case, edition: Edition) -> None:
    """Add a fault if a prompt auction's case gives a Dynamic De-List Bid Threshold."""
    name = "dynamic_delist_threshold"
    if PROMPT_AUCTION in edition.parts and case.settings[name] is not None:
        message = (
            f"the {edition.name} rules have one sealed round, and no Dynamic De-List Bids. "
            "Remove this, or change the setting rules"
        )
        case.faults.append(case.settings.fault(name, message, PROMPT_AUCTION.section))


def _settings(case: Case) -> Settings | None:
    row = case.settings
    if not row.ok:
        return None
    edition = read_edition(case, AUCTIONS, period_start(row["period"]))
    refuse_threshold(case, edition)
    if PROMPT_AUCTION not in edition.parts and row["dynamic_delist_threshold"] is None:
        case.faults.append(Fault("the setting dynamic_delist_threshold is missing", "settings"))
        return None
    settings = Settings(
        row["period"],
        row["cone"],
        row["net_cone"],
        row["dynamic_delist_threshold"] or 0,
        row["net_icr_mw"],
        row["description"],
        row["allow_extra_pairs"],
        edition.name,
    )
    if settings.starting_price <= settings.lowest_price:
        message = f"the starting price must be above {show_price(settings.lowest_price)}"
        case.faults.append(row.fault("cone", message, "III.13.2.4"))
        return None
    return settings


def read_rounds(case: Case, settings: Settings | None) -> tuple[Price, ...] | None:
    """Return the End-of-Round Prices (III.13.2.3.1), or None with the faults added to the case."""
    if not case.is_sound(ROUNDS):
        return None
    rows = sorted(case.rows(ROUNDS), key=lambda row: row["round"])
    number, start = 0, settings.starting_price if settings else None
    for row in rows:
        if row["round"] != number + 1:
            case.faults.append(row.fault("round", f"round {number + 1} is missing"))
        elif start is not None and row["end_price"] >= start:
            message = f"must be below the round's Start-of-Round Price of {show_price(start)}"
            case.faults.append(row.fault("end_price", message, "III.13.2.3.1"))
        number, start = row["round"], row["end_price"]
    return tuple(row["end_price"] for row in rows) if case.is_sound(ROUNDS) else None


def _resources(case: Case, settings: Settings | None, areas: Areas | None) -> dict[str, Resource]:
    check_resources(case, areas)
    rows = {row.values["resource"]: row for row in case.rows(RESOURCES) if row.ok}
    if not rows and case.is_sound(RESOURCES):
        case.warnings.append(Fault("the table has no rows, so nothing can clear", RESOURCES.name))
    cells, period = itemgetter(*RESOURCE_COLUMNS.values()), settings.period if settings else None
    admitted = {name: _admit(cells(rows[name].values), period) for name in sorted(rows)}
    resources = {name: resource for name, (resource, _) in admitted.items()}
    breaches = [breach for _, own in admitted.values() for breach in own]
    for resource, field, message, rule in (*breaches, *admission.site_breaches(resources)):
        case.faults.append(rows[resource.name].fault(RESOURCE_COLUMNS[field], message, rule))
    return resources


@lru_cache(maxsize=4_096)
def _admit(cells: tuple[Any, ...], period: int | None) -> _Admitted:
    """Make and check a resource. It remembers, since a sweep changes few of them."""
    resource = Resource(**dict(zip(RESOURCE_COLUMNS, cells, strict=True)))
    return resource, tuple(admission.resource_breaches(resource, period))


def _composites(case: Case, resources: Mapping[str, Resource]) -> tuple[Composite, ...]:
    composites = []
    borrowed: Counter[str] = Counter()
    for row in case.rows(COMPOSITE_OFFERS):
        if row.ok and (resource := resources.get(row["resource"])):
            borrowed[resource.name] += row["mw"]
            if row["winter_resource"] == resource.name:
                case.faults.append(row.fault("winter_resource", "a resource cannot lend to itself"))
            elif borrowed[resource.name] > resource.qualified:
                message = f"{resource.name} is qualified for only {show_mw(resource.qualified)}"
                case.faults.append(row.fault("mw", message, "III.13.1.5"))
            composites.append(Composite(**row.values))
    return tuple(sorted(composites))


def _bids(
    case: Case,
    settings: Settings,
    areas: Areas | None,
    resources: Mapping[str, Resource],
    announced: Iterable[Price] | None,
) -> list[Bid]:
    bids, rows = [], {}
    for row in case.rows(BIDS):
        if (
            row.ok
            and row["resource"] in resources
            and (bid := _bid(case, row, settings, resources))
        ):
            bids.append(bid)
            # Two rows may hold equal bids, so each is found again by its identity.
            rows[id(bid)] = row
    ends = (
        []
        if announced is None or settings.allow_extra_pairs
        else end_prices(settings, tuple(announced))
    )
    replaced = {resource.replaces for resource in resources.values()}
    for name, curve in by_resource(bids).items():
        breaches = [
            *admission.curve_breaches(resources[name], curve, settings),
            *admission.crowded_rounds(curve, settings, ends),
        ]
        if areas is not None:
            breaches += admission.export_breaches(
                resources[name], curve, areas, has_rivals=name in replaced
            )
        case.faults += [rows[id(b.subject)].fault(b.field, b.message, b.rule) for b in breaches]
    return bids


def _bid(case: Case, row: Row, settings: Settings, resources: Mapping[str, Resource]) -> Bid | None:
    cells = row.values
    kind, price, start = cells["kind"], cells["price"], settings.starting_price
    floor = resources[cells["resource"]].offer_floor
    if not kind.has_price:
        if price not in (None, start):
            message = (
                f"not used: this {kind.label} leaves at the starting price of {show_price(start)}"
            )
            case.warnings.append(row.fault("price", message, "III.13.2.3.2(b)"))
        price = start
    elif price is None:
        case.faults.append(row.fault("price", f"this {kind.label} needs a price"))
        return None
    elif floor and price < floor - 1:
        message = f"not used: the resource is gone below its offer floor of {show_price(floor)}"
        case.warnings.append(row.fault("price", message, "III.13.2.3.2(a)(v)"))
    return Bid(
        cells["resource"],
        kind,
        price,
        cells["mw"],
        cells["needed_for_reliability"],
        cells["interface"],
    )
