"""Read the Load Obligation Report, SD_RTLOAD, as assets, their owners and their meter readings."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, timedelta
from fractions import Fraction
from itertools import groupby

from energy.iso_files.findings import Findings, Place, Slot
from energy.iso_files.places import KNOWN, TYPES
from energy.iso_files.settlement_reports import load
from market.calendar import day_hours, show_hour
from market.faults import Fault, Refusal
from market.grid.terms import (
    MWH,
    WHOLE,
    Asset,
    AssetKind,
    EnergyMarket,
    Location,
    LocationKind,
    Share,
)
from market.iso_files.formulas import ASSET
from market.iso_files.layouts import Row
from market.iso_files.mis_reading import columns_and_heading, document_from, key
from market.tables.grid import Grid
from market.units import round_half_away

KIND = load.LOAD_REPORT.name
_NEEDED = (ASSET, load.LOCATION, load.READING, load.SHARE)


def kind_of(grid: Grid) -> str | None:
    return KIND if {key(name) for name in _NEEDED} <= columns_and_heading(grid)[0] else None


def read(name: str, grid: Grid, found: Findings) -> None:
    document = document_from(name, grid)
    parts = load.LOAD_REPORT.read(document)
    found.warnings += document.warnings
    if not (document.customer and document.days):
        raise Refusal([Fault("the header does not name the report's customer and day", name)])
    day, by_asset = document.days[0], defaultdict(list)
    for row in (row for part in parts if part.names >= set(_NEEDED) for row in part.rows):
        by_asset[row.labels[ASSET]].append(row)
    if not by_asset:
        raise Refusal([Fault("this holds no reading", name)])
    for asset, rows in by_asset.items():
        _add_asset(name, rows[0], found)
        shares = {_add_reading(name, row, found) for row in rows}
        first = Place(name, rows[0].line)
        if gaps := sorted(set(day_hours(day)) - {row.hour for row in rows}):
            found.refuse([Fault(f"{asset} has no reading for {show_hour(gaps[0])}", *first)])
        share = found.load_shares.setdefault((asset, document.customer, day), max(shares))
        if shares != {share}:
            found.refuse([Fault(f"{asset} has more than one Ownership Share on {day}", *first)])


def _add_asset(name: str, row: Row, found: Findings) -> None:
    labels, place = row.labels, Place(name, row.line)
    location, said = labels[load.LOCATION], labels.get(load.LOCATION_TYPE, "")
    if not (labels[ASSET] and location):
        raise Refusal([Fault(f"{ASSET} and {load.LOCATION} are needed", *place)])
    kind = KNOWN[location].kind if location in KNOWN else TYPES.get(key(said))
    if not kind and location not in found.locations:
        message = (
            f"{location} is listed as a node. If it has no price of its own, as a metering domain "
            "has none, move its assets to their Load Zone"
        )
        found.warnings.append(Fault(message, *place, load.LOCATION_TYPE, said))
    title = labels.get(load.LOCATION_NAME, "")
    found.locate(Location(location, kind or LocationKind.NODE, title), place)
    stores = key(labels.get(load.SUB_TYPE, "")) == "energystorage"
    asset = Asset(labels[ASSET], AssetKind.STORAGE_LOAD if stores else AssetKind.LOAD, location)
    if found.load_assets.setdefault(asset.asset, asset) != asset:
        found.refuse([Fault(f"another file gives {asset.asset} another location or type", *place)])


def _add_reading(name: str, row: Row, found: Findings) -> int:
    """Add a row's reading of the whole asset, and return the customer's share."""
    reading, percent = row.figures[load.READING], row.figures[load.SHARE]
    if reading.value is None:
        raise Refusal([Fault("a number is needed here", *reading[:3])])
    if percent.value is None or not 0 <= percent.value <= 100:
        raise Refusal([Fault("this must be a percentage, from 0 to 100", *percent[:4])])
    assert row.hour
    slot = Slot(EnergyMarket.REAL_TIME, row.labels[ASSET], row.hour)
    found.add(found.readings, slot, (round_half_away(reading.value * MWH),), Place(name, row.line))
    return round_half_away(percent.value * Fraction(WHOLE, 100))


def shares(found: Findings) -> Iterator[Share]:
    """Yield one share for each run of days on which it is the same."""
    days = sorted(found.load_shares.items())

    def run(numbered: tuple[int, tuple[tuple[str, str, date], int]]) -> tuple[str, str, int, int]:
        number, ((asset, owner, day), share) = numbered
        return asset, owner, share, day.toordinal() - number

    for (asset, owner, share, _), own in groupby(enumerate(days), run):
        held = [day for _, ((_, _, day), _) in own]
        yield Share(asset, owner, share, held[0], held[-1] + timedelta(1))
