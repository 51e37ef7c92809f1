"""The checker's own reading of the demand curves, the sites and the tree of areas."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Mapping
from fractions import Fraction
from functools import cached_property
from itertools import accumulate
from math import floor

from fca.rules.checker.curves import Curve
from fca.rules.offers import Block, Place
from fca.rules.results import AuctionResult

EMERGENCY = "\0emergency"
"""Marks a key, beside the areas in a count, for an area's emergency generation."""


class Arithmetic:
    """Supply, cost and demand for one result, worked out apart from the code that cleared it."""

    def __init__(self, result: AuctionResult) -> None:
        self.result, self.stacks = result, result.stacks
        self.settings, self.curve = result.auction.settings, Curve(result.auction.curve.points)
        self.zone_curves = {n: Curve(a.curve.points) for n, a in result.areas.items() if a.curve}
        self.areas = {name: each.area for name, each in result.areas.items()}
        self.root = next(name for name, area in self.areas.items() if area.parent is None)
        self.around = {name: self._around(name) for name in self.areas}
        self.top_down = sorted(self.areas, key=lambda name: len(self.around[name]))
        self.last_price = {
            n: result.rounds[a.closed_in - 1].end_price for n, a in result.areas.items()
        }
        self.ahead = self._rivals_ahead()
        self.covers = {name: each.cover.mw for name, each in result.areas.items() if each.cover}
        overshot = {name for name, mw in self.covers.items() if mw > self.areas[name].limit}
        self.with_blocks = {place: stack for place, stack in self.stacks.items() if stack.blocks}

        self.emergency = {p for p, s in self.stacks.items() if s.resource.is_emergency_generation}
        self._firm = self.count({p: s.firm for p, s in self.stacks.items()})
        self._at_price: dict[int, dict[str, int]] = {}
        leaving: dict[str, list[tuple[int, int]]] = {}
        for place in {**self.with_blocks, **self.ahead}:
            for key in self.keys(place):
                leaving.setdefault(key, []).extend(self._steps(place))
        self._leaving = {
            key: ([price for price, _ in pairs], [0, *accumulate(size for _, size in pairs)])
            for key, unsorted in leaving.items()
            for pairs in [sorted(unsorted)]
        }
        # Supply only grows with the price, except where a site changes hands, a zone turns to its
        # cover, or a zone that is short loses emergency generation that the cap had discounted.
        self._turns = {
            block.price
            for place, stack in self.with_blocks.items()
            if place in self.ahead
            or overshot.intersection(self.around[place.area])
            or (stack.resource.is_emergency_generation and self.in_zone(place))
            for block in stack.blocks
        }

    @cached_property
    def clock_price(self) -> dict[str, int]:
        """The highest price at which each area met its closing condition, under zonal limits."""
        return {name: self._clock_price(name) for name in self.areas}

    @cached_property
    def own_cleared(self) -> Mapping[str, int]:
        """Each area's own MW in the final clearing."""
        return self.count(self.result.cleared)

    @cached_property
    def rates(self) -> dict[Place, int]:
        """The rate of each place's area, for new or for existing capacity."""
        terms = {name: each.terms for name, each in self.result.areas.items()}
        return {
            p: terms[p.area].new_rate if stack.resource.is_new else terms[p.area].existing_rate
            for p, stack in self.stacks.items()
        }

    def keys(self, place: Place) -> tuple[str, ...]:
        """Return the keys under which `count` adds a place's MW."""
        return (place.area, EMERGENCY + place.area) if place in self.emergency else (place.area,)

    def in_zone(self, place: Place) -> list[str]:
        """The import-constrained zones around a place."""
        return [name for name in self.around[place.area] if self.areas[name].has_floor]

    def count(self, quantities: Mapping[Place, int]) -> Counter[str]:
        """Each area's own MW. A resource is left out while a rival ahead of it has any."""
        own: defaultdict[str, int] = defaultdict(int)
        for place, mw in quantities.items():
            own[place.area] += mw
        for place in self.emergency:
            if place in quantities:
                own[EMERGENCY + place.area] += quantities[place]
        for place, rivals in self.ahead.items():
            if place in quantities and any(quantities.get(rival) for rival in rivals):
                for key in self.keys(place):
                    own[key] -= quantities[place]
        return Counter(own)

    def supplies(self, own: Mapping[str, int], *, on_clock: bool = False) -> dict[str, int]:
        """Each area's supply. The root's is Total System Capacity. Only the clock counts covers."""
        supply = {name: own.get(name, 0) for name in self.areas}
        emergency = {name: own.get(EMERGENCY + name, 0) for name in self.areas}
        for name in reversed(self.top_down):
            area = self.areas[name]
            if area.parent:
                least = 0 if self.settings.is_zonal else area.limit
                counts = (
                    max(least, supply[name]) if area.has_floor else min(area.limit, supply[name])
                )
                emergency[area.parent] += max(0, emergency[name] - max(0, supply[name] - counts))
                if on_clock and supply[name] <= area.limit:
                    counts = self.covers.get(name, counts)
                supply[area.parent] += counts
        supply[self.root] -= max(0, emergency[self.root] - self.settings.emergency_generation_cap)
        return supply

    def offered(self, place: Place, price: int) -> int:
        """Return the MW that a place offered at a clock price."""
        stack = self.stacks[place]
        if not stack.blocks:
            return stack.firm
        return stack.firm + sum(block.size for block in stack.blocks if block.price < price)

    def willing(self, place: Place, rate: Fraction | int) -> int:
        """What a place entered, less each block whose bid takes it out at a rate."""
        stack = self.stacks[place]
        mw = stack.entered
        for block in stack.set_aside:
            mw -= 0 if block.retained else block.size
        for block in stack.blocks + stack.unreached:
            mw -= block.size if rate <= block.bid.price and not block.retained else 0
        return mw

    def permits(self, place: Place, award: int) -> bool:
        """Whether an award ends with a whole block, or within one that may be rationed to it."""
        stack, top = self.stacks[place], self.top_block(place, award)
        if award == stack.firm or any(award == edge for _, _, edge in stack.steps()):
            return True
        return bool(top and top[0].rationable) and award >= stack.least_rationed

    def supplies_at(self, price: int) -> dict[str, int]:
        """Return each area's supply as the clock counted it at a price."""
        if price not in self._at_price:
            self._at_price[price] = self._supplies_at(price)
        return dict(self._at_price[price])

    def _steps(self, place: Place) -> list[tuple[int, int]]:
        """Each price above which a place counts for more or less, and by how much."""
        if not (rivals := self.ahead.get(place)):
            return [(block.price, block.size) for block in self.stacks[place].blocks]

        def counted(price: int) -> int:
            outranked = any(self.offered(rival, price) for rival in rivals)
            return 0 if outranked else self.offered(place, price)

        prices = {block.price for each in (place, *rivals) for block in self.stacks[each].blocks}
        return [(price, counted(price + 1) - counted(price)) for price in prices]

    def _supplies_at(self, price: int) -> dict[str, int]:
        own = self._firm.copy()
        for key, (prices, totals) in self._leaving.items():
            own[key] += totals[bisect_left(prices, price)]
        return self.supplies(own, on_clock=True)

    def wanted(self, mw: int, price: int) -> bool:
        """Whether the curve takes at least this many MW at a price."""
        if price == 0:
            return mw <= self.curve.points[-1][0]
        return mw <= 0 or price <= self.curve.top_height(mw)

    def value(self, supply: Mapping[str, int]) -> Fraction:
        """Return the area under the system's curve and under each zone's, at some supplies."""
        zones = sum(curve.area_under(supply[name]) for name, curve in self.zone_curves.items())
        return self.curve.area_under(supply[self.root]) + zones

    def worth(self, name: str, supply: Mapping[str, int]) -> int:
        """Return the sum of the curves that an area's MW count on, each rounded down to a tick."""
        zones = [zone for zone in self.around[name] if zone in self.zone_curves]
        heights = (self.zone_curves[zone].height(supply[zone]) for zone in zones)
        return sum(map(floor, (self.curve.height(supply[self.root]), *heights)))

    def next_block(self, place: Place, award: int) -> tuple[Block, int] | None:
        """The cheapest block that an award does not fill, and the next higher permitted award."""
        stack = self.stacks[place]
        for block, _, top in stack.steps():
            if award < top:
                least = max(award + 1, stack.least_rationed)
                return block, min(top, least) if block.rationable else top
        return None

    def cost(self, place: Place, award: int) -> int:
        """Return the cost of the blocks in an award, in tick-kilowatts."""
        stack = self.stacks[place]
        cost, left = 0, award - stack.firm
        for block in stack.blocks:
            if left > 0:
                cost += block.cost * min(left, block.size)
            left -= block.size
        return cost

    def top_block(self, place: Place, award: int) -> tuple[Block, int] | None:
        """The dearest block in an award, and the next lower award that is permitted."""
        stack = self.stacks[place]
        for block, bottom, top in stack.steps() if award > stack.firm else ():
            if bottom < award <= top:
                can_trim = block.rationable and award - 1 >= stack.least_rationed
                return block, award - 1 if can_trim else bottom
        return None

    def stand_in(self, place: Place) -> Place | None:
        """The rival whose firm capacity counts when this place has nothing."""
        if place not in self.ahead:
            return None
        behind = [p for p, ahead in self.ahead.items() if place in ahead and self.stacks[p].firm]
        return min(behind, key=lambda p: len(self.ahead[p]), default=None)

    def _around(self, name: str) -> list[str]:
        parent = self.areas[name].parent
        return [name, *(self._around(parent) if parent else ())]

    def _rivals_ahead(self) -> dict[Place, set[Place]]:
        ahead: dict[Place, set[Place]] = {}
        for resource in self.result.auction.resources.values():
            if not (resource.yields_to or resource.replaces):
                continue
            for pair in ((resource.yields_to, resource.name), (resource.name, resource.replaces)):
                if pair[0] and pair[1]:
                    first, second = Place(pair[0], resource.zone), Place(pair[1], resource.zone)
                    ahead.setdefault(first, set())
                    ahead.setdefault(second, set()).add(first)
        for rivals in ahead.values():
            while further := set().union(*(ahead[rival] for rival in rivals)) - rivals:
                rivals |= further
        return ahead

    def _clock_price(self, name: str) -> int:
        """The highest price from which an area's closing condition holds down to its last."""

        def holds(price: int) -> bool:
            supply = self.supplies_at(price)[name]
            return (
                self.wanted(supply, price)
                if name == self.root
                else supply <= self.areas[name].limit
            )

        low, start = self.last_price[name], self.settings.starting_price
        if not holds(low):
            return self.settings.lowest_price
        turns = {price for price in self._turns if price >= low}
        for high in sorted({*turns, start}):
            if not holds(low):
                return low - 1
            good = low + bisect_left(range(low, high + 1), True, key=lambda p: not holds(p)) - 1
            if good < high:
                return good
            low = high + 1
        return start
