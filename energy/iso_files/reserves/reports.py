"""Checks the ISO's reserve reports against their own inputs."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime
from fractions import Fraction
from typing import NamedTuple

from energy.iso_files.reserves.formulas import (
    ALIASES,
    FORMULAS,
    GIVEN,
    HOUR,
    KEYS,
    LABELS,
    Formula,
    Total,
)
from market.faults import MOST_FAULTS, Fault, Refusal
from market.iso_files.mis_reading import Document, Section, key
from market.iso_files.reconciliation import Figure, Reconciliation, ReportKind, figure_rows

_FIGURES = {
    name if isinstance(name, str) else name.column
    for each in FORMULAS
    for name in (each.column, *each.inputs)
}
_NAMES = {key(name): name for name in (*LABELS, *GIVEN, *_FIGURES)} | {
    key(alias): name for alias, name in ALIASES.items()
}


class _Row(NamedTuple):
    hour: datetime
    keys: dict[str, str]
    figures: dict[str, Figure]

    def group(self, by: Sequence[str]) -> tuple[object, ...]:
        return self.hour, *(self.keys[name] for name in by)


class _Part(NamedTuple):
    """A section, with the names of the columns that are known."""

    names: set[str]
    rows: list[_Row]


def _names(section: Section) -> set[str]:
    return {_NAMES[each] for each in map(key, section.columns) if each in _NAMES}


def _formulas(names: set[str]) -> list[Formula]:
    return [
        each
        for each in FORMULAS
        if names >= {HOUR, each.column, *each.having}
        and all(name in names for name in each.inputs if isinstance(name, str))
    ]


def _check(document: Document, result: Reconciliation) -> None:
    faults: list[Fault] = []
    parts = [
        _Part(_names(section), list(_rows(document, section, result, faults)))
        for section in document.sections
    ]
    if faults:
        raise Refusal(faults[:MOST_FAULTS])
    for part in parts:
        for formula in _formulas(part.names):
            columns = [_values(each, part, parts) for each in formula.inputs]
            for row, *inputs in zip(part.rows, *columns, strict=True):
                _work_out(formula, row.figures[formula.column], inputs, result)


def _rows(
    document: Document, section: Section, result: Reconciliation, faults: list[Fault]
) -> Iterator[_Row]:
    """Yield a section's rows, and record the columns that no formula uses as unchecked."""
    places: dict[str, int] = {}
    timed = HOUR in _names(section)
    for place, heading in enumerate(section.columns):
        if timed and (name := _NAMES.get(key(heading))):
            if places.setdefault(name, place) != place:
                faults.append(Fault("this is there twice", document.name, section.line, heading))
            continue
        for line, cells in section.rows:
            if cells[place]:
                figure = Figure(document.name, line, heading, cells[place], None)
                result.skip(figure, "fcm has no formula for it")
    if timed:
        read = {name: place for name, place in places.items() if name in _FIGURES}
        for row, hour, figures in figure_rows(document, section, places[HOUR], read, faults):
            yield _Row(hour, {n: row.cells[places[n]] for n in KEYS if n in places}, figures)


def _values(source: str | Total, part: _Part, parts: Sequence[_Part]) -> list[Fraction | None]:
    """Return one input of a formula, for each row of a section."""
    if isinstance(source, str):
        return [row.figures[source].value for row in part.rows]
    by = [name for name in source.by if name in part.names]
    wanted = {source.column, *source.having, *by}
    sums: dict[tuple[object, ...], Fraction] = defaultdict(Fraction)
    for row in next((each.rows for each in parts if each.names >= wanted), ()):
        sums[row.group(by)] += row.figures[source.column].value or 0
    return [sums.get(row.group(by)) for row in part.rows]


def _work_out(
    formula: Formula, figure: Figure, inputs: Sequence[Fraction | None], result: Reconciliation
) -> None:
    # The reports leave blank what does not apply in an hour, and give its totals as zero.
    if not figure.value and None in inputs:
        if figure.value is None and not any(inputs):
            return
        inputs = [each or Fraction() for each in inputs]
    expected = None if None in inputs else formula.work(*inputs)
    if formula.is_money:
        result.amount(figure, expected, formula.basis, formula.within)
    else:
        result.quantity(figure, expected, formula.basis, formula.within)


RESERVE_REPORT = ReportKind(
    "reserve report",
    lambda document: any(_formulas(_names(each)) for each in document.sections),
    _check,
)
