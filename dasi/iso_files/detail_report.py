"""Checks the ISO's day-ahead ancillary services report, SD_DAASDT, against its own inputs."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from fractions import Fraction

from dasi.iso_files import detail_formulas as rules
from market.faults import MOST_FAULTS, Fault, Refusal
from market.iso_files.mis_reading import Document, Section, key
from market.iso_files.reconciliation import Figure, Reconciliation, ReportKind, figure_rows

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
        if not formulas:
            continue
        read = {name: place for name, place in places.items() if name not in rules.LABELS}
        readers = {rules.YES_OR_NO: _answer}
        rows = figure_rows(document, section, places[rules.HOUR], read, faults, readers)
        for _, hour, figures in rows:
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


def _answer(text: str) -> Fraction | None:
    return Fraction(_ANSWERS[text.lower()]) if text.lower() in _ANSWERS else None


ANCILLARY_DETAIL = ReportKind(
    "day-ahead ancillary services report",
    lambda document: any(map(_formulas, document.sections)),
    _check,
)
