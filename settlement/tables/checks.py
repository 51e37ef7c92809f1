"""What a case's rows must agree on, before anything is settled."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date, timedelta
from operator import itemgetter

from market.areas import AreaKind, Areas
from market.calendar import is_on_the_hour, period_label, period_of
from market.parameters.settlement import REDUCTION_NOTICE_DAYS, ZONES_MERGE
from market.positions.holders import Source
from market.resources import ResourceType
from market.rulebook import PAY_FOR_PERFORMANCE, PEAK_ENERGY_RENT, Edition
from market.tables import Case, Row, Table
from settlement.rules.available import needed_field
from settlement.rules.inputs import Basis, Cause, Supplier
from settlement.rules.readings import Availability
from settlement.tables import load, performance, retention, supply
from settlement.tables.costs import check_costs
from settlement.tables.scarcity_reading import check_scarcity

LONGEST_SHORTAGE = timedelta(days=31)


def sound(case: Case, table: Table) -> Iterator[Row]:
    return (row for row in case.rows(table) if row.ok)


def check_case(
    case: Case, months: Sequence[date], areas: Areas, resources: Mapping[str, Supplier]
) -> None:
    _check_places(case, areas)
    _check_obligations(case, period_of(months[0]))
    _check_times(case)
    _check_readings(case, resources)
    _check_supplements(case, areas, resources)
    if case.settings["merge_zones"] and not ZONES_MERGE.on(months[0]):
        message = "zones were merged only in the first six auctions"
        case.faults.append(case.settings.fault("merge_zones", message, ZONES_MERGE.section))
    _check_causes(case, areas)
    _check_scheduled(case)
    retention.check_retention(case, months[0])
    check_costs(case, areas, resources)
    check_scarcity(case, months, areas)
    for row in sound(case, load.PEAK_CONTRIBUTIONS):
        if row["dispatchable_mw"] > row["prior_year_mw"]:
            case.faults.append(row.fault("dispatchable_mw", "this is part of prior_year_mw"))
    for table in (performance.DEMAND_REDUCTIONS, performance.DEMAND_HOURS):
        for row in sound(case, table):
            if row["net_supply_mw"] > max(0, row["mw"]):
                case.faults.append(row.fault("net_supply_mw", "this is part of mw"))
    for row in sound(case, supply.PEAK_FORECASTS):
        if row["demand_resources_mw"] >= row["summer_mw"]:
            case.faults.append(row.fault("demand_resources_mw", "this must be below the peak"))
    for table, key in (
        (load.PEAK_CONTRIBUTIONS, itemgetter("participant", "zone")),
        (load.HQICCS, itemgetter("participant", "zone")),
        (load.NETWORK_LOAD, itemgetter("participant", "region")),
        (retention.RETENTION_TERMS, itemgetter("resource")),
        (retention.STATION_COSTS, itemgetter("station")),
    ):
        always = {key(row.values): row.line for row in sound(case, table) if not row["month"]}
        for row in sound(case, table):
            if row["month"] and (line := always.get(key(row.values))):
                case.faults.append(row.fault("month", f"line {line} already covers every month"))


def warn_of_unused(case: Case, edition: Edition) -> None:
    """Warn of the figures that an edition has no use for, outside the tables that it refuses."""
    unused = [
        *((row, "average_monthly_per", PEAK_ENERGY_RENT) for row in case.rows(supply.ZONES)),
        (case.settings, "performance_rate", PAY_FOR_PERFORMANCE),
    ]
    for row, column, part in unused:
        if row[column] and part not in edition.parts:
            message = f"the {edition.name} rules do not use this"
            case.warnings.append(row.fault(column, message, part.section))


def _check_places(case: Case, areas: Areas) -> None:
    for row in sound(case, supply.ZONES):
        if row["price"] is None and row["kind"] is not AreaKind.INTERFACE:
            case.faults.append(row.fault("price", "a zone needs its price", "III.13.7.2.1.1"))
        elif row["price"] is not None and (row["prorated_price"] or 0) > row["price"]:
            message = "proration cannot raise the price"
            case.faults.append(row.fault("prorated_price", message, "III.13.2.7.3(b)"))
    rights = (load.TRANSFER_RIGHTS, load.ENTITLEMENTS)
    for table in (load.PEAK_CONTRIBUTIONS, load.LOAD_BILATERALS, *rights):
        for row in sound(case, table):
            if areas[row["zone"]].kind is AreaKind.INTERFACE:
                case.faults.append(row.fault("zone", "this is an interface, not a Capacity Zone"))
            elif table in rights and row["zone"] == areas.root.name:
                message = "name the constrained zone whose interface the rights cross"
                case.faults.append(row.fault("zone", message, "III.13.7.3.3.1"))
    for row in sound(case, supply.EXPORTS):
        if areas[row["interface"]].kind is not AreaKind.INTERFACE:
            case.faults.append(row.fault("interface", "this is a zone, not an interface"))


def _check_obligations(case: Case, period: int) -> None:
    for row in sound(case, supply.OBLIGATIONS):
        v = row.values
        if v["month"] and period_of(v["month"]) != period:
            case.faults.append(row.fault("month", f"this is not in {period_label(period)}"))
        if v["basis"] is Basis.MAKE_WHOLE:
            if v["source"] is not Source.SUBSTITUTION or v["mw"] > 0:
                message = "only what was shed by substitution is made whole"
                case.faults.append(row.fault("basis", message, "III.13.2.8"))
        elif v["basis"] is not Basis.AUCTION and v["source"] is not Source.FCA:
            case.faults.append(row.fault("basis", "only an fca row has a basis"))
        if v["locked_in"] and v["basis"] is not Basis.PRICE_LOCK:
            case.faults.append(row.fault("locked_in", "only a price_lock row has this"))
        if v["load_entity"] and v["source"] is not Source.SELF_SUPPLY:
            case.faults.append(row.fault("load_entity", "only a self_supply row has this"))
        if v["price"] is None and v["source"] is not Source.SELF_SUPPLY:
            case.faults.append(
                row.fault("price", "this obligation needs its price", "III.13.7.2.1.1")
            )
    for row in (*sound(case, supply.RESOURCE_TERMS), *sound(case, supply.OBLIGATIONS)):
        if (row["locked_in"] or 0) > period:
            case.faults.append(row.fault("locked_in", f"this is after {period_label(period)}"))


def _check_times(case: Case) -> None:
    for table in case.tables.values():
        names = {column.name for column in table.columns}
        for row in sound(case, table) if isinstance(table, Table) else ():
            if "hour_start" in names:
                if not is_on_the_hour(row["hour_start"]):
                    case.faults.append(row.fault("hour_start", "this must be on the hour"))
            elif "end" not in names:
                break
            elif row["end"] <= row["start"]:
                case.faults.append(row.fault("end", "this must be after the start"))
            elif table is performance.SHORTAGES and row["end"] - row["start"] > LONGEST_SHORTAGE:
                case.faults.append(row.fault("end", "a shortage may last at most 31 days"))


def _check_causes(case: Case, areas: Areas) -> None:
    for row in sound(case, performance.SHORTAGES):
        area = areas[row["zone"]]
        if row["cause"] in (Cause.TEN_MINUTE, Cause.MINIMUM_THIRTY_MINUTE) and area.parent:
            message = f"this requirement is the system's, so give {areas.root.name}"
            case.faults.append(row.fault("zone", message, "III.13.7.1.1.1(a), (b)"))
        if (
            row["cause"] is Cause.LOCAL_THIRTY_MINUTE
            and area.kind is not AreaKind.IMPORT_CONSTRAINED
        ):
            message = "a local requirement counts only in an import-constrained zone"
            case.faults.append(row.fault("zone", message, "III.13.7.1.1.1(c)"))


def _check_scheduled(case: Case) -> None:
    before: dict[tuple[str, str], Row] = {}
    rows, parts = sound(case, performance.SCHEDULED_REDUCTIONS), defaultdict(set)
    for row in sound(case, performance.DEMAND_RESPONSE_HOURS):
        parts[row["resource"]].add(row["part"])
    for row in sorted(rows, key=lambda row: row["first_day"]):
        first, last, asset = row["first_day"], row["last_day"], (row["resource"], row["asset"])
        if last < first or period_of(last) != period_of(first):
            message = "this must be from the first day to the end of its commitment period"
            case.faults.append(row.fault("last_day", message))
        elif asset in before and first <= before[asset]["last_day"]:
            message = f"line {before[asset].line} already covers this day"
            case.faults.append(row.fault("first_day", message))
        else:
            before[asset] = row
        if row["resource"] in parts and row["part"] not in parts[row["resource"]]:
            message = "demand_response_hours has no such part, so this excuses nothing"
            case.warnings.append(row.fault("part", message))
        if (first - row["submitted_on"]).days < (days := REDUCTION_NOTICE_DAYS.on(first)):
            message = f"with under {days} days' notice, this excuses nothing"
            case.warnings.append(row.fault("submitted_on", message, REDUCTION_NOTICE_DAYS.section))


def _check_supplements(case: Case, areas: Areas, resources: Mapping[str, Supplier]) -> None:
    eligible = (ResourceType.GENERATOR, ResourceType.DEMAND_RESPONSE_CAPACITY)
    rows, given_by = list(sound(case, performance.SUPPLEMENTAL_BILATERALS)), defaultdict(list)
    for row in rows:
        given_by[row["supplemental"]].append(row)
    for row in rows:
        giver, taker = resources.get(row["supplemental"]), resources.get(row["supplemented"])
        if giver and giver.type not in eligible:
            message = "only a generator or a Demand Response Capacity Resource can supplement"
            case.faults.append(row.fault("supplemental", message, "III.13.5.3.1.1"))
        elif giver and giver.settlement_only:
            message = "a Settlement Only Resource cannot supplement"
            case.faults.append(row.fault("supplemental", message, "III.13.5.3.1.1"))
        if taker and taker.type is ResourceType.IMPORT:
            message = "an import cannot be supplemented"
            case.faults.append(row.fault("supplemented", message, "III.13.5.3.2"))
        for area in areas.enclosing(giver.zone) if giver and giver.zone in areas else ():
            exporting = area.kind is AreaKind.EXPORT_CONSTRAINED
            if exporting and taker and taker.zone not in areas.inside(area.name):
                message = f"a resource in {area.name} cannot supplement one outside that zone"
                case.faults.append(row.fault("supplemented", message, "III.13.5.3.2"))
        for other in given_by[row["supplemented"]]:
            if other["start"] < row["end"] and row["start"] < other["end"]:
                message = f"it gives a supplement in the same hour, on line {other.line}"
                case.faults.append(row.fault("supplemented", message, "III.13.5.3.2"))
                break
        for column in ("start", "end"):
            if not is_on_the_hour(row[column]):
                case.faults.append(row.fault(column, "this must be on the hour", "III.13.5.3.2.2"))


def _check_readings(case: Case, resources: Mapping[str, Supplier]) -> None:
    for row in sound(case, performance.AVAILABILITY):
        if row["available_mw"] is None and (resource := resources.get(row["resource"])):
            reading = Availability(*(row[name] for name in Availability._fields))
            if field := needed_field(resource, reading):
                case.faults.append(row.fault(field, "a value is needed here", "III.13.7.1.1.3"))
    for row in sound(case, performance.DEMAND_HOURS):
        resource = resources.get(row["resource"])
        is_other = resource and resource.type is not ResourceType.EMERGENCY_GENERATION
        if is_other and row["site_baseline_mw"] is not None:
            message = "only emergency generation has this"
            case.faults.append(row.fault("site_baseline_mw", message, "III.13.7.2.5.4.1"))
    demand = {kind for kind in ResourceType if kind.is_demand}
    for table, kinds, what in (
        (performance.IMPORT_HOURS, {ResourceType.IMPORT}, "an import"),
        (performance.DEMAND_REDUCTIONS, demand, "a demand resource"),
        (performance.DEMAND_HOURS, demand, "a demand resource"),
        (performance.DEMAND_AUDITS, demand, "a demand resource"),
        *(
            (each, {ResourceType.DEMAND_RESPONSE_CAPACITY}, "a Demand Response Capacity Resource")
            for each in (performance.DEMAND_RESPONSE_HOURS, performance.SCHEDULED_REDUCTIONS)
        ),
    ):
        for row in sound(case, table):
            if (resource := resources.get(row["resource"])) and resource.type not in kinds:
                case.faults.append(row.fault("resource", f"this is not {what}"))
