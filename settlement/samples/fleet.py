"""The synthetic auction's resources, with the obligations that every other table is sized to."""

from dataclasses import replace
from datetime import date, datetime, time
from random import Random
from typing import Any

from market.areas import AreaKind
from market.auction_inputs.inputs import Auction
from market.calendar import EASTERN, HOUR, period_months
from market.resources import Resource, ResourceType
from market.units import Kilowatts, mw

Rows = list[dict[str, Any]]
_CONVERTED = 5
"""One in so many real-time demand resources becomes a Demand Response Capacity Resource."""


class Fleet:
    def __init__(self, auction: Auction, period: int, scale: int, random: Random) -> None:
        self.areas, self.scale, self.random = auction.areas, scale, random
        self.period = period
        self.months = period_months(self.period)
        self.zones = [n for n, area in self.areas.items() if area.kind is not AreaKind.INTERFACE]
        self.resources = dict(auction.resources)
        for each in self.of(ResourceType.REAL_TIME_DEMAND_RESPONSE)[::_CONVERTED]:
            self.resources[each.name] = replace(each, type=ResourceType.DEMAND_RESPONSE_CAPACITY)
        self.obligations = {
            name: self.part(each.qualified, 70, 95) for name, each in self.resources.items()
        }
        """Each resource's obligation from the auction. It is below its qualified capacity."""
        plain = self.of(ResourceType.GENERATOR)
        plain = [r for r in plain if r.zone == self.areas.root.name and not r.is_new]
        plain.sort(key=lambda each: abs(each.qualified - mw(40)))
        self.retained, self.self_supplied, self.waiting = (
            [each.name for each in plain[n * scale : (n + 1) * scale]] for n in range(3)
        )

    def of(self, *kinds: ResourceType) -> list[Resource]:
        return [each for each in self.resources.values() if each.type in kinds]

    def part(self, whole: Kilowatts, low: int, high: int) -> Kilowatts:
        """Return a random part of `whole`, from `low` to `high` percent."""
        return whole * self.random.randint(10 * low, 10 * high) // 1_000

    def day(self, month: int, number: int) -> date:
        return date(self.period + (month < 6), month, number)

    def hour(self, month: int, day: int, hour: int) -> datetime:
        return datetime.combine(self.day(month, day), time(hour), EASTERN)

    def hours(self, month: int, day: int, first: int, count: int) -> list[datetime]:
        return [self.hour(month, day, first) + n * HOUR for n in range(count)]
