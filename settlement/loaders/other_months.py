"""What a month's case needs of the obligations in other months. Unscoped."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from datetime import date
from typing import Any

from billing.loaders.inputs import Rows, held_rows
from market.calendar import day_bounds, next_month, operating_day, period_of, period_start
from market.capacity_tables import read_areas
from market.tables import read_records
from market.units import round_half_away
from settlement.loaders.held import BY_NAME, MARKET
from settlement.loaders.months import month_rows
from settlement.loaders.registered import has_ledger
from settlement.rules.penalties import annualized_payment
from settlement.tables.reading import read_zones
from settlement.tables.supply import ZONES


def add_next_payments(tables: Mapping[str, Rows], month: date) -> None:
    """Give each outage that runs into next month its Annualized FCA Payment in that month."""
    after = next_month(month)
    turn = day_bounds(after)[0]
    crossing = [row for row in tables["forced_outages"] if row["start"] < turn < row["end"]]
    if not crossing:
        return
    later = month_rows(after)
    if not (later["zones"] and later["obligations"]):
        return
    case = read_records(later, [ZONES])
    areas = read_areas(case)
    case.raise_faults()
    assert areas
    zones = read_zones(case, areas)
    located = {row["resource"]: zones.get(row["zone"]) for row in later["resources"]}
    held = _held(row for row in later["obligations"] if row["month"] in (None, after))
    for row in crossing:
        zone, mw = located.get(row["resource"]), max(0, held[row["resource"]])
        payment = annualized_payment(zone, after, mw) if zone else 0
        row["next_annualized_payment"] = round_half_away(payment)


def add_earlier_obligations(tables: Mapping[str, Rows], month: date) -> None:
    """Give each earlier event hour its own month's uploaded obligation, where that differs.

    An undated row of this month's would otherwise stand for it. The registry's rows are dated.
    """
    if has_ledger(month):
        return
    events = defaultdict(list)
    for row in tables["demand_hours"]:
        day = operating_day(row["hour_start"])
        if row["instructed_mw"] and period_start(period_of(month)) <= day < month:
            events[day.replace(day=1)].append(row)
    undated = _held(row for row in tables["obligations"] if row["month"] is None)
    for earlier, rows in events.items():
        then = _held(held_rows(MARKET, [BY_NAME["obligations"]], earlier)["obligations"])
        for row in rows:
            if (mw := then.get(row["resource"])) is not None:
                row["obligation_mw"] = None if mw == undated.get(row["resource"]) else mw


def _held(obligations: Iterable[Mapping[str, Any]]) -> Counter[str]:
    held: Counter[str] = Counter()
    for row in obligations:
        held[row["resource"]] += row["mw"]
    return held
