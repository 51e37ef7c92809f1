"""From a case's rows to the rules' inputs."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from market.auction_inputs.demand import UNLIMITED
from market.auction_inputs.eligibility import Readiness
from market.auction_inputs.tables.curves import read_curves
from market.auction_inputs.tables.deactivations import read_deactivations
from market.auction_inputs.tables.reading import read_rounds, zone_extras
from market.calendar import period_start
from market.capacity_tables import check_limits, check_resources, read_areas
from market.faults import Refusal
from market.resources import Composite
from market.rulebook import AUCTIONS
from market.tables import Case, Row, Table
from market.tables.editions import read_edition
from qualification.rules.audit_conduct import with_mean
from qualification.rules.inputs import (
    Adjustment,
    Audit,
    Contract,
    Operation,
    Qualification,
    Rating,
    ShortageHour,
)
from qualification.rules.retired import as_elected
from qualification.tables import declarations as tables
from qualification.tables import values
from qualification.tables.checks import check_case


def qualification_from(case: Case) -> Qualification:
    """The qualification in a case. Warnings are added to the case."""
    settings, edition = None, None
    if case.settings.ok:
        edition = read_edition(case, AUCTIONS, period_start(case.settings["period"]))
        settings = values.settings_of(case.settings.values)
    areas = read_areas(case)
    check_resources(case, areas)
    has_curves = bool(case.rows(tables.DEMAND_CURVES))
    curve, zone_curves = read_curves(case, areas, edition) if has_curves else (None, {})
    if edition and not has_curves:
        check_limits(case, edition)
    announced = read_rounds(case, settings.auction if settings else None)
    carried, export_limits = zone_extras(case)
    rows = {row["resource"]: row for row in case.rows(tables.RESOURCES) if row.ok}
    # Until its figure is known, a resource's elections are checked against no limit.
    resources = {
        name: values.resource_of(row.values, UNLIMITED if given is None else given)
        for name, row in sorted(rows.items())
        for given in [row["qualified_mw"]]
    }
    if settings and areas:
        check_case(case, settings, areas, resources, announced)
    notices = read_deactivations(case, resources, settings.period) if settings else {}
    case.raise_faults()
    assert settings and areas  # noqa: PT018

    milestones = _grouped(case, tables.MILESTONES)
    readings = values.readings_of(row.values for row in case.rows(tables.AUDIT_READINGS))
    operation = {r["resource"]: Operation(**r.values) for r in case.rows(tables.OPERATION)}
    bids = (values.bid_of(row.values, settings) for row in case.rows(tables.BIDS))
    return Qualification(
        settings=settings,
        areas=areas,
        resources=resources,
        given=frozenset(name for name, row in rows.items() if row["qualified_mw"] is not None),
        affiliates={row["participant"]: row["supplier"] for row in case.rows(tables.AFFILIATES)},
        controllers={n: row["controlled_by"] for n, row in rows.items() if row["controlled_by"]},
        ratings={
            name: [Rating(row["season"], row["year"], row["mw"]) for row in group]
            for name, group in _grouped(case, tables.RATINGS).items()
        },
        audits={
            name: [with_mean(Audit(**r.values), resources[name].type, readings) for r in group]
            for name, group in _grouped(case, tables.AUDITS).items()
        },
        operation=operation,
        output=case.series(tables.HOURLY_OUTPUT) if has_output(case) else None,
        shortage_hours=[ShortageHour(**row.values) for row in case.rows(tables.SHORTAGE_HOURS)],
        contracts={
            name: sorted(Contract(**row.values) for row in group)
            for name, group in _grouped(case, tables.IMPORT_CONTRACTS).items()
        },
        adjustments={r["resource"]: Adjustment(**r.values) for r in case.rows(tables.ADJUSTMENTS)},
        composites=[Composite(**row.values) for row in case.rows(tables.COMPOSITE_OFFERS)],
        projects={
            name: values.project_of(row.values, (each.values for each in milestones[name]))
            for row in case.rows(tables.PROJECTS)
            for name in [row["resource"]]
        },
        project_costs={
            row["resource"]: values.project_costs_of(row.values)
            for row in case.rows(tables.PROJECT_COSTS)
        },
        bids=[as_elected(bid, operation.get(bid.resource), settings) for bid in bids],
        bid_costs={
            r["resource"]: values.bid_costs_of(r.values) for r in case.rows(tables.BID_COSTS)
        },
        curve=curve,
        zone_curves=zone_curves,
        end_prices=announced or (),
        carried_forward=carried,
        export_limits=export_limits,
        deactivations=notices,
        readiness={name: Readiness(row["commercial"], row["cnr_mw"]) for name, row in rows.items()},
    )


def has_output(case: Case) -> bool:
    return bool(case.series(tables.HOURLY_OUTPUT).names)


@contextmanager
def located(case: Case) -> Iterator[None]:
    """The rules name a table and a resource in a refusal. This adds that row's line."""
    try:
        yield
    except Refusal as refusal:
        lines = {
            (table, row["resource"]): row.line
            for table in {fault.table for fault in refusal.faults}.intersection(case.tables)
            for row in reversed(case.rows(table))
        }
        case.faults += [
            replace(fault, line=lines.get((fault.table, fault.value))) for fault in refusal.faults
        ]
        case.raise_faults()


def _grouped(case: Case, table: Table) -> dict[str, list[Row]]:
    groups = defaultdict(list)
    for row in case.rows(table):
        groups[row["resource"]].append(row)
    return groups
