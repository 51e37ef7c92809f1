"""Checking the substitution auction (III.13.2.8) from the inputs and the awards alone."""

from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise
from math import floor

from fca.rules.results import AuctionResult, PortionKind
from market.auction_inputs.demand import UNLIMITED
from market.resources import ResourceType
from market.units import Kilowatts, Price

Step = tuple[str, Price]
"""An offer's resource and price."""


class SubstitutionCheck:
    """The offers as they counted, what each gave, and each area's gain."""

    def __init__(self, result: AuctionResult) -> None:
        assert result.substitution
        self.primary, self.result = result, result.substitution
        self.entered, self.areas = result.auction.substitution, result.auction.areas
        self.zone = {name: result.auction.resources[name].zone for name in self.result.awards}
        self.gain: Counter[str] = Counter()
        for name, award in self.result.awards.items():
            self.gain.update(dict.fromkeys(self._around(self.zone[name]), award.mw))
        self.sizes: dict[Step, Kilowatts] = {}
        self.taken: dict[Step, Kilowatts] = {}
        for name in self.entered.offers.keys() & self.zone.keys():
            free = result.auction.resources[name].qualified - result.awards[name].cso
            for price, mw in sorted(self.entered.offers[name], reverse=True):
                self.sizes[name, price] = min(mw, free) if price <= self._cap(name) else 0
                free -= min(mw, free)
            left = self.result.awards[name].mw
            for price, _ in sorted(self.entered.offers[name]):
                self.taken[name, price] = min(left, self.sizes[name, price])
                left -= self.taken[name, price]
        self.bounds = {name: self._bounds(name) for name in self.areas}

    def quantities(self) -> Iterator[str]:
        """Yield a finding for each award that was not bid or offered, and each area's breach."""
        if self.result.awards.keys() != {*self.entered.bids, *self.entered.offers}:
            yield "the substitution awards are not those of the bids and offers"
            return
        for name, award in self.result.awards.items():
            if name in self.entered.bids:
                fits = award.mw in (0, -self._sheddable(name))
            else:
                fits = 0 <= award.mw <= sum(mw for (n, _), mw in self.sizes.items() if n == name)
            if not fits:
                yield f"{name} did not bid or offer its substitution award"
            elif award.winter_mw != self._winter(name, award.mw):
                yield f"the winter substitution award of {name} does not follow from its summer's"
        for name, bounds in self.bounds.items():
            least, most = bounds or (0, 0)
            if not least <= self.gain[name] <= most:
                yield f"substitution changes the total or the congestion price of {name}"
            own = [each.mw for n, each in self.result.awards.items() if self.zone[n] == name]
            area = self.result.prices[name]
            if (area.acquired - area.shed, area.acquired + area.shed) != (
                sum(own),
                sum(map(abs, own)),
            ):
                yield f"the substituted MW of {name} are not its resources'"

    def prices(self) -> Iterator[str]:
        """Yield a finding for each wrong price or rate, and for a wrong surplus."""
        for name, area in self.result.prices.items():
            accepted = [
                price
                for (seller, price), mw in self.taken.items()
                if mw and self._outermost(self.zone[seller]) == self._outermost(name)
            ]
            if area.price != max(accepted, default=None):
                yield f"the substitution price of {name} is not its dearest accepted offer's"
        surplus = -sum(price * mw for (_, price), mw in self.taken.items())
        for name, award in self.result.awards.items():
            price = rate = (self.result.prices[self.zone[name]].price or 0) if award.mw else 0
            if award.mw < 0:
                rate = min(price, self.entered.bids[name])
                surplus -= award.mw * self._bid(name)
            if (award.rate, award.make_whole_rate) != (rate, price - rate):
                yield f"the substitution rate or make-whole of {name} is wrong"
        if surplus != self.result.surplus or surplus < 0:
            yield "the substitution surplus is wrong"

    def optimum(self) -> Iterator[str]:
        """Yield a finding if another offer, or one bid more or less, would raise the surplus."""
        spare = {(self.zone[n], p) for (n, p), mw in self.sizes.items() if self.taken[n, p] < mw}
        used = {(self.zone[n], p) for (n, p), mw in self.taken.items() if mw}
        for gaining, cheap in spare:
            if any(
                cheap < dear and self._room(self.gain, losing, gaining) for losing, dear in used
            ):
                yield f"a cheaper substitution offer in {gaining} was passed over"
        for name in self.entered.bids if self.result.gap is None else ():
            change = self._reversal(name) if self._sheddable(name) else None
            # At an equal surplus, more MW is better.
            if change is not None and (change > 0 or change == 0 == self.result.awards[name].mw):
                yield f"the other decision on the substitution bid of {name} is better"

    def _reversal(self, bidder: str) -> int | None:
        """What the surplus gains if only this bid's fate is reversed. None if it cannot be."""
        sign = -1 if self.result.awards[bidder].mw else 1
        gain, left, home = self.gain.copy(), self._sheddable(bidder), self.zone[bidder]
        change = sign * left * self._bid(bidder)
        for step in sorted(self.sizes, key=lambda step: sign * step[1]):
            losing, gaining = (home, self.zone[step[0]])[::sign]
            free = self.sizes[step] - self.taken[step] if sign > 0 else self.taken[step]
            mw = min(left, free, self._room(gain, losing, gaining))
            gain.update(dict.fromkeys(self._around(gaining), mw))
            gain.subtract(dict.fromkeys(self._around(losing), mw))
            left, change = left - mw, change - sign * mw * step[1]
        return None if left else change

    def _room(self, gain: Counter[str], losing: str, gaining: str) -> Kilowatts:
        """The most that can still move from one area to another."""
        out, into = set(self._around(losing)), set(self._around(gaining))
        rooms = [gain[name] - (self.bounds[name] or (0, 0))[0] for name in out - into]
        rooms += [(self.bounds[name] or (0, 0))[1] - gain[name] for name in into - out]
        return min(rooms, default=UNLIMITED)

    def _bounds(self, name: str) -> tuple[Kilowatts, Kilowatts] | None:
        """The least and most that an area may gain. None for the root, and for a congested area."""
        result = self.primary.areas[name]
        area, held = result.area, result.counted
        if area.parent is None or result.price != self.primary.areas[area.parent].price:
            return None
        if result.curve is None:
            to_limit = area.limit - held
            return (min(0, to_limit), UNLIMITED) if area.has_floor else (-held, max(0, to_limit))
        # A curve's price is rounded down, so it is zero from under one tick down to nothing.
        least, most = 0, UNLIMITED
        points = [(0, result.curve.points[0][1]), *result.curve.points]
        points.append((UNLIMITED, points[-1][1]))
        for (left, high), (right, low) in pairwise(points):
            if high >= 1 > low:
                least = min(right, left + (high - 1) * (right - left) // (high - low) + 1)
            if high >= 0 > low:
                most = min(right - 1, left + high * (right - left) // (high - low))
        is_zero = points[0][1] >= 0 >= points[-1][1] and least <= held <= most
        return (least - held, most - held) if is_zero else None

    def _around(self, name: str) -> list[str]:
        return [area.name for area in self.areas.enclosing(name)]

    def _outermost(self, name: str) -> str:
        return next(each for each in self._around(name) if self.bounds[each] is None)

    def _cap(self, resource: str) -> Price:
        return self.primary.areas[self.zone[resource]].price

    def _bid(self, resource: str) -> Price:
        return min(self.entered.bids[resource], self._cap(resource))

    def _sheddable(self, resource: str) -> Kilowatts:
        award = self.primary.awards[resource]
        return (
            0 if PortionKind.RELIABILITY in {kind for kind, _, _ in award.portions} else award.cso
        )

    def _winter(self, name: str, mw: Kilowatts) -> Kilowatts:
        award = self.primary.awards[name]
        resource = award.resource
        if resource.type is not ResourceType.INTERMITTENT or resource.winter_qualified is None:
            return mw
        share = Fraction(award.cso + mw, resource.qualified or 1)
        return floor(share * resource.winter_qualified + Fraction(1, 2)) - award.winter_cso
