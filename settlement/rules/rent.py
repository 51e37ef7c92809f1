"""Peak Energy Rent: from hourly prices to each resource's deduction (III.13.7.2.7.1.1)."""

from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime
from fractions import Fraction

from market.areas import AreaKind
from market.calendar import (
    HOUR,
    add_months,
    day_bounds,
    days_of_month,
    period_of,
    show_time,
)
from market.faults import Fault
from market.parameters import settlement as parameters
from market.positions.holders import Source
from market.resources import ResourceType
from market.series import MISSING, Series
from settlement.rules import codes
from settlement.rules.inputs import Capacity
from settlement.rules.month import Exact, Month, cents, dollars, megawatts, rate

RULE = parameters.HEAT_RATE.section
MONTHS_AVERAGED = 12
SUBJECT_TO_RENT = (
    ResourceType.GENERATOR,
    ResourceType.INTERMITTENT,
    ResourceType.IMPORT,
    ResourceType.DEMAND_RESPONSE_CAPACITY,
)
"""III.13.7.2.7.1 to III.13.7.2.7.5."""


class MissingInput(Exception):
    """An input that is not there. Its argument is the `Fault`."""


def hourly(
    series: Series | None, table: str, name: str, start: datetime, end: datetime
) -> list[int]:
    """Return a series' hourly values for one name. Raises `MissingInput` if an hour is missing."""
    count, values = (end - start) // HOUR, []
    if series and (row := series.row(name)) is not None and series.index(start) >= 0:
        values = row[series.index(start) : series.index(end)].tolist()
    if len(values) < count or MISSING in values:
        gap = values.index(MISSING) if MISSING in values else len(values)
        message = f"{name} has no value for the hour that starts at {show_time(start + gap * HOUR)}"
        raise MissingInput(Fault(message, table, rule=RULE))
    return list(values)


class Rents:
    """Works out each zone's Monthly PER, in ticks, and remembers it for later averages."""

    def __init__(self, case: Capacity) -> None:
        self.case = case
        self.monthly: dict[tuple[str, date], Fraction] = dict(case.monthly_per)
        self.has_inputs = bool(case.monthly_per or case.real_time_prices)

    def average(self, zone: str, month: date) -> Fraction | None:
        """Return a zone's Average Monthly PER over the 12 months before (III.13.7.2.7.1.1).

        It is None if the case has nothing on Peak Energy Rent.
        """
        area, given = self.case.areas[zone], self.case.zones[zone].average_per
        if given is not None:
            return given
        if area.kind is AreaKind.INTERFACE and area.parent:
            return self.average(area.parent, month)
        if not self.has_inputs and all(z.average_per is None for z in self.case.zones.values()):
            return None
        earlier = [add_months(month, -back) for back in range(MONTHS_AVERAGED, 0, -1)]
        for each in earlier:
            if (zone, each) not in self.monthly:
                self.monthly[zone, each] = self._month(zone, each)
        return sum((self.monthly[zone, each] for each in earlier), Fraction(0)) / MONTHS_AVERAGED

    def _month(self, zone: str, month: date) -> Fraction:
        case, total = self.case, Fraction(0)
        if not case.real_time_prices:
            message = (
                f"{zone} needs its average_monthly_per, or its PER or prices for {month:%Y-%m}"
            )
            raise MissingInput(Fault(message, "monthly_per", rule=RULE))
        if not (forecast := case.forecasts.get(period_of(month))):
            message = f"there is no forecast for the period {period_of(month)}"
            raise MissingInput(Fault(message, "peak_forecasts", rule=RULE))
        peak = forecast.summer_mw - forecast.demand_resources_mw
        for day in days_of_month(month):
            strike, bounds = self._strike(day), day_bounds(day)
            prices = hourly(case.real_time_prices, "real_time_prices", zone, *bounds)
            loads = hourly(case.system_load, "system_load", case.areas.root.name, *bounds)
            if max(prices) > strike:
                total += _rent(zip(prices, loads, strict=True), strike, peak)
        # A dollar a MWh for an hour is a tenth of a cent a kW, which is one tick.
        return total / 100 * parameters.AVAILABILITY_FACTOR.on(month)

    def _strike(self, day: date) -> Fraction:
        """Return the day's strike price, in cents a MWh."""
        if not (fuel := self.case.fuel_prices.get(day)):
            raise MissingInput(
                Fault(f"there are no fuel prices for {day}", "fuel_prices", rule=RULE)
            )
        dearer = max(fuel.gas, fuel.oil * parameters.OIL_MARKUP.on(day))
        return 100 * parameters.HEAT_RATE.on(day) * dearer


def _rent(hours: Iterable[tuple[int, int]], strike: Fraction, peak: int) -> Fraction:
    above = ((price - strike) * min(load, peak) for price, load in hours if price > strike)
    return sum(above, Fraction(0)) / peak


def deduct_rent(month: Month, rents: Rents) -> dict[str, Fraction]:
    """Post each resource's Peak Energy Rent deduction (III.13.7.2.7.1.1.2).

    Returns the Average Monthly PER of each area that needed one.
    """
    averages: dict[str, Fraction] = {}
    for name in month.obligations:
        resource = month.case.resources[name]
        if resource.type not in SUBJECT_TO_RENT or resource.awaiting_transmission:
            continue
        if resource.zone not in averages:
            averages[resource.zone] = _average(month, rents, resource.zone)
        if average := averages[resource.zone]:
            _deduct(month, name, average)
    # A zone with no supply of its own still prices its load net of the rent, where that is known.
    for zone in sorted(set(month.capacity_zone.values()) - averages.keys()):
        with suppress(MissingInput):
            if (known := rents.average(zone, month.start)) is not None:
                averages[zone] = known
    return averages


def _average(month: Month, rents: Rents, zone: str) -> Fraction:
    try:
        average = rents.average(zone, month.start)
    except MissingInput as missing:
        month.faults.append(missing.args[0])
        return Fraction(0)
    if average is None:
        month.warn("the case has no Peak Energy Rent, so none is deducted", RULE)
    return average or Fraction(0)


def _deduct(month: Month, name: str, average: Fraction) -> None:
    held, price = month.held[name], month.case.zones[month.case.resources[name].zone].price
    rented = max(0, min(held, held - month.mw_from(name, Source.SELF_SUPPLY)))
    traded = month.mw_from(name, Source.RECONFIGURATION, Source.BILATERAL)
    paid = sum(month.posted[c.name][name] for c in (codes.FCA_PAYMENT, codes.RELIABILITY_PAYMENT))
    worth: Exact = paid + cents(traded * price) if traded else paid
    cap = worth if worth > 0 else 0
    inputs = {
        "Average Monthly PER": rate(average),
        "PER Capacity Supply Obligation": megawatts(rented),
        "PER cap": dollars(cap),
    }
    rent = cents(average * rented)
    month.credit(codes.PER_ADJUSTMENT, name, -(rent if rent < cap else cap), inputs)
