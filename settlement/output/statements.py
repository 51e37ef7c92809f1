"""Each participant's own part of a month's pay for performance, as a run stores it."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import datetime
from decimal import Decimal
from fractions import Fraction
from typing import Any

from billing.calculator import Sheet
from market.calendar import show_start
from market.tables import Row
from market.units import money_text, mw_text, round_half_away
from settlement.rules.inputs import Capacity
from settlement.rules.pay_for_performance.events import Applied, applied_in
from settlement.rules.pay_for_performance.results import MonthPerformance, ResourcePerformance
from settlement.rules.pay_for_performance.workings import mwh_text, ratio_text
from settlement.rules.scarcity_inputs import Provided

Record = dict[str, Any]
_LISTS = ("events", "stop_losses", "intervals", "cut_trades")
_SHEETS = {
    "events": (
        "Scarcity events",
        {"resource": "Resource", "zone": "Scarce zone", "start": "Start", "end": "End"},
        {
            "intervals": "Intervals",
            "ratio": "Balancing ratio",
            "obligation_mw": "Obligation (MW)",
            "provided_mwh": "Provided (MWh)",
            "traded_mwh": "Bought less sold (MWh)",
            "score_mwh": "Score (MWh)",
        },
    ),
    "stop_losses": (
        "Stop-losses",
        {"resource": "Resource"},
        {
            "payment": "Payment ($)",
            "reallocation": "Reallocation ($)",
            "spared": "Spared by a stop-loss ($)",
            "monthly_stop_loss": "Monthly stop-loss ($)",
            "monthly_left": "Left this month ($)",
            "annual_stop_loss": "Annual stop-loss ($)",
            "annual_left": "Left this period ($)",
        },
    ),
    "intervals": (
        "Scarce intervals",
        {"start": "Start"},
        {"required_mw": "Ratio × obligation (MW)", "provided_mw": "Provided (MW)"},
    ),
    "cut_trades": (
        "Cut trades",
        {"reference": "Trade", "seller": "Seller", "buyer": "Buyer", "start": "Interval"},
        {"agreed_mw": "Agreed (MW)", "counted_mw": "Counted (MW)"},
    ),
}
"""Each list's sheet: its name, and the headings of its texts and of its numbers."""


def statement_records(
    case: Capacity, month: MonthPerformance, trades: Iterable[Row]
) -> dict[str, Record]:
    """Return, by participant, its resources' scores and stop-losses. Figures are decimal text."""
    found: dict[str, Record] = defaultdict(lambda: {name: [] for name in _LISTS})
    fleets = defaultdict(list)
    for name, result in month.resources.items():
        owner = case.resources[name].participant
        fleets[owner].append(name)
        found[owner]["events"] += _events(name, result)
        found[owner]["stop_losses"].append(_stop_losses(name, result))
    applied = {zone: applied_in(case.areas, month.events, zone) for zone in case.areas}
    (start,) = case.months
    given = case.scarcity.provided.get(start, {})
    for owner, names in fleets.items():
        found[owner]["intervals"] = _intervals(case, month, applied, given, names)
    for row in trades:
        if (row["agreed_mw"] or 0) > row["mw"]:
            for owner in {case.resources[row[side]].participant for side in ("seller", "buyer")}:
                found[owner]["cut_trades"].append(_cut(row))
    rate = None if month.rate is None else money_text(month.rate)
    return {owner: {"rate": rate, **lists} for owner, lists in sorted(found.items())}


def event_records(month: MonthPerformance) -> list[Record]:
    """Return the month's events, for the staff's page of a run."""
    return [
        {
            "zone": event.zone,
            "start": show_start(event.start),
            "intervals": len(event.intervals),
            "obligation_mw": mw_text(event.obligation),
            "ratio": ratio_text(event.ratio),
        }
        for event in month.events
    ]


def own_record(details: Mapping[str, Any], participant: str) -> Record:
    """Return one participant's record from a run's details. Its lists are empty if it has none."""
    nothing: Record = {"rate": None, **{name: [] for name in _LISTS}}
    record: Record = details.get("statements", {}).get(participant, nothing)
    return record


def own_sheets(details: Mapping[str, Any], participant: str) -> Iterator[Sheet]:
    """Yield a workbook's sheet for each of a participant's lists that has rows."""
    record = own_record(details, participant)
    for name, (title, texts, numbers) in _SHEETS.items():
        rows = [
            [*(row[key] for key in texts), *(_number(row[key]) for key in numbers)]
            for row in record[name]
        ]
        if rows:
            yield Sheet(title, [*texts.values(), *numbers.values()], rows)


def _number(value: int | str) -> int | Decimal:
    return Decimal(value) if isinstance(value, str) else value


def _events(name: str, result: ResourcePerformance) -> Iterator[Record]:
    for each in result.scores:
        yield {
            "resource": name,
            "zone": each.event.zone,
            "start": show_start(each.event.start),
            "end": show_start(each.event.end),
            "intervals": each.intervals,
            "ratio": ratio_text(each.ratio),
            "obligation_mw": mw_text(result.obligation),
            "provided_mwh": mwh_text(each.provided),
            "traded_mwh": mwh_text(each.traded),
            "score_mwh": mwh_text(each.score),
        }


def _stop_losses(name: str, result: ResourcePerformance) -> Record:
    amounts = {
        "payment": result.payment,
        "reallocation": result.reallocation,
        "spared": result.escaped,
        "monthly_stop_loss": -round_half_away(result.monthly_floor),
        "monthly_left": result.monthly_left,
        "annual_stop_loss": -round_half_away(result.annual_floor),
        "annual_left": result.annual_left,
    }
    return {"resource": name, **{key: money_text(cents) for key, cents in amounts.items()}}


def _intervals(
    case: Capacity,
    month: MonthPerformance,
    applied: Mapping[str, Mapping[datetime, Applied]],
    given: Provided,
    names: Sequence[str],
) -> list[Record]:
    """Return what some resources provided in each scarce interval, and what the ratio asked."""
    held, provided = Counter[str](), Counter[datetime]()
    for name in names:
        zone, readings = case.resources[name].zone, given.get(name, {})
        held[zone] += month.resources[name].obligation
        for start in applied[zone]:
            provided[start] += readings.get(start, 0)
    required: dict[datetime, Fraction] = defaultdict(Fraction)
    for zone, mw in held.items():
        for start, each in applied[zone].items():
            required[start] += each.ratio * mw
    return [
        {
            "start": show_start(start),
            "required_mw": mw_text(round_half_away(mw)),
            "provided_mw": mw_text(provided[start]),
        }
        for start, mw in sorted(required.items())
    ]


def _cut(row: Row) -> Record:
    return {
        **{name: row[name] for name in ("reference", "seller", "buyer")},
        "start": show_start(row["interval_start"]),
        "agreed_mw": mw_text(row["agreed_mw"]),
        "counted_mw": mw_text(row["mw"]),
    }
