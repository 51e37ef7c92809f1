"""Declarations of tables. One declaration drives reading, writing and the reference page."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from datetime import timedelta
from typing import Any, ClassVar

from market.calendar import HOUR
from market.tables.kinds import Fixed, Instant, Kind, Name
from market.tables.spelling import fold


@dataclass(frozen=True)
class Column:
    name: str
    kind: Kind
    doc: str
    _: KW_ONLY
    optional: bool = False
    """The column may be absent, and its cells blank."""
    default: Any = None
    blank: bool = False
    """The column must be there, but its cells may be blank."""
    refers_to: tuple[str, str] | None = None
    """The table and column that must hold each value."""

    @property
    def may_be_blank(self) -> bool:
        return self.optional or self.blank

    def write(self, value: Any) -> str:
        return "" if value is None else self.kind.write(value)


@dataclass(frozen=True)
class Table:
    name: str
    doc: str
    columns: Sequence[Column]
    _: KW_ONLY
    key: Sequence[str] = ()
    """The columns whose values no two rows may share."""
    optional: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "columns", _distinct(self.columns))
        object.__setattr__(self, "key", (self.key,) if isinstance(self.key, str) else (*self.key,))
        if unknown := set(self.key) - {column.name for column in self.columns}:
            raise ValueError(f"the key of {self.name} names no column: {sorted(unknown)}")

    def extended(self, *columns: Column) -> "Table":
        return replace(self, columns=(*self.columns, *columns))

    def markdown(self) -> str:
        notes = [self.doc]
        if self.key:
            notes.append(f"One row for each {' and '.join(f'`{name}`' for name in self.key)}.")
        if self.optional:
            notes.append("The table may be left out.")
        return _section(self.name, " ".join(notes), "Column", self.columns)


@dataclass(frozen=True)
class LongTable(Table):
    """One that can have millions of rows. It is read into a `Frame`, whose user finds repeats."""

    def __post_init__(self) -> None:
        super().__post_init__()
        if any(column.refers_to and isinstance(column.kind, Fixed) for column in self.columns):
            raise ValueError(f"a number in {self.name} cannot refer to another table")


@dataclass(frozen=True)
class SeriesTable(LongTable):
    """A long table of a name, the start of an interval and a number. It is read to a `Series`."""

    _: KW_ONLY
    step: timedelta = HOUR

    def __post_init__(self) -> None:
        object.__setattr__(self, "key", [column.name for column in self.columns[:2]])
        super().__post_init__()
        kinds = [type(column.kind) for column in self.columns if not column.may_be_blank]
        if len(self.columns) != 3 or kinds != [Name, Instant, Fixed]:
            raise ValueError(f"{self.name} needs exactly a name, an instant and a number")
        if HOUR % self.step or self.step % timedelta(minutes=1):
            raise ValueError(f"the step of {self.name} must be whole minutes that divide an hour")


@dataclass(frozen=True)
class Settings:
    """The table of `name,value` rows. Each setting is declared as a column."""

    name: ClassVar[str] = "settings"
    doc: str
    columns: Sequence[Column]
    removed: Mapping[str, str] = field(default_factory=dict, compare=False)
    """For each setting that an earlier release had, what to tell a case that still gives it."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "columns", _distinct(self.columns))

    @property
    def optional(self) -> bool:
        return all(column.optional for column in self.columns)

    def extended(self, *columns: Column) -> "Settings":
        return replace(self, columns=(*self.columns, *columns))

    def markdown(self) -> str:
        doc = f"{self.doc} The columns are `name` and `value`, with a row for each setting."
        return _section(self.name, doc, "Setting", self.columns)


def header_names(table: Table | Settings) -> list[str]:
    if isinstance(table, Settings):
        return ["name", "value"]
    return [column.name for column in table.columns]


def needed_names(table: Table | Settings) -> list[str]:
    """Return the columns that a table's header must have."""
    if isinstance(table, Settings):
        return header_names(table)
    return [column.name for column in table.columns if not column.optional]


def _distinct(columns: Sequence[Column]) -> tuple[Column, ...]:
    if len({fold(column.name) for column in columns}) < len(columns):
        raise ValueError(f"two columns are spelt alike: {[column.name for column in columns]}")
    return tuple(columns)


def _section(name: str, doc: str, heading: str, columns: Sequence[Column]) -> str:
    lines = [f"### {name}", "", doc, "", f"| {heading} | Holds | Needed | Meaning |"]
    lines.append("|---|---|---|---|")
    for column in columns:
        holds = column.kind.describe()
        if column.refers_to:
            holds = f"a `{column.refers_to[1]}` in `{column.refers_to[0]}`"
        needed = "no" if column.optional else "yes, but may be blank" if column.blank else "yes"
        if column.may_be_blank and (default := column.write(column.default)):
            needed += f"; `{default}` by default"
        cells = (f"`{column.name}`", holds, needed, " ".join(column.doc.split()))
        lines.append("| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |")
    return "\n".join(lines) + "\n"
