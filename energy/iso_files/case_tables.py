"""Write the values read from the ISO's files as the tables of a case."""

from collections import Counter
from datetime import datetime
from functools import cache

from energy.iso_files import load_readings
from energy.iso_files.findings import Findings, Slot
from energy.iso_files.offer_tables import NOWHERE, masked_assets, masked_shares, offer_tables
from energy.iso_files.places import KNOWN, ZONES
from market.calendar import EASTERN, show_hour
from market.faults import Fault, Refusal
from market.grid.tables import ASSETS, DAY_AHEAD, LOCATIONS, OWNERSHIP, PRICES
from market.grid.terms import (
    INTERVALS,
    LMP_PLACES,
    MWH_PLACES,
    WHOLE,
    Asset,
    AssetKind,
    EnergyMarket,
    Location,
    LocationKind,
    Share,
)
from market.tables import csv_text, table_text
from market.tables.csv_output import csv_cell
from market.units import trimmed_text

_METERS = "asset,hour_start,mwh\n"
_SHORT = {zone.location: short for short, zone in ZONES.items()}


def case_tables(found: Findings) -> dict[str, str]:
    places = [place._asdict() for _, place in sorted(_locations(found).items())]
    tables = {"locations.csv": table_text(LOCATIONS, places)}
    if found.prices:
        tables["prices.csv"] = _prices(found)
    names = {
        zone: f"LOAD_{_SHORT.get(zone, zone)}"
        for zone in sorted({s.location for s in found.demand})
    }
    assets = [Asset(name, AssetKind.LOAD, zone) for zone, name in names.items()]
    shares = [Share(name, name, WHOLE) for name in names.values()] + masked_shares(found)
    shares += load_readings.shares(found)
    if assets := [*assets, *found.load_assets.values(), *masked_assets(found)]:
        tables["assets.csv"] = table_text(ASSETS, (each._asdict() for each in assets))
        tables["ownership.csv"] = table_text(OWNERSHIP, (each._asdict() for each in shares))
    tables |= _demand(found, names) if found.demand else {}
    if found.readings:
        tables["meters.csv"] = tables.get("meters.csv", _METERS) + _readings(found)
    return tables | (offer_tables(found) if found.offers else {})


def _locations(found: Findings) -> dict[str, Location]:
    places = {name: KNOWN[name] for name in found.untyped if name in KNOWN} | found.locations
    if found.offers:
        places[NOWHERE.location] = NOWHERE
    numbers = {place.name: place.location for place in places.values()}
    if twice := [name for name in found.untyped if name not in places and name in numbers]:
        message = (
            f"this gives {twice[0]} only by name, and another file calls it {numbers[twice[0]]}: "
            "convert the two apart"
        )
        raise Refusal([Fault(message, found.untyped[twice[0]])])
    if rest := [name for name in found.untyped if name not in places]:
        message = (
            f"no file says what {len(rest):,} location(s) are, such as {rest[0]}, so they are "
            "listed as nodes; a final hourly report converted with this one would say"
        )
        found.warnings.append(Fault(message, found.untyped[rest[0]]))
    return places | {name: Location(name, LocationKind.NODE) for name in rest}


def _prices(found: Findings) -> str:
    finer = Counter(
        Slot(slot.market, slot.location, slot.start.replace(minute=0))
        for slot in found.prices
        if slot.minutes == 5
    )
    if replaced := sum(slot in found.prices for slot in finer):
        found.warnings.append(Fault(f"five-minute prices replace {replaced:,} hourly price(s)"))
    if partial := sorted(slot for slot, count in finer.items() if count < INTERVALS):
        slot = partial[0]
        message = (
            f"{slot.location} has {finer[slot]} of the twelve prices of {show_hour(slot.start)}. "
            f"Settlement refuses such an hour, and there are {len(partial):,}"
        )
        found.warnings.append(Fault(message))
    cell, stamp, price = (
        cache(csv_cell),
        cache(_stamp),
        cache(lambda v: trimmed_text(v, LMP_PLACES)),
    )
    lines = [
        f"{slot.market},{cell(slot.location)},{stamp(slot.start)},{slot.minutes},"
        f"{','.join(map(price, found.prices[slot][0]))}\n"
        for slot in sorted(found.prices)
        if slot not in finer
    ]
    return "".join([csv_text([column.name for column in PRICES.columns], []), *lines])


def _demand(found: Findings, names: dict[str, str]) -> dict[str, str]:
    """Model each zone's demand as one load asset, owned by a participant of the same name."""
    cell, stamp = cache(csv_cell), cache(_stamp)
    meters = [_METERS]
    cleared = [csv_text([column.name for column in DAY_AHEAD.columns], [])]
    for slot in sorted(found.demand):
        name, mwh = cell(names[slot.location]), trimmed_text(-found.demand[slot][0][0], MWH_PLACES)
        if slot.market == EnergyMarket.REAL_TIME:
            meters.append(f"{name},{stamp(slot.start)},{mwh}\n")
        else:
            cleared.append(f"{name},{cell(slot.location)},load,{stamp(slot.start)},{mwh},{name}\n")
    return {"meters.csv": "".join(meters), "day_ahead.csv": "".join(cleared)}


def _readings(found: Findings) -> str:
    return "".join(
        f"{csv_cell(slot.location)},{_stamp(slot.start)},{trimmed_text(mwh, MWH_PLACES)}\n"
        for slot, ((mwh,), _) in sorted(found.readings.items())
    )


def _stamp(start: datetime) -> str:
    return start.astimezone(EASTERN).isoformat()
