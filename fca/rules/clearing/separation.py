"""The best clearing in which no zone whose price separates holds an unneeded block (III.13.2.7.4).

Prices follow from the awards, so the rule cannot be stated in advance. The optimum is found without
it. A zone that then breaks it becomes contested, and must do one of two things: hold only needed
blocks, or have its price matched by the clock or the demand curve. A dear block elsewhere matches
it only if it clears on its merits, or a sliver could be bought just to lift the pool's price.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from heapq import heappop, heappush
from itertools import count
from typing import Any, NamedTuple

from fca.rules.clearing.margin import Margin
from fca.rules.clearing.model import Model
from fca.rules.offers import Block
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
    problems, contested = list(model.problems()), list[str]()
    best = _best(model, problems, contested)
    while broken := _breaking(best[0]):
        assert not set(broken) & set(contested)
        contested += broken
        best = _best(model, problems, contested)

    if contested and (setter := _price_setter(best[0], contested)):
        place = setter.place
        problems = [model.holding(each, place, best[0].cleared[place]) for each in problems]
        better = _best(model, problems, contested, setter.last_offered)
        if not _breaking(better[0]):
            return better
    return best


def _breaking(clearing: Clearing) -> list[str]:
    """The zones whose prices separate while they hold an unneeded block."""
    prices = price_areas(clearing)
    return [
        name
        for name, area in clearing.margin.areas.items()
        if area.has_floor and prices[name] > prices[area.parent or name] and clearing.unneeded(name)
    ]


def _price_setter(clearing: Clearing, contested: list[str]) -> Block | None:
    """A block that has, unasked, lifted the pool's price to that of a contested zone."""
    prices, root = price_areas(clearing), clearing.margin.areas.root.name
    if not any(
        prices[zone] == prices[root] and _unmatched(clearing, zone, 0) for zone in contested
    ):
        return None
    blocks = (top.block for top in clearing.unneeded(root))
    return next((block for block in blocks if block.last_offered == prices[root]), None)


def _best(
    model: Model, problems: list[Problem], contested: list[str], assured: Price = 0
) -> tuple[Clearing, Fraction]:
    """`assured` is a price that the pool is known to reach."""
    heap: list[tuple[Any, ...]] = []
    fresh = [_Branch(problem, {}) for problem in problems]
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
            (z for z in contested if clearing.unneeded(z) and _unmatched(clearing, z, assured)),
            None,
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
    """Either the curve rises to the zone's price, or the zone does without its dearest blocks."""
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
