"""Demand Reduction Values, month by month, for each type of demand resource (III.13.7.1.5)."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from datetime import date, datetime
from fractions import Fraction
from typing import NamedTuple

from market.calendar import (
    EASTERN,
    add_months,
    day_bounds,
    day_hours,
    days_of_month,
    is_business_day,
    operating_day,
    period_of,
    season_of,
    show_hour,
    show_start,
)
from market.faults import Fault
from market.parameters import settlement as parameters
from market.resources import ResourceType
from market.shadow.books import Pool
from settlement.rules import codes
from settlement.rules.inputs import Capacity, Supplier
from settlement.rules.readings import DemandHour
from settlement.rules.rent import MissingInput, hourly

RULE = "III.13.7.1.5.3"
SEASONAL = "the seasonal value"
MEASURED_MONTHS = (6, 7, 8, 12, 1)
DISPATCHED = (ResourceType.REAL_TIME_DEMAND_RESPONSE, ResourceType.EMERGENCY_GENERATION)


class NotPublished(Exception):
    """A value needs the rest of a dispatch zone's deviations, which own books do not have."""


def counted_figure(hour: datetime) -> str:
    """Name the published share of an hour's over-delivery that counts.

    The hour is in the name, since a month's value can rest on an earlier month's hours.
    """
    return f"counted {show_start(hour)}"


class ReductionValue(NamedTuple):
    """A Demand Reduction Value, with a few words on where it comes from."""

    mw: Fraction
    net_supply: Fraction
    """The part that is exported to the grid, which avoids no losses."""
    source: str


def _mean(values: Sequence[ReductionValue], source: str) -> ReductionValue:
    mw = Fraction(sum(each.mw for each in values), len(values))
    return ReductionValue(
        mw, Fraction(sum(each.net_supply for each in values), len(values)), source
    )


def _net_supply_share(rows: Sequence[DemandHour]) -> Fraction:
    """The share of the month's output that is beyond the month's load (III.13.7.1.5.2)."""
    output, beyond = sum(row.mw for row in rows), sum(row.net_supply_mw for row in rows)
    return Fraction(min(beyond, output), output) if beyond > 0 and output > 0 else Fraction(0)


class Reductions:
    """Works out each demand resource's Demand Reduction Value from a case (III.13.7.1.5)."""

    def __init__(self, case: Capacity, held: Callable[[str, date], int | None]) -> None:
        """`held` gives a resource's obligation in a month, or None if the case does not."""
        self.case, self.held = case, held
        self.hours: dict[tuple[str, date], dict[datetime, DemandHour]] = defaultdict(dict)
        self.over: Counter[tuple[str, datetime]] = Counter()
        self.under: Counter[tuple[str, datetime]] = Counter()
        for row in case.demand_hours:
            month = operating_day(row.hour_start).replace(day=1)
            self.hours[row.resource, month][row.hour_start] = row
            if row.instructed_mw and case.resources[row.resource].type in DISPATCHED:
                gap = 60 * row.mw - row.due_minutes * row.instructed_mw
                side = self.over if gap > 0 else self.under
                side[self._where(case.resources[row.resource]), row.hour_start] += abs(gap)
        self._peak_hours: dict[tuple[ResourceType, date], list[datetime]] = {}
        self._seasons: dict[tuple[str, date], ReductionValue] = {}

    def factor(self, resource: Supplier, month: date) -> Fraction:
        """Return the factor that turns a Demand Reduction Value into a Capacity Value."""
        usual = self.case.avoided_loss_factor * parameters.RESERVE_MARGIN.on(month)
        return resource.capacity_value_factor or usual

    def value(self, resource: Supplier, month: date) -> ReductionValue:
        """Return a resource's Demand Reduction Value in a month (III.13.7.1.5.3).

        Raises `MissingInput` if the case has no data for it.
        """
        own = self._measured(resource, month)
        if month.month in MEASURED_MONTHS:
            return own or self._unmeasured(resource, month)
        if own and resource.type is ResourceType.EMERGENCY_GENERATION:
            return own
        season = _season_before(month)
        try:
            seasonal = self._seasonal(resource, season)
        except MissingInput:
            given = (resource.name, month) in self.case.demand_reductions
            if own and given and not any(self._has_record(resource, each) for each in season):
                return own._replace(source="given for the month, with nothing for its season")
            raise
        if own and resource.type is ResourceType.REAL_TIME_DEMAND_RESPONSE:
            return _mean([seasonal, own], f"the average of this month's and {seasonal.source}")
        return seasonal

    def _seasonal(self, resource: Supplier, months: Sequence[date]) -> ReductionValue:
        if (key := (resource.name, months[0])) not in self._seasons:
            source = f"{SEASONAL} of {months[0]:%B %Y} to {months[-1]:%B %Y}"
            self._seasons[key] = _mean([self.value(resource, each) for each in months], source)
        return self._seasons[key]

    def _has_record(self, resource: Supplier, month: date) -> bool:
        key = resource.name, month
        return (
            key in self.case.demand_reductions
            or key in self.hours
            or key in self.case.demand_audits
        )

    def _measured(self, resource: Supplier, month: date) -> ReductionValue | None:
        if given := self.case.demand_reductions.get((resource.name, month)):
            return ReductionValue(
                Fraction(given[0]), Fraction(given[1]), f"given for {month:%B %Y}"
            )
        rows = self.hours.get((resource.name, month), {})
        if resource.type in DISPATCHED:
            counted, what = [row for row in rows.values() if row.instructed_mw], "event hours"
            values = [self._performance(resource, month, row) for row in counted]
        elif not rows and not self._has_peak_data(resource, month):
            return None
        else:
            counted, what = [], "peak hours"
            for hour in self._counted_hours(resource.type, month):
                if hour not in rows:
                    message = f"{resource.name} has no row for {show_hour(hour)}"
                    raise MissingInput(Fault(message, "demand_hours", rule=RULE))
                counted.append(rows[hour])
            values = [Fraction(row.mw) for row in counted]
        if not values:
            return None
        mw = Fraction(sum(values), len(values))
        source = f"the average of {len(values)} {what} in {month:%B %Y}"
        return ReductionValue(mw, mw * _net_supply_share(counted), source)

    def _has_peak_data(self, resource: Supplier, month: date) -> bool:
        """Return whether the case has the system load that picks a month's seasonal peak hours.

        With the system's load at hand, a seasonal peak hour with no reading is a gap.
        """
        load = self.case.system_load
        if resource.type is not ResourceType.SEASONAL_PEAK_DEMAND or load is None:
            return False
        return 0 <= load.index(day_bounds(month)[0]) < load.values.shape[1]

    def _unmeasured(self, resource: Supplier, month: date) -> ReductionValue:
        """Return the value of a month with no hours: the month before's, an audit or a season's."""
        audits, before = self.case.demand_audits, add_months(month, -1)
        opening = month.month in (6, 12)
        if resource.type is not ResourceType.ON_PEAK_DEMAND:
            if not opening and (earlier := self._measured(resource, before)):
                return earlier
            looks_back = 0 if opening and resource.type not in DISPATCHED else 12
            recent = [add_months(month, -back) for back in range(looks_back + 1)]
            for held_in in sorted(recent, key=lambda each: _is_winter(each) != _is_winter(month)):
                if (resource.name, held_in) in audits:
                    source = f"its audit value of {held_in:%B %Y}"
                    return ReductionValue(
                        Fraction(audits[resource.name, held_in]), Fraction(0), source
                    )
            season = [add_months(month, back - 12) for back in range(3 if month.month == 6 else 2)]
            if not looks_back and any(self._has_record(resource, each) for each in season):
                return self._seasonal(resource, season)
        message = f"{resource.name} has no reduction, hours or audit for {month:%Y-%m}"
        raise MissingInput(Fault(message, "demand_reductions", rule=RULE))

    def _performance(self, resource: Supplier, month: date, row: DemandHour) -> Fraction:
        """Return a dispatched resource's value in one event hour (III.13.7.1.5.7.3).

        Doing more than asked counts only so far as others in the zone did less.
        """
        held = self.held(resource.name, month)
        if row.obligation_mw is not None and month not in self.case.months:
            held = row.obligation_mw
        if held is None:
            message = f"{resource.name}'s hours in {month:%Y-%m} need its obligation in that month"
            raise MissingInput(Fault(message, "obligations", rule="III.13.7.1.5.7.3"))
        due = row.due_minutes * (row.instructed_mw or 0)
        if (gap := Fraction(60 * row.mw - due)) > 0:
            gap *= self.counted(self._where(resource), row.hour_start)
        return held / self.factor(resource, month) * (1 + gap / due)

    def counted(self, zone: str, hour: datetime) -> Fraction:
        """Return the share that counts of what a dispatch zone did beyond its instructions."""
        if not (books := self.case.books):
            return min(Fraction(1), Fraction(self.under[zone, hour], self.over[zone, hour]))
        for month in self.case.months:
            pool = Pool(codes.DEMAND_PENALTY.name, zone, month)
            if (share := books.figure(pool, counted_figure(hour))) is not None:
                return share
        raise NotPublished

    def _where(self, resource: Supplier) -> str:
        return resource.dispatch_zone or resource.zone

    def _counted_hours(self, kind: ResourceType, month: date) -> list[datetime]:
        if month.month not in MEASURED_MONTHS:
            return []
        if (kind, month) not in self._peak_hours:
            days = days_of_month(month)
            pick = _on_peak if kind is ResourceType.ON_PEAK_DEMAND else self._seasonal_peak
            self._peak_hours[kind, month] = [h for d in days if is_business_day(d) for h in pick(d)]
        return self._peak_hours[kind, month]

    def _seasonal_peak(self, day: date) -> list[datetime]:
        forecast = self.case.forecasts.get(period_of(day))
        peak = forecast and (forecast.winter_mw if day.month in (12, 1) else forecast.summer_mw)
        if not peak:
            message = f"seasonal peak hours need the {season_of(day)} forecast for {period_of(day)}"
            raise MissingInput(Fault(message, "peak_forecasts", rule="III.13.7.1.5.5"))
        root = self.case.areas.root.name
        loads = hourly(self.case.system_load, "system_load", root, *day_bounds(day))
        least = parameters.SEASONAL_PEAK_SHARE.on(day) * peak
        return [hour for hour, load in zip(day_hours(day), loads, strict=True) if load >= least]


def _on_peak(day: date) -> list[datetime]:
    endings = parameters.ON_PEAK_HOURS.on(day)[season_of(day)]
    return [hour for hour in day_hours(day) if hour.astimezone(EASTERN).hour + 1 in endings]


def _is_winter(month: date) -> bool:
    """Return whether a month is in a demand resource's winter, December to March."""
    return month.month in (12, 1, 2, 3)


def _season_before(month: date) -> list[date]:
    """Return the measured months whose average gives this month's value.

    February and March follow December and January. The other months follow the summer.
    """
    year = period_of(month)
    if month.month in (2, 3):
        return [date(year, 12, 1), date(year + 1, 1, 1)]
    return [date(year, number, 1) for number in (6, 7, 8)]
