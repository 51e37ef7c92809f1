"""The double auction, stated as the final clearing of an ordinary one.

Whatever is bid to be shed must end up with somebody: with a supply offer, at its price, or with the
bidder, who would have paid its bid to be rid of it. So every step is a block with a cost, and the
greatest surplus is the cheapest way to hold a fixed total within the areas' limits.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from datetime import date

from fca.rules.clearing.prorata import Claim, share
from fca.rules.reconfiguration.inputs import Side
from fca.rules.reconfiguration.results import Fill
from fca.rules.solver.problem import Limit, Piece, Problem, Unit
from fca.rules.solver.ties import optimise
from fca.rules.solver.work import Work
from market.auction_inputs.demand import UNLIMITED, DemandCurve
from market.positions.holders import Positions
from market.units import Kilowatts, Price

_Held = Mapping[tuple[str, int], Kilowatts]
"""What the blocks in an area at one cost hold."""


def _cost(fill: Fill) -> int:
    """Return a step's cost in half ticks. An offer precedes a bid at its price, so more trades."""
    return 2 * fill.step.price + (fill.step.side is Side.DEMAND)


class Matching:
    """Matches a reconfiguration auction's offers and bids within the areas' limits (III.13.4)."""

    def __init__(self, positions: Positions, month: date | None, fills: Sequence[Fill]) -> None:
        self.areas, self.fills = positions.areas, fills
        self.keys: dict[tuple[str, int], list[int]] = defaultdict(list)
        self.sizes: Counter[tuple[str, int]] = Counter()
        for key, fill in enumerate(fills):
            if fill.entered:
                self.keys[fill.area, _cost(fill)].append(key)
                self.sizes[fill.area, _cost(fill)] += fill.entered
        # With no trade, each area holds just what was bid in it.
        bid = self._totals({block: size for block, size in self.sizes.items() if block[1] % 2})
        self.total = bid[self.areas.root.name]
        self.limits = {name: Limit(area.parent) for name, area in self.areas.items() if area.parent}
        self.limits |= {
            name: Limit(area.parent or "", low=bid[name] - room)
            if area.has_floor
            else Limit(area.parent or "", high=bid[name] + room)
            for name, room in positions.headroom(positions.places(month)).items()
            for area in [self.areas[name]]
        }

    def clear(self) -> tuple[list[Fill], dict[str, Price]]:
        """Return the fills with their cleared MW, and each area's price."""
        held = self._cheapest()
        totals = self._totals(held)
        margins = self._margins(held, totals)
        shares = self._shares(held, totals, margins)
        fills = []
        for key, fill in enumerate(self.fills):
            holds = shares.get(key, fill.entered if _cost(fill) < margins[fill.area] else 0)
            cleared = holds if fill.step.side is Side.SUPPLY else fill.entered - holds
            fills.append(fill._replace(cleared=cleared))
        return fills, {name: margin // 2 for name, margin in margins.items()}

    def _cheapest(self) -> _Held:
        if not self.total:
            return dict.fromkeys(self.sizes, 0)
        blocks = sorted(self.sizes)
        units = {
            key: Unit(area, (Piece(0, self.sizes[area, cost], 0, cost),))
            for key, (area, cost) in enumerate(blocks)
        }
        curve = DemandCurve([(0, max(cost for _, cost in blocks) + 1)])
        root = self.areas.root.name
        problem = Problem(curve, root, self.limits, units, 0, self.total, self.total)
        # Every block is divisible, so this is one network flow, with no search to bound.
        best = optimise(problem, Work(UNLIMITED))
        assert best is not None, "trading nothing keeps every limit"
        return {block: best.picks[key].quantity for key, block in enumerate(blocks)}

    def _totals(self, held: _Held) -> Counter[str]:
        totals: Counter[str] = Counter()
        for (name, _), quantity in held.items():
            for area in self.areas.enclosing(name):
                totals[area.name] += quantity
        return totals

    def _margins(self, held: _Held, totals: Mapping[str, Kilowatts]) -> dict[str, int]:
        """Return each area's price, in half ticks.

        Of the prices that support the awards, it takes the pool's lowest, and then the nearest to
        each parent's.
        """
        least, most = dict.fromkeys(self.areas, 0), dict.fromkeys(self.areas, UNLIMITED)
        for (name, cost), quantity in held.items():
            if quantity:
                least[name] = max(least[name], cost)
            if quantity < self.sizes[name, cost]:
                most[name] = min(most[name], cost)
        for area in self.areas.bottom_up():
            if area.parent:
                name, (parent, low, high) = area.name, self.limits[area.name]
                if totals[name] != low:
                    least[parent] = max(least[parent], least[name])
                if totals[name] != high:
                    most[parent] = min(most[parent], most[name])
        margins: dict[str, int] = {}
        for name, area in self.areas.items():
            margins[name] = max(least[name], min(most[name], margins.get(area.parent or "", 0)))
        return margins

    def _shares(
        self, held: _Held, totals: Mapping[str, Kilowatts], margins: Mapping[str, int]
    ) -> dict[int, Kilowatts]:
        """Blocks at the margin share pro rata, across each run of areas that have one price."""
        tops: dict[str, str] = {}
        regions: dict[str, list[str]] = defaultdict(list)
        for name, area in self.areas.items():
            joined = area.parent and margins[area.parent] == margins[name]
            tops[name] = tops[area.parent or ""] if joined else name
            regions[tops[name]].append(name)
        shares: dict[int, Kilowatts] = {}
        for top, names in regions.items():
            blocks = [(name, margins[top]) for name in names if (name, margins[top]) in held]
            tied = self._totals({block: held[block] for block in blocks})
            limits = {
                name: Limit(parent, low - rest, high - rest)
                for name in names[1:]
                for (parent, low, high), rest in [(self.limits[name], totals[name] - tied[name])]
            }
            # A spare kilowatt that a bid is left holding goes to the last in precedence.
            keys = sorted((k for b in blocks for k in self.keys[b]), reverse=margins[top] % 2 == 1)
            claims = [Claim(self.fills[key].area, self.fills[key].entered) for key in keys]
            if claims:
                shares |= zip(keys, share(tied[top], claims, top, limits), strict=True)
        return shares
