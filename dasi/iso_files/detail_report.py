"""Checks the ISO's day-ahead ancillary services report, SD_DAASDT, against its own inputs."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from fractions import Fraction

from dasi.iso_files import detail_formulas as rules
from market.faults import MOST_FAULTS, Fault, Refusal
from market.iso_files.mis_reading import Document, Numbers, Section, hour_start, key
from market.iso_files.reconciliation import Figure, Reconciliation, ReportKind
from market.tables import BadCell

KWH = Fraction(1, 1000)
_ANSWERS = {"y": 1, "yes": 1, "true": 1, "n": 0, "no": 0, "false": 0}
_Figures = Mapping[str, Figure]


def _formulas(section: Section) -> Sequence[rules.Formula]:
    keys = set(map(key, section.columns))
    return next(
        (own for own in rules.SECTIONS if {key(own[0].column), key(rules.HOUR)} <= keys), ()
    )


def _check(document: Document, result: Reconciliation) -> None:
    faults: list[Fault] = []
    market_wide: dict[tuple[datetime, str], Figure] = {}
    for section in document.sections:
        formulas = _formulas(section)
        places = _places(document, section, formulas, result)
        for hour, figures in _rows(document, section, places, faults) if formulas else ():
            for formula in formulas:
                _work_out(formula, figures, result)
            for name, figure in figures.items():
                if figure.value is not None and rules.is_market_wide(name):
                    first = market_wide.setdefault((hour, name), figure)
                    if first is not figure:
                        basis = f"line {first.line}, for the same hour"
                        result.quantity(figure, first.value, basis, Fraction())
    if faults:
        raise Refusal(faults[:MOST_FAULTS])


def _work_out(formula: rules.Formula, figures: _Figures, result: Reconciliation) -> None:
    figure = figures.get(formula.column)
    inputs = [figures[name].value if name in figures else None for name in formula.inputs]
    # An hour with no award has a row of blanks.
    if figure is None or (figure.value is None and inputs[0] is None):
        return
    expected = None if None in inputs else formula.work(*inputs)
    if formula.is_money:
        result.amount(figure, expected, formula.basis)
    else:
        result.quantity(figure, expected, formula.basis, KWH)


def _places(
    document: Document, section: Section, formulas: Sequence[rules.Formula], result: Reconciliation
) -> dict[str, int]:
    """Return the index of each known column, and record the other columns as unchecked."""
    known = [*rules.LABELS, *(name for each in formulas for name in (each.column, *each.inputs))]
    names, places = {key(name): name for name in known if formulas}, dict[str, int]()
    what = "column" if formulas else "section"
    for place, heading in enumerate(section.columns):
        if name := names.get(key(heading)):
            if places.setdefault(name, place) != place:
                raise Refusal([Fault("this is there twice", document.name, section.line, heading)])
            continue
        if heading and (formulas or not place):
            message = f"this {what} is not known, and was not checked"
            result.warnings.append(Fault(message, document.name, section.line, heading))
        for line, row in section.rows:
            if row[place]:
                figure = Figure(document.name, line, heading, row[place], None)
                result.skip(figure, f"the {what} is not known")
    return places


def _rows(
    document: Document, section: Section, places: Mapping[str, int], faults: list[Fault]
) -> Iterator[tuple[datetime, _Figures]]:
    if not document.days:
        raise Refusal([Fault("the header does not give the report's date", document.name)])
    read = {name: place for name, place in places.items() if name not in rules.LABELS}
    cells = (row.cells[place] for row in section.rows for place in read.values())
    numbers = Numbers(cells, document.delimiter)
    for line, row in section.rows:
        place, figures = places[rules.HOUR], {}
        try:
            hour = hour_start(document.days[0], row[place])
            for name, place in read.items():
                cell = (document.name, line, section.columns[place], row[place])
                figures[name] = Figure(*cell, _value(name, row[place], numbers))
        except BadCell as error:
            heading = section.columns[place]
            faults.append(Fault(error.message, document.name, line, heading, row[place]))
        else:
            yield hour, figures


def _value(name: str, text: str, numbers: Numbers) -> Fraction | None:
    if name == rules.YES_OR_NO:
        return Fraction(_ANSWERS[text.lower()]) if text.lower() in _ANSWERS else None
    return Fraction(numbers.read(text)) if text else None


ANCILLARY_DETAIL = ReportKind(
    "day-ahead ancillary services report",
    lambda document: any(map(_formulas, document.sections)),
    _check,
)
