"""Finding the greatest surplus, and proving that nothing beats it.

Branching is good at large blocks, which move the bound, and hopeless at a crowd of small ones.
Condensing is the reverse: its tables stay small only once little surplus is in doubt. So the search
branches while that pays, and condenses an area when it no longer does.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from heapq import heappop, heappush
from itertools import count
from math import inf
from statistics import median
from typing import NamedTuple

from fca.rules.solver.condensing import Effort, condense
from fca.rules.solver.problem import Pick, Problem, TooHard
from fca.rules.solver.relaxation import CAP, SOURCE, Relaxation, Supply, relax
from fca.rules.solver.totals import TotalsCache
from fca.rules.solver.variables import ONE, Single

EFFORTS = (
    Effort(units=24, states=512),
    Effort(units=96, states=8_192),
    Effort(units=10**9, states=131_072),
    Effort(units=10**9, states=2_000_000),
)
"""An area is condensed again, with more effort, only if what was cut could still be the best."""

CROWD = 8
"""How many blocks on each side of the margin show how crowded it is."""

MOST_BRANCHES = 200_000


class _Node(NamedTuple):
    bound: Fraction
    relaxation: Relaxation
    condensed: frozenset[int] = frozenset()
    retry: tuple[int, int] | None = None
    """If this stands for what condensing cut: the supply, and the effort to use next."""


class _Split(NamedTuple):
    supply: int
    children: list[Relaxation]
    drops: list[float]
    """How far each part lowers the bound, least first."""


def first_relaxation(problem: Problem) -> Relaxation | None:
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


def search(
    problem: Problem, cache: TotalsCache, optimum: Fraction | None = None
) -> Sequence[Relaxation]:
    """Branches that between them hold every optimal solution. The first is itself one.

    Given the `optimum` of a wider problem, look only for solutions that reach it.
    Empty if there is none.
    """
    start = first_relaxation(problem)
    fresh = [_Node(start.bound, start)] if start else []
    # Best bound first, so the first true solution is optimal. Newest first among equals.
    heap: list[tuple[Fraction, int, _Node]] = []
    ages, target = count(0, -1), optimum
    for _ in range(MOST_BRANCHES):
        for node in fresh:
            if target is None or node.bound >= target:
                heappush(heap, (-node.bound, next(ages), node))
                if not node.relaxation.untrue:
                    target = node.bound
        if not heap:
            return []
        node = heappop(heap)[2]
        if not node.relaxation.untrue:
            others = (other.relaxation for *_, other in heap)
            return [node.relaxation, *(other for other in others if other.bound == node.bound)]
        fresh = list(_expand(node, target, cache))
    raise TooHard(f"the search passed {MOST_BRANCHES:,} branches")


def _expand(node: _Node, target: Fraction | None, cache: TotalsCache) -> Iterator[_Node]:
    if node.retry:
        return _condensed(node, *node.retry, target, cache)
    splits = [_split(node.relaxation, *place) for place in node.relaxation.untrue]
    crowds = {
        s.supply: _crowd(node.relaxation, s.supply)
        for s in splits
        if s.supply not in node.condensed
    }
    finest = min(crowds.values(), default=-inf)
    paying = [split for split in splits if split.drops[-1] > crowds.get(split.supply, finest)]
    if paying or not crowds:
        best = max(paying or splits, key=lambda split: split.drops)
        return (_Node(child.bound, child, node.condensed) for child in best.children)
    # The sparsest area has the most surplus in doubt, so it goes first.
    return _condensed(node, max(crowds, key=crowds.__getitem__), 0, target, cache)


def _split(relaxation: Relaxation, index: int, position: int, total: int) -> _Split:
    supply = relaxation.supplies[index]
    parts = supply.variables[position].split(total)
    children = [relaxation.replacing(index, supply.replacing(position, part)) for part in parts]
    drops = sorted(float(relaxation.bound - child.bound) if child else inf for child in children)
    return _Split(index, [child for child in children if child], drops)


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
    node: _Node, index: int, effort: int, target: Fraction | None, cache: TotalsCache
) -> Iterator[_Node]:
    if effort == len(EFFORTS):
        raise TooHard(f"an area's blocks make over {EFFORTS[-1].states:,} totals near the optimum")
    relaxation = node.relaxation
    budget = inf if target is None else float(relaxation.bound - target)
    supply, covered = condense(relaxation, index, budget, EFFORTS[effort], cache)
    if covered < budget:
        bound = relaxation.bound - Fraction(max(covered, 0.0))
        yield _Node(bound, relaxation, node.condensed, (index, effort + 1))
    if child := supply and relaxation.replacing(index, supply):
        yield _Node(child.bound, child, node.condensed | {index})
