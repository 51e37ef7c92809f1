"""From the rows of offers and flags to their arrays, and back.

It loads NumPy, so a module that every command imports should import it inside a function.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from datetime import date, datetime
from enum import StrEnum
from typing import Any

import numpy as np

from market.calendar import HOUR, day_bounds, operating_day
from market.exact import Flags, Integers
from market.faults import MOST_FAULTS, Fault, Refusal
from market.frames import Frame, line_array
from market.grid.offers import ENERGY_OFFERS, PUMP_BIDS, UNIT_OFFERS, value_columns
from market.grid.terms import Asset, AssetKind, EnergyMarket, number_of
from market.grid.unit_data import EVERY, UnitData
from market.series import MISSING
from market.tables import Column, Fixed, LongTable

MOST_BLOCKS = 50
_OFF_THE_HOUR = -2
_KINDS = {
    PUMP_BIDS.name: (AssetKind.STORAGE_LOAD,),
    "commitments": (
        AssetKind.GENERATOR,
        AssetKind.STORAGE_LOAD,
        AssetKind.LOAD,
        AssetKind.DEMAND_RESPONSE,
    ),
}


def as_number(value: Any) -> int:
    """Return a cell as an array stores it: `MISSING` for a blank, and an index for a choice."""
    if value is None:
        return MISSING
    return number_of(value) if isinstance(value, StrEnum) else int(value)


class _Rows:
    """A frame's rows in whole columns, sorted so that the rows of an entry are together."""

    def __init__(self, table: LongTable, frame: Frame) -> None:
        self.table, self.frame, self.faults = table, frame, list[Fault]()
        self.names = sorted(set(frame.vocabularies.get("asset", ())))
        number = {name: n for n, name in enumerate(self.names)}
        self.lines = self._joined(line_array(batch.lines) for batch in frame.batches)
        self.asset = self._coded("asset", number.__getitem__)
        self.real_time = self._coded("market", lambda each: each is EnergyMarket.REAL_TIME)
        self.hour = self._coded("hour_start", _hour_of_day)
        self.day = self._coded("hour_start", lambda at: _ordinal(at and operating_day(at)))
        self.values = {column.name: self._column(column) for column in value_columns(table)}

        given = self._coded("day", _ordinal)
        self.refuse(self.hour == _OFF_THE_HOUR, "hour_start", "must give the start of an hour")
        clash = (given != EVERY) & (self.day != EVERY) & (given != self.day)
        self.refuse(clash, "day", "has an hour that is not in this day")
        self.day = np.maximum(self.day, given)

        key = ((self.day * 32 + self.hour) * 2 + self.real_time) * len(number) + self.asset
        order = np.lexsort([self.values["mw"], key] if table is ENERGY_OFFERS else [key])
        for name in ("lines", "asset", "real_time", "hour", "day"):
            setattr(self, name, getattr(self, name)[order])
        self.values = {name: each[order] for name, each in self.values.items()}
        self.follows: Flags = np.diff(key[order], prepend=MISSING // 2) == 0
        """Whether a row belongs to the entry of the row before."""

    def refuse(self, wrong: Flags, column: str, message: str, rule: str = "") -> None:
        """Add a fault for each flagged row. `{}` in the message is the previous row's line."""
        for row in np.flatnonzero(wrong)[:MOST_FAULTS].tolist():
            text = f"{self.names[self.asset[row]]} {message.format(self.lines[row - 1])}"
            self.faults.append(
                Fault(text, self.table.name, int(self.lines[row]), column, rule=rule)
            )

    def _column(self, column: Column) -> Integers:
        if not isinstance(column.kind, Fixed):
            return self._coded(column.name, as_number)
        found = self._joined(batch.cells[column.name] for batch in self.frame.batches)
        return np.where(found == MISSING, as_number(column.default), found)

    def _coded(self, column: str, number: Callable[[Any], int]) -> Integers:
        by_code = np.array([number(e) for e in self.frame.vocabularies.get(column, ())], np.int64)
        return self._joined(by_code[batch.cells[column]] for batch in self.frame.batches)

    @staticmethod
    def _joined(parts: Iterable[Integers]) -> Integers:
        return np.concatenate([np.empty(0, np.int64), *parts])


def _ordinal(day: date | None) -> int:
    return day.toordinal() if day else EVERY


def _hour_of_day(start: datetime | None) -> int:
    if start is None:
        return EVERY
    hours, rest = divmod(start - day_bounds(operating_day(start))[0], HOUR)
    return _OFF_THE_HOUR if rest else hours


def unit_data(table: LongTable, frame: Frame, assets: Mapping[str, Asset]) -> UnitData:
    """Return a table of offers or flags as arrays, or raise `Refusal` with its faults."""
    rows = _Rows(table, frame)
    kinds = _KINDS.get(table.name, (AssetKind.GENERATOR, AssetKind.DEMAND_RESPONSE))
    stray = np.array([assets[name].kind not in kinds for name in rows.names], bool)
    rows.refuse(stray[rows.asset], "asset", f"is not a {' or '.join(kinds)}")
    if table is ENERGY_OFFERS:
        values = _blocks(rows)
    else:
        rows.refuse(rows.follows, "asset", "has a row for the same time and market on line {}")
        values = {
            column.name: np.append(rows.values[column.name], _default(column))
            for column in value_columns(table)
        }
    if table is UNIT_OFFERS:
        _check_limits(rows)
    if rows.faults:
        raise Refusal(sorted(rows.faults, key=lambda fault: fault.line or 0)[:MOST_FAULTS])
    first = ~rows.follows
    scope = (rows.asset[first], rows.day[first], rows.hour[first], rows.real_time[first] == 1)
    return UnitData(rows.names, *scope, values)


def _default(column: Column) -> int:
    return as_number(column.default) if column.optional else 0


def _check_limits(rows: _Rows) -> None:
    given = rows.values
    # An unavailable unit often leaves its minimum as it was.
    inverted = (given["eco_min_mw"] > given["eco_max_mw"]) & (given["eco_max_mw"] > 0)
    rows.refuse(inverted, "eco_min_mw", "has a minimum above its maximum")
    warm, cold = given["hot_to_intermediate_hours"], given["hot_to_cold_hours"]
    half = (warm == MISSING) != (cold == MISSING)
    rows.refuse(half, "hot_to_cold_hours", "needs both of its cooling times, or neither")
    rows.refuse(~half & (warm > cold), "hot_to_cold_hours", "is cold before it is intermediate")


def _blocks(rows: _Rows) -> dict[str, Integers]:
    """Check the energy offers, and return their blocks. A short offer repeats its last."""
    tops, prices = rows.values["mw"], rows.values["price"]
    same = rows.follows & (tops == np.roll(tops, 1))
    rows.refuse(same, "mw", "has a block with the same top on line {}")
    falls = rows.follows & ~same & (prices < np.roll(prices, 1))
    message = "has an offer whose price falls from that of line {}"
    rows.refuse(falls, "price", message, "III.1.10.1A")
    starts = np.flatnonzero(~rows.follows)
    sizes = np.diff(starts, append=len(tops))
    many = np.zeros(len(tops), bool)
    many[starts[sizes > MOST_BLOCKS]] = True
    rows.refuse(many, "mw", f"has an offer of more than {MOST_BLOCKS} blocks")
    steps = np.arange(min(sizes.max(initial=1), MOST_BLOCKS))
    places = starts[:, None] + np.minimum(steps, sizes[:, None] - 1)
    return {name: np.vstack([each[places], 0 * steps]) for name, each in rows.values.items()}


def entry_rows(table: LongTable, data: UnitData) -> Iterator[list[dict[str, Any]]]:
    """Yield each entry's rows, with only the cells that are not their column's default."""
    columns = value_columns(table)
    defaults = [as_number(column.default) for column in columns]
    readers = [_reader(column) for column in columns]
    for cells in zip(*(data.values[column.name][:-1].tolist() for column in columns), strict=True):
        rows = dict.fromkeys(zip(*cells, strict=True)) if table is ENERGY_OFFERS else [cells]
        yield [
            {
                column.name: read(cell)
                for column, read, default, cell in zip(columns, readers, defaults, row, strict=True)
                if cell != default
            }
            for row in rows
        ]


def _reader(column: Column) -> Callable[[int], Any]:
    if options := getattr(column.kind, "options", None):
        return list(options).__getitem__
    return int if isinstance(column.kind, Fixed) else bool
