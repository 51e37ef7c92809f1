"""Reference Levels worked out from a unit's history and costs (III.A.7)."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from fractions import Fraction
from functools import cached_property
from math import ceil
from statistics import mean, median
from typing import NamedTuple

from dasi.rules.supply_mitigation.levels import Block, price_at
from market.calendar import DAY, EASTERN, nerc_holidays, operating_day
from market.parameters import mitigation as parameters
from market.parameters.dasi import DOLLAR, VERIFIED_ABOVE
from market.units import round_half_away

RATE_PLACES = 6
"""Of a heat rate, a use of fuel and an amount of emissions."""
_SATURDAY = 5


class AcceptedBlock(NamedTuple):
    """A block of an earlier offer that was part of the unit's generation obligation."""

    hour_start: datetime
    mw: int
    price: int
    in_merit: bool = True


class OperatingHour(NamedTuple):
    """An earlier hour in which the unit ran, in one market."""

    hour_start: datetime
    lmp: int
    in_merit: bool = True
    self_scheduled: bool = False
    flagged: bool = False


class FuelPrice(NamedTuple):
    """A day's fuel index for the unit, and what its lead participant asked for."""

    price: int
    allowance_price: int = 0
    submitted_price: int | None = None
    monitor_price: int | None = None
    submitted_at: datetime | None = None
    """When the submitted price came, if that was after the day-ahead deadline."""
    oil_price: int | None = None
    """A dual-fuel unit's other index."""


class EnergyCost(NamedTuple):
    """What a MWh takes, up to `mw`."""

    mw: int
    heat_rate: int = 0
    emissions_rate: int = 0
    variable_cost: int = 0
    opportunity_cost: int = 0


class FeeCost(NamedTuple):
    """What a start, or an hour at no load, takes. Its costs are in cents."""

    fuel_use: int = 0
    emissions: int = 0
    variable_cost: int = 0
    other_cost: int = 0


def is_on_peak(start: datetime) -> bool:
    """Recalled: on-peak is the hours ending 8 to 23 of a weekday that is no NERC holiday."""
    local, day = start.astimezone(EASTERN), operating_day(start)
    is_working = day.weekday() < _SATURDAY and day not in nerc_holidays(day.year)
    return is_working and local.hour in parameters.ON_PEAK_HOURS.on(day)


@dataclass(frozen=True)
class UnitRecord:
    """What the monitor holds of one unit, for one Operating Day."""

    day: date
    accepted: Sequence[AcceptedBlock] = ()
    operated: Sequence[OperatingHour] = ()
    costs: Sequence[EnergyCost] = ()
    fuel_prices: Mapping[date, FuelPrice] = field(default_factory=dict)
    """For the day and each day of its history, or for none if it burns no fuel."""
    costs_requested: bool = False

    def is_recent(self, start: datetime) -> bool:
        """Return whether an hour is in the previous 90 days."""
        first = self.day - parameters.HISTORY_DAYS.on(self.day) * DAY
        return first <= operating_day(start) < self.day

    def in_hour(self, start: datetime, *, on_oil: bool = False) -> "UnitRecord":
        """Return the record with the fuel of an hour's offer (III.A.3.2), as priced by then."""
        if on_oil and self._today.oil_price:
            return self._on_oil
        submitted_at = self._today.submitted_at
        return self._unsubmitted if submitted_at and start < submitted_at else self

    @cached_property
    def _on_oil(self) -> "UnitRecord":
        today = FuelPrice(self._today.oil_price or 0, self._today.allowance_price)
        return replace(self, fuel_prices={**self.fuel_prices, self.day: today})

    @cached_property
    def _unsubmitted(self) -> "UnitRecord":
        today = self._today._replace(submitted_price=None, submitted_at=None)
        return replace(self, fuel_prices={**self.fuel_prices, self.day: today})

    def energy_levels(
        self, offer: Sequence[Block], *, on_peak: bool, changed_late: bool = False
    ) -> list[Block]:
        """Return the level of each block of an offer, or none if no method gives every block one.

        A block is raised to the one before it, since a mitigated offer's price may not fall.
        """
        found: list[Block] = []
        by_lmp, superseding = self.lmp_based(on_peak=on_peak), self._superseding(offer)
        if changed_late and not superseding:
            superseding = "III.A.7.2.2(f)"
        for bottom, top in zip([0, *(e.mw for e in offer)], (e.mw for e in offer), strict=False):
            cost = self.cost_based(top)
            methods = {"III.A.7.3": self.offer_based(bottom, top), "III.A.7.4": by_lmp}
            methods["III.A.7.5"] = cost
            usable = [Block(top, p, rule) for rule, p in methods.items() if p is not None]
            if not usable and not found:
                return []
            level = usable[0] if usable else found[-1]._replace(mw=top)
            if cost is not None and len(usable) > 1 and (superseding or cost > level.price):
                level = Block(top, cost, superseding or "III.A.7.2.2(a)")
            if found and found[-1].price > level.price:
                level = found[-1]._replace(mw=top)
            found.append(level)
        return found

    def offer_based(self, bottom: int, top: int) -> int | None:
        """Return the lower of the mean and the median accepted price of a block (III.A.7.3)."""
        prices = [
            price_at(blocks, top) * adjustment
            for blocks, adjustment in self._competitive_offers
            if blocks[-1].mw > bottom
        ]
        return round_half_away(min(mean(prices), median(prices))) if prices else None

    def lmp_based(self, *, on_peak: bool) -> int | None:
        """Return the mean LMP of the cheapest quarter of its similar hours (III.A.7.4)."""
        hours = [each for each in self._recent_hours if is_on_peak(each.hour_start) == on_peak]
        hours.sort(key=lambda each: (each.lmp, each.hour_start))
        lowest = hours[: ceil(len(hours) * parameters.LOWEST_PRICED.on(self.day))]
        prices = [each.lmp * self._fuel_adjustment(each.hour_start) for each in lowest]
        return round_half_away(mean(prices)) if prices else None

    def cost_based(self, mw: int) -> int | None:
        """Return the incremental cost of energy at an output (III.A.7.5.1)."""
        if not self.costs:
            return None
        cost = next((each for each in sorted(self.costs) if each.mw >= mw), max(self.costs))
        burnt = self._burnt(cost.heat_rate, cost.emissions_rate)
        return round_half_away(burnt + cost.variable_cost + cost.opportunity_cost)

    def fee_level(self, cost: FeeCost) -> int:
        """Return a fee's level in cents, which is always its cost (III.A.7.2.2(b))."""
        burnt = self._burnt(cost.fuel_use, cost.emissions) * 100 / DOLLAR
        return round_half_away(burnt + cost.variable_cost + cost.other_cost)

    @cached_property
    def _today(self) -> FuelPrice:
        return self.fuel_prices.get(self.day, FuelPrice(0))

    def _burnt(self, fuel: int, emissions: int) -> Fraction:
        """Return the cost of fuel and allowances, at any submitted price (III.A.7.5(e))."""
        today, price = self._today, self._today.price
        if (submitted := today.submitted_price) is not None:
            price = min(submitted, today.monitor_price or submitted)
        return Fraction(fuel * price + emissions * today.allowance_price, 10**RATE_PLACES)

    def _fuel_adjustment(self, start: datetime) -> Fraction:
        if not self.fuel_prices:
            return Fraction(1)
        return Fraction(self._today.price, self.fuel_prices[operating_day(start)].price)

    @cached_property
    def _recent_hours(self) -> list[OperatingHour]:
        return [each for each in self.operated if self.is_recent(each.hour_start)]

    @cached_property
    def _competitive_offers(self) -> list[tuple[list[Block], Fraction]]:
        recent = [each for each in self.accepted if self.is_recent(each.hour_start)]
        days = {operating_day(each.hour_start) for each in recent if each.in_merit}
        offers = defaultdict(list)
        for each in sorted(recent):
            if operating_day(each.hour_start) in days:
                offers[each.hour_start].append(Block(each.mw, each.price))
        return [(blocks, self._fuel_adjustment(start)) for start, blocks in offers.items()]

    def _superseding(self, offer: Sequence[Block]) -> str:
        """Return the part of III.A.7.2.2 that puts costs before history, if one does."""
        if self.costs_requested:
            return "III.A.7.2.2(c)"
        if self._ran_out_of_merit:
            return "III.A.7.2.2(d)"
        is_dear = offer[-1].price > VERIFIED_ABOVE.on(self.day)
        return "III.A.7.2.2(e)" if is_dear or self._today.submitted_price is not None else ""

    @cached_property
    def _ran_out_of_merit(self) -> bool:
        """Return whether half its hours were on flagged days spent mostly out of merit."""
        hours = [(operating_day(e.hour_start), e) for e in self._recent_hours]
        hours = [(day, each) for day, each in hours if not each.self_scheduled]
        counts = Counter((day, each.in_merit) for day, each in hours)
        flagged = {day for day, each in hours if each.flagged}
        days = {day for day in flagged if counts[day, False] > counts[day, True]}
        counted = sum(day in days for day, _ in hours)
        return bool(days) and counted >= parameters.OUT_OF_MERIT.on(self.day) * len(hours)
