"""A table that has been read, as cells that a scenario can change."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import count
from typing import NamedTuple

from fcm.sweeping.scenarios import Action, Change
from market.series import MISSING
from market.tables import Case, Column, Fixed, LongTable, Row, SeriesTable, Settings, Table
from market.tables.formulas import guard
from market.tables.grid import Grid
from market.tables.parsing import parse_grid
from market.tables.schema import needed_names
from market.tables.spelling import Speller
from market.units import round_half_away, to_fixed


class Line(NamedTuple):
    number: int
    cells: dict[str, str]
    """Those that are not blank, as fcm writes them."""
    row: Row | None = None
    """As it was read, until it is changed."""


@dataclass(frozen=True)
class Sheet:
    """The settings are one line, with a cell for each."""

    table: Table | Settings
    lines: list[Line]
    setting_lines: Mapping[str, int] = field(default_factory=dict)

    @classmethod
    def of(cls, case: Case, table: Table | Settings) -> "Sheet":
        if isinstance(table, SeriesTable):
            return cls(table, list(_series_lines(case, table)))
        if isinstance(table, LongTable):
            return cls(table, list(_frame_lines(case, table)))
        lines = [Line(row.line, _cells(table, row), row) for row in case.rows(table)]
        return cls(table, lines, case.settings.origin.lines or {})

    def changed(self, change: Change) -> "Sheet":
        """Return the sheet after a change, or refuse one that would change nothing by mistake."""
        if change.action == Action.INSERT:
            cells = {name: text for name, (text,) in change.rows.items() if text}
            number = max((line.number for line in self.lines), default=1) + 1
            return replace(self, lines=[*self.lines, Line(number, cells)])
        chosen, lines = self._chosen(change), list(self.lines)
        if change.action == Action.DROP:
            return replace(self, lines=[line for at, line in enumerate(lines) if at not in chosen])
        column = self._column(change.column)
        texts = {at: _text(lines[at], column) for at in chosen}
        if change.action != Action.SET and not any(texts.values()):
            raise change.refusal("column", f"{column.name} is blank, so it can only be set")
        after = {text: _after(change, column, text) for text in set(texts.values())}
        for at, text in texts.items():
            lines[at] = Line(lines[at].number, lines[at].cells | {column.name: after[text]})
        return replace(self, lines=lines)

    def content(self, case: Case) -> Grid | list[Row]:
        """Return it for the reader. Only changed lines have their cells read again."""
        if isinstance(self.table, Settings):
            (line,) = self.lines
            given = [[name, _guarded(text)] for name, text in line.cells.items() if text]
            spare = count(max(self.setting_lines.values(), default=1) + 1)
            numbers = [self.setting_lines.get(name) or next(spare) for name, _ in given]
            return Grid(",", [["name", "value"], *given], [1, *numbers])
        fresh = [line for line in self.lines if not line.row]
        if isinstance(self.table, LongTable):
            return self._grid(fresh)
        read = iter(parse_grid(self._grid(fresh), self.table, case))
        return [copy(line.row) if line.row else next(read) for line in self.lines]

    def _grid(self, lines: list[Line]) -> Grid:
        used = set(needed_names(self.table)).union(*(line.cells for line in lines))
        header = [column.name for column in self.table.columns if column.name in used]
        header = header or [self.table.columns[0].name]
        rows = [[_guarded(line.cells.get(name, "")) for name in header] for line in lines]
        return Grid(",", [header, *rows], [1, *(line.number for line in lines)])

    def _chosen(self, change: Change) -> set[int]:
        chosen = set(range(len(self.lines)))
        for name, values in change.rows.items():
            column = self._column(name)
            texts = [_text(line, column) for line in self.lines]
            known, wanted = set(texts), {text or column.write(column.default) for text in values}
            for text in sorted(wanted - known):
                hint = Speller(sorted(known)).hint(text)
                raise change.refusal("rows", f"no row of {change.table} has {name} {text!r}{hint}")
            chosen &= {at for at, text in enumerate(texts) if text in wanted}
        if not chosen:
            raise change.refusal("rows", f"this selects no row of {change.table}")
        return chosen

    def _column(self, name: str) -> Column:
        return next(column for column in self.table.columns if column.name == name)


def copy(row: Row) -> Row:
    """Return a row for one scenario alone, since checking a case may write in its rows."""
    return Row(row.values.copy(), row.line, row.cells, row.origin)


def _text(line: Line, column: Column) -> str:
    return line.cells.get(column.name) or column.write(column.default)


def _after(change: Change, column: Column, text: str) -> str:
    if change.action == Action.SET:
        return change.value
    if not text:
        return ""
    assert isinstance(column.kind, Fixed)
    before, by = to_fixed(text, column.kind.places), Fraction(change.value)
    return column.write(
        round_half_away(before + by if change.action == Action.ADD else before * by)
    )


def _guarded(text: str) -> str:
    return guard(text) if text.startswith("'") else text


def _cells(table: Table | Settings, row: Row) -> dict[str, str]:
    return {c.name: c.write(row[c.name]) for c in table.columns if row.text(c.name)}


def _series_lines(case: Case, table: SeriesTable) -> Iterator[Line]:
    series, (name, start, value) = case.series(table), table.columns
    times = [start.write(series.start + n * series.step) for n in range(series.values.shape[1])]
    cells = (
        {name.name: each, start.name: time, value.name: value.write(number)}
        for each, numbers in zip(series.names, series.values.tolist(), strict=True)
        for time, number in zip(times, numbers, strict=True)
        if number != MISSING
    )
    return (Line(*each) for each in enumerate(cells, 2))


def _frame_lines(case: Case, table: LongTable) -> Iterator[Line]:
    frame, names = case.frame(table), [column.name for column in table.columns]
    for batch in frame.batches:
        columns = []
        for column in table.columns:
            cells = batch.cells[column.name].tolist()
            if column.name in frame.vocabularies:
                known = list(map(column.write, frame.vocabularies[column.name]))
                columns.append([known[code] for code in cells])
            else:
                columns.append(["" if each == MISSING else column.write(each) for each in cells])
        for number, *texts in zip(batch.lines, *columns, strict=True):
            yield Line(int(number), {n: t for n, t in zip(names, texts, strict=True) if t})
