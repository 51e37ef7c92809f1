"""The FER credit and the margin on ancillary awards, which are day-ahead revenue (III.F.2.1.3)."""

from collections.abc import Sequence

import numpy as np

from dasi.rules.ancillary.revenues import margins
from energy.rules.day import Day
from energy.rules.ncpc.amounts import CENT, Amounts, of_area
from energy.rules.ncpc.units import Units
from market.calendar import show_start
from market.exact import Flags, Integers
from market.faults import Fault
from market.grid.terms import INTERVALS

RULE = "III.F.2.1.3"


def fer_prices(day: Day, hours: Sequence[int]) -> Integers:
    """Return the FER price of those of the day's hours, or zeros if the day has no such market."""
    published = day.case.operations.ancillary
    if not any(hour in published.prices or hour in published.awards for hour in day.hours):
        return np.zeros(len(hours), np.int64)
    starts = [day.hours[hour] for hour in hours]
    if missing := [start for start in starts if start not in published.prices]:
        message = f"there are no prices for the hour from {show_start(missing[0])}"
        day.faults.append(Fault(message, "ancillary_prices", rule=RULE))
    return np.array([published.prices.get(start, {}).get("fer", 0) for start in starts], np.int64)


def unit_revenues(units: Units, rows: Integers, counted: Flags) -> tuple[Amounts, Flags]:
    """Return what `rows` earned in their `counted` hours, and where a margin is not known."""
    day, operations = units.day, units.day.case.operations
    hours = np.flatnonzero(counted.any(axis=0)).tolist()
    fer = np.zeros(len(day.hours), np.int64)
    fer[hours] = fer_prices(day, hours)
    amounts = of_area(units.schedule[rows, units.today] * counted * fer)
    unknown = np.zeros_like(counted)
    for hour in hours:
        start = day.hours[hour]
        priced = start in operations.ancillary.prices
        if not (priced or operations.ancillary_revenues):
            continue
        earned = margins(operations.ancillary, start) if priced else {}
        for place in np.flatnonzero(counted[:, hour]).tolist():
            name = units.names[rows[place]]
            if priced:
                amount, scale = earned.get(name, 0), INTERVALS
            else:
                amount, scale = operations.ancillary_revenues.get((name, start), 0), CENT
            if amount is None:
                unknown[place, hour] = True
            else:
                amounts[place, hour] += max(0, amount) * scale
    return amounts, unknown


def report_unknown_margins(units: Units, rows: Integers, unknown: Flags) -> None:
    """Add a fault for each unit whose credit depends on an offer price that is not given."""
    units.day.report(
        unknown,
        "ancillary_awards",
        RULE,
        lambda place, at: (
            f"{units.names[rows[place]]}'s NCPC depends on the margin of its award at "
            f"{show_start(at)}: give the award's offer_price, or its row of ancillary_offers"
        ),
    )
