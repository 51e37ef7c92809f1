"""The things that the search branches on. Each stands for one or more units and has one total."""

from abc import ABC, abstractmethod
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise

from fca.rules.solver.problem import Pick, Piece, Unit
from fca.rules.solver.totals import Totals, TotalsCache
from market.auction_inputs.demand import UNLIMITED

ONE = 1 << 256
"""Slopes and shadow prices are integers in this unit. No sum of a few true slopes lies as close as
this to another without being equal, so rounding never changes which of two routes is cheaper."""

HAIR = 1 << 64
"""More than any loss that is only rounding."""

Point = tuple[int, int]
"""A quantity and its cost."""


def lower_hull(points: Iterable[Point]) -> list[Point]:
    """The corners of the greatest convex cost that lies under some ascending points."""
    hull: list[Point] = []
    for point in points:
        quantity, cost = point
        if hull and hull[-1][0] == quantity:
            continue
        while len(hull) > 1:
            (q0, c0), (q1, c1) = hull[-2], hull[-1]
            if (c1 - c0) * (quantity - q1) < (cost - c1) * (q1 - q0):
                break
            hull.pop()
        hull.append(point)
    return hull


class Variable(ABC):
    """One or more units that the search treats as one total, with the convex hull of its cost."""

    def __init__(self, hull: list[Point]) -> None:
        self.hull = hull
        self.edges = [
            ((c1 - c0) * ONE // (q1 - q0), q1 - q0, c1 - c0)
            for (q0, c0), (q1, c1) in pairwise(hull)
        ]
        """The hull's slope, width and cost from each corner to the next."""

    @property
    def size(self) -> int:
        """How many points a split must look at."""
        return len(self.hull)

    def best_net_cost(self, price: int) -> int:
        """The least that cost less revenue can be. An option's loss is its excess over this."""
        return min([cost * ONE - price * quantity for quantity, cost in self.hull])

    def may_tie(self, price: int) -> bool:
        """Whether an edge of the hull has a price as its slope, to within rounding."""
        return any(abs(slope - price) <= HAIR for slope, _, _ in self.edges)

    @abstractmethod
    def cost(self, quantity: int) -> int | None:
        """The true cost of a total, if it is permitted."""

    @abstractmethod
    def split(self, quantity: int) -> "list[Variable]":
        """Parts that cover every option, and whose hulls are closer to the truth at a total."""

    @abstractmethod
    def picks(self, quantity: int) -> dict[int, Pick]:
        """How the units make a permitted total."""

    @abstractmethod
    def lossless(self, price: int) -> Iterator[tuple[int, Pick]]:
        """Picks that bracket every total that loses nothing at a price, as `picks` makes it."""

    def passed_over(self) -> Iterator[tuple[int, Pick]]:
        """Picks that bracket the other ways of making a total at the same cost."""
        yield from ()


class Single(Variable):
    """One unit."""

    def __init__(self, key: int, unit: Unit) -> None:
        self.key, self.unit = key, unit
        points = []
        for low, high, cost, slope, _ in unit.pieces:
            points.append((low, cost))
            if high > low:
                points.append((high, cost + slope * (high - low)))
        super().__init__(lower_hull(sorted(points)))

    def may_tie(self, price: int) -> bool:
        """Whether two options may tie at a price. Rivals can also tie with equal MW and cost."""
        return self.unit.pieces[0].member != self.unit.pieces[-1].member or super().may_tie(price)

    def losses(self, price: int) -> list[int]:
        """The least loss within each piece."""
        net = [
            cost * ONE - price * low + min(0, slope * ONE - price) * (high - low)
            for low, high, cost, slope, _ in self.unit.pieces
        ]
        best = min(net)
        return [each - best for each in net]

    def cost(self, quantity: int) -> int | None:
        return min((pick.cost for pick in self._picks(quantity)), default=None)

    def split(self, quantity: int) -> list[Variable]:
        pieces = self.unit.pieces
        parts: Iterable[list[Piece]]
        if pieces[0].member != pieces[-1].member:
            first = [piece for piece in pieces if piece.member == pieces[0].member]
            parts = (first, list(pieces[len(first) :]))
        else:
            sides = ((-UNLIMITED, quantity), (quantity + 1, UNLIMITED))
            parts = ([part for piece in pieces for part in piece.clipped(*side)] for side in sides)
        return [Single(self.key, self.unit.only(part)) for part in parts if part]

    def picks(self, quantity: int) -> dict[int, Pick]:
        return {self.key: self.unit.pick(quantity)}

    def lossless(self, price: int) -> Iterator[tuple[int, Pick]]:
        best = self.best_net_cost(price)
        for piece in self.unit.pieces:
            for pick in (piece.pick(piece.low), piece.pick(piece.high)):
                if pick.cost * ONE - price * pick.quantity <= best + HAIR:
                    yield self.key, pick

    def _picks(self, quantity: int) -> list[Pick]:
        return [p.pick(quantity) for p in self.unit.pieces if p.low <= quantity <= p.high]


class Level(Variable):
    """Units whose every choice is at one price, so that only their total matters to the surplus."""

    def __init__(
        self, units: Mapping[int, Unit], totals: Totals, ends: tuple[Point, Point]
    ) -> None:
        self.units, self.totals, self.ends = units, totals, ends
        super().__init__(lower_hull(ends))

    @classmethod
    def of(cls, units: Mapping[int, Unit], cache: TotalsCache) -> "Level":
        """Return the level that some units at one price make."""
        ordered = in_order(units)
        totals = cache.of([unit.spans for unit in ordered.values()])
        least = sum(unit.pick(unit.spans[0][0]).cost for unit in units.values())
        most = sum(unit.pick(unit.spans[-1][1]).cost for unit in units.values())
        return cls(ordered, totals, ((totals.least, least), (totals.most, most)))

    def totals_within(self, budget: float, price: int) -> int:
        """Return about how many of its totals lose no more than a budget at a price."""
        (low, _), (high, _) = self.ends
        rate = (self.edges[0][0] - price) / ONE
        reach = high - low if abs(rate) * (high - low) <= budget else int(budget / abs(rate))
        return self.totals.count(*((low, low + reach) if rate > 0 else (high - reach, high)))

    def cost(self, quantity: int) -> int | None:
        return self._point(quantity)[1] if self.totals.at_least(quantity) == quantity else None

    def split(self, quantity: int) -> list[Variable]:
        below, above = self.totals.at_most(quantity), self.totals.at_least(quantity)
        assert below is not None
        assert above is not None
        return [
            Level(self.units, self.totals, (self.ends[0], self._point(below))),
            Level(self.units, self.totals, (self._point(above), self.ends[1])),
        ]

    def picks(self, quantity: int) -> dict[int, Pick]:
        """The split that the order of preference asks for."""
        shares = zip(self.units.items(), self.totals.split(quantity), strict=True)
        return {key: unit.pick(share) for (key, unit), share in shares}

    def lossless(self, price: int) -> Iterator[tuple[int, Pick]]:
        best = self.best_net_cost(price)
        ends = [q for q, cost in self.hull if cost * ONE - price * q <= best + HAIR]
        for total in ends if len(ends) == 1 else (self.totals.least, self.totals.most):
            yield from self.picks(total).items()

    def passed_over(self) -> Iterator[tuple[int, Pick]]:
        for key, unit in self.units.items():
            for piece in unit.pieces:
                yield from ((key, piece.pick(piece.low)), (key, piece.pick(piece.high)))

    def _point(self, quantity: int) -> Point:
        (low, cost), (high, top) = self.ends
        return quantity, cost + (top - cost) // max(high - low, 1) * (quantity - low)


def levels(units: Mapping[int, Unit]) -> list[dict[int, Unit]]:
    """Gather the units whose every choice is at one price, by place and price."""
    found: dict[tuple[str, bool, int], dict[int, Unit]] = defaultdict(dict)
    for key, unit in units.items():
        price = max([piece.slope for piece in unit.pieces])
        lines = {
            (cost - price * low, slope if low < high else price)
            for low, high, cost, slope, _ in unit.pieces
        }
        spans = unit.spans
        if price > 0 and len(lines) == 1 and lines.pop()[1] == price and spans[0][0] < spans[-1][1]:
            found[unit.area, unit.capped, price][key] = unit
    return list(found.values())


def in_order(units: Mapping[int, Unit]) -> dict[int, Unit]:
    """The units of a level, in their order of preference."""
    return dict(sorted(units.items(), key=lambda item: _rank(item[1])))


def _rank(unit: Unit) -> int:
    last = max(unit.pieces, key=lambda piece: piece.high)
    return next(
        goal.rank
        for goal in unit.goals
        if goal.member == last.member and goal.bottom < last.high <= goal.top
    )


Codebook = Mapping[int, tuple[int, Mapping[int, Pick]]]
"""For each unit of a menu: its bits in a code, and the pick that each pattern of them means."""


class Menu(Variable):
    """Whole-block units, reduced to the best way of making each total worth considering."""

    def __init__(
        self, points: Sequence[Point], codes: Sequence[int], codebook: Codebook, tied: int
    ) -> None:
        self.points, self.codes, self.codebook = points, codes, codebook
        self.tied = tied
        """The bits in which two ways of making one total at one cost have differed."""
        super().__init__(lower_hull(points))

    @property
    def size(self) -> int:
        return len(self.points)

    def cost(self, quantity: int) -> int | None:
        found, cost = self.points[self._index(quantity)]
        return cost if found == quantity else None

    def split(self, quantity: int) -> list[Variable]:
        cut = bisect_right(self.points, quantity, key=lambda point: point[0])
        return [
            Menu(self.points[part], self.codes[part], self.codebook, self.tied)
            for part in (slice(cut), slice(cut, None))
        ]

    def picks(self, quantity: int) -> dict[int, Pick]:
        code = self.codes[self._index(quantity)]
        return {key: picks[code & bits] for key, (bits, picks) in self.codebook.items()}

    def lossless(self, price: int) -> Iterator[tuple[int, Pick]]:
        best = self.best_net_cost(price)
        for quantity, cost in self.points:
            if cost * ONE - price * quantity <= best + HAIR:
                yield from self.picks(quantity).items()

    def passed_over(self) -> Iterator[tuple[int, Pick]]:
        for key, (bits, picks) in self.codebook.items():
            if bits & self.tied:
                yield from ((key, pick) for pick in picks.values())

    def _index(self, quantity: int) -> int:
        return bisect_left(self.points, quantity, key=lambda point: point[0])
