"""The best clearing in which no zone whose price separates holds an unneeded block (III.13.2.7.4).

Prices follow from the awards, so the rule cannot be stated in advance. The optimum is found without
it. A zone that then breaks it becomes contested, and must do one of two things: hold only needed
blocks, or have its price matched by the clock or the demand curve. A dear block elsewhere does not
count as matching it. If it did, a sliver could be bought just to lift the price of the whole pool.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from heapq import heappop, heappush
from itertools import count
from typing import Any, NamedTuple

from fca.rules.clearing.margin import Margin
from fca.rules.clearing.model import Model
from fca.rules.pricing import Clearing, price_areas
from fca.rules.solver.problem import NOBODY, Piece, Problem, TooHard
from fca.rules.solver.ties import optimise
from market.units import Kilowatts, Price

MOST_BRANCHES = 5_000


class _Branch(NamedTuple):
    problem: Problem
    needed_only: Mapping[str, bool]
    """For each contested zone that has been committed to one of the two ways, which."""


def final_clearing(margin: Margin) -> tuple[Clearing, Fraction]:
    """The cleared MW, and their surplus."""
    model = Model(margin)
    contested: list[str] = []
    while True:
        clearing, surplus = _best(model, contested)
        prices = price_areas(clearing)
        broken = [
            name
            for name, area in margin.areas.items()
            if area.has_floor
            and area.parent
            and prices[name] > prices[area.parent]
            and clearing.unneeded(name)
        ]
        if not broken:
            return clearing, surplus
        assert not set(broken) & set(contested)
        contested += broken


def _best(model: Model, contested: list[str]) -> tuple[Clearing, Fraction]:
    heap: list[tuple[Any, ...]] = []
    fresh = [_Branch(problem, {}) for problem in model.problems()]
    order = count()
    for _ in range(MOST_BRANCHES):
        for branch in fresh:
            if found := optimise(branch.problem):
                alone = len(fresh) == 1 and not contested
                merit = (-found.surplus, -found.counted, alone or model.preference(found.picks))
                heappush(heap, (merit, next(order), branch, found))
        *_, branch, found = heappop(heap)
        picks = model.pro_rata(branch.problem, found.picks)
        clearing = Clearing(model.margin, model.requirements, model.cleared(picks))
        zone = next(
            (z for z in contested if clearing.unneeded(z) and _unmatched(clearing, z)), None
        )
        if zone is None:
            return clearing, found.surplus
        fresh = [
            _Branch(problem, {**branch.needed_only, zone: needed_only})
            for needed_only, narrow in ((True, _toward_needed), (False, _toward_matched))
            if branch.needed_only.get(zone, needed_only) is needed_only
            for problem in narrow(model, branch.problem, clearing, zone)
        ]
    raise TooHard(f"the search for needed blocks passed {MOST_BRANCHES:,} branches")


def _unmatched(clearing: Clearing, zone: str) -> Price:
    """The price that a zone asks for, if the clock and the curve around it give less. Else 0."""
    margin, inside = clearing.margin, clearing.margin.areas.inside(zone)
    costs = [top.block.cost for top in clearing.tops if top.block.place.area in inside]
    asked = max([margin.clock_prices[zone], *costs])
    around = [margin.clock_prices[area.name] for area in margin.areas.enclosing(zone)[1:]]
    return asked if asked > max(clearing.curve_price, *around) else 0


def _toward_matched(
    model: Model, problem: Problem, clearing: Clearing, zone: str
) -> Iterator[Problem]:
    """Either the curve rises to the zone's price, or the zone does without its dearest blocks."""
    asked, curve = _unmatched(clearing, zone), problem.curve
    most = curve.demand(asked)
    yield replace(problem, most_counted=most - (curve.price(most) < asked))
    if model.margin.clock_prices[zone] < asked:
        inside = model.areas.inside(zone)
        yield problem.with_units(
            {
                key: unit.only(piece for piece in unit.pieces if piece.slope < asked)
                for key, unit in problem.units.items()
                if unit.area in inside
            }
        )


def _toward_needed(
    model: Model, problem: Problem, clearing: Clearing, zone: str
) -> Iterator[Problem]:
    """Either a requirement has little to spare, or no small block may be a resource's dearest."""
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
