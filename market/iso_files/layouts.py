"""Read a report's sections by the names of their columns, and check them against formulas."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from market.faults import MOST_FAULTS, Fault, Refusal
from market.iso_files.formulas import ACCOUNT, HOUR, Formula, Total
from market.iso_files.mis_reading import Document, Section, key
from market.iso_files.reconciliation import Cause, Figure, Reconciliation, ReportKind, figure_rows
from market.tables.formulas import unguard

_WHOSE = re.compile("^(?:participant|subaccount)")


class Row(NamedTuple):
    line: int
    hour: datetime | None
    labels: dict[str, str]
    figures: dict[str, Figure]

    def group(self, by: Sequence[str]) -> tuple[object, ...]:
        return tuple(self.hour if name == HOUR else self.labels[name] for name in by)


class Part(NamedTuple):
    """A section, with the names of the columns that are known."""

    names: set[str]
    rows: list[Row]


class _Check(NamedTuple):
    formula: Formula
    figure: Figure
    expected: Fraction | None
    sources: list[Figure]

    @property
    def differs(self) -> bool:
        if self.expected is None:
            return False
        return abs((self.figure.value or 0) - self.expected) > self.formula.within


@dataclass(frozen=True)
class Layout:
    """A kind of report. A column's name may also start with Participant or Subaccount."""

    name: str
    formulas: Sequence[Formula]
    labels: Sequence[str]
    """The columns that hold no figure."""
    locations: Sequence[str] = ()
    """The labels that say where a row is. The first that a section has is used."""
    given: Sequence[str] = ()
    """Inputs that are taken as given, even in a section where no formula uses them."""
    unshown: Sequence[str] = ()
    """Amounts that are listed as unchecked wherever no formula gives them."""
    pooled: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """Figures that are the same in all rows that share an hour and the labels given here."""
    aliases: Mapping[str, str] = field(default_factory=dict)
    hourly: bool = False
    """Whether only sections with an hour are known."""
    sign: int = 1
    """-1 if the report shows a charge as positive."""

    @cached_property
    def kind(self) -> ReportKind:
        return ReportKind(self.name, self.recognises, self.check)

    def recognises(self, document: Document) -> bool:
        sections = (set(self._names(section).values()) for section in document.sections)
        return any(each.fits(names) for names in sections for each in self.formulas)

    def read(self, document: Document) -> list[Part]:
        """Return each section's known columns, or refuse a report with a cell that is unfit."""
        faults: list[Fault] = []
        parts = [self._part(document, section, faults) for section in document.sections]
        if faults:
            raise Refusal(faults[:MOST_FAULTS])
        return parts

    def check(self, document: Document, result: Reconciliation) -> None:
        parts = self.read(document)
        checks = [check for part in parts for check in self._checks(part, parts)]
        causes: dict[Figure, Cause] = {}
        for figure, first in self.repeats(parts):
            text = f"The report gives two values for {first.column}"
            cause = _cause("pool", text, figure, document)
            if figure.value != first.value:
                causes[figure] = causes[first] = cause
            result.quantity(figure, first.value, f"line {first.line}", Fraction(), cause=cause)
        self._record(document, checks, causes, result)
        self._skip_the_rest(document, parts, checks, result)

    def repeats(self, parts: Sequence[Part]) -> Iterator[tuple[Figure, Figure]]:
        """Yield each pool figure that the report has given already, with the first."""
        firsts: dict[tuple[object, ...], Figure] = {}
        for row in (row for part in parts for row in part.rows):
            for name, figure in row.figures.items():
                if name in self.pooled and figure.value is not None:
                    which = name, row.hour, *map(row.labels.get, self.pooled[name])
                    if (first := firsts.setdefault(which, figure)) is not figure:
                        yield figure, first

    @cached_property
    def _figures(self) -> set[str]:
        used = (name for each in self.formulas for name in (each.column, *each.inputs))
        return {name if isinstance(name, str) else name.column for name in used}

    @cached_property
    def _known(self) -> dict[str, str]:
        names = {key(name): name for name in (HOUR, *self.labels, *self.given, *self._figures)}
        return names | {key(alias): name for alias, name in self.aliases.items()}

    def _names(self, section: Section) -> dict[int, str]:
        """Return the name of each known column, by its index."""
        keys, names = [key(heading) for heading in section.columns], {}
        for place, own in enumerate(keys):
            # A subaccount's section may give the participant's figure beside its own.
            bare = _WHOSE.sub("", own)
            if name := self._known.get(bare if bare in self._known and bare not in keys else own):
                names[place] = name
        return {} if self.hourly and HOUR not in names.values() else names

    def _part(self, document: Document, section: Section, faults: list[Fault]) -> Part:
        places: dict[str, int] = {}
        for place, name in self._names(section).items():
            if places.setdefault(name, place) != place:
                heading = section.columns[place]
                faults.append(Fault("this is there twice", document.name, section.line, heading))
        read = {name: place for name, place in places.items() if name in self._figures}
        labels = {name: place for name, place in places.items() if name in self.labels}
        where = next((places[name] for name in self.locations if name in places), None)
        lines = figure_rows(document, section, places.get(HOUR), read, faults, {}, where)
        rows = [
            Row(
                line.number,
                hour if HOUR in places else None,
                {name: _label(line.cells[place]) for name, place in labels.items()},
                figures,
            )
            for line, hour, figures in lines
        ]
        return Part(set(places), rows)

    def _checks(self, part: Part, parts: Sequence[Part]) -> Iterator[_Check]:
        for formula in (each for each in self.formulas if each.fits(part.names)):
            columns = [_sources(each, part, parts) for each in formula.inputs]
            for row, *sources in zip(part.rows, *columns, strict=True):
                if formula.only and row.labels.get(formula.only[0], "").upper() != formula.only[1]:
                    continue
                figure = row.figures[formula.column]
                inputs = [
                    _value(source, figures, source in formula.optional)
                    for source, figures in zip(formula.inputs, sources, strict=True)
                ]
                # The reports leave blank what does not apply, and give its totals as zero.
                if not figure.value and None in inputs:
                    if figure.value is None and not any(inputs):
                        continue
                    inputs = [each or Fraction() for each in inputs]
                used = [each for figures in sources for each in figures]
                if None in inputs:
                    yield _Check(formula, figure, None, used)
                elif (expected := formula.work(*inputs)) is not None:
                    yield _Check(formula, figure, expected, used)

    def _record(
        self,
        document: Document,
        checks: Sequence[_Check],
        causes: Mapping[Figure, Cause],
        result: Reconciliation,
    ) -> None:
        """Record each check. A figure that rests on a wrong one shares its cause and dollars."""
        wrong = {check.figure: check for check in checks if check.differs}
        counted: set[tuple[Cause, Fraction]] = set()
        for check in checks:
            formula, figure, expected, _ = root = check
            cause, weight = None, self.sign
            if check.differs:
                while earlier := next((wrong[f] for f in root.sources if f in wrong), None):
                    root, weight = earlier, 0 if earlier.formula.is_money else weight
                text = f"{root.formula.column} does not follow from the report's own figures"
                own = _cause("arithmetic", text, root.figure, document)
                cause = next((causes[each] for each in root.sources if each in causes), own)
                # A subaccount's section repeats the customer's dollars.
                gap = cause, (figure.value or 0) - (expected or Fraction())
                if weight and formula.is_money:
                    weight *= gap not in counted
                    counted.add(gap)
            basis, within = formula.basis, formula.within
            if formula.is_money:
                result.amount(figure, expected, basis, within, cause=cause, weight=weight)
            else:
                result.quantity(figure, expected, basis, within, cause=cause)

    def _skip_the_rest(
        self,
        document: Document,
        parts: Sequence[Part],
        checks: Sequence[_Check],
        result: Reconciliation,
    ) -> None:
        """List each figure that is neither checked nor taken as an input."""
        checked = {(check.figure.line, check.figure.column) for check in checks}
        used = {(each.line, each.column) for check in checks for each in check.sources}
        for section, part in zip(document.sections, parts, strict=True):
            names, fitting = self._names(section), [f for f in self.formulas if f.fits(part.names)]
            worked = {formula.column for formula in fitting}
            inputs = {name for formula in fitting for name in formula.inputs} - worked
            for place, heading in enumerate(section.columns):
                name = names.get(place)
                if name in (HOUR, *self.labels, *self.given, *self.pooled):
                    continue
                unshown = name in self.unshown
                for line, cells in section.rows:
                    is_input = name in inputs or (name not in worked and (line, heading) in used)
                    if (
                        cells[place]
                        and (line, heading) not in checked
                        and (unshown or not is_input)
                    ):
                        why = "the report does not show its working" if unshown else None
                        figure = Figure(document.name, line, heading, cells[place], None)
                        result.skip(figure, why or "fcm has no formula for it")


def customer_rows(parts: Sequence[Part], *names: str) -> list[Row]:
    """Return the rows of the first section that has these columns, and is no subaccount's."""
    return next((p.rows for p in parts if p.names >= set(names) and ACCOUNT not in p.names), [])


def _cause(kind: str, text: str, figure: Figure, document: Document) -> Cause:
    day = str(document.days[0]) if document.days and not figure.hour else ""
    return Cause(kind, text, figure.hour, figure.location, day)


def _sources(source: str | Total, part: Part, parts: Sequence[Part]) -> list[list[Figure]]:
    """Return the figures behind one input of a formula, for each row of a section."""
    if isinstance(source, str):
        return [[row.figures[source]] if source in part.names else [] for row in part.rows]
    by = [name for name in (HOUR, *source.by) if name in part.names]
    wanted = {source.column, *source.having, *by}
    groups: dict[tuple[object, ...], list[Figure]] = defaultdict(list)
    for row in next((each.rows for each in parts if each.names >= wanted), ()):
        groups[row.group(by)].append(row.figures[source.column])
    return [groups[row.group(by)] for row in part.rows]


def _value(source: str | Total, figures: Sequence[Figure], optional: bool) -> Fraction | None:
    if optional or (figures and isinstance(source, Total)):
        return sum((figure.value or Fraction() for figure in figures), Fraction())
    return figures[0].value if figures else None


def _label(cell: str) -> str:
    """Return a label, without what saving it as a number has added.

    >>> _label("4004.0"), _label("Unit 1.0")
    ('4004', 'Unit 1.0')
    """
    return re.sub(r"^([0-9]+)\.0$", r"\1", unguard(cell))
