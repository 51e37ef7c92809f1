"""When a consultation with the monitor counts, and when a dearer fuel needs evidence (III.A.3)."""

from datetime import UTC, date, datetime, time, timedelta
from fractions import Fraction
from typing import NamedTuple

from market.calendar import DAY, EASTERN, add_business_days, day_hours
from market.parameters import screens as parameters
from market.parameters.dasi import OFFER_DEADLINE, REOFFER_MINUTES, REOFFER_PERIOD_END

_MINUTE = timedelta(minutes=1)


class Consultation(NamedTuple):
    """A participant's request to change a unit's levels for an Operating Day."""

    asset: str
    day: date
    received: datetime

    @property
    def counts_for(self) -> str:
        """The first use for which it came in time (III.A.3, III.A.3.1(d))."""
        day, received = self.day, self.received.astimezone(UTC)
        opens, closes = parameters.MONITOR_HOURS.on(day)
        market, hourly = (each * _MINUTE for each in parameters.REQUEST_MINUTES.on(day))
        if received <= _at(add_business_days(day, -parameters.CONSULTATION_DAYS.on(day)), closes):
            return "any revision"
        if received <= _at(day - DAY, OFFER_DEADLINE.on(day)) - market:
            return "day-ahead"
        if received <= _at(day - DAY, REOFFER_PERIOD_END.on(day)) - market:
            return "first commitment"
        earliest = received + hourly + REOFFER_MINUTES.on(day) * _MINUTE
        hours = [hour for hour in day_hours(day) if hour >= earliest]
        if hours and opens <= received.astimezone(EASTERN).time() <= closes:
            return f"real time from {hours[0].astimezone(EASTERN).isoformat()}"
        return "nothing"


class DualFuel(NamedTuple):
    """A day on which a dual fuel unit's offer named one of its fuels (III.A.3.2)."""

    asset: str
    day: date
    offered_price: int
    other_price: int
    evidence: date | None = None

    @property
    def ratio(self) -> Fraction:
        """The offered fuel's index over the other's."""
        return Fraction(self.offered_price, self.other_price)

    @property
    def due(self) -> date | None:
        """The last day for evidence that the dearer fuel was burnt, if any is needed."""
        if self.ratio <= parameters.DUAL_FUEL_RATIO.on(self.day):
            return None
        return add_business_days(self.day, parameters.EVIDENCE_DAYS.on(self.day))

    @property
    def unsupported(self) -> bool:
        """Whether the cheaper fuel's Reference Level is to stand in place of its offer."""
        return self.due is not None and (self.evidence is None or self.evidence > self.due)


def _at(day: date, clock: time) -> datetime:
    return datetime.combine(day, clock, EASTERN).astimezone(UTC)
