"""Compare a locational summary's quantities and prices with the participant's own case."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction

from energy.iso_files.reconciling import layout
from energy.iso_files.reconciling.causes import metered_cause
from energy.iso_files.reconciling.entries import Entry, read_entries
from energy.iso_files.reconciling.load_and_ncpc import COMPARISONS
from energy.iso_files.reconciling.locational import DAY_AHEAD_SUMMARY, KWH, LOCATIONAL_SUMMARIES
from energy.iso_files.reconciling.own import ONE, Figures, OwnDay, has_quantities, whole_hour
from energy.rules.inputs import Energy
from energy.rules.network import Network
from market.calendar import EASTERN, show_hour
from market.faults import Fault, Refusal
from market.grid.terms import COMPONENTS, INTERVALS
from market.iso_files.mis_reading import Document
from market.iso_files.reconciliation import (
    CENT,
    Cause,
    Difference,
    NotCovered,
    Reconciliation,
    ReportKind,
)

_CLOCK = re.compile(r"([0-9]{1,2}):([0-5][05])(?::00)? ?X?", re.I)
_NOT_COMPARED = {
    *layout.AMOUNTS,
    "asset_demand",
    *(column for column in layout.REAL_TIME if column.endswith("_for_charges")),
}


def compare_with(
    case: Energy,
    participant: str | None,
    document: Document,
    kind: ReportKind,
    result: Reconciliation,
) -> None:
    """Compare a report with the participant's figures in a case, and add to `result`.

    Bind the first two arguments to get the `compare` argument of `reconcile`.
    """
    if kind not in (*LOCATIONAL_SUMMARIES, *COMPARISONS) or not document.days:
        result.warnings.append(Fault("this report was not compared with the case", document.name))
        return
    participant = participant or _participant(case, document)
    own = OwnDay(case, participant, document.days[0])
    if not own.day.settled.any():
        raise NotCovered([Fault(f"the case has nothing for {document.days[0]}", document.name)])
    if kind in COMPARISONS:
        COMPARISONS[kind](own, participant, document, result)
        return
    ahead = kind is DAY_AHEAD_SUMMARY
    columns = layout.DAY_AHEAD if ahead else layout.REAL_TIME
    hours: dict[tuple[str, int], list[Entry]] = defaultdict(list)
    # What is unknown in the report has been noted already, and a case has no subaccounts.
    for entry in read_entries(document, columns, Reconciliation()):
        if entry.account is None:
            hours[entry.location, own.day.hours.index(entry.hour)].append(entry)
    everywhere = ((location, hour) for location in own.rows for hour in range(len(own.day.hours)))
    for location, hour in dict.fromkeys([*hours, *everywhere]):
        intervals = [] if ahead else own.intervals(location, hour)
        whole = own.day_ahead(location, hour) if ahead else whole_hour(intervals)
        entries = hours.get((location, hour), [])
        if not entries and has_quantities(whole):
            when = f"a row for {location} in {show_hour(own.day.hours[hour])}"
            line, column = document.sections[0].line, layout.PLACE["location"]
            cause = Cause("missing", "The report lacks a row", own.day.hours[hour], location)
            found = Difference(
                document.name, line, column, "", when, "the case", cause, *cause[2:4]
            )
            dollars = _value([whole], "interchange") if ahead else _value(intervals, "deviation")
            result.differences.append(found._replace(dollars=-dollars))
            result.compared[document.name] += 1
        pairs = list(_paired(entries, whole, intervals))
        causes = _causes(own, pairs, ahead) if pairs and own.day.settled[hour] else {}
        # An hour's dollars are those of its intervals, where the report has them.
        by_interval = any(entry.interval and figures for entry, figures in pairs)
        for entry, figures in pairs:
            if not own.day.settled[hour]:
                _compare(entry, {}, "the case does not cover this hour", result)
            elif figures is None:
                _compare(entry, {}, "its five-minute interval cannot be told", result)
            else:
                counts = by_interval == bool(entry.interval)
                worth = _worth(entry, figures, ahead) if counts else {}
                why_not = "the case has no such price to compare it with"
                _compare(entry, figures, why_not, result, causes, worth)


def _value(parts: Sequence[Figures], quantity: str) -> Fraction:
    products = (each[quantity] * each.get(name, 0) for each in parts for name in COMPONENTS)
    return Fraction(sum(products), ONE * ONE)


def _causes(
    own: OwnDay, pairs: Sequence[tuple[Entry, Figures | None]], ahead: bool
) -> dict[str, Cause]:
    """Return the causes for one hour at one location: under "price", and "quantity"."""
    where = pairs[0][0].hour, pairs[0][0].location
    cleared = Cause("day_ahead_quantity", "The day-ahead position differs", *where)
    if ahead:
        price = Cause("day_ahead_price", "The day-ahead price differs", *where)
        return {"price": price, "quantity": cleared}
    rows = [p for p in pairs if p[0].interval is None] or pairs

    def gap(*columns: str) -> Fraction:
        return sum(
            (
                value / entry.per_hour - Fraction(figures[column], ONE)
                for entry, figures in rows
                for column in columns
                if figures and (value := entry.value(column)) is not None
            ),
            Fraction(),
        )

    if abs(mwh := gap("generation", "load")) > KWH:
        cause = metered_cause(*where, mwh, own.assets_at(where[1]), "the case")
    elif abs(gap("deviation") - gap("interchange")) > KWH and abs(gap("deviation")) > KWH:
        cause = cleared
    else:
        text = "A real-time schedule, a bilateral or a five-minute profile differs"
        cause = Cause("quantity", text, *where)
    return {"price": Cause("price", "The real-time price differs", *where), "quantity": cause}


def _worth(entry: Entry, own: Figures, ahead: bool) -> dict[str, Fraction]:
    """Return the dollars for each unit of the settled quantity, and of each price.

    The quantity is valued at the case's price, and a price at the report's quantity, so that
    the two add up to the whole difference.
    """
    settled, worth = "interchange" if ahead else "deviation", {}
    if all(name in own for name in COMPONENTS):
        worth[settled] = Fraction(sum(own[name] for name in COMPONENTS), ONE * entry.per_hour)
    if (mwh := entry.value(settled)) is not None:
        worth |= dict.fromkeys(COMPONENTS, mwh / entry.per_hour)
    return worth


def _participant(case: Energy, document: Document) -> str:
    names = Network(case).participants
    if document.customer in names:
        return document.customer
    if len(names) == 1:
        return names[0]
    message = "the case has no participant named as this report's customer, so say which it is"
    raise Refusal([Fault(message, document.name, value=document.customer)])


def _paired(
    entries: Sequence[Entry], whole: Figures, intervals: Sequence[Figures]
) -> Iterator[tuple[Entry, Figures | None]]:
    """Yield each report row with the case's figures for the same hour or interval, or None.

    A five-minute label may be the interval's start or its end. The label that falls on the hour
    shows which.
    """
    clocks = [_CLOCK.fullmatch(entry.interval or "") for entry in entries]
    on_the_hour = [int(clock[1]) for clock in clocks if clock and clock[2] == "00"]
    for entry, clock in zip(entries, clocks, strict=True):
        if entry.interval is None:
            yield entry, whole
        elif clock and intervals and len(on_the_hour) == 1:
            ends = on_the_hour[0] != entry.hour.astimezone(EASTERN).hour
            yield entry, intervals[(int(clock[2]) // 5 - ends) % INTERVALS]
        else:
            yield entry, None


def _compare(
    entry: Entry,
    own: Figures,
    why_not: str,
    result: Reconciliation,
    causes: Mapping[str, Cause] = {},
    worth: Mapping[str, Fraction] = {},
) -> None:
    for column, figure in entry.figures.items():
        if column in _NOT_COMPARED:
            continue
        if column not in own:
            if figure.value is not None:
                result.skip(figure, why_not)
        elif column in COMPONENTS:
            result.quantity(
                figure,
                Fraction(own[column], ONE),
                "the case",
                CENT / 2,
                cause=causes["price"],
                worth=worth.get(column),
            )
        else:
            mwh = Fraction(own[column] * entry.per_hour, ONE)
            if column == "load":  # a case does not set asset-related demand apart
                mwh -= entry.value("asset_demand") or 0
            result.quantity(
                figure, mwh, "the case", KWH, cause=causes["quantity"], worth=worth.get(column)
            )
