"""Detect the kind of each published file, and convert them all into one case."""

from collections.abc import Mapping

from energy.iso_files import history, load_readings, offer_reports, price_reports
from energy.iso_files.case_tables import case_tables
from energy.iso_files.findings import Findings
from energy.iso_files.places import HUB
from market.faults import Fault, Refusal
from market.iso_files.converted import Converted
from market.iso_files.mis_reading import grids
from market.tables.grid import Grid

KINDS = (
    "an hourly or five-minute price report, an offer or load report, or the hourly zonal history"
)


def recognises(content: bytes) -> bool:
    """Return whether a file starts like a known kind. `convert` reports any later damage."""
    try:
        return any(map(_kind_of, grids("", content, top_only=True).values()))
    except Refusal:
        return False


def convert(files: Mapping[str, bytes], *, zones: Mapping[str, str] | None = None) -> Converted:
    """Return the case tables for the files, or raise a `Refusal` with every file's faults.

    `zones` maps the name of a history file to its zone.
    """
    found = Findings()
    recognised = {}
    for name, content in files.items():
        try:
            recognised[name] = _read(name, content, (zones or {}).get(name), found)
        except Refusal as refusal:
            found.refuse(refusal.faults)
    if found.faults or not files:
        raise Refusal(found.faults or "there is no file to convert")
    return Converted(case_tables(found), found.warnings, recognised)


def _kind_of(grid: Grid) -> str | None:
    readers = (load_readings, price_reports, offer_reports, history)
    return next(filter(None, (each.kind_of(grid) for each in readers)), None)


def _read(file: str, content: bytes, zone: str | None, found: Findings) -> str:
    kinds = []
    for sheet, grid in grids(file, content).items():
        name = f"{file}, sheet {sheet}" if sheet else file
        kind = _kind_of(grid)
        if kind is None:
            found.warnings.append(Fault("this sheet is not known, and was not read", name))
            continue
        if kind == history.SYSTEM:
            history.read(name, grid, HUB, found)
        elif kind == history.ZONAL:
            location = history.zone_of(file, sheet, zone, found)
            history.read(name, grid, location, found)
            kind += f" of {location.name or location.location}"
        elif kind == load_readings.KIND:
            load_readings.read(name, grid, found)
        elif kind in offer_reports.MARKETS:
            offer_reports.read(name, grid, kind, found)
        else:
            price_reports.read(name, grid, kind, found)
        kinds.append(kind)
    if not kinds:
        raise Refusal([Fault(f"this is not {KINDS}", file)])
    return "; ".join(kinds)
