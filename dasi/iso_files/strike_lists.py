"""Read a table of one day's strike prices by hour ending. The day is in the file's name."""

import re
from contextlib import suppress
from datetime import date
from pathlib import PurePath

from dasi.iso_files.findings import Findings, Hours
from dasi.tables.published import SOME_PRICE, STRIKES
from market.calendar import show_hour
from market.faults import Fault, Refusal
from market.iso_files.mis_reading import hour_start, key
from market.tables import BadCell, Column, Name, Table, read_table
from market.tables.grid import Grid

_LIST = Table("strikes", "", [Column("hour", Name(), ""), Column("strike_price", SOME_PRICE, "")])
_DAY = re.compile(r"(?<![0-9])20[0-9]{2}(-?)[0-9]{2}\1[0-9]{2}(?![0-9])")


def recognises(grid: Grid) -> bool:
    return any({"hour", "strikeprice"} <= set(map(key, row)) for row in grid.rows[:1])


def read(name: str, content: bytes, found: Findings) -> str:
    day = _day_of(name)
    case = read_table(content, name, _LIST)
    if case.faults:
        raise Refusal(Fault(f.message, name, f.line, f.column, f.value) for f in case.faults)
    hours: Hours = {}
    for row in case.rows(_LIST):
        try:
            if (hour := hour_start(day, row["hour"])) in hours:
                raise BadCell(f"{show_hour(hour)} is there twice")
        except BadCell as error:
            raise Refusal([Fault(error.message, name, row.line, "hour", row["hour"])]) from None
        hours[hour] = {"strike": row["strike_price"]}
    if not hours:
        raise Refusal([Fault("this holds no hours", name)])
    found.add(STRIKES, hours, name)
    found.warnings.append(Fault(f"its name was taken to mean that the day is {day}", name))
    found.warnings += [Fault(w.message, name, w.line, w.column, w.value) for w in case.warnings]
    return "a day's strike prices"


def _day_of(name: str) -> date:
    named = {match[0] for match in _DAY.finditer(PurePath(name).name)}
    if len(named) == 1:
        with suppress(ValueError):
            return date.fromisoformat(named.pop())
    message = "the rows have no date, so the file's name needs one, as in strikes_20250624.csv"
    raise Refusal([Fault(message, name)])
