"""Finding the greatest surplus, and proving that nothing beats it.

Branching is good at large blocks, which move the bound, and hopeless at a crowd of small ones.
Condensing is the reverse: its tables stay small only once little surplus is in doubt. So the search
branches while that pays, and condenses an area when it no longer does. Where that goes badly it
condenses much the same blocks in many branches, so a slow search shares its time with one that
condenses first.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from heapq import heappop, heappush
from itertools import count
from math import inf
from statistics import median
from typing import NamedTuple

from fca.rules.solver.condensing import Effort, condense
from fca.rules.solver.problem import Pick, Problem
from fca.rules.solver.relaxation import CAP, SOURCE, Relaxation, Supply, relax
from fca.rules.solver.totals import TotalsCache
from fca.rules.solver.variables import ONE, Single
from fca.rules.solver.work import TooHard, Work
from market.auction_inputs.demand import UNLIMITED

EFFORTS = (
    Effort(units=32, states=512),
    Effort(units=10**9, states=4_096),
    Effort(units=10**9, states=32_768),
    Effort(units=10**9, states=262_144),
    Effort(units=10**9, states=2_000_000),
)
"""An area is condensed again, with more effort, only if what was cut could still be the best."""

CROWD = 8
"""How many blocks on each side of the margin show how crowded it is."""

WORTH_A_BRANCH = 4
"""A branch pays if it moves the bound by this many times a typical block's loss."""

WORTH_A_BRANCH_ON_CURVES = 0.25
"""The same, where areas have curves. They forgive a near miss, so tables are larger there."""

WIDENING = 4

HEAD_START = 150_000
"""The steps that a search takes alone, before a second one that condenses at once takes turns."""


class _Cut(NamedTuple):
    supply: Supply | None
    covered: float
    least_loss: float
    next_effort: int


class _Node(NamedTuple):
    bound: Fraction
    relaxation: Relaxation
    condensed: frozenset[int] = frozenset()
    cuts: Mapping[int, _Cut] | None = None
    """Set if the node stands only for what condensing these supplies left out."""


class _Split(NamedTuple):
    supply: int
    children: list[Relaxation]
    drops: list[float]
    """How far each feasible part lowers the bound, least first."""


def first_relaxation(problem: Problem, work: Work) -> Relaxation | None:
    """Return the whole problem's relaxation, or None if even that has no solution."""
    work.spend(200 + 100 * len(problem.limits) + 15 * len(problem.units) + _refining(problem))
    places: dict[tuple[str, str], tuple[list[Single], dict[int, Pick]]]
    places = defaultdict(lambda: ([], {}))
    for key, unit in problem.units.items():
        if not unit.pieces:
            return None
        singles, settled = places[CAP if unit.capped else SOURCE, unit.area]
        if pick := unit.settled():
            settled[key] = pick
        else:
            singles.append(Single(key, unit))
    return relax(problem, [Supply(*place, *content) for place, content in places.items()])


def _refining(problem: Problem) -> int:
    """The steps that areas' own curves add to solving one flow."""
    return 200 * len(problem.curves) * (1 + len(problem.limits))


def search(
    problem: Problem, cache: TotalsCache, optimum: Fraction | None = None
) -> Sequence[Relaxation]:
    """Branches that between them hold every optimal solution. The first is itself one.

    Given the `optimum` of a wider problem, look only for solutions that reach it.
    Empty if there is none.
    """
    start = first_relaxation(problem, cache.work)
    if start is None:
        return []
    target = _Target(optimum)
    paying = WORTH_A_BRANCH_ON_CURVES if problem.curves else WORTH_A_BRANCH
    searches = [_best_first(start, worth, target, cache) for worth in (paying, inf)]
    spent = [0, HEAD_START]
    while True:
        turn, before = spent.index(min(spent)), cache.work.steps
        if (found := next(searches[turn])) is not None:
            return found
        spent[turn] += cache.work.steps - before


@dataclass
class _Target:
    surplus: Fraction | None
    """That of the best solution known. Nothing below it is of interest."""


def _best_first(
    start: Relaxation, worth: float, target: _Target, cache: TotalsCache
) -> Iterator[Sequence[Relaxation] | None]:
    """Yield None after each step, and then the result of `search`."""
    fresh = [_Node(start.bound, start)]
    # Best bound first, so the first true solution is optimal. Newest first among equals.
    heap: list[tuple[Fraction, int, _Node]] = []
    ages, held = count(0, -1), list[_Node]()
    while True:
        for node in fresh:
            if not node.relaxation.untrue and (
                target.surplus is None or node.bound > target.surplus
            ):
                target.surplus = node.bound
        yield None
        # Condensing again is dear, and any solution at all limits how far it must go.
        held += (node for node in fresh if node.cuts)
        fresh = [node for node in fresh if not node.cuts]
        if target.surplus is not None or not (heap or fresh):
            fresh, held = [*held, *fresh], []
        for node in fresh:
            heappush(heap, (-node.bound, next(ages), node))
        if not heap or (target.surplus is not None and -heap[0][0] < target.surplus):
            yield []
            return
        node = heappop(heap)[2]
        if not node.relaxation.untrue:
            others = (other.relaxation for *_, other in heap)
            yield [node.relaxation, *(other for other in others if other.bound == node.bound)]
            return
        fresh = [
            child
            for child in _expand(node, worth, target.surplus, cache)
            if target.surplus is None or child.bound >= target.surplus
        ]


def dive(start: Relaxation, work: Work) -> Relaxation | None:
    """The best solution that a depth-first search meets before its work runs out.

    None if there is no solution. Raises `TooHard` if it has neither found one nor shown that.
    """
    # The first descent takes at most one split for each piece, so it need not be charged.
    best, stack, charged = None, [start], Work(UNLIMITED)
    try:
        while stack:
            relaxation = stack.pop()
            if best and relaxation.bound <= best.bound:
                continue
            if relaxation.untrue:
                children = _split(relaxation, *relaxation.untrue[0], charged).children
                if not children:
                    charged = work
                stack += sorted(children, key=lambda child: (not child.untrue, child.bound))
            else:
                best, charged = relaxation, work
    except TooHard:
        if best is None:
            raise
    return best


def _expand(
    node: _Node, worth: float, target: Fraction | None, cache: TotalsCache
) -> Iterator[_Node]:
    relaxation = node.relaxation
    if node.cuts:
        _, weakest = min((_unseen_loss(node.cuts, index), index) for index in node.cuts)
        return _condensed(node, [weakest], target, cache)
    splits = [_split(relaxation, *place, cache.work) for place in relaxation.untrue]
    crowds = {
        s.supply: _crowd(relaxation, s.supply) for s in splits if s.supply not in node.condensed
    }
    finest = min(crowds.values(), default=-inf)
    paying = [s for s in splits if s.drops[-1] > worth * crowds.get(s.supply, finest)]
    if paying or not crowds:
        best = max(paying or splits, key=lambda split: split.drops)
        return (_Node(child.bound, child, node.condensed) for child in best.children)
    return _condensed(node, _next_to_condense(relaxation, crowds), target, cache)


def _next_to_condense(relaxation: Relaxation, crowds: Mapping[int, float]) -> list[int]:
    """The sparsest area, and others like it that share no limit with it, so that losses add.

    The root, whose curve forgives a near miss, waits for the rest.
    """
    problem = relaxation.problem
    areas = {index: relaxation.supplies[index].head for index in crowds}
    chosen: dict[str, int] = {}
    for index in sorted(crowds, key=lambda index: (areas[index] == problem.root, -crowds[index])):
        area = areas[index]
        around = {area, *problem.enclosing(area)}
        nested = any(other in around or area in problem.enclosing(other) for other in chosen)
        alike = all(WORTH_A_BRANCH * crowds[index] >= crowds[other] for other in chosen.values())
        if not chosen or (alike and not nested and area != problem.root):
            chosen[area] = index
        if problem.root in chosen:
            break
    return list(chosen.values())


def _split(relaxation: Relaxation, index: int, position: int, total: int, work: Work) -> _Split:
    supply = relaxation.supplies[index]
    size = 2 * len(supply.slopes) + len(supply.settled) // 4 + supply.variables[position].size
    work.spend(200 + 50 * len(relaxation.arcs) + size + 2 * _refining(relaxation.problem))
    parts = supply.variables[position].split(total)
    children = [relaxation.replacing(index, supply.replacing(position, part)) for part in parts]
    feasible = [child for child in children if child]
    drops = sorted(float(relaxation.bound - child.bound) for child in feasible)
    return _Split(index, feasible, drops or [inf])


def _crowd(relaxation: Relaxation, index: int) -> float:
    """What a typical block near an area's margin loses by changing sides."""
    supply = relaxation.supplies[index]
    if len(supply.slopes) <= CROWD:
        return inf
    price, points = relaxation.price(supply), supply.points
    middle = bisect_right(points, relaxation.flows[index]) - 1
    near = range(max(0, middle - CROWD), min(len(supply.slopes), middle + CROWD + 1))
    return median(abs(supply.slopes[e] - price) * (points[e + 1] - points[e]) / ONE for e in near)


def _condensed(
    node: _Node, indexes: Sequence[int], target: Fraction | None, cache: TotalsCache
) -> Iterator[_Node]:
    """The node with some supplies condensed, after a node for whatever that cut."""
    relaxation, cuts = node.relaxation, dict(node.cuts or {})
    gap = inf if target is None else float(relaxation.bound - target)
    for index in indexes:
        budget = max(0.0, gap - _loss_elsewhere(cuts, index))
        cuts[index] = _cut(relaxation, index, budget, cuts.get(index), cache)

    unseen = min(_unseen_loss(cuts, index) for index in cuts)
    if unseen < inf:
        yield _Node(relaxation.bound - Fraction(unseen), relaxation, node.condensed, cuts)
    child: Relaxation | None = relaxation
    for index, cut in cuts.items():
        child = child.replacing(index, cut.supply) if child and cut.supply else None
    if child:
        yield _Node(child.bound, child, node.condensed.union(cuts))


def _cut(
    relaxation: Relaxation, index: int, budget: float, last: _Cut | None, cache: TotalsCache
) -> _Cut:
    effort = last.next_effort if last else 0
    if effort == len(EFFORTS):
        raise TooHard
    # Tables grow fast with the budget, and a better solution may yet shrink it, so go by steps.
    reach = min(budget, WIDENING * last.covered) if last and last.covered >= 1 else budget
    supply, covered, least = condense(relaxation, index, reach, EFFORTS[effort], cache)
    return _Cut(
        supply, max(covered, 0.0) if covered < budget else inf, least, effort + (covered < reach)
    )


def _unseen_loss(cuts: Mapping[int, _Cut], index: int) -> float:
    """What a solution must lose if it uses anything that was cut from one supply."""
    return cuts[index].covered + _loss_elsewhere(cuts, index)


def _loss_elsewhere(cuts: Mapping[int, _Cut], index: int) -> float:
    return sum(cut.least_loss for other, cut in cuts.items() if other != index)
