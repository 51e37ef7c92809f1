"""The best clearing in which no zone whose price separates holds an unneeded block (III.13.2.7.4).

Prices follow from the awards, so the rule cannot be stated in advance. The optimum is found without
it. A zone that then breaks it becomes contested, and must do one of two things: hold only needed
blocks, or have its price matched by the clock or the demand curve. A dear block elsewhere matches
it only if it clears on its merits, or a sliver could be bought just to lift the pool's price.
"""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from heapq import heappop, heappush
from itertools import count
from typing import Any, NamedTuple

from fca.rules.clearing.margin import Margin
from fca.rules.clearing.model import Model
from fca.rules.clearing.pricing import Clearing, price_areas
from fca.rules.offers import Block
from fca.rules.solver.problem import NOBODY, Pick, Piece, Problem, Solution
from fca.rules.solver.ties import best_found, optimise
from fca.rules.solver.work import TooHard, Work
from market.units import Kilowatts, Price

LAST_SHARING = 1_000_000
"""The steps allowed for each pro rata of an unproved result."""

TRIED = 5
"""How many of the best solutions, and of the most constrained, are tried when the work runs out."""


class _Branch(NamedTuple):
    problem: Problem
    needed_only: Mapping[str, bool]
    """For each contested zone that has been committed to one of the two ways, which."""


class FinalClearing(NamedTuple):
    """The cleared MW that the final clearing chose, and their surplus (III.13.2.7.4)."""

    clearing: Clearing
    surplus: Fraction
    gap: Fraction | None = None
    """Set if the work ran out: the most by which the optimum can beat this surplus."""


def final_clearing(margin: Margin, work: Work | None = None) -> FinalClearing:
    """The optimal cleared MW or, if the work runs out, the best that were found."""
    search = _Search(Model(margin), work or Work())
    try:
        return search.optimum()
    except TooHard:
        return search.best_seen()


class _Search:
    def __init__(self, model: Model, work: Work) -> None:
        self.model, self.work = model, work
        self.problems = list(model.problems())
        self.first = [(each, found) for each in self.problems if (found := best_found(each, work))]
        """Each problem's solution without the rule on unneeded blocks."""
        self.seen = list(self.first)

    def optimum(self) -> FinalClearing:
        contested: list[str] = []
        best = self._best(self.first, contested)
        while broken := _breaking(best.clearing):
            assert not set(broken) & set(contested)
            contested += broken
            best = self._best(self.first, contested)

        if contested and (setter := _price_setter(best.clearing, contested)):
            award = best.clearing.cleared[setter.place]
            problems = (self.model.holding(each, setter.place, award) for each in self.problems)
            start = [(each, found) for each in problems if (found := self._solve(each))]
            better = self._best(start, contested, setter.last_offered)
            if not _breaking(better.clearing):
                return better
        return best

    def best_seen(self) -> FinalClearing:
        """The best of the solutions seen, once each gives up the blocks that it may not hold."""
        most = max(found.surplus + (found.gap or 0) for _, found in self.first)
        ranked = sorted(self.seen, key=lambda each: -each[1].surplus)
        clearing, surplus, _ = max(
            (self._trimmed(*each) for each in (*ranked[:TRIED], *ranked[TRIED:][-TRIED:])),
            key=lambda each: each.surplus,
        )
        return FinalClearing(clearing, surplus, most - surplus)

    def _trimmed(self, problem: Problem, found: Solution) -> FinalClearing:
        model, picks = self.model, dict(found.picks)
        with suppress(TooHard):
            picks = model.pro_rata(problem, picks, Work(LAST_SHARING))
        while broken := _breaking(clearing := self._clearing(picks)):
            top = max(clearing.unneeded(broken[0]), key=lambda top: top.block.cost)
            zones = (a.name for a in model.areas.enclosing(top.block.place.area) if a.has_floor)
            spare = min(clearing.spare[name] for name in zones)
            key = model.keys[top.block.place]
            unit, held = model.units[key], picks[key].quantity
            # A block that can be rationed gives way as far as it can, not a kilowatt at a time.
            low = next(low for low, high in unit.spans if held - top.removal <= high)
            picks[key] = unit.pick(
                max(low, held - spare) if top.removal == 1 else held - top.removal
            )
        cost = sum(pick.cost for pick in picks.values())
        return FinalClearing(clearing, problem.curve.value(clearing.counted) - cost)

    def _solve(self, problem: Problem) -> Solution | None:
        if found := optimise(problem, self.work):
            self.seen.append((problem, found))
        return found

    def _clearing(self, picks: Mapping[int, Pick]) -> Clearing:
        return Clearing(self.model.margin, self.model.requirements, self.model.cleared(picks))

    def _best(
        self, start: list[tuple[Problem, Solution]], contested: list[str], assured: Price = 0
    ) -> FinalClearing:
        """Return the best clearing in which the contested zones keep the rule on unneeded blocks.

        `assured` is a price that the pool is known to reach.
        """
        model, order = self.model, count()
        heap: list[tuple[Any, ...]] = []
        fresh = [(_Branch(problem, {}), found) for problem, found in start]
        while True:
            for branch, found in fresh:
                if found.gap is not None:
                    raise TooHard
                alone = len(fresh) == 1 and not contested
                merit = (-found.surplus, -found.counted, alone or model.preference(found.picks))
                heappush(heap, (merit, next(order), branch, found))
            *_, branch, found = heappop(heap)
            self.work.spend(5 * len(model.margin.stacks) + 30 * len(model.units))
            clearing = self._clearing(model.pro_rata(branch.problem, found.picks, self.work))
            zone = next(
                (z for z in contested if clearing.unneeded(z) and _unmatched(clearing, z, assured)),
                None,
            )
            if zone is None:
                return FinalClearing(clearing, found.surplus)
            fresh = [
                (_Branch(problem, {**branch.needed_only, zone: needed_only}), solution)
                for needed_only, narrow in ((True, _toward_needed), (False, _toward_matched))
                if branch.needed_only.get(zone, needed_only) is needed_only
                for problem in narrow(model, branch.problem, clearing, zone)
                if (solution := self._solve(problem))
            ]


def _breaking(clearing: Clearing) -> list[str]:
    """The zones whose prices separate while they hold an unneeded block."""
    prices = price_areas(clearing)
    return [
        name
        for name, area in clearing.margin.areas.items()
        if area.has_floor and prices[name] > prices[area.parent or name] and clearing.unneeded(name)
    ]


def _price_setter(clearing: Clearing, contested: list[str]) -> Block | None:
    """Return the cleared block, if any, that lifts the pool's price to a contested zone's."""
    prices, root = price_areas(clearing), clearing.margin.areas.root.name
    if not any(
        prices[zone] == prices[root] and _unmatched(clearing, zone, 0) for zone in contested
    ):
        return None
    blocks = (top.block for top in clearing.unneeded(root))
    return next((block for block in blocks if block.last_offered == prices[root]), None)


def _unmatched(clearing: Clearing, zone: str, assured: Price) -> Price:
    """The price that a zone asks for, if the clock and the curve around it give less. Else 0."""
    margin, inside = clearing.margin, clearing.margin.areas.inside(zone)
    costs = [top.block.last_offered for top in clearing.tops if top.block.place.area in inside]
    asked = max([margin.clock_prices[zone], *costs])
    around = [margin.clock_prices[area.name] for area in margin.areas.enclosing(zone)[1:]]
    return asked if asked > max(clearing.curve_price, assured, *around) else 0


def _toward_matched(
    model: Model, problem: Problem, clearing: Clearing, zone: str
) -> Iterator[Problem]:
    """Yield narrower problems in which a zone's price may be matched outside it.

    Either the curve rises to the zone's price, or the zone does without its dearest blocks.
    """
    asked, curve = _unmatched(clearing, zone, 0), problem.curve
    most = curve.demand(asked)
    yield replace(problem, most_counted=most - (curve.price(most) < asked))
    if model.margin.clock_prices[zone] < asked:
        inside = model.areas.inside(zone)
        yield problem.with_units(
            {
                key: unit.only(p for p in unit.pieces if model.last_offered(key, p) < asked)
                for key, unit in problem.units.items()
                if unit.area in inside
            }
        )


def _toward_needed(
    model: Model, problem: Problem, clearing: Clearing, zone: str
) -> Iterator[Problem]:
    """Yield narrower problems in which a zone may hold only needed blocks.

    Either a requirement has little to spare, or no small block may be a resource's dearest.
    """
    top = min(clearing.unneeded(zone), key=lambda top: top.removal)

    def zones_around(area: str) -> list[str]:
        return [outer.name for outer in model.areas.enclosing(area) if outer.has_floor]

    zones = zones_around(top.block.place.area)
    # Any threshold from the block's size to the MW to spare excludes this clearing, so halve.
    small = (top.removal + min(clearing.spare[name] for name in zones)) // 2
    for name in zones:
        enough = model.requirements[name] - model.offsets[name] + small
        if small > 0:
            yield problem.with_limit(name, high=enough - 1)
        problem = problem.with_limit(name, low=enough)
    yield problem.with_units(
        {
            key: unit.only(
                kept
                for piece in unit.pieces
                for kept in _larger(piece, small, _removal(model, key))
            )
            for key, unit in problem.units.items()
            if zones_around(unit.area) == zones
        }
    )


def _removal(model: Model, key: int) -> Callable[[int, int], Kilowatts | None]:
    def removal(member: int, quantity: int) -> Kilowatts | None:
        if member == NOBODY:
            return None
        place, award = model.contests[key][member], model.floors[key] + quantity
        if award <= model.margin.stacks[place].firm:
            return None
        return model.margin.top_block(place, award)[1]

    return removal


def _larger(
    piece: Piece, small: Kilowatts, removal: Callable[[int, int], Kilowatts | None]
) -> list[Piece]:
    """The part of a piece that holds no block, or whose top block is more than small."""
    first = removal(piece.member, piece.low)
    low = piece.low if first is None or first > small else piece.low + 1
    # Above its first quantity a piece can always give up a single kilowatt.
    return piece.clipped(low, piece.high if small < 1 else piece.low)
