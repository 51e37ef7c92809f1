"""The final clearing by trying everything, written from docs/rules/auction.md, not the solver.

It starts from the case's tables, and imports nothing from the product.
"""

from collections import Counter
from fractions import Fraction
from itertools import pairwise
from math import floor

from tests.fca.brute_clock import BruteClock


class BruteForce(BruteClock):
    def __init__(self, files, shares):
        """`shares` is read only for the pro rata in an area that is over its limit at $0."""
        super().__init__(files)
        self.zones = [name for name, area in self.areas.items() if area.has_floor]
        self.clock = {name: self.clock_price(name) for name in self.areas}
        self.firm = {n: r.offers(self.last[r.zone]) for n, r in self.resources.items()}
        self.options = {n: self.choices(n, self.last[r.zone]) for n, r in self.resources.items()}
        self.rationed, held = set(), self.offered(0)
        for name, area in reversed(self.areas.items()):
            inside = self.within(name)
            if area.has_ceiling and sum(held[each] for each in inside) > area.limit:
                self.rationed.update(inside)
                held |= {each: min(shares[each], held[each]) for each in inside}
                self.options |= {each: [held[each]] for each in inside}

    def left(self, name):
        return self.steps(name, self.last[self.resources[name].zone])

    def value(self, mw):
        edges = [0, *(q for q, _ in self.points if q < mw), mw]
        return sum((b - a) * self.height(Fraction(a + b, 2)) for a, b in pairwise(edges))

    def surplus(self, awards, supply):
        costs = (self.cost(n, awards[n], self.last[r.zone]) for n, r in self.resources.items())
        return self.value(supply[self.root]) - sum(costs)

    def around(self, name):
        return self.path(self.resources[name].zone)

    def dearest(self, awards):
        """(resource, cost, zones that need it) for each resource's dearest block."""
        found = []
        for name, award in awards.items():
            if award > self.firm[name]:
                block, bottom, _ = next(step for step in self.left(name) if award <= step[2])
                lower = max(option for option in self.options[name] if option < award)
                less = awards | {name: lower if block.rationable else bottom}
                if not less[name]:
                    less |= {b: self.firm[b] for a, b in self.pairs if a == name}
                needing = {
                    zone
                    for zone in self.around(name)
                    if zone in self.zones and self.supply(less)[zone] < self.must_hold[zone]
                }
                found.append((name, block.price + 1, needing))
        return found

    def own_prices(self, awards, supply):
        """What each area asks, before its parent's price bounds it."""
        dearest, prices = self.dearest(awards), {}
        for name in self.areas:
            outer = set(self.path(name))
            costs = [
                c for at, c, needing in dearest if name in self.around(at) and needing <= outer
            ]
            prices[name] = max([self.clock[name], *costs])
        prices[self.root] = max(prices[self.root], self.curve_price(supply))
        return prices

    def prices(self, awards, supply):
        prices = self.own_prices(awards, supply)
        for name, area in self.areas.items():
            if area.parent:
                prices[name] = (max if area.has_floor else min)(prices[name], prices[area.parent])
        return prices

    def curve_price(self, supply):
        return min(floor(self.height(supply[self.root])), self.start)

    def holds_unneeded(self, awards, zone):
        return any(
            zone in self.around(at) and not needing for at, _, needing in self.dearest(awards)
        )

    def matched(self, awards, supply, zone, least=0):
        costs = [cost for at, cost, _ in self.dearest(awards) if zone in self.around(at)]
        outside = [self.clock[name] for name in self.path(zone)[1:]]
        return max([self.clock[zone], *costs]) <= max(self.curve_price(supply), least, *outside)

    def ranked(self):
        """Every clearing that meets the requirements, by surplus and then by MW."""
        held, self.must_hold = self.feasible(self.options, self.areas)
        return sorted(
            (((self.surplus(a, supply), supply[self.root]), a, supply) for a, supply in held),
            key=lambda entry: entry[0],
            reverse=True,
        )

    def best(self, ranked, contested, least=0):
        best, found = None, []
        for merit, awards, supply in ranked:
            if best and merit < best:
                break
            if all(
                not self.holds_unneeded(awards, z) or self.matched(awards, supply, z, least)
                for z in contested
            ):
                best = merit
                found.append((awards, supply))
        return best, found

    def breaking(self, awards, supply):
        prices = self.prices(awards, supply)
        return {
            zone
            for zone in self.zones
            if prices[zone] > prices[self.areas[zone].parent] and self.holds_unneeded(awards, zone)
        }

    def answers(self):
        """Each (merit, clearings) that the rule can end at. Ties can give more than one route."""
        ranked, routes, ends = self.ranked(), [frozenset()], []
        for contested in routes:
            merit, found = self.best(ranked, contested)
            breaking = [self.breaking(awards, supply) for awards, supply in found]
            routes += {contested | zones for zones in breaking if zones} - set(routes)
            sound = [each for each, zones in zip(found, breaking, strict=True) if not zones]
            ends.append((merit, sound))
            for awards, supply in sound if contested else ():
                ends += self.with_the_price_setter_held(ranked, contested, awards, supply)
        return ends

    def with_the_price_setter_held(self, ranked, contested, awards, supply):
        pool = self.prices(awards, supply)[self.root]
        for name, price, needing in self.dearest(awards):
            if price == pool and not needing:
                holding = [entry for entry in ranked if entry[1][name] >= awards[name]]
                merit, found = self.best(holding, contested, pool)
                yield merit, [each for each in found if not self.breaking(*each)]

    def preferred(self, clearings):
        """Queue priority, then the smaller sponsor, then the lower name."""
        for first, second in self.pairs:
            if any(awards[first] for awards in clearings):
                clearings = [awards for awards in clearings if not awards[second]]
        share = Counter()
        for resource in self.resources.values():
            share[resource.row["participant"]] += resource.qualified
        order = sorted(
            self.resources, key=lambda n: (share[self.resources[n].row["participant"]], n)
        )
        return max(clearings, key=lambda awards: [max(0, awards[n] - self.firm[n]) for n in order])
