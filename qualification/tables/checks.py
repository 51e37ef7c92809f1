"""What a case's rows must agree on, before any figure is worked out."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from market.areas import Areas
from market.auction_inputs import admission
from market.auction_inputs.demand import UNLIMITED
from market.auction_inputs.inputs import end_prices
from market.auction_inputs.tables.declarations import RESOURCE_COLUMNS
from market.auction_inputs.tables.reading import refuse_threshold
from market.calendar import is_on_the_hour
from market.faults import Fault
from market.parameters import qualification as parameters
from market.resources import Bid, Resource, ResourceType, by_resource
from market.rulebook import AUCTIONS
from market.tables import Case, Row, Table
from market.tables.spelling import Speller, fold
from market.units import Price
from qualification.rules.audit_conduct import repeat_faults, with_mean
from qualification.rules.audits import audit_faults
from qualification.rules.composites import composite_faults
from qualification.rules.de_listing import admission_settings, is_reviewed
from qualification.rules.inputs import Audit, RatedBy, Settings
from qualification.rules.projects import cost_size_fault, queue_fault
from qualification.rules.retired import last_election
from qualification.tables import declarations as tables
from qualification.tables import values

Resources = Mapping[str, Resource]


def check_case(
    case: Case,
    settings: Settings,
    areas: Areas,
    resources: Resources,
    announced: Sequence[Price] | None = (),
) -> None:
    # An adjustment replaces even a given figure, so that is no limit on elections or bids.
    unlimited = {
        **resources,
        **{
            each.name: replace(each, qualified=UNLIMITED)
            for _, each in _known(case, tables.ADJUSTMENTS, resources)
        },
    }
    prices = settings.auction
    ends = end_prices(prices, announced) if prices and announced is not None else []
    _check_settings(case, settings)
    _check_terms(case, settings, unlimited)
    _check_records(case, settings, resources)
    _check_projects(case, resources)
    _check_bids(case, settings, areas, unlimited, ends)
    _check_affiliates(case, resources)
    for row, resource in _known(case, tables.COMPOSITE_OFFERS, resources):
        if lender := resources.get(row["winter_resource"]):
            _report(case, row, composite_faults(resource, lender, areas))


def _known(case: Case, table: Table, resources: Resources) -> Iterator[tuple[Row, Resource]]:
    for row in case.rows(table):
        if row.ok and row["resource"] in resources:
            yield row, resources[row["resource"]]


def _report(case: Case, row: Row, faults: Iterable[Fault]) -> None:
    case.faults += [row.fault(fault.column, fault.message, fault.rule) for fault in faults]


def _check_settings(case: Case, settings: Settings) -> None:
    refuse_threshold(case, AUCTIONS.named(settings.rules))
    prices = tables.price_names(settings.rules)
    absent = [name for name in prices if case.settings[name] is None]
    if 0 < len(absent) < len(prices):
        every = "both" if settings.is_prompt else "all three"
        message = f"give {every} prices or none: the case lacks {' and '.join(absent)}"
        case.faults.append(Fault(message, "settings"))
    if settings.auction and settings.auction.starting_price <= settings.auction.lowest_price:
        message = "the starting price must be above the lowest price"
        case.faults.append(case.settings.fault("cone", message, "III.13.2.4"))


def _check_terms(case: Case, settings: Settings, resources: Resources) -> None:
    rows = {resource.name: row for row, resource in _known(case, tables.RESOURCES, resources)}
    period = settings.period
    breaches = [b for each in resources.values() for b in admission.resource_breaches(each, period)]
    for resource, field, message, rule in (*breaches, *admission.site_breaches(resources)):
        case.faults.append(rows[resource.name].fault(RESOURCE_COLUMNS[field], message, rule))
    for name, row in rows.items():
        if row["qualified_mw"] is None and row["winter_mw"] is not None:
            case.faults.append(row.fault("winter_mw", f"give {name} its qualified_mw too"))
        if not settings.is_prompt and (row["cnr_mw"] is not None or not row["commercial"]):
            message = f"only the prompt auction uses this, and the rules are {settings.rules}'s"
            case.faults.append(row.fault("cnr_mw" if row["commercial"] else "commercial", message))


def _check_records(case: Case, settings: Settings, resources: Resources) -> None:
    readings = values.readings_of(
        r.values for r, _ in _known(case, tables.AUDIT_READINGS, resources)
    )
    audits = list(_known(case, tables.AUDITS, resources))
    tested = [Audit(**row.values) for row, _ in audits if row["other_testing"]]
    for row, resource in audits:
        audit = with_mean(Audit(**row.values), resource.type, readings)
        _report(case, row, audit_faults(audit, resource.type, settings.first_day))
        _report(case, row, repeat_faults(audit, tested, settings.first_day))
    for row in (row for row in case.rows(tables.OPERATION) if row.ok and row["elected_on"]):
        if row["elected_on"] > (last := last_election(settings)):
            message = f"this is after {last}, so it does not lift a hold for reliability"
            case.warnings.append(row.fault("elected_on", message, "III.13.2.5.2.5.3(a)(iii)"))
    for row, resource in _known(case, tables.IMPORT_CONTRACTS, resources):
        if resource.type is not ResourceType.IMPORT:
            case.faults.append(row.fault("resource", "this is not an import", "III.13.1.3"))
        if row["end"] <= row["start"]:
            case.faults.append(row.fault("end", "this must be after the start"))
    for row in case.rows(tables.SHORTAGE_HOURS):
        if row.ok and not is_on_the_hour(row["hour_start"]):
            case.faults.append(row.fault("hour_start", "this must be on the hour"))
    audited, net_metered = {row["resource"] for row in case.rows(tables.AUDITS) if row.ok}, set()
    for row, resource in _known(case, tables.OPERATION, resources):
        if resource.is_new:
            case.faults.append(row.fault("resource", "this is not an existing resource"))
        if row["rated_by"]:
            net_metered.add(resource.name)
            if resource.type is not ResourceType.GENERATOR:
                case.faults.append(row.fault("rated_by", "only a generator has this"))
            elif row["rated_by"] is RatedBy.OUTPUT and resource.name in audited:
                message = "one that audits is rated by its availability"
                case.faults.append(row.fault("rated_by", message, "III.1.7.11(c)(iii)"))
    for name in sorted(set(case.series(tables.HOURLY_OUTPUT).names) - net_metered):
        if name in resources and resources[name].type is not ResourceType.INTERMITTENT:
            message = "only an intermittent resource is rated by its output, unless it has rated_by"
            table = tables.HOURLY_OUTPUT.name
            case.faults.append(Fault(message, table, None, "resource", name, "III.1.7.11(c)"))


def _check_projects(case: Case, resources: Resources) -> None:
    projects = {each.name: row for row, each in _known(case, tables.PROJECTS, resources)}
    for name, row in projects.items():
        resource = resources[name]
        if not resource.is_new or resource.qualified != UNLIMITED:
            message = "a project is a new resource whose qualified_mw is blank"
            case.faults.append(row.fault("resource", message))
        ahead = projects.get(resource.yields_to or "")
        if ahead and (fault := queue_fault(row["queue_position"], ahead["queue_position"])):
            _report(case, row, [fault])
    listed = {row["resource"] for row in case.rows(tables.PROJECTS)}
    for table in (tables.MILESTONES, tables.PROJECT_COSTS):
        for row, resource in _known(case, table, resources):
            if resource.name not in listed:
                case.faults.append(row.fault("resource", "this has no row in projects"))
    for row, resource in _known(case, tables.PROJECT_COSTS, resources):
        if project := projects.get(resource.name):
            claimed = max(project["summer_mw"], project["winter_mw"])
            if fault := cost_size_fault(row["costs_for_mw"], claimed):
                _report(case, row, [fault])
    for row, resource in _known(case, tables.ADJUSTMENTS, resources):
        if resource.name in listed:
            case.faults.append(row.fault("resource", "for a project, use its accepted_mw"))


def _check_bids(
    case: Case, settings: Settings, areas: Areas, resources: Resources, ends: Sequence[Price]
) -> None:
    bids, rows = [], {}
    for row, _ in _known(case, tables.BIDS, resources):
        if row["kind"].has_price and row["price"] is None:
            case.faults.append(row.fault("price", f"this {row['kind'].label} needs a price"))
        else:
            bids.append(values.bid_of(row.values, settings))
            rows[id(bids[-1])] = row
    replaced = {resource.replaces for resource in resources.values()}
    terms = admission_settings(settings)
    for name, curve in by_resource(bids).items():
        breaches = (
            *admission.curve_breaches(resources[name], curve, terms),
            *admission.export_breaches(resources[name], curve, areas, has_rivals=name in replaced),
            *admission.crowded_rounds([b for b in curve if b.kind.made_in_rounds], terms, ends),
            *_extra_pairs(curve, settings),
        )
        case.faults += [rows[id(b.subject)].fault(b.field, b.message, b.rule) for b in breaches]


def _extra_pairs(curve: Sequence[Bid], settings: Settings) -> Iterator[admission.Breach[Bid]]:
    """Yield a breach for each de-list bid that has too many pairs.

    The limit is on the whole bid, since the monitor's price may bring its pairs together.
    """
    limit = parameters.PAIRS_IN_A_BID
    most = limit.on(settings.first_day)
    for kind in sorted({bid.kind for bid in curve if is_reviewed(bid)}):
        if extra := [bid for bid in curve if bid.kind is kind][most:]:
            message = f"this {kind.label} has more than {most} pairs"
            yield admission.Breach(extra[0], "price", message, limit.section)


def _check_affiliates(case: Case, resources: Resources) -> None:
    """Add a fault for each misspelt affiliate, and each supplier that is part of another.

    A misspelt affiliate would quietly make a supplier look smaller.
    """
    controlled = [row for row in case.rows(tables.RESOURCES) if row["controlled_by"]]
    owners = {each.participant for each in resources.values()}
    rows = [row for row in case.rows(tables.AFFILIATES) if row.ok]
    groups = {row["participant"]: row["supplier"] for row in rows}
    by_spelling = {fold(name): name for name in owners}
    named = [(row, "participant") for row in rows] + [(r, "controlled_by") for r in controlled]
    speller = Speller(owners)
    for row, column in named:
        if (name := row[column]) in owners:
            continue
        if near := by_spelling.get(fold(name)):
            case.faults.append(row.fault(column, f"write this as in resources: {near!r}"))
        elif hint := speller.hint(name):
            # An affiliate that owns and controls nothing counts for nothing, so it is a slip.
            is_slip = not case.stored and all(name != r["controlled_by"] for r in controlled)
            found = case.faults if is_slip else case.warnings
            found.append(row.fault(column, f"this participant has no resource{hint}"))
    for row in rows:
        if (outer := groups.get(row["supplier"], row["supplier"])) != row["supplier"]:
            fault = row.fault("supplier", f"this is itself part of {outer}: name that instead")
            case.faults.append(replace(fault, rule="III.A.23.4"))
