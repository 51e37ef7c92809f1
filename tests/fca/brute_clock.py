"""A case's tables and its clock, tick by tick, written from docs/rules/auction.md.

It imports nothing from the product. It suits prices of a few ticks and blocks of a few kilowatts,
at which the cap on emergency generation cannot move a bid by a whole tick.
"""

import csv
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise, product
from typing import NamedTuple

EMERGENCY_CAP = 600_000


class Zone(NamedTuple):
    kind: str
    parent: str
    limit: int
    carried: int

    @property
    def has_floor(self):
        return self.kind == "import_constrained"

    @property
    def has_ceiling(self):
        return self.kind in ("export_constrained", "interface")


class Block(NamedTuple):
    price: int
    size: int
    kind: str
    rationable: bool
    retained: bool


@dataclass
class Resource:
    row: dict
    zone: str
    new: bool
    qualified: int
    eco_min: int
    curve: list = field(default_factory=list)
    """Every block that it bid, dearest first."""

    def offers(self, price):
        gone = (b.size for b in self.curve if b.price >= price and not b.retained)
        return self.qualified - sum(gone)


def thousandths(cell):
    return int(Decimal(cell or 0) * 1000)


class BruteClock:
    def __init__(self, files):
        tables = {name[:-4]: list(csv.DictReader(t.splitlines())) for name, t in files.items()}
        settings = {row["name"]: row["value"] for row in tables["settings"]}
        self.net_cone = thousandths(settings["net_cone"])
        self.start = max(thousandths(settings["cone"]), round(self.net_cone * Fraction(8, 5)))
        self.points = [
            (thousandths(row["mw"]), thousandths(row["price"])) for row in tables["demand_curves"]
        ]
        self.points.sort(key=lambda point: (point[0], -point[1]))
        zones = {
            row["zone"]: Zone(
                row["kind"],
                row["parent"],
                thousandths(row["limit_mw"]),
                thousandths(row.get("carried_forward_mw")),
            )
            for row in tables["zones"]
        }
        self.areas = zones
        self.areas = {name: zones[name] for name in sorted(zones, key=lambda n: len(self.path(n)))}
        self.root = next(iter(self.areas))
        self.resources = {
            row["resource"]: self.read_resource(row, tables["bids"]) for row in tables["resources"]
        }
        self.pairs = [
            pair
            for name, r in self.resources.items()
            for pair in ((r.row.get("yields_to"), name), (name, r.row.get("replaces")))
            if all(pair)
        ]
        self.last, self.covers, self.totals = {}, {}, []
        self.run([thousandths(row["end_price"]) for row in tables["rounds"]])

    def read_resource(self, row, bids):
        qualified, floor = thousandths(row["qualified_mw"]), thousandths(row.get("offer_floor"))
        eco_min = thousandths(row.get("eco_min_mw"))
        resource = Resource(row, row["zone"], row["status"] == "new", qualified, eco_min)
        pairs = [
            (
                thousandths(b["price"]),
                thousandths(b["mw"]),
                b["kind"],
                b.get("needed_for_reliability"),
            )
            for b in bids
            if b["resource"] == row["resource"] and thousandths(b["price"]) >= floor
        ]
        if floor:
            pairs.append((floor - 1, 0, "offer", "no"))
        for price, mw, kind, retained in sorted(pairs, reverse=True):
            rationable = row.get("rationable") == "yes" or row["type"] == "import"
            if mw < qualified:
                size, rationable = qualified - mw, rationable or kind == "dynamic"
                resource.curve.append(Block(price, size, kind, rationable, retained == "yes"))
            qualified = mw
        return resource

    def path(self, name):
        return [name, *self.path(self.areas[name].parent)] if name else []

    def within(self, area):
        return [name for name, r in self.resources.items() if area in self.path(r.zone)]

    def height(self, mw):
        for (q0, p0), (q1, p1) in pairwise(self.points):
            if q0 <= mw < q1:
                return p0 + Fraction(p1 - p0, q1 - q0) * (mw - q0)
        return self.points[0][1] if mw < self.points[0][0] else self.points[-1][1]

    def wanted(self, mw, price):
        if price == 0:
            return mw <= self.points[-1][0]
        return self.height(mw) >= price or any(q >= mw and p >= price for q, p in self.points)

    def one_to_a_site(self, awards):
        return awards | {second: 0 for first, second in self.pairs if awards.get(first)}

    def offered(self, price):
        """What is offered at a price. An area that has closed stays as it was."""
        return self.one_to_a_site(
            {n: r.offers(max(price, self.last.get(r.zone, 0))) for n, r in self.resources.items()}
        )

    def supply(self, awards, covers=None):
        supply, emergency = dict.fromkeys(self.areas, 0), dict.fromkeys(self.areas, 0)
        for name, mw in awards.items():
            resource = self.resources[name]
            supply[resource.zone] += mw
            if resource.row["type"] == "emergency_generation":
                emergency[resource.zone] += mw
        for name, area in reversed(self.areas.items()):
            if area.has_ceiling:
                supply[area.parent] += min(area.limit, supply[name])
                emergency[area.parent] += max(
                    0, emergency[name] - max(0, supply[name] - area.limit)
                )
            elif area.has_floor:
                short = (covers or {}).get(name, area.limit)
                supply[area.parent] += supply[name] if supply[name] > area.limit else short
                emergency[area.parent] += emergency[name]
        supply[self.root] -= max(0, emergency[self.root] - EMERGENCY_CAP)
        return supply

    def is_within(self, name, price):
        mw = self.supply(self.offered(price), self.covers)[name]
        return self.wanted(mw, price) if name == self.root else mw <= self.areas[name].limit

    def run(self, ends):
        price, ends = self.start, iter(ends)
        while len(self.last) < len(self.areas):
            price = next(ends, max(0, price - 2000))
            for name, area in reversed(self.areas.items()):
                if area.has_floor and name not in self.last and self.is_within(name, price):
                    self.covers[name] = self.cover(name, price)
            self.totals.append(self.supply(self.offered(price), self.covers)[self.root])
            for name, area in self.areas.items():
                tests = [self.is_within(name, price), area.parent in self.last or not area.parent]
                if price == 0 or (any(tests) if area.has_floor else all(tests)):
                    self.last.setdefault(name, price)

    def steps(self, name, last):
        """(block, MW beneath it, MW with it) for what left in the rounds, cheapest first."""
        resource = self.resources[name]
        bottom = resource.offers(last)
        for block in reversed(resource.curve):
            if last <= block.price < self.start and not block.retained:
                yield block, bottom, bottom + block.size
                bottom += block.size

    def choices(self, name, last):
        choices = [self.resources[name].offers(last)]
        for block, bottom, top in self.steps(name, last):
            between = range(max(bottom + 1, self.resources[name].eco_min), top)
            choices += [*between, top] if block.rationable else [top]
        return choices

    def cost(self, name, award, last):
        steps = self.steps(name, last)
        return sum((b.price + 1) * max(0, min(award, top) - bottom) for b, bottom, top in steps)

    def feasible(self, choices, areas):
        """Each (awards, supply) that keeps to some areas' limits, and what each zone must hold."""
        found, ceilings = {}, [name for name in areas if self.areas[name].has_ceiling]
        for chosen in product(*choices.values()):
            awards = self.one_to_a_site(dict(zip(choices, chosen, strict=True)))
            supply = self.supply(awards)
            if all(supply[name] <= self.areas[name].limit for name in ceilings):
                found[tuple(awards.values())] = (awards, supply)
        must_hold = {
            name: min(area.limit, max(supply[name] for _, supply in found.values()))
            for name, area in self.areas.items()
            if area.has_floor and name in areas
        }
        held = [f for f in found.values() if all(f[1][z] >= mw for z, mw in must_hold.items())]
        return held, must_hold

    def cover(self, zone, price):
        supply = self.supply(self.offered(price))
        inside = {name: area for name, area in self.areas.items() if zone in self.path(name)}
        full = {n for n, area in inside.items() if area.has_ceiling and supply[n] > area.limit}
        last, choices = {}, {}
        for name in self.within(zone):
            home = self.resources[name].zone
            last[name] = self.last.get(home, price)
            choices[name] = self.choices(name, last[name])
            if full.intersection(self.path(home)):
                del choices[name][1:]
        held, must_hold = self.feasible(choices, inside.keys() - full)
        if must_hold[zone] < self.areas[zone].limit:
            return self.areas[zone].limit
        return max(
            (-sum(self.cost(name, awards[name], last[name]) for name in choices), supply[zone])
            for awards, supply in held
        )[1]

    def clock_price(self, name):
        found = 0
        for price in range(self.last[name], self.start + 1):
            if not self.is_within(name, price):
                break
            found = price
        return found
