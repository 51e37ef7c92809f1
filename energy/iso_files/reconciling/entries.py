"""The rows of a locational summary, as exact figures."""

from collections.abc import Iterable, Mapping
from datetime import datetime
from fractions import Fraction
from typing import NamedTuple

from energy.iso_files.reconciling.layout import LABELS, LATER_COLUMNS
from market.faults import MOST_FAULTS, Fault, Refusal
from market.iso_files.mis_reading import Document, Section, key
from market.iso_files.reconciliation import Figure, Reconciliation, figure_rows
from market.tables.formulas import unguard


class Entry(NamedTuple):
    line: int
    account: str | None
    """None for the customer as a whole."""
    location: str
    hour: datetime
    interval: str | None
    """None for an hourly row."""
    per_hour: int
    """What to divide a quantity by to get MWh: 12 for a five-minute row in MW, otherwise 1."""
    figures: dict[str, Figure]

    def value(self, column: str) -> Fraction | None:
        if figure := self.figures.get(column):
            return figure.value
        return Fraction() if column in LATER_COLUMNS else None

    def total(self, columns: Iterable[str]) -> Fraction | None:
        return total(map(self.value, columns))

    def priced(self, quantity: str, price: str) -> Fraction | None:
        mwh, rate = self.value(quantity), self.value(price)
        if mwh == 0:
            return mwh
        return None if mwh is None or rate is None else mwh * rate / self.per_hour


def total(values: Iterable[Fraction | None]) -> Fraction | None:
    result = Fraction()
    for value in values:
        if value is None:
            return None
        if value:
            result += value
    return result


def read_entries(
    document: Document, columns: Mapping[str, str], result: Reconciliation
) -> list[Entry]:
    names = {key(heading): name for name, heading in (LABELS | dict(columns)).items()}
    entries: list[Entry] = []
    faults: list[Fault] = []
    for section in document.sections:
        places: dict[str, int] = {}
        for place, heading in enumerate(section.columns):
            if (name := names.get(key(heading))) and places.setdefault(name, place) != place:
                faults.append(Fault("this is there twice", document.name, section.line, heading))
        if {"interval", "location"} <= places.keys():
            entries += _entries(document, section, places, faults)
        else:
            places = {}
        _note_unknown(document, section, set(places.values()), result)
    seen: dict[object, int] = {}
    for entry in entries:
        if (first := seen.setdefault(entry[1:5], entry.line)) != entry.line:
            message = f"line {first} already gives this interval at {entry.location}"
            faults.append(Fault(message, document.name, entry.line))
    if faults:
        raise Refusal(faults[:MOST_FAULTS])
    return entries


def _entries(
    document: Document, section: Section, places: dict[str, int], faults: list[Fault]
) -> Iterable[Entry]:
    numeric = {name: place for name, place in places.items() if name not in LABELS}
    five_minute = "hour" in places
    unit = section.units[places["deviation"]] if section.units and "deviation" in places else ""
    hour_place = places["hour" if five_minute else "interval"]
    for (line, row), hour, figures in figure_rows(
        document, section, hour_place, numeric, faults, location_place=places["location"]
    ):
        yield Entry(
            line,
            row[places["account"]] if "account" in places else None,
            unguard(row[places["location"]]),
            hour,
            row[places["interval"]] if five_minute else None,
            12 if five_minute and key(unit) == "mw" else 1,
            figures,
        )


def _note_unknown(
    document: Document, section: Section, known: set[int], result: Reconciliation
) -> None:
    what = "column" if known else "section"
    message = f"this {what} is not known, and was not checked"
    unknown = [(n, name) for n, name in enumerate(section.columns) if name and n not in known]
    for _, heading in unknown if known else unknown[:1]:
        result.warnings.append(Fault(message, document.name, section.line, heading))
    for place, heading in unknown:
        for line, row in section.rows:
            if row[place]:
                figure = Figure(document.name, line, heading, row[place], None)
                result.skip(figure, f"the {what} is not known")
