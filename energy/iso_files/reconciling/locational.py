"""The day-ahead and real-time locational summaries, checked against themselves (III.3.2.1)."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import partial

from energy.iso_files.reconciling import layout
from energy.iso_files.reconciling.entries import Entry, read_entries, total
from market.grid.terms import INTERVALS
from market.iso_files.mis_reading import Document, key
from market.iso_files.reconciliation import CENT, Reconciliation, ReportKind
from market.units import round_half_away

KWH = Fraction(1, 1000)
"""Quantities agree if they are this close, since reports round them."""


def check_day_ahead(document: Document, result: Reconciliation) -> None:
    for entry in read_entries(document, layout.DAY_AHEAD, result):
        _check_sums(entry, layout.DAY_AHEAD_SUMS, result)
        _check_amounts(entry, "interchange", result)


def check_real_time(document: Document, result: Reconciliation) -> None:
    entries = read_entries(document, layout.REAL_TIME, result)
    parts: dict[object, list[Entry]] = defaultdict(list)
    hourly = {entry[1:4] for entry in entries if entry.interval is None}
    for entry in entries:
        _check_sums(entry, layout.REAL_TIME_SUMS, result)
        if entry.interval is not None:
            _check_amounts(entry, "deviation", result, counts=entry[1:4] not in hourly)
            parts[entry.account, entry.location, entry.hour].append(entry)
    for entry in entries:
        if entry.interval is None:
            _check_hour(entry, parts[entry.account, entry.location, entry.hour], result)


def _check_sums(entry: Entry, sums: Mapping[str, Sequence[str]], result: Reconciliation) -> None:
    for name, parts in sums.items():
        if not (figure := entry.figures.get(name)):
            continue
        expected = entry.total(parts)
        gap = 0 if figure.value is None or expected is None else figure.value - expected
        if sums is layout.DAY_AHEAD_SUMS and name == "load_obligation" and gap < -KWH:
            # The ISO's own sample has such rows, so the columns cannot be taken as complete.
            result.skip(figure, "it holds load that no column of the report itemises")
        elif name == "loss_obligation" and KWH < gap <= KWH - (entry.value("exports") or 0):
            reason = "it leaves out exports, as is right for Coordinated External Transactions"
            result.skip(figure, f"{reason}, but the report does not mark those")
        else:
            basis = " + ".join(entry.figures[p].column for p in parts if p in entry.figures)
            result.quantity(figure, expected, basis, KWH)


def _check_amounts(
    entry: Entry, quantity: str, result: Reconciliation, *, counts: bool = True
) -> None:
    for name, price in layout.AMOUNTS.items():
        if figure := entry.figures.get(name):
            mwh, rate = (f.text if (f := entry.figures.get(c)) else "" for c in (quantity, price))
            unit = "MWh" if entry.per_hour == 1 else "MW ÷ 12"
            basis, weight = f"{mwh} {unit} × ${rate}", counts and entry.account is None
            result.amount(figure, entry.priced(quantity, price), basis, weight=weight)


def _check_hour(entry: Entry, parts: list[Entry], result: Reconciliation) -> None:
    """Check an hourly row against its twelve five-minute rows.

    Its amount is the sum of their quantity × price, not its own quantity × price.
    """
    basis = "the sum of the hour's five-minute rows"
    for name, figure in entry.figures.items():
        price = layout.AMOUNTS.get(name)
        if len(parts) != INTERVALS:
            if price:
                reason = f"it needs the hour's twelve five-minute rows, and there are {len(parts)}"
                result.skip(figure, reason)
        elif price:
            products = [part.priced("deviation", price) for part in parts]
            # Each interval may have been rounded to the cent before they were added.
            rounded = sum(round_half_away((each or Fraction()) * 100) for each in products) * CENT
            exact = total(products)
            fits = exact is not None and figure.value == rounded
            result.amount(figure, rounded if fits else exact, basis, weight=entry.account is None)
        elif name not in layout.AMOUNTS.values():
            mwh = total(part.value(name) for part in parts)
            expected = None if mwh is None else mwh / parts[0].per_hour
            result.quantity(figure, expected, basis, KWH * INTERVALS / 2)


def _has(columns: Sequence[str], document: Document) -> bool:
    wanted = set(map(key, columns))
    return any(wanted <= set(map(key, section.columns)) for section in document.sections)


DAY_AHEAD_SUMMARY = ReportKind(
    "day-ahead locational summary",
    partial(_has, ["Location ID", layout.DAY_AHEAD["interchange"]]),
    check_day_ahead,
)
REAL_TIME_SUMMARY = ReportKind(
    "real-time locational summary",
    partial(_has, ["Location ID", layout.REAL_TIME["deviation"]]),
    check_real_time,
)
LOCATIONAL_SUMMARIES = (DAY_AHEAD_SUMMARY, REAL_TIME_SUMMARY)
