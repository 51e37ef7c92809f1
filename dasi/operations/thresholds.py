"""Refusing an offer whose times, ramp rate or fees are past their thresholds (III.A.6)."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date, datetime
from fractions import Fraction
from itertools import product
from math import floor

from django.db.models import Q

from dasi.loaders.levels import typed_parts
from dasi.rules.products import Fee
from dasi.rules.supply_mitigation.reoffers import RealTimeOffers
from dasi.tables import mitigation as tables
from dasi.tables.parts import Rows
from market.calendar import day_hours
from market.faults import Fault, Refusal
from market.grid.terms import Fuel
from market.parameters.mitigation import MOST_FEE
from market.tables import Row
from market.units import show_money

_NEEDED = (
    tables.FUEL_PRICE_INCIDENTS,
    tables.PHYSICAL_LEVELS,
    tables.REFERENCE_FEES,
    tables.FEE_COSTS,
    tables.FUEL_PRICES,
)


def check_thresholds(day: date, offers: Sequence[Row]) -> None:
    """Raise `Refusal` for rows of `unit_offers` that are too far from their Reference Levels."""
    if not offers:
        return
    scope = Q(table__in=[each.name for each in _NEEDED], asset__in={r["asset"] for r in offers})
    kept: dict[str, dict[str, Rows]] = defaultdict(lambda: defaultdict(list))
    for table, values in typed_parts(day, scope & (Q(stands=True) | Q(day=day))):
        kept[values["asset"]][table].append(values)
    hourly, faults = {(row["asset"], row["hour_start"]) for row in offers}, list[Fault]()
    for row in offers:
        if row["eco_max_mw"] and (own := kept.get(row["asset"])):
            others = (hour for hour in day_hours(day) if (row["asset"], hour) not in hourly)
            faults += _physical_faults(day, row, own[tables.PHYSICAL_LEVELS.name])
            faults += _fee_faults(
                day, row, own, [row["hour_start"]] if row["hour_start"] else others
            )
    if faults:
        raise Refusal(dict.fromkeys(faults))


def check_late_fees(day: date, offers: Sequence[Row], earlier: Mapping[str, Rows]) -> None:
    """Refuse a fee above that of the Re-Offer Period, scaled by any dearer fuel (III.A.6.2).

    `earlier` is the day's case as that period ended.
    """
    from dasi.rules.supply_mitigation.fuel_bars import barred_days

    standing, faults = RealTimeOffers(earlier["unit_offers"]), []
    incidents = earlier.get(tables.FUEL_PRICE_INCIDENTS.name, [])
    rises = {
        each["asset"]: max(Fraction(1), Fraction(each["submitted_price"], each["price"]))
        for each in earlier[tables.FUEL_PRICES.name]
        if each["day"] == day and each["submitted_price"]
        if day not in barred_days(r["incident"] for r in incidents if r["asset"] == each["asset"])
    }
    for row in (each for each in offers if each["fees_apply"]):
        for was, name in product(standing.at(row["asset"], row["hour_start"]), map(str, Fee)):
            fee, before = (e["start_fee"] if e[name] is None else e[name] for e in (row, was))
            if fee > (most := floor(before * rises.get(row["asset"], 1))):
                message = f"after the Re-Offer Period this may be at most {show_money(most)}"
                column = "start_fee" if row[name] is None else name
                faults.append(row.fault(column, message, MOST_FEE.section))
    if faults:
        raise Refusal(dict.fromkeys(faults))


def _physical_faults(day: date, row: Row, levels: Rows) -> Iterator[Fault]:
    from dasi.rules.supply_mitigation.physical import LIMITED, failed_tests

    for own in levels:
        offer, kept = ({n: e[n] for n in LIMITED if e[n] is not None} for e in (row, own))
        for name, test in failed_tests(row["asset"], offer, kept, day):
            level, limit = map(test.measure.text, (test.reference, test.limit))
            side = "at most" if test.value > test.reference else "above"
            what = "this" if name else test.note
            message = f"its Reference Level is {level}, so {what} must be {side} {limit}"
            yield row.fault(name or "asset", message, test.rule)


def _fee_faults(
    day: date, row: Row, kept: Mapping[str, Rows], hours: Iterable[datetime]
) -> Iterator[Fault]:
    from dasi.tables.reference_levels import fee_levels_on

    on_oil = row["fuel_type"] is Fuel.OIL
    for levels in fee_levels_on(day, kept, hours, on_oil=on_oil) if row["fees_apply"] else ():
        for name in map(str, Fee):
            level = levels.get(name, None if name == Fee.NO_LOAD else levels.get("start_fee"))
            if level is not None and (row[name] or 0) > (most := floor(level * MOST_FEE.on(day))):
                message = (
                    f"its Reference Level is {show_money(level)}, so this must be at most "
                    f"{show_money(most)}"
                )
                yield row.fault(name, message, MOST_FEE.section)
