"""A long table's rows as arrays, with each distinct text kept once."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from market.faults import Fault
from market.frames import Lazy, Loaded, line_array
from market.spill import Spill, Spilled
from market.tables import limits
from market.tables.case import Case
from market.tables.grid import Grid, Unreadable
from market.tables.kinds import Fixed
from market.tables.layout import Layout
from market.tables.schema import LongTable
from market.tables.series.arrays import Cells, Integers, text_array, text_list
from market.tables.series.coding import Codes, Pattern, Vocabulary, find_pattern
from market.tables.series.numbers import bounded, decimal_mark_example, read_numbers

TOO_LONG = f"an interval table may have at most {limits.SERIES_ROWS:,} rows"


class SpilledNumbers(NamedTuple):
    values: Spilled
    odd_rows: Spilled


@dataclass(frozen=True, slots=True)
class Part:
    """Some rows, with dictionaries of their own. Any thread can make one."""

    texts: dict[str, Pattern]
    """By column. Those of a number are its odd cells."""
    numbers: dict[str, SpilledNumbers]
    witnesses: list[str]


@dataclass(frozen=True, slots=True)
class Rows:
    """The same rows, in the codes of the whole table's vocabularies."""

    lines: range | Integers
    codes: Mapping[str, Codes]
    values: Mapping[str, Integers]
    odd_rows: Mapping[str, Integers]
    plain: Mapping[str, Spilled]
    """The values of the columns that have no odd row."""


_SpilledRows = tuple[range | Spilled, list[dict[str, Spilled]]]


def _load(spilled: _SpilledRows) -> Rows:
    def lazy(columns: dict[str, Spilled]) -> Lazy:
        return Lazy(columns, lambda name: columns[name].read())

    lines, (codes, values, odd_rows) = spilled
    plain = {name: each for name, each in values.items() if not odd_rows[name].size}
    numbered = lines if isinstance(lines, range) else lines.read()
    return Rows(numbered, lazy(codes), lazy(values), lazy(odd_rows), plain)


@dataclass
class Gathered:
    """A table that has been split into cells, but whose texts have not been read."""

    table: LongTable
    delimiter: str = ""
    mark: str | None = None
    """The decimal mark that plain numbers were assumed to have."""
    witnesses: set[str] = field(default_factory=set)
    """Plain numbers that show that mark beyond doubt."""
    errors: dict[str, dict[str, str]] = field(default_factory=dict)
    """What is wrong with a workbook's cells that have no value, by column and text."""
    rows: int = 0

    def __post_init__(self) -> None:
        columns = self.table.columns
        self.numbers = {c.name: bounded(c.kind) for c in columns if isinstance(c.kind, Fixed)}
        self.vocabularies = {column.name: Vocabulary() for column in columns}
        self.findings = Case([self.table])
        self._spill, self._spilled = Spill(), list[_SpilledRows]()
        self.batches = Loaded(_load, self._spilled)

    def part(self, columns: Mapping[str, Cells | Pattern]) -> Part:
        part = Part({}, {}, [])
        for name, cells in columns.items():
            if isinstance(cells, Pattern):
                part.texts[name] = cells
            elif name in self.numbers:
                read = read_numbers(cells, self.numbers[name], self.mark)
                put = self._spill.put
                part.numbers[name] = SpilledNumbers(put(read.values), put(read.odd_rows))
                part.texts[name] = Pattern(read.odd, len(read.odd))
                if self.mark and not self.witnesses:
                    part.witnesses.extend(decimal_mark_example(cells, self.mark))
            else:
                part.texts[name] = find_pattern(cells)
        return part

    def add(self, part: Part, lines: range | Integers) -> None:
        self.rows += len(lines)
        if self.rows > limits.SERIES_ROWS:
            raise Unreadable(TOO_LONG)
        if not len(lines):
            return
        codes = {}
        for name, vocabulary in self.vocabularies.items():
            if name in part.texts:
                codes[name] = vocabulary.encode(part.texts[name])
            elif name not in self.numbers:  # an absent column is blank throughout
                blank = Pattern(text_array([""]).dictionary_encode(), len(lines))
                codes[name] = vocabulary.encode(blank)
        put = self._spill.put
        groups = [
            {name: put(each) for name, each in codes.items()},
            {name: each.values for name, each in part.numbers.items()},
            {name: each.odd_rows for name, each in part.numbers.items()},
        ]
        self._spilled.append((lines if isinstance(lines, range) else put(lines), groups))
        self.witnesses.update(part.witnesses)

    def add_layout(self, grid: Grid, layout: Layout) -> None:
        """Take rows that the ordinary reader has split."""
        sound = [n for n, line in enumerate(layout.lines) if line not in layout.uneven]
        if layout.unusable or not sound:
            return
        columns = {}
        for name, position in layout.positions.items():
            texts = [layout.rows[n][position] for n in sound]
            columns[name] = text_array(texts)
            for n, text in zip(sound, texts, strict=True) if grid.errors else ():
                if why := grid.errors.get((layout.lines[n], position)):
                    self.errors.setdefault(name, {})[text] = why
        self.add(self.part(columns), np.array(layout.lines)[sound])

    def texts(self, column: str) -> list[str]:
        return text_list(self.vocabularies[column].texts)

    def places(self, column: str, wanted: Sequence[int]) -> Iterator[tuple[Integers, Codes]]:
        """The lines and codes of the cells that hold the wanted codes, a batch at a time."""
        flags = np.zeros(len(self.vocabularies[column].texts), bool)
        flags[wanted] = True
        for batch in self.batches if wanted else ():
            codes = batch.codes[column]
            found = np.flatnonzero(flags[codes])
            if len(found):
                rows = batch.odd_rows[column][found] if column in self.numbers else found
                yield line_array(batch.lines)[rows], codes[found]

    def fault(self, column: str, code: int, line: int, message: str, rule: str = "") -> Fault:
        text = self.vocabularies[column].texts[int(code)].as_py().strip()
        return Fault(message, self.table.name, int(line), column, text or None, rule)
