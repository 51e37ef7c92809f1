"""The maximum under zonal demand curves, by trying everything and adding up kilowatt by kilowatt.

It starts from the case's tables, and imports nothing from the product.
"""

import csv
from fractions import Fraction
from functools import cache
from itertools import accumulate, pairwise
from math import floor

from tests.fca.brute_clock import thousandths
from tests.fca.brute_force import BruteForce


class BruteZonal(BruteForce):
    def __init__(self, files, shares, last=None):
        """With `last`, what each area offered at that price is firm. Otherwise, at $0."""
        self.given_last, self.curves = last or {}, {}
        for row in csv.DictReader(files["demand_curves.csv"].splitlines()):
            point = (thousandths(row["mw"]), thousandths(row["price"]))
            self.curves.setdefault(row["zone"], []).append(point)
        self.areas_under = cache(self.areas_under)
        super().__init__(files, shares)

    def run(self, ends):
        self.last = {name: self.given_last.get(name, 0) for name in self.areas}
        for name, area in self.areas.items():
            if name in self.curves:
                self.areas[name] = area._replace(limit=10**9 if area.has_ceiling else 0)

    def clock_price(self, name):
        return None

    def supply(self, awards, covers=None):
        supply = dict.fromkeys(self.areas, 0)
        for name, mw in awards.items():
            for area in self.around(name):
                supply[area] += mw
        return supply

    def height_of(self, zone, mw):
        points = sorted(self.curves[zone], key=lambda point: (point[0], -point[1]))
        for (q0, p0), (q1, p1) in pairwise(points):
            if q0 <= mw < q1:
                return p0 + Fraction(p1 - p0, q1 - q0) * (mw - q0)
        return points[0][1] if mw < points[0][0] else points[-1][1]

    def areas_under(self, zone):
        most = sum(resource.qualified for resource in self.resources.values())
        return [0, *accumulate(self.height_of(zone, kw + Fraction(1, 2)) for kw in range(most))]

    def surplus(self, awards, supply):
        costs = (self.cost(n, awards[n], self.last[r.zone]) for n, r in self.resources.items())
        return sum(self.areas_under(zone)[supply[zone]] for zone in self.curves) - sum(costs)

    def maximum(self):
        """The greatest surplus and then MW, and every clearing that has both."""
        ranked = self.ranked()
        return ranked[0][0], [awards for merit, awards, _ in ranked if merit == ranked[0][0]]

    def curve_prices(self, awards):
        """The prices that the curves alone give, if every area has one."""
        supply, prices = self.supply(awards), {"": 0}
        for name, area in self.areas.items():
            price = prices[area.parent] + floor(self.height_of(name, supply[name]))
            prices[name] = max(0, min(price, self.start))
        return prices
