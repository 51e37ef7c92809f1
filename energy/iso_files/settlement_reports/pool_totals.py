"""Take the table `pool_totals` from those of the ISO's reports that print the pool's sums."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import datetime
from fractions import Fraction
from typing import NamedTuple

from dasi.iso_files import detail_totals
from energy.iso_files.reserves import reports as reserves
from energy.iso_files.settlement_reports import ncpc
from energy.rules.ncpc_codes import CHARGES, DA, RT, Category
from energy.rules.reserves.charges import PRICED_LOAD
from energy.rules.reserves.codes import RT_RESERVE_CHARGE
from market.calendar import day_hours
from market.faults import Fault, Refusal
from market.iso_files.converted import Converted
from market.iso_files.formulas import HOUR
from market.iso_files.layouts import Layout, Part, Row, customer_rows
from market.iso_files.mis_reading import Document, columns_and_heading, grids, read_document
from market.rulebook import ENERGY
from market.shadow.books import SYSTEM, Figures, Pool, pool_figures
from market.shadow.tables import POOL_TOTALS, pool_total_rows
from market.tables import table_text
from market.units import round_half_away, show_money

KINDS = "a settlement report with the pool's totals"
_Totals = Iterator[tuple[Pool, Figures]]


def _first_hour(document: Document) -> datetime:
    assert document.days  # reading the rows refuses a report without a date
    return day_hours(document.days[0])[0]


def _warn(document: Document, message: str, line: int | None = None, column: str = "") -> None:
    document.warnings.append(Fault(message, document.name, line, column))


def _charges(
    document: Document, layout: Layout, parts: Sequence[Part], code: str, credits: str, mwh: str
) -> _Totals:
    """Yield the pools of one NCPC charge, except those for which the report has two values."""
    pairs = [pair for pair in layout.repeats(parts) if pair[0].value != pair[1].value]
    others = {first: later for later, first in pairs}
    for row in customer_rows(parts, credits, mwh):
        amount, whole = row.figures[credits], row.figures[mwh]
        if other := others.get(amount) or others.get(whole):
            message = f"line {other.line} has another value, so this total of {code} is left out"
            _warn(document, message, row.line, other.column)
        elif amount.value is not None and (whole.value or not amount.value):
            start = row.hour or _first_hour(document)
            pool = Pool(code, row.labels.get(ncpc.REGION, SYSTEM), start)
            yield pool, pool_figures(-100 * amount.value, abs(whole.value or Fraction()))


def _leave_out(document: Document, parts: Sequence[Part], credits: str, why: str) -> None:
    rows = customer_rows(parts, credits)
    if total := sum(row.figures[credits].value or 0 for row in rows):
        message = f"these {show_money(round_half_away(100 * total))} are left out: {why}"
        _warn(document, message, rows[0].line, credits)


_NO_CODE = "the report shares them apart, and fcm has no such charge"


def _day_ahead(document: Document) -> _Totals:
    layout, code = ncpc.DAY_AHEAD_NCPC, CHARGES[DA, Category.ECONOMIC].name
    parts = layout.read(document)
    yield from _charges(document, layout, parts, code, ncpc.DA_CREDITS, f"Pool {ncpc.DA_LOAD}")
    for credits in (ncpc.DA_PUMP_CREDITS, ncpc.DA_NODE_CREDITS):
        _leave_out(document, parts, credits, _NO_CODE)
    why = "the report shares them by real-time load, and fcm by day-ahead load (III.F.3.2.5)"
    _leave_out(document, parts, ncpc.DA_LOCAL_CREDITS, why)


def _real_time(document: Document) -> _Totals:
    layout = ncpc.REAL_TIME_NCPC
    parts = layout.read(document)
    for category, credits, mwh in (
        (Category.ECONOMIC, ncpc.RT_CREDITS, ncpc.DEVIATION),
        (Category.SECOND_CONTINGENCY, ncpc.RT_LOCAL_CREDITS, ncpc.LOCAL_LOAD),
        (Category.MINIMUM_GENERATION, ncpc.MIN_GEN_CREDITS, ncpc.MIN_GEN_MW),
    ):
        code = CHARGES[RT, category].name
        yield from _charges(document, layout, parts, code, credits, f"Pool {mwh}")
    for credits in ncpc.OTHER_RT_CREDITS:
        _leave_out(document, parts, credits, _NO_CODE)


def _by_hour_and_product(rows: Sequence[Row]) -> dict[tuple[datetime, str], list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        assert row.hour
        groups[row.hour, row.labels[reserves.PRODUCT].lower()].append(row)
    return groups


def _reserves(document: Document) -> _Totals:
    parts, keys = reserves.RESERVES.read(document), (HOUR, reserves.PRODUCT)
    credits = customer_rows(parts, *keys, reserves.RESERVE_ZONE, reserves.CREDIT)
    loads = _by_hour_and_product(customer_rows(parts, *keys, reserves.ALLOCATION, reserves.RATIO))
    uneven: list[Row] = []
    for (hour, product), rows in _by_hour_and_product(credits).items():
        amounts = [row.figures[reserves.CREDIT].value for row in rows]
        if None in amounts:
            continue
        pool, zones = Pool(RT_RESERVE_CHARGE.name, product, hour), loads.get((hour, product), [])
        cents = -100 * sum(filter(None, amounts), Fraction())
        mwh = -sum((row.figures[reserves.ALLOCATION].value or 0 for row in zones), Fraction())
        if not cents:
            yield pool, pool_figures(0, 0)
        elif mwh > 0 and len({row.figures[reserves.RATIO].value for row in zones}) == 1:
            # With one price everywhere, load alone decides the shares.
            yield pool, pool_figures(cents, mwh) | {PRICED_LOAD: Fraction()}
        else:
            uneven.append(rows[0])
    if uneven:
        message = (
            f"{len(uneven):,} hourly total(s) are left out, such as this: the Load Zones do not "
            "have one price, and the report gives their prices only to the cent"
        )
        _warn(document, message, uneven[0].line)


class _Reader(NamedTuple):
    name: str
    market: str
    totals: Callable[[Document], _Totals]


_READERS = {
    "SR_DANCPCSTLMNTSUM": _Reader(ncpc.DAY_AHEAD_NCPC.name, "energy", _day_ahead),
    "SR_RTNCPCSTLMNTSUM": _Reader(ncpc.REAL_TIME_NCPC.name, "energy", _real_time),
    "SR_RSVCHARGE2": _Reader(reserves.RESERVES.name, "reserves", _reserves),
    "SD_DAASDT": _Reader("day-ahead ancillary services report", "ancillary", detail_totals.totals),
}
_SETTLEMENT_REPORT = re.compile("(?:sr|sd|tr)[a-z0-9]+[0-9]{30}")


def recognises(content: bytes) -> bool:
    """Return whether a file's header names it as one of the ISO's settlement reports."""
    try:
        sheets = grids("", content, top_only=True).values()
    except Refusal:
        return False
    return any(_SETTLEMENT_REPORT.search(columns_and_heading(grid)[1]) for grid in sheets)


def convert(files: Mapping[str, bytes]) -> Converted:
    """Return `pool_totals`. Reports that give the same pool must agree."""
    found: dict[str, dict[Pool, Figures]] = defaultdict(dict)
    sources: dict[Pool, str] = {}
    converted, faults = Converted({}, [], {}), list[Fault]()
    for name, content in files.items():
        try:
            document = read_document(name, content)
            reader = _reader(document)
            totals = list(reader.totals(document))
            for pool, figures in totals:
                first = sources.setdefault(pool, name)
                if found[reader.market].setdefault(pool, figures) != figures:
                    message = f"{first} gives another total of {pool.code} for {pool.day}"
                    raise Refusal([Fault(message, name)])
        except Refusal as refusal:
            faults += refusal.faults
            continue
        if not totals:
            _warn(document, "this gives none of the pool's totals that a case can use")
        converted.warnings.extend(document.warnings)
        converted.recognised[name] = reader.name
    if faults:
        raise Refusal(faults)
    rows = (row for market in found for row in pool_total_rows(market, ENERGY.first, found[market]))
    converted.tables["pool_totals.csv"] = table_text(POOL_TOTALS, rows)
    return converted


def _reader(document: Document) -> _Reader:
    if document.code not in _READERS:
        message = (
            f"{document.code or 'this report'} has no pool totals that a case can use. These have: "
            f"{', '.join(_READERS)}. Use fcm reconcile to check it"
        )
        raise Refusal([Fault(message, document.name)])
    return _READERS[document.code]
