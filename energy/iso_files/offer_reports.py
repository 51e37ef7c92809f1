"""The day-ahead and real-time historical offer reports, whose assets are masked."""

from collections import defaultdict
from datetime import date, datetime
from functools import partial
from itertools import pairwise

from energy.iso_files.cells import Cells
from energy.iso_files.findings import Findings, Offer, Place, Slot
from market.calendar import HOUR, show_hour
from market.faults import Fault, Refusal
from market.grid.offers import DAILY_MWH, FEE, SOME_MW
from market.grid.tables import LMP
from market.grid.terms import EnergyMarket
from market.iso_files.mis_reading import (
    Line,
    columns_and_heading,
    document_from,
    hour_start,
    key,
)
from market.tables import Fixed
from market.tables.grid import Grid

MARKETS = {"day-ahead offers": EnergyMarket.DAY_AHEAD, "real-time offers": EnergyMarket.REAL_TIME}
SEGMENTS = range(1, 11)
TERMS = {
    # our column: the report's, and its limits
    "eco_min_mw": ("Economic Minimum", SOME_MW),
    "eco_max_mw": ("Economic Maximum", SOME_MW),
    "start_fee": ("Cold Startup Price", FEE),
    "intermediate_start_fee": ("Intermediate Startup Price", FEE),
    "hot_start_fee": ("Hot Startup Price", FEE),
    "no_load_fee": ("No Load Price", FEE),
    "claim10_mw": ("Claim 10", SOME_MW),
    "claim30_mw": ("Claim 30", SOME_MW),
}
DAILY = {
    "max_daily_mwh": "Maximum Daily Energy Available",
    "max_daily_award_mwh": "Max Daily Award Limit",
}
_ID = Fixed(0, 0, 10**12)
_COLUMNS = {
    "date": ["Day"],
    "hour": ["Trading Interval"],
    "lead": ["Masked Lead Participant ID"],
    "asset": ["Masked Asset ID"],
    "type": ["Unit Status"],
    **{name: [heading] for name, (heading, _) in TERMS.items()},
    **{f"{part} {n}": [f"Segment {n} {part}"] for n in SEGMENTS for part in ("Price", "MW")},
}


def kind_of(grid: Grid) -> str | None:
    columns, heading = columns_and_heading(grid)
    if not {"maskedassetid", "economicmaximum"} <= columns:
        return None
    named = [kind for kind in MARKETS if f"{key(kind.split()[0])}energymarket" in heading]
    return named[0] if len(named) == 1 else None


def read(name: str, grid: Grid, kind: str, found: Findings) -> None:
    document, faults = document_from(name, grid), len(found.faults)
    found.warnings += document.warnings
    if not any(section.rows for section in document.sections):
        raise Refusal([Fault("this report holds no offers", name)])
    hours: dict[tuple[str, date], list[datetime]] = defaultdict(list)
    for section in document.sections:
        keys = set(map(key, section.columns))
        daily = {column: [heading] for column, heading in DAILY.items() if key(heading) in keys}
        cells = Cells(name, section, document.delimiter, _COLUMNS | daily, ["Must Take Energy"])
        cells.assume_month_first()
        cells.refuse_near_misses(heading for c, heading in DAILY.items() if c not in daily)
        for row in section.rows:
            try:
                day = cells.day(row)
                cells.check_day(row, day, document)
                asset = f"MASKED_{cells.amount(row, 'asset', _ID)}"
                slot = Slot(MARKETS[kind], asset, cells.read(row, "hour", partial(hour_start, day)))
                offer = _offer(cells, row)
            except Refusal as refusal:
                found.refuse(refusal.faults)
                continue
            found.add(found.offers, slot, offer, Place(name, row.number))
            hours[asset, day].append(slot.start)
            if found.leads.setdefault((asset, day), offer.lead) != offer.lead:
                found.refuse([cells.fault(row, "lead", f"{asset} has another on the same day")])
        found.warnings += cells.warnings()
    if len(found.faults) == faults:
        found.warnings += [
            Fault(f"{asset} has no offer for {show_hour(before + HOUR)}", name)
            for (asset, _), starts in hours.items()
            for before, after in pairwise(sorted(starts))
            if after - before > HOUR
        ][:20]


def _offer(cells: Cells, row: Line) -> Offer:
    terms = {name: cells.amount(row, name, kind) for name, (_, kind) in TERMS.items()}
    status = key(cells.text(row, "type"))
    if status not in ("economic", "mustrun", "unavailable"):
        raise Refusal([cells.fault(row, "type", "this is not ECONOMIC, MUST_RUN or UNAVAILABLE")])
    if status == "unavailable":
        terms["eco_max_mw"] = 0
    if terms["eco_min_mw"] > terms["eco_max_mw"] > 0:
        raise Refusal([cells.fault(row, "eco_min_mw", "this is above the Economic Maximum")])
    for name in (each for each in DAILY if each in cells.positions and cells.text(row, each)):
        if limit := cells.amount(row, name, DAILY_MWH):
            terms[name] = limit
    terms["must_run"] = status == "mustrun"
    lead = f"MASKED_LEAD_{cells.amount(row, 'lead', _ID)}"
    return Offer(lead, tuple(terms.items()), _blocks(cells, row))


def _blocks(cells: Cells, row: Line) -> tuple[tuple[int, int], ...]:
    """Return a row's offer blocks, as cumulative MW and price.

    The report gives each segment's own size. Segments of 0 MW are dropped, but if all are 0 MW the
    first is kept.
    """
    segments = [
        (n, cells.amount(row, f"MW {n}", SOME_MW), cells.amount(row, f"Price {n}", LMP))
        for n in SEGMENTS
        if cells.text(row, f"MW {n}") or cells.text(row, f"Price {n}")
    ]
    blocks, top = list[tuple[int, int]](), 0
    for n, size, price in [each for each in segments if each[1]] or segments[:1]:
        if blocks and price < blocks[-1][1]:
            raise Refusal([cells.fault(row, f"Price {n}", "an offer's price may not fall")])
        if (top := top + size) > (SOME_MW.maximum or top):
            raise Refusal([cells.fault(row, f"MW {n}", "the segments add up to too much")])
        blocks.append((top, price))
    return tuple(blocks)
