"""What reading gives: typed rows that remember where they came from, and every fault."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from market.faults import Fault, Refusal, first_faults
from market.series import Series
from market.tables.schema import LongTable, SeriesTable, Settings, Table

if TYPE_CHECKING:
    from market.frames import Frame


@dataclass(frozen=True, slots=True)
class Origin:
    """What the rows of one table share."""

    table: str
    positions: Mapping[str, int]
    """Where each column that is present lies among a row's cells."""
    lines: Mapping[str, int] | None = None
    """For the settings, the line of each."""


@dataclass(slots=True, eq=False)
class Row:
    values: dict[str, Any]
    line: int
    cells: Sequence[str] = field(repr=False)
    origin: Origin = field(repr=False)
    ok: bool = True
    spoiled: tuple[str, ...] = ()
    """The columns that are None because of a fault, rather than blank."""

    def __getitem__(self, column: str) -> Any:
        return self.values[column]

    def text(self, column: str) -> str | None:
        """A cell as it was written, or None if the column is absent."""
        position = self.origin.positions.get(column)
        return None if position is None else self.cells[position].strip()

    def fault(self, column: str, message: str, rule: str = "") -> Fault:
        lines = self.origin.lines
        line = self.line if lines is None else lines.get(column)
        return Fault(message, self.origin.table, line, column, self.text(column) or None, rule)

    def spoil(self, column: str) -> None:
        self.values[column] = None
        self.spoiled += (column,)
        self.ok = False


class Case:
    """The tables of a case. Callers add their own findings to `faults` and `warnings`."""

    def __init__(self, tables: Sequence[Table | Settings], *, stored: bool = False) -> None:
        self.stored = stored
        """Whether fcm wrote the tables, so that they are not searched for people's slips."""
        self.tables = {table.name: table for table in tables}
        self.faults: list[Fault] = []
        self.warnings: list[Fault] = []
        self.unlisted = 0
        """Faults that were only counted, since a thousand like them are in `faults`."""
        self.read: dict[str, list[Row]] = {}
        """The rows of each table that could be read. An absent optional table has none."""
        self.arrays: dict[str, Series] = {}
        """What each series table without a fault holds. Such a table has no rows in `read`."""
        self.frames: dict[str, Frame] = {}
        """The same for each of the other long tables."""
        self.unusable: set[tuple[str, str]] = set()
        """The table and name of each column that is missing, or is there twice."""
        self.unread: list[str] = []
        """The names of the files or sheets that hold none of the tables."""

    def rows(self, table: Table | Settings | str) -> list[Row]:
        """Every row, including those that are not `ok`."""
        return self.read.get(self._name(table), [])

    def series(self, table: SeriesTable) -> Series:
        """A series table's values, by sorted name. Empty if it is absent or has a fault."""
        return self.arrays.get(self._name(table)) or Series.empty(table.step)

    def frame(self, table: LongTable) -> "Frame":
        """A long table's rows. Empty if it is absent or has a fault."""
        from market.tables.framing import frame_of_values

        if not self.is_sound(table):
            return frame_of_values(table, [])
        if table.name in self.frames:
            return self.frames[table.name]
        rows = self.rows(table)  # stored rows, from `filled_in`
        return frame_of_values(table, [row.values for row in rows], [row.line for row in rows])

    @property
    def settings(self) -> Row:
        if rows := self.read.get(Settings.name):
            return rows[0]
        declared = self.tables.get(Settings.name)
        names = tuple(column.name for column in declared.columns) if declared else ()
        origin = Origin(Settings.name, {}, {})
        return Row(dict.fromkeys(names), 1, (), origin, ok=not names, spoiled=names)

    def is_sound(self, table: Table | Settings | str) -> bool:
        """Whether a table was read and has no fault so far."""
        name = self._name(table)
        return name in self.read and all(fault.table != name for fault in self.faults)

    def note_unknown(self, place: Fault, meant: str | None) -> None:
        """Refuse a column or setting that nearly names one that is absent. Warn of any other."""
        if meant and not self.stored:
            advice = f"did you mean {meant!r}? If not, remove it or give it another name"
            self.faults.append(place.saying(f"{place.message}; {advice}"))
        else:
            self.warnings.append(place.saying(f"{place.message}, and is not read"))

    def raise_faults(self) -> None:
        """Refuse the case if it has faults, listed by table, as declared, and then by line."""
        if not self.faults:
            return
        rank = {name: place for place, name in enumerate(["", *self.tables])}
        ordered = sorted(
            self.faults, key=lambda f: (rank.get(f.table, len(rank)), f.table, f.line or 0)
        )
        raise Refusal(first_faults(ordered, unlisted=self.unlisted))

    def _name(self, table: Table | Settings | str) -> str:
        name = table if isinstance(table, str) else table.name
        if name not in self.tables:
            raise KeyError(f"the case was not read with a table named {name}")
        return name
