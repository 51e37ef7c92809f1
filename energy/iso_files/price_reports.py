"""The day-ahead, real-time and five-minute reports of Locational Marginal Prices."""

import re
from collections import defaultdict
from collections.abc import Iterator
from datetime import UTC, date, datetime
from functools import lru_cache, partial
from itertools import pairwise

from energy.iso_files.cells import Cells
from energy.iso_files.findings import Findings, Place, Slot
from energy.iso_files.places import BY_NAME, KNOWN, TYPES
from market.calendar import EASTERN, HOUR, AmbiguousTime, resolve_local, show_hour
from market.faults import Fault, Refusal
from market.grid.terms import COMPONENTS, EnergyMarket, Location, LocationKind
from market.iso_files.mis_reading import (
    Document,
    Line,
    columns_and_heading,
    document_from,
    hour_start,
    key,
)
from market.tables import BadCell, Name
from market.tables.grid import Grid
from market.tables.style import Style

DAY_AHEAD = "day-ahead hourly prices"
REAL_TIME = "real-time hourly prices"
FIVE_MINUTE = "five-minute prices"
_PRICE = ("lmp", *COMPONENTS)
_COLUMNS = {
    "lmp": ["Locational Marginal Price", "LMP"],
    "energy": ["Energy Component", "Energy"],
    "congestion": ["Congestion Component", "Congestion"],
    "loss": ["Marginal Loss Component", "Loss Component", "Loss"],
    "location": ["Location ID"],
    "name": ["Location Name", "Location"],
    "type": ["Location Type"],
    "date": ["Date", "Local Date"],
}
_OPTIONAL = ("location", "name", "type", "date")
_DATED = re.compile(r"([0-9]+[-/.][0-9]+[-/.][0-9]+)[ T](.+)")
_CLOCK = re.compile(r"([0-9]{1,2}):([0-5][05])(?::00)?(?:\s?([ap])\.?m\.?)?", re.I)


def kind_of(grid: Grid) -> str | None:
    columns, heading = columns_and_heading(grid)
    if not columns & {"lmp", "locationalmarginalprice"}:
        return None
    # Reports of different kinds have the same columns, so only the heading tells them apart.
    if "localtime" in columns and "hourly" not in heading:
        return FIVE_MINUTE
    markets = {"dayahead": DAY_AHEAD, "realtime": REAL_TIME}
    named = [kind for word, kind in markets.items() if f"{word}energymarket" in heading]
    named = named or [kind for word, kind in markets.items() if word in heading]
    return named[0] if len(named) == 1 and columns & {"hourending", "localtime"} else None


def read(name: str, grid: Grid, kind: str, found: Findings) -> None:
    document = document_from(name, grid)
    found.warnings += document.warnings
    if not any(section.rows for section in document.sections):
        raise Refusal([Fault("this report holds no prices", name)])
    for section in document.sections:
        keys = set(map(key, section.columns))
        given = {column for column, spellings in _COLUMNS.items() if keys & {*map(key, spellings)}}
        if not given & {"location", "lmp"} and section is not document.sections[0]:
            message = "this section is not known, and was not read"
            found.warnings.append(Fault(message, name, section.line))
            continue
        if "name" not in given:
            given.add("location")
        if kind != FIVE_MINUTE:
            given.add("date")
        columns = {c: each for c, each in _COLUMNS.items() if c in given or c not in _OPTIONAL}
        columns["time"] = ["Local Time"] if kind == FIVE_MINUTE else ["Hour Ending", "Local Time"]
        cells = Cells(name, section, document.delimiter, columns)
        cells.assume_month_first()
        if kind == FIVE_MINUTE:
            _read_five_minutes(document, cells, found)
        else:
            market = EnergyMarket.DAY_AHEAD if kind == DAY_AHEAD else EnergyMarket.REAL_TIME
            _read_hours(document, cells, market, found)
        found.warnings += cells.warnings()


def _location(cells: Cells, row: Line) -> str:
    """Return a row's Location ID. A preliminary report has only names, few of which are known."""
    if "location" in cells.positions:
        return cells.read(row, "location", _identifier)
    name = cells.read(row, "name", _identifier)
    return BY_NAME[key(name)].location if key(name) in BY_NAME else name


def _read_hours(document: Document, cells: Cells, market: EnergyMarket, found: Findings) -> None:
    is_labelled = "hourending" in map(key, cells.section.columns)
    hours: dict[tuple[str, date], list[datetime]] = defaultdict(list)
    strange: dict[str, Line] = {}
    faults = len(found.faults)
    for row in cells.section.rows:
        place = Place(cells.name, row.number)
        try:
            location, day = _location(cells, row), cells.day(row)
            cells.check_day(row, day, document)
            if not is_labelled and ":" in cells.text(row, "time"):
                message = "this could be the hour's start or its end: give the hour ending, as 22"
                raise Refusal([cells.fault(row, "time", message)])
            start = cells.read(row, "time", partial(hour_start, day))
            price = cells.components(row, _PRICE)
        except Refusal as refusal:
            found.refuse(refusal.faults)
            continue
        if "type" not in cells.positions:
            found.untyped.setdefault(location, cells.name)
        elif (location, day) not in hours:
            kind = TYPES.get(key(cells.text(row, "type")))
            if not kind and location in KNOWN:
                kind = KNOWN[location].kind
            elif not kind:
                strange.setdefault(cells.text(row, "type"), row)
            name = cells.text(row, "name") if "name" in cells.positions else ""
            found.locate(Location(location, kind or LocationKind.NODE, name), place)
        hours[location, day].append(start)
        found.add(found.prices, Slot(market, location, start), price, place)
    message = "this type of location is not known; its prices were read as a node's"
    found.warnings += [cells.fault(row, "type", message) for row in strange.values()]
    if len(found.faults) == faults:
        found.refuse(
            Fault(f"{location} has no price for {show_hour(before + HOUR)}", cells.name)
            for (location, _), starts in hours.items()
            for before, after in pairwise(sorted(starts))
            if after - before > HOUR
        )


def _read_five_minutes(document: Document, cells: Cells, found: Findings) -> None:
    rows: dict[str, list[tuple[datetime, Line]]] = defaultdict(list)
    for row in cells.section.rows:
        try:
            rows[_location(cells, row)].append((_row_time(document, cells, row), row))
        except Refusal as refusal:
            found.refuse(refusal.faults)
    for location, timed in rows.items():
        found.untyped.setdefault(location, cells.name)
        for start, row in _instants(timed):
            try:
                if start is None:
                    message = (
                        "this time comes twice when the clocks go back, "
                        "and the order of the rows does not show which it is"
                    )
                    raise Refusal([cells.fault(row, "time", message)])
                price = cells.components(row, _PRICE)
            except Refusal as refusal:
                found.refuse(refusal.faults)
                continue
            slot = Slot(EnergyMarket.REAL_TIME, location, start, 5)
            found.add(found.prices, slot, price, Place(cells.name, row.number))


def _row_time(document: Document, cells: Cells, row: Line) -> datetime:
    """Return a row's local time. Its day is in that cell, in another, or in the heading."""
    clock = cells.text(row, "time")
    if dated := _DATED.fullmatch(clock):
        day, clock = cells.read(row, "time", lambda _: cells.read_day(dated[1])), dated[2]
    elif "date" in cells.positions:
        day = cells.day(row)
    elif document.days and document.days[0] == document.days[1]:
        day = document.days[0]
    else:
        message = "its rows have no dates, so the header must give one day after 'Report for:'"
        raise Refusal([Fault(message, cells.name)])
    cells.check_day(row, day, document)
    return cells.read(row, "time", lambda _: _local_time(day, clock))


def _instants(timed: list[tuple[datetime, Line]]) -> Iterator[tuple[datetime | None, Line]]:
    """Yield one location's rows with their UTC times, or None where the time is ambiguous.

    Rows in the repeated autumn hour are told apart by their order.
    """
    plain = [local for local, _ in timed if not _repeats(local)]
    twice = [local for local, _ in timed if _repeats(local)]
    steps_back = [n for n in range(1, len(twice)) if twice[n] <= twice[n - 1]]
    folds: list[int] = []
    if plain == sorted(plain):
        if len(steps_back) == 1:
            folds = [int(n >= steps_back[0]) for n in range(len(twice))]
        elif twice[::2] == twice[1::2] == sorted(set(twice)):  # sorted by a spreadsheet
            folds = [n % 2 for n in range(len(twice))]
    sides = iter(folds)
    for local, row in timed:
        fold = next(sides, None) if _repeats(local) else 0
        yield None if fold is None else _in_utc(local, fold), row


def _in_utc(local: datetime, fold: int) -> datetime:
    return local.replace(tzinfo=EASTERN, fold=fold).astimezone(UTC)


def _repeats(local: datetime) -> bool:
    return local.hour == 1 and _in_utc(local, 0) != _in_utc(local, 1)


@lru_cache(maxsize=1_000)
def _local_time(day: date, text: str) -> datetime:
    match = _CLOCK.fullmatch(text)
    if not match or int(match[1]) > (12 if match[3] else 23):
        raise BadCell("this is not the start of a five-minute interval, such as 13:05:00")
    hour = int(match[1])
    if match[3]:
        hour = hour % 12 + (12 if match[3].lower() == "p" else 0)
    local = datetime(day.year, day.month, day.day, hour, int(match[2]))  # noqa: DTZ001
    try:
        resolve_local(local)
    except AmbiguousTime:
        pass
    except ValueError as error:
        raise BadCell(str(error)) from None
    return local


def _identifier(text: str) -> str:
    if not text:
        raise BadCell("a location is needed here")
    # A spreadsheet may dress the ISO's number, and 4,000 must still be 4000.
    if number := re.fullmatch(r"([0-9]{1,3})[,. \u00a0\u202f']?([0-9]{3})(?:[.,]0{1,2})?", text):
        return number[1] + number[2]
    return Name().read(text, Style())
