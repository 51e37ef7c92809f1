"""From a case's offers and log to NCPC's inputs."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from datetime import UTC, date, datetime
from itertools import pairwise

from dasi.rules.ancillary.inputs import Published
from energy.rules.consultations import DualFuel
from energy.rules.inputs import Direction
from energy.rules.ncpc import inputs
from energy.rules.ncpc.dual_fuel import CheaperFuel
from energy.tables import ncpc as tables
from market.calendar import is_on_the_hour, operating_day
from market.faults import Fault, Refusal
from market.frames import Frame
from market.grid.offers import UNIT_TABLES
from market.grid.revenues import ANCILLARY_REVENUES
from market.grid.terms import WHOLE, Asset, AssetKind, EnergyMarket, Location, LocationKind
from market.grid.unit_reading import unit_data
from market.tables import Case, Row, Table
from market.tables.typed import typed


def read_operations(
    case: Case,
    frames: Mapping[str, Frame],
    locations: Mapping[str, Location],
    assets: Mapping[str, Asset],
    dispatched: bool,
    ancillary: Published,
) -> inputs.Operations:
    """Return NCPC's inputs, which are empty if the case has no offers, dispatch or log.

    `frames` has each of `UNIT_TABLES`. Faults are added to the case.
    """
    given = dispatched or any(frames.values()) or any(map(case.rows, tables.LOGGED))
    # One participant's books pay for others' credits, even with no unit of their own.
    if not (given or case.settings["participant"]):
        return inputs.Operations()
    units = {}
    for table in UNIT_TABLES:
        try:
            units[table.name] = unit_data(table, frames[table.name], assets)
        except Refusal as refusal:
            case.faults += refusal.faults
    case.faults += [*_log_faults(case, assets), *_place_faults(case, locations)]
    case.faults += _transaction_faults(case, locations)
    return inputs.Operations(
        units,
        typed(case, tables.SHUTDOWNS, inputs.Shutdown),
        typed(case, tables.CANCELLED_STARTS, inputs.CancelledStart),
        typed(case, tables.CONDENSING, inputs.Condensing),
        typed(case, tables.DECLARATIONS, inputs.Declaration),
        typed(case, tables.EXTERNAL_OFFERS, inputs.ExternalOffer),
        typed(case, tables.SALE_REGIONS, inputs.SaleRegion),
        ancillary,
        _revenues(case),
        _claim_letters(case),
        _recoveries(case),
        list(_cheaper_fuel(case)),
    )


def _revenues(case: Case) -> dict[tuple[str, datetime], int | None]:
    rows = _sound(case, ANCILLARY_REVENUES)
    return {(row["asset"], row["hour_start"].astimezone(UTC)): row["amount"] for row in rows}


def _claim_letters(case: Case) -> list[inputs.ClaimLetter]:
    """Return the claims, and add a warning to the case for each that is late."""
    letters = typed(case, tables.CLAIM_LETTERS, inputs.ClaimLetter)
    for row, each in zip(_sound(case, tables.CLAIM_LETTERS), letters, strict=True):
        if each.billed <= each.day:
            case.faults.append(row.fault("billed", "this must be after the Operating Day"))
        elif each.received > each.due:
            message = f"this claim was due by {each.due}, so it earns no credit"
            case.warnings.append(row.fault("received", message, "III.F.2.1.18(b)"))
    return letters


def _recoveries(case: Case) -> list[inputs.Recovery]:
    """Return what was granted, and add a warning to the case for each step that was late."""
    granted = typed(case, tables.COST_RECOVERY, inputs.Recovery)
    for row, each in zip(_sound(case, tables.COST_RECOVERY), granted, strict=True):
        if each.billed <= operating_day(each.hour_start):
            case.faults.append(row.fault("billed", "this must be after the Operating Day"))
            continue
        if each.product and each.market is not EnergyMarket.DAY_AHEAD:
            case.faults.append(row.fault("market", "an ancillary offer is day-ahead"))
        if each.product and not each.filed:
            message = "only the Commission grants the costs of an ancillary offer"
            case.faults.append(row.fault("filed", message, "III.A.15.2"))
        if each.requested > each.request_due:
            message = f"this was due by {each.request_due}"
            message += "" if each.stands else ", so it earns nothing"
            rule = "III.A.15.2.2" if each.filed else "III.A.15.1.1"
            case.warnings.append(row.fault("requested", message, rule))
        if each.filed and each.filed > each.filing_due:
            message = f"this was due by {each.filing_due}"
            case.warnings.append(row.fault("filed", message, "III.A.15.2"))
    return granted


def _cheaper_fuel(case: Case) -> Iterator[CheaperFuel]:
    """Yield the levels for each offer on a dearer fuel that lacks its evidence."""
    curves = defaultdict[tuple[str, date], list[tuple[int, int]]](list)
    for row in sorted(_sound(case, tables.OTHER_FUEL_LEVELS), key=lambda row: row["mw"]):
        own = curves[row["asset"], row["day"]]
        if own and row["price"] < own[-1][1]:
            case.faults.append(row.fault("price", "this is below the level of the block before"))
        own.append((row["mw"], row["price"]))
    fuels = typed(case, tables.DUAL_FUEL, DualFuel)
    for row, each in zip(_sound(case, tables.DUAL_FUEL), fuels, strict=True):
        if each.unsupported:
            blocks, fees = curves[each.asset, each.day], (row["start_fee"], row["no_load_fee"])
            yield CheaperFuel(each.asset, each.day, blocks, *fees)


def _sound(case: Case, *chosen: Table) -> list[Row]:
    return [row for table in chosen for row in case.rows(table) if row.ok]


def _log_faults(case: Case, assets: Mapping[str, Asset]) -> Iterator[Fault]:
    for row in _sound(case, tables.SHUTDOWNS, tables.CANCELLED_STARTS, tables.CONDENSING):
        if assets[row["asset"]].kind is not AssetKind.GENERATOR:
            yield row.fault("asset", "this is not a generator")
    for row in _sound(
        case, tables.DECLARATIONS, tables.EXTERNAL_OFFERS, tables.COST_RECOVERY, ANCILLARY_REVENUES
    ):
        if not is_on_the_hour(row["hour_start"]):
            yield row.fault("hour_start", "this must be the start of an hour")
    periods = sorted(_sound(case, tables.CONDENSING), key=lambda row: (row["asset"], row["start"]))
    for row in periods:
        if row["end"] <= row["start"]:
            yield row.fault("end", "this must be after the start")
    for first, second in pairwise(periods):
        if first["asset"] == second["asset"] and second["start"] < first["end"]:
            yield second.fault("start", f"this overlaps the period on line {first.line}")


def _place_faults(case: Case, locations: Mapping[str, Location]) -> Iterator[Fault]:
    regions = {"", *(each.reliability_region for each in locations.values())}
    for table, column in (
        (tables.DECLARATIONS, "region"),
        (tables.SALE_REGIONS, "region"),
        (tables.EXTERNAL_OFFERS, "protects_region"),
    ):
        for row in _sound(case, table):
            if row[column] not in regions:
                yield row.fault(column, "no location is in this Reliability Region")
    for row in _sound(case, tables.DECLARATIONS):
        if row["region"] and row["kind"] is inputs.Condition.CAPACITY_SHORTAGE:
            yield row.fault("region", "only a shortage in all regions counts", "III.F.2.1.14(a)")
    shares = Counter[str]()
    for row in _sound(case, tables.SALE_REGIONS):
        shares[row["location"]] += row["share"]
    for row in {row["location"]: row for row in _sound(case, tables.SALE_REGIONS)}.values():
        if shares[row["location"]] != WHOLE:
            yield row.fault("share", "this node's shares do not add up to 1", "III.F.3.2.16")


def _transaction_faults(case: Case, locations: Mapping[str, Location]) -> Iterator[Fault]:
    earlier: dict[tuple[str, str], dict[str, Row]] = defaultdict(dict)
    for row in _sound(case, tables.EXTERNAL_OFFERS):
        exporting = row["kind"] is Direction.EXPORT
        if locations[row["location"]].kind is not LocationKind.EXTERNAL:
            yield row.fault("location", "this must be an external node", "III.F.2.3")
        for column in ("day_ahead_mwh", "real_time_mwh"):
            if row[column] and (row[column] < 0) != exporting:
                yield row.fault(column, "an export is negative, and an import positive")
        if exporting and row["protects_region"]:
            yield row.fault("protects_region", "only an import has this", "III.F.2.3.6")
        for column in ("location", "kind", "protects_region"):
            firsts = earlier[row["participant"], row["transaction"]]
            if row[column] and (first := firsts.setdefault(column, row))[column] != row[column]:
                yield row.fault(column, f"the same transaction has another on line {first.line}")
