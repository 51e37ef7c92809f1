"""From a case's rows to the clearing's inputs."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from dasi.rules.inputs import (
    AncillaryOffer,
    Bid,
    Capability,
    DayAhead,
    ExternalLimit,
    Fleet,
    Grid,
    Storage,
    Strike,
)
from dasi.rules.products import Product
from dasi.tables import declarations as tables
from dasi.tables.facilities import facility_faults
from dasi.tables.fleet import read_fleet
from dasi.tables.grid import read_grid
from dasi.tables.limits import ancillary_faults, bid_faults
from dasi.tables.on_file import fee_faults, transmission_storage_faults
from dasi.tables.operating import with_operating_data
from dasi.tables.published import STRIKES
from dasi.tables.requirements import read_requirements
from dasi.tables.stipulated import lower_fleet
from dasi.tables.zones import with_reserve_zones
from market.calendar import is_on_the_hour, operating_day, show_hour
from market.exact import Flags
from market.faults import Fault
from market.grid.tables import ASSETS, LOCATIONS, OWNERSHIP, check_ownership
from market.grid.terms import Asset, AssetKind, EnergyMarket, Location, LocationKind, Share
from market.tables import Case, Row, Table, read_case
from market.tables.typed import typed

_Hours = Mapping[datetime, int]
_DEMAND_RAMP = "demand_ramp_mw_per_min"
_NOTICE = {EnergyMarket.DAY_AHEAD: "notice_hours", EnergyMarket.REAL_TIME: "slow_unit_notice_hours"}


def read_day_ahead(path: Path | str) -> DayAhead:
    """Read a folder of tables or a workbook. Raises `Refusal` with its faults."""
    return day_ahead_from(read_case(Path(path), tables.TABLES))


def day_ahead_from(case: Case) -> DayAhead:
    """Return the clearing's inputs from a case's rows, or raise `Refusal` with their faults."""
    found, offered = energy_from(case, EnergyMarket.DAY_AHEAD)
    hours, assets = {hour: n for n, hour in enumerate(found.hours)}, found.assets
    found = replace(
        with_operating_data(case, found),
        ancillary_offers=_ancillary_offers(case, hours, found.fleet, offered, found.bids, assets),
        strikes=_strikes(case, hours),
        capabilities=_capabilities(case, hours, assets),
    )
    case.faults += [*fee_faults(case, found), *facility_faults(case, found)]
    case.raise_faults()
    return found


def energy_from(case: Case, market: EnergyMarket) -> tuple[DayAhead, Flags]:
    """Return the inputs that both markets have, and whether each unit has an offer in each hour.

    Faults are added to the case. It raises `Refusal` for those that stop it from going on.
    """
    check_ownership(case)
    case.raise_faults()
    locations = {each.location: each for each in typed(case, LOCATIONS, Location)}
    assets = {each.asset: each for each in typed(case, ASSETS, Asset)}
    requirements = read_requirements(case)
    if not requirements or not is_on_the_hour(next(iter(requirements))):
        case.raise_faults()
    hours = {hour: n for n, hour in enumerate(requirements)}
    grid = read_grid(case, locations)
    fleet, offered = read_fleet(case, assets, list(hours), market)
    lower_fleet(case, fleet)
    bids, day = [], operating_day(next(iter(hours)))
    for row in _in_hours(case, tables.ENERGY_BIDS, hours):
        case.faults += bid_faults(row, day, locations, assets)
        values = {**row.values, "hour": hours[row["hour_start"]], "quarter": None}
        bids.append(Bid._make(values[name] for name in Bid._fields))
    bids.sort(key=lambda bid: (bid.hour, bid.participant, bid.bid, bid.price or 0))
    found = DayAhead(
        hours=list(hours),
        locations=locations,
        assets=assets,
        ownership=typed(case, OWNERSHIP, Share),
        grid=grid,
        fleet=fleet,
        bids=bids,
        requirements=list(requirements.values()),
        storage=sorted(typed(case, tables.STORAGE, Storage)),
        description=case.settings["description"],
        notice_hours=case.settings[_NOTICE[market]],
        external_limits=_external_limits(case, hours, locations),
    )
    case.faults += [*_off_the_network(grid, fleet, bids, assets), *_storage_faults(case, found)]
    case.faults += [*_unowned(found), *transmission_storage_faults(case, found)]
    return with_reserve_zones(case, found, hours), offered


def _in_hours(case: Case, table: Table, hours: _Hours) -> Iterator[Row]:
    for row in case.rows(table):
        if row["hour_start"] in hours:
            yield row
        else:
            case.faults.append(row.fault("hour_start", "this is not an hour in requirements"))


def _ancillary_offers(
    case: Case,
    hours: _Hours,
    fleet: Fleet,
    offered: Flags,
    bids: Sequence[Bid],
    assets: Mapping[str, Asset],
) -> list[AncillaryOffer]:
    most = Counter[tuple[str, int]]()
    for bid in bids:
        if bid.asset and bid.price is not None:
            most[bid.asset, bid.hour] += bid.mw
    # The Maximum Consumption Limit of dispatchable demand includes its fixed minimum.
    for bid in bids:
        if bid.asset and bid.price is None and (bid.asset, bid.hour) in most:
            most[bid.asset, bid.hour] += bid.mw
    for unit, hour in zip(*offered.nonzero(), strict=True):
        most[fleet.names[unit], hour] = int(fleet.terms["eco_max_mw"][unit, hour])
    found, lines = [], dict[tuple[str, int], int]()
    for row in _in_hours(case, tables.ANCILLARY_OFFERS, hours):
        key = (row["asset"], hours[row["hour_start"]])
        case.faults += ancillary_faults(row, operating_day(row["hour_start"]), most.get(key))
        if (line := lines.setdefault(key, row.line)) != row.line:
            message = f"it has an offer for this hour on line {line}"
            case.faults.append(row.fault("asset", message, "III.1.8.1(d)"))
        if row[_DEMAND_RAMP] is not None and assets[row["asset"]].kind is not AssetKind.LOAD:
            message = "only a load has one: a pump can stop at once, and a unit's is in unit_offers"
            case.faults.append(row.fault(_DEMAND_RAMP, message, "III.1.7.19.2.2"))
        terms = (row[name] for name in AncillaryOffer._fields[4:])
        found.append(AncillaryOffer(*key, row["mw"], tuple(row[p] for p in Product), *terms))
    return sorted(found, key=lambda each: each[:2])


def _strikes(case: Case, hours: _Hours) -> list[Strike]:
    rows = {row["hour_start"]: row for row in case.rows(STRIKES)}
    for hour in hours if rows else ():
        if hour not in rows:
            case.faults.append(
                Fault(f"there is none for {show_hour(hour)}", "strikes", rule="III.1.8.2")
            )
        elif rows[hour]["expected_close_out"] is None:
            case.faults.append(
                rows[hour].fault("expected_close_out", "mitigation needs this", "III.A.8.2.1")
            )
    return [Strike._make(rows[h][name] for name in Strike._fields) for h in hours if h in rows]


def _with_hours(case: Case, table: Table, hours: _Hours) -> Iterator[tuple[Row, list[int]]]:
    """Yield each row with its hours. One for every hour comes before those that override it."""
    for row in sorted(case.rows(table), key=lambda row: row["hour_start"] is not None):
        if not (own := [n for hour, n in hours.items() if row["hour_start"] in (None, hour)]):
            case.faults.append(row.fault("hour_start", "this is not an hour in requirements"))
        yield row, own


def _capabilities(case: Case, hours: _Hours, assets: Mapping[str, Asset]) -> list[Capability]:
    found = {}
    for row, own in _with_hours(case, tables.CAPABILITIES, hours):
        if assets[row["asset"]].kind in (AssetKind.LOAD, AssetKind.STORAGE_LOAD):
            case.faults.append(row.fault("asset", "a load has no capacity to withhold"))
        for column in ("ancillary_mw", "outage_mw"):
            if row[column] > row["capacity_mw"]:
                case.faults.append(row.fault(column, "this is more than its capacity"))
        for hour in own:
            values = (row[name] for name in Capability._fields[2:])
            found[row["asset"], hour] = Capability(row["asset"], hour, *values)
    return sorted(found.values())


def _external_limits(
    case: Case, hours: _Hours, locations: Mapping[str, Location]
) -> list[ExternalLimit]:
    found = {}
    for row, own in _with_hours(case, tables.EXTERNAL_LIMITS, hours):
        if locations[row["location"]].kind is not LocationKind.EXTERNAL:
            case.faults.append(
                row.fault("location", "this is not an external node", "III.2.6.1(a)")
            )
        for hour in own:
            found[row["location"], hour] = row["import_limit_mw"], row["export_limit_mw"]
    return [ExternalLimit(*key, *found[key]) for key in sorted(found)]


def _off_the_network(
    grid: Grid, fleet: Fleet, bids: Sequence[Bid], assets: Mapping[str, Asset]
) -> Iterator[Fault]:
    used = {*(assets[name].location for name in fleet.names), *(bid.location for bid in bids)}
    for name in sorted(used - grid.weights.keys()):
        yield Fault(
            "it has offers or bids, but is on no line", "aggregates", None, "location", name
        )


def _storage_faults(case: Case, found: DayAhead) -> Iterator[Fault]:
    for row in case.rows(tables.STORAGE):
        if row["asset"] not in found.fleet.names:
            yield row.fault("asset", "it has no offer")
        if found.assets[row["pump"]].kind is not AssetKind.STORAGE_LOAD:
            yield row.fault("pump", "this is not a storage_load")
        if any(bid.asset == row["pump"] and bid.price is None for bid in found.bids):
            yield row.fault("pump", "its bids need prices, since its pond may be full")
        for column in ("initial_mwh", "final_mwh"):
            if row[column] > row["capacity_mwh"]:
                yield row.fault(column, "this is more than it can hold")


def _unowned(case: DayAhead) -> Iterator[Fault]:
    for day in sorted({*map(operating_day, case.hours)}):
        owned = {each.asset for each in case.ownership if each.holds_on(day)}
        for name, hours in zip(case.fleet.names, case.available, strict=True):
            if hours.any() and name not in owned:
                yield Fault(f"{name} has an offer, but no owner on {day}", "ownership")
