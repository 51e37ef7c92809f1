"""The hourly zonal history (the SMD files): a year of one zone's demand and prices."""

from collections import defaultdict
from datetime import date, datetime
from fractions import Fraction
from functools import partial
from itertools import pairwise
from pathlib import PurePath
from typing import NamedTuple

from energy.iso_files.cells import Cells
from energy.iso_files.findings import Findings, Place, Slot
from energy.iso_files.places import HUB, ZONES, zone_called, zone_within
from market.calendar import HOUR, day_hours, show_hour
from market.faults import Fault, Refusal
from market.grid.terms import MWH, EnergyMarket, Location, LocationKind
from market.iso_files.mis_reading import Line, Section, hour_start, key
from market.tables import BadCell, Name, limits
from market.tables.grid import INVISIBLE, Grid
from market.tables.style import Style

ZONAL = "hourly zonal history"
SYSTEM = "hourly system history"
_PRICES = {
    market: [f"{market.upper()}_{part}" for part in ("LMP", "EC", "CC", "MLC")]
    for market in EnergyMarket
}
_COLUMNS = {
    "date": ["Date"],
    "hour": ["Hr_End", "Hour"],
    EnergyMarket.DAY_AHEAD: ["DA_Demand", "DA_DEMD"],
    EnergyMarket.REAL_TIME: ["RT_Demand", "DEMAND"],
} | {name: [name] for names in _PRICES.values() for name in names}
_SYSTEM_LOAD = ("systemload", "sysload")
_UNUSED = (
    *_SYSTEM_LOAD,
    *("Dry_Bulb", "Dew_Point", "DewPnt", "Reg_Service_Price", "Reg_Capacity_Price"),
    *("RegSP", "RegCP", "Min_5min_RSP", "Max_5min_RSP", "Min_5min_RCP", "Max_5min_RCP"),
)
_HALFWAY = MWH // 10  # day-ahead demand is published to a tenth
_LAST_YEAR_OF_SUMS = 2015


class Hour(NamedTuple):
    row: Line
    start: datetime
    demand: tuple[int, ...]
    prices: tuple[tuple[int, ...], ...]
    is_half: bool = False


def kind_of(grid: Grid) -> str | None:
    if (place := _header(grid)) is None:
        return None
    return SYSTEM if any(key(cell) in _SYSTEM_LOAD for cell in grid.rows[place]) else ZONAL


def zone_of(file: str, sheet: str, stated: str | None, found: Findings) -> Location:
    """Return a history sheet's zone, which its rows do not name.

    The sheet's name comes first, then `stated`. Falling back on the file's name adds a warning.
    """
    if zone := zone_called(sheet):
        return zone
    if stated is not None:
        if zone := zone_called(stated):
            return zone
        raise Refusal([Fault(f"the zone must be one of {', '.join(ZONES)}", file, value=stated)])
    stem = PurePath(file).stem
    if zone := zone_within(stem):
        how = f"its name was taken to mean {zone.name} ({zone.location})"
    else:
        try:
            name = Name().read(f"{stem} {sheet}".strip()[:100], Style())
        except BadCell:
            raise Refusal([Fault("the file does not say which zone it is for", file)]) from None
        zone = Location(name, LocationKind.LOAD_ZONE)
        how = f"it became a Load Zone of its own, {name!r}"
    found.warnings.append(Fault(f"the file does not name its zone, so {how}", file))
    return zone


def read(name: str, grid: Grid, location: Location, found: Findings) -> None:
    cells = Cells(name, _section(name, grid), grid.delimiter, _COLUMNS, _UNUSED)
    found.warnings += [Fault(w.message, name, w.line, value=w.value) for w in grid.warnings]
    found.locate(location, Place(name, cells.section.line))
    if location is HUB:
        message = "these prices are the Hub's; the demand is the zones' total, and was left out"
        found.warnings.append(Fault(message, name))
    days: dict[date, list[Hour]] = defaultdict(list)
    faults = len(found.faults)
    for row in cells.section.rows:
        try:
            day = cells.day(row)
            start = cells.read(row, "hour", partial(hour_start, day))
            demand = tuple(cells.energy(row, market) for market in EnergyMarket)
            prices = tuple(cells.components(row, names) for names in _PRICES.values())
            days[day].append(Hour(row, start, demand, prices))
        except Refusal as refusal:
            found.refuse(refusal.faults)
    if len(found.faults) > faults:
        return
    notes: list[str] = []
    hours = [hour for day in sorted(days) for hour in _real_hours(cells, day, days[day], notes)]
    if notes:
        found.warnings.append(Fault("; ".join(notes), name))
    _check_span(name, hours, max(days), found)
    for hour in hours:
        place = Place(name, hour.row.number)
        if hour.is_half:
            found.summed.add(place)
        for market, demand_mwh, price in zip(EnergyMarket, hour.demand, hour.prices, strict=True):
            slot = Slot(market, location.location, hour.start)
            found.add(found.prices, slot, price, place)
            if location is not HUB:
                found.add(found.demand, slot, (demand_mwh,), place)
    found.warnings += cells.warnings()


def _real_hours(cells: Cells, day: date, hours: list[Hour], notes: list[str]) -> list[Hour]:
    """Return the true 23 or 25 hours of a clock-change day that the file gives as 24 rows.

    Refuse the day if its figures do not fit the way in which the ISO pads or merges hours.
    """
    real = day_hours(day)
    if len(real) == 24:
        return hours
    hours = sorted(hours, key=lambda hour: (hour.start, cells.text(hour.row, "hour").zfill(2)))
    starts = [hour.start for hour in hours[:3]]
    if len(real) == 23 and starts == [real[0], real[1], real[1]]:
        earlier, filler, later = (hour.demand[0] for hour in hours[:3])
        if abs(2 * filler - earlier - later) > 2 * _HALFWAY and any(hours[1].demand):
            message = f"{day} has 23 hours, but this is neither zero nor the mean of hours 1 and 3"
            raise Refusal([cells.fault(hours[1].row, EnergyMarket.DAY_AHEAD, message)])
        notes.append(f"{day} has 23 hours, so its filler for hour 2 was dropped")
        return [hours[0], *hours[2:]]
    if len(real) == 25 and starts == [real[0], real[1], real[3]]:
        before, both, after = hours[:3]
        how = "a mean, was used for both"
        if _is_sum(cells, day, before, both, after):
            prices = tuple(tuple(map(_half, parts)) for parts in both.prices)
            both = Hour(both.row, both.start, tuple(map(_half, both.demand)), prices, is_half=True)
            how = "a sum, was halved, prices too, for"
        notes.append(f"{day} has 25 hours, so its hour 2, {how} 02 and 02X")
        return [before, both, both._replace(start=real[2]), *hours[2:]]
    if len(real) == 25 and [hour.start for hour in hours[:4]] == list(real[:4]):
        before, first, second, after = hours[:4]
        if first.prices == second.prices and _is_sum(cells, day, before, first, after):
            message = "this looks like the sum of 02 and 02X: halve both rows, or remove 02X"
            raise Refusal([cells.fault(first.row, EnergyMarket.REAL_TIME, message)])
    return hours


def _is_sum(cells: Cells, day: date, before: Hour, both: Hour, after: Hour) -> bool:
    """Return whether a row is the sum of the two repeated hours of the autumn clock change.

    Refuse a row whose demand and price suggest different answers.
    """
    demand = _is_double(*(hour.demand[1] for hour in (before, both, after)))
    price = _is_double(*(sum(hour.prices[0]) for hour in (before, both, after)))
    # In later years a high price beside an ordinary demand is only a high price.
    if demand != price and (demand or day.year <= _LAST_YEAR_OF_SUMS):
        column, other = (EnergyMarket.REAL_TIME, "prices") if demand else ("DA_LMP", "demand")
        message = (
            f"{day} has 25 hours, and this looks like the sum of two, unlike the row's {other}: "
            "give 02 and 02X a row each, with its own demand and its own prices"
        )
        raise Refusal([cells.fault(both.row, column, message)])
    return demand


def _is_double(before: int, figure: int, after: int) -> bool:
    return 4 * figure > 3 * (before + after) > 0


def _half(figure: int) -> int:
    return round(Fraction(figure, 2))


def _check_span(name: str, hours: list[Hour], last_day: date, found: Findings) -> None:
    ordered = sorted(hours, key=lambda hour: hour.start)
    found.refuse(
        Fault(f"there is no row for {show_hour(before.start + HOUR)}", name, after.row.number)
        for before, after in pairwise(ordered)
        if after.start - before.start > HOUR
    )
    if (last := ordered[-1]).start != day_hours(last_day)[-1]:
        message = f"the file may be cut short: it stops at {show_hour(last.start)}"
        found.warnings.append(Fault(message, name, last.row.number))


def _header(grid: Grid) -> int | None:
    for place, row in enumerate(grid.rows[: limits.HEADER_ROWS]):
        if {"date", "dalmp", "rtlmp"} <= set(map(key, row)):
            return place
    return None


def _section(name: str, grid: Grid) -> Section:
    place = _header(grid) or 0
    section = Section(grid.lines[place], [cell.strip(INVISIBLE) for cell in grid.rows[place]])
    width = len(section.columns)
    for line, row in zip(grid.lines[place + 1 :], grid.rows[place + 1 :], strict=True):
        cells = [cell.strip(INVISIBLE) for cell in row]
        if any(cells[width:]):
            raise Refusal([Fault("this row has cells that no header names", name, line)])
        section.rows.append(Line(line, cells + [""] * (width - len(cells))))
    if not section.rows:
        raise Refusal([Fault("this history holds no hours", name)])
    return section
