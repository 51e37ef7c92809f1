"""What the optimiser is asked, and what it answers.

Quantities are kilowatts and costs are tick-kilowatts, both measured from the firm capacity.
"""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import reduce
from math import gcd
from operator import or_
from typing import NamedTuple

from market.auction_inputs.demand import UNLIMITED, DemandCurve

NOBODY = 1_000_000
"""The member of a site at which no rival is picked. It comes last in the queue."""


class Pick(NamedTuple):
    """One unit's part in a solution."""

    quantity: int
    cost: int
    member: int


class Piece(NamedTuple):
    """Every quantity from `low` to `high`, costing `cost` at `low` and `slope` for each more."""

    low: int
    high: int
    cost: int
    slope: int
    member: int = 0

    def pick(self, quantity: int) -> Pick:
        """Return the pick for a quantity on this piece, with its cost."""
        return Pick(quantity, self.cost + self.slope * (quantity - self.low), self.member)

    def clipped(self, low: int, high: int) -> "list[Piece]":
        """This piece within bounds: one piece, or none."""
        low, high = max(low, self.low), min(high, self.high)
        if low > high:
            return []
        return [Piece(low, high, self.pick(low).cost, self.slope, self.member)]


class Goal(NamedTuple):
    """A block's range of quantities and its rank in a tie. The lowest rank is filled first."""

    rank: int
    member: int
    bottom: int
    top: int

    def amount(self, pick: Pick) -> int:
        """Return how much of this block a pick includes."""
        if pick.member != self.member:
            return 0
        return max(0, min(pick.quantity, self.top) - self.bottom)


class Unit(NamedTuple):
    """One choice among pieces. Rivals for a site are the members of one unit, in queue order."""

    area: str
    pieces: tuple[Piece, ...]
    goals: tuple[Goal, ...] = ()
    capped: bool = False
    """Whether it draws on the problem's allowance."""

    def only(self, pieces: Iterable[Piece]) -> "Unit":
        """Return the unit with these pieces in place of its own."""
        return Unit(self.area, tuple(pieces), self.goals, self.capped)

    @property
    def spans(self) -> tuple[tuple[int, int], ...]:
        """The permitted quantities, as ascending (low, high) pairs."""
        spans: list[tuple[int, int]] = []
        for low, high, *_ in sorted(self.pieces):
            if spans and low <= spans[-1][1]:
                spans[-1] = (spans[-1][0], max(high, spans[-1][1]))
            else:
                spans.append((low, high))
        return tuple(spans)

    @property
    def has_rivals(self) -> bool:
        """Whether its pieces belong to more than one resource."""
        return len({piece.member for piece in self.pieces} - {NOBODY}) > 1

    def pick(self, quantity: int) -> Pick:
        """The cheapest way to a permitted quantity."""
        return min([p.pick(quantity) for p in self.pieces if p.low <= quantity <= p.high])

    def settled(self) -> Pick | None:
        """The unit's pick, if it has no choice left."""
        first = self.pieces[0]
        return first.pick(first.low) if len(self.pieces) == 1 and first.low == first.high else None


class Limit(NamedTuple):
    """Bounds on the total of an area's units, with those of the areas inside it."""

    parent: str
    low: int = -UNLIMITED
    high: int = UNLIMITED


class ZoneCurve(NamedTuple):
    """What an area's total is worth on its own curve, besides what it adds at the root."""

    curve: DemandCurve
    base: int
    """The quantity on the curve before any unit adds to it."""
    peak: Fraction
    """The most that the area under the curve can be."""

    @classmethod
    def of(cls, curve: DemandCurve, base: int) -> "ZoneCurve":
        return cls(curve, base, curve.value(curve.level(0)[0]))

    def loss(self, total: int) -> Fraction:
        """How far a total falls short of the peak. So leaving the curve out is a relaxation."""
        return self.peak - self.curve.value(self.base + total)

    def level(self, price: int) -> tuple[int, int]:
        """The totals between which every kilowatt is worth just a price."""
        low, high = self.curve.level(price)
        return low - self.base, high - self.base


class Solution(NamedTuple):
    """A pick for each unit, with the quantity that they count for and their surplus."""

    surplus: Fraction
    counted: int
    picks: Mapping[int, Pick]
    gap: Fraction | None = None
    """Set if the search ran out of work: the most by which the optimum can beat this surplus."""


@dataclass(frozen=True)
class Problem:
    """Maximise the area under the curve up to the counted quantity, less the cost of the picks.

    Each of `curves` takes its loss off that.
    """

    curve: DemandCurve
    root: str
    limits: Mapping[str, Limit]
    units: Mapping[int, Unit]
    base: int
    """The counted quantity before any unit adds to it."""
    least_counted: int = 0
    most_counted: int = UNLIMITED
    allowance: int = UNLIMITED
    """How much the capped units can count for."""
    past_allowance: bool = False
    """Whether the capped units total at least their allowance. If not, they total at most that."""
    price_hints: Mapping[str, int] = field(default_factory=dict)
    """Where to start looking for each area's price, in `ONE`s. They change only the time taken."""
    curves: Mapping[str, ZoneCurve] = field(default_factory=dict)
    """For some of the areas in `limits`. A problem that has any has no capped units."""

    def enclosing(self, area: str) -> Iterator[str]:
        """An area and those around it, innermost first, without the root."""
        while area != self.root:
            yield area
            area = self.limits[area].parent

    def totals(self, picks: Mapping[int, Pick]) -> dict[str, int]:
        """What some picks add to each limited area."""
        own = dict.fromkeys((self.root, *self.limits), 0)
        for key, pick in picks.items():
            own[self.units[key].area] += pick.quantity
        totals = dict.fromkeys(self.limits, 0)
        for area, quantity in own.items():
            for outer in self.enclosing(area):
                totals[outer] += quantity
        return totals

    def broken(self, picks: Mapping[int, Pick]) -> list[str]:
        """The areas whose limits some picks do not keep."""
        totals = self.totals(picks)
        return [a for a, (_, low, high) in self.limits.items() if not low <= totals[a] <= high]

    def solution(self, picks: Mapping[int, Pick]) -> Solution:
        """Return the solution that some picks make. It does not check the limits."""
        counted = self.base + sum(pick.quantity for pick in picks.values())
        if self.past_allowance:
            counted -= self._capped(picks) - self.allowance
        surplus = self.curve.value(counted) - sum(pick.cost for pick in picks.values())
        if self.curves:
            totals = self.totals(picks)
            surplus -= sum(curve.loss(totals[area]) for area, curve in self.curves.items())
        return Solution(surplus, counted, picks)

    def with_units(self, units: Mapping[int, Unit]) -> "Problem":
        """Return the problem with some units replaced or added."""
        return replace(self, units={**self.units, **units})

    def with_limit(self, area: str, low: int = -UNLIMITED, high: int = UNLIMITED) -> "Problem":
        """The problem with one area's bounds tightened."""
        old = self.limits[area]
        new = Limit(old.parent, max(old.low, low), min(old.high, high))
        return replace(self, limits={**self.limits, area: new})

    def without(self, picks: Mapping[int, Pick]) -> "Problem":
        """What is left to decide once some picks are made. Their cost leaves the surplus."""
        totals = self.totals(picks)
        return replace(
            self,
            limits={
                area: Limit(parent, low - totals[area], high - totals[area])
                for area, (parent, low, high) in self.limits.items()
            },
            units={key: unit for key, unit in self.units.items() if key not in picks},
            base=self.base + sum(pick.quantity for pick in picks.values()),
            allowance=self.allowance - self._capped(picks),
            curves={a: c._replace(base=c.base + totals[a]) for a, c in self.curves.items()},
        )

    def keeping(self, areas: Collection[str]) -> "Problem":
        """The problem with every other area merged into its parent."""
        home = {
            area: next((outer for outer in self.enclosing(area) if outer in areas), self.root)
            for area in (self.root, *self.limits)
        }
        return replace(
            self,
            limits={
                area: limit._replace(parent=home[limit.parent])
                for area, limit in self.limits.items()
                if area in areas
            },
            units={
                key: Unit(home[unit.area], unit.pieces, unit.goals, unit.capped)
                for key, unit in self.units.items()
            },
            curves={area: curve for area, curve in self.curves.items() if area in areas},
        )

    def at_peaks(self, areas: Collection[str]) -> "Problem":
        """The problem with some areas' curves turned into limits within which they lose nothing."""
        problem = replace(self, curves={a: c for a, c in self.curves.items() if a not in areas})
        for area in areas:
            problem = problem.with_limit(area, *self.curves[area].level(0))
        return problem

    def rounded(self) -> "Problem":
        """The same problem, with each limit moved in to a total that its units' sizes allow."""
        inside: dict[str, list[Unit]] = {area: [] for area in self.limits}
        around = {
            area: list(self.enclosing(area)) for area in {u.area for u in self.units.values()}
        }
        for unit in self.units.values():
            for area in around[unit.area]:
                inside[area].append(unit)
        limits = {area: _rounded(limit, inside[area]) for area, limit in self.limits.items()}
        return replace(self, limits=limits)

    def _capped(self, picks: Mapping[int, Pick]) -> int:
        return sum(pick.quantity for key, pick in picks.items() if self.units[key].capped)


def _rounded(limit: Limit, units: Sequence[Unit]) -> Limit:
    """Tighten a limit by the sizes' common step, and by the last three digits of their totals."""
    if any(not unit.pieces or any(p.low < p.high for p in unit.pieces) for unit in units):
        return limit
    least = sum(unit.pieces[0].low for unit in units)
    sizes = [[piece.low - unit.pieces[0].low for piece in unit.pieces] for unit in units]
    step = gcd(*(size for each in sizes for size in each)) or 1
    cycle = 1_000 // gcd(step, 1_000)
    # Bit n is set if some total is n steps above the least, give or take whole cycles.
    reached, every = 1, (1 << cycle) - 1
    for each in sizes:
        if reached == every:
            break
        moved = reduce(or_, (reached << size // step % cycle for size in each))
        reached = (moved | moved >> cycle) & every
    low, high = -((least - limit.low) // step), (limit.high - least) // step
    while not reached >> low % cycle & 1:
        low += 1
    while not reached >> high % cycle & 1:
        high -= 1
    return Limit(limit.parent, least + step * low, least + step * high)
