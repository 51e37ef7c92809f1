"""The ISO's hourly system history and a file of gas prices, as a case for `fcm fit_strikes`."""

from collections.abc import Mapping
from datetime import date, datetime
from typing import Any

from dasi.tables.strikes import DEGREES, GAS, GAS_PRICES, HUB_HISTORY, LOAD
from energy.iso_files import history
from energy.iso_files.findings import Findings, Place, Slot
from energy.iso_files.places import HUB
from market.faults import Fault, Refusal
from market.grid.terms import EnergyMarket
from market.iso_files.converted import Converted
from market.iso_files.mis_reading import Numbers, grids, key
from market.tables import BadCell, Column, Date, Fixed, Table, read_table, table_text
from market.tables.grid import INVISIBLE, Grid
from market.tables.layout import has_header

_GAS_FILE = Table(
    "gas", "", [Column("date", Date(), ""), Column("price", GAS, "", blank=True)], key=["date"]
)
_MEASURED = {
    "load_mw": (LOAD, "System_Load", ("systemload", "sysload")),
    "temperature": (DEGREES, "Dry_Bulb", ("drybulb",)),
}
_KINDS = "the hourly system history, nor gas prices under the headings Date and Price"


def convert_history(files: Mapping[str, bytes]) -> Converted:
    hours: dict[datetime, dict[str, Any]] = {}
    gas: dict[date, int | None] = {}
    whole = Converted({}, [], {})
    for name, content in files.items():
        sheets = list(grids(name, content).values())
        if system := [grid for grid in sheets if history.kind_of(grid) == history.SYSTEM]:
            for grid in system:
                _join(hours, _hours(name, grid, whole.warnings), name)
            whole.recognised[name] = history.SYSTEM
        elif any(has_header(grid, _GAS_FILE) for grid in sheets):
            case = read_table(content, name, _GAS_FILE)
            if case.faults:
                raise Refusal(Fault(f.message, name, f.line, f.column) for f in case.faults)
            whole.warnings.extend(case.warnings)
            _join(gas, {row["date"]: row["price"] for row in case.rows(_GAS_FILE)}, name)
            whole.recognised[name] = "daily gas prices"
        else:
            raise Refusal([Fault(f"this is not {_KINDS}", name)])
    if not hours or not gas:
        raise Refusal("--for-strikes needs both the hourly system history and daily gas prices")
    days = ({"day": day, "price": gas[day]} for day in sorted(gas))
    whole.tables["hub_history.csv"] = table_text(HUB_HISTORY, map(hours.__getitem__, sorted(hours)))
    whole.tables["gas_prices.csv"] = table_text(GAS_PRICES, days)
    return whole


def _join(earlier: dict[Any, Any], more: Mapping[Any, Any], name: str) -> None:
    for when, value in more.items():
        if earlier.setdefault(when, value) != value:
            raise Refusal([Fault(f"another file gives other figures for {when}", name)])


def _hours(name: str, grid: Grid, warnings: list[Fault]) -> dict[datetime, dict[str, Any]]:
    """Return each hour's Hub prices and measurements from a system history sheet.

    `history.read` handles the clock changes, and gives the line that each hour came from.
    """
    found = Findings()
    history.read(name, grid, HUB, found)
    if found.faults:
        raise Refusal(found.faults)
    warnings += found.warnings
    header = next(keys for row in grid.rows if "rtlmp" in (keys := list(map(key, row))))
    rows = dict(zip(grid.lines, grid.rows, strict=True))
    hours, lines = {}, {}
    for slot, (parts, place) in found.prices.items():
        if slot.market == EnergyMarket.REAL_TIME:
            cleared, _ = found.prices[Slot(EnergyMarket.DAY_AHEAD, slot.location, slot.start)]
            prices = {"price": sum(parts), "day_ahead_price": sum(cleared)}
            hours[slot.start] = {"hour_start": slot.start, **prices}
            lines[slot.start] = place.line
    for column, (kind, heading, spellings) in _MEASURED.items():
        at = next((n for n, each in enumerate(header) if each in spellings), None)
        if at is None:
            raise Refusal([Fault("this column is missing", name, column=heading)])
        texts = {n: "".join(rows[n][at : at + 1]).strip(INVISIBLE) for n in lines.values()}
        numbers = Numbers(texts.values(), grid.delimiter)
        for start, line in lines.items():
            try:
                # A row that adds up two hours' load still gives one temperature.
                count = 2 if column == "load_mw" and Place(name, line) in found.summed else 1
                hours[start][column] = _measure(texts[line], numbers, kind, count)
            except BadCell as error:
                raise Refusal([Fault(error.message, name, line, heading, texts[line])]) from None
    return hours


def _measure(text: str, numbers: Numbers, kind: Fixed, count: int) -> int | None:
    if not text:
        return None
    value = round(numbers.read(text).scaleb(kind.places) / count)
    if not (kind.minimum or 0) <= value <= (kind.maximum or 0):
        raise BadCell(f"this must be: {kind.describe()}")
    return value
