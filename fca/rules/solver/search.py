"""Finding the greatest surplus, and proving that nothing beats it."""

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from heapq import heappop, heappush
from itertools import count
from math import inf

from fca.rules.solver.condensing import Effort, condense
from fca.rules.solver.problem import Pick, Problem, TooHard
from fca.rules.solver.relaxation import CAP, SOURCE, Relaxation, Supply, relax
from fca.rules.solver.totals import TotalsCache
from fca.rules.solver.variables import Single

EFFORTS = (Effort(16, 128), Effort(128, 4_096), Effort(10**9, 65_536), Effort(10**9, 2_000_000))
"""A cheap pass finds a good solution, whose small loss is then the budget for a complete one."""

MOST_BRANCHES = 200_000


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

    Given the `optimum` of a wider problem, look only for one solution that reaches it.
    Empty if there is none.
    """
    start = first_relaxation(problem)
    if start is None or (optimum is not None and start.bound < optimum):
        return []
    if not start.untrue:
        return [start]

    target = optimum
    for effort in EFFORTS:
        condensed, beyond = _condense_all(start, target, effort, cache)
        found = _branch_and_bound(condensed, target) if condensed else []
        if found:
            target = found[0].bound
        complete = not beyond or (target is not None and max(beyond) <= target)
        if complete or (found and optimum is not None):
            return found
    raise TooHard(f"an area's blocks make over {EFFORTS[-1].states:,} totals near the optimum")


def _condense_all(
    start: Relaxation, target: Fraction | None, effort: Effort, cache: TotalsCache
) -> tuple[Relaxation | None, list[Fraction]]:
    """Condense each supply. Also list the surplus below which each cut may have lost solutions."""
    # Each zone's menu tightens the bound, and so the budget, for those after it.
    order = sorted(
        (supply.head == start.problem.root, len(supply.variables), index)
        for index, supply in enumerate(start.supplies)
    )
    relaxation, beyond = start, []
    for *_, index in order:
        budget = inf if target is None else float(relaxation.bound - target)
        supply, covered = condense(relaxation, index, budget, effort, cache)
        if covered < budget:
            beyond.append(relaxation.bound - Fraction(covered))
        tighter = supply and relaxation.replacing(index, supply)
        if not tighter or (target is not None and tighter.bound < target):
            return None, beyond
        relaxation = tighter
    return relaxation, beyond


def _branch_and_bound(start: Relaxation, target: Fraction | None) -> list[Relaxation]:
    # Best bound first, so the first true solution is optimal. Newest first among equals.
    ages = count(0, -1)
    heap = [(-start.bound, next(ages), start)]
    for _ in range(MOST_BRANCHES):
        if not heap:
            return []
        *_, node = heappop(heap)
        if not node.untrue:
            return [node, *(other for *_, other in heap if other.bound == node.bound)]
        for child in _best_split(node):
            if target is None or child.bound >= target:
                heappush(heap, (-child.bound, next(ages), child))
    raise TooHard(f"the search passed {MOST_BRANCHES:,} branches")


def _best_split(node: Relaxation) -> list[Relaxation]:
    """Split the variable that lowers the bound most."""
    splits = []
    for index, position, total in node.untrue:
        supply = node.supplies[index]
        parts = supply.variables[position].split(total)
        children = (node.replacing(index, supply.replacing(position, part)) for part in parts)
        splits.append([child for child in children if child])
    return min(splits, key=lambda split: sorted((child.bound for child in split), reverse=True))
