"""The one optimal solution that the order of preference chooses.

First the greatest counted quantity. Then, at each site, no member behind one that can be picked.
Then as much as possible of each goal in turn.
"""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from fca.rules.solver.problem import NOBODY, Goal, Limit, Pick, Problem, Solution, Unit
from fca.rules.solver.relaxation import Relaxation
from fca.rules.solver.search import dive, first_relaxation, search
from fca.rules.solver.spreading import Spread
from fca.rules.solver.totals import TotalsCache
from fca.rules.solver.variables import Level, levels
from fca.rules.solver.work import TooHard, Work
from market.auction_inputs.demand import UNLIMITED

_LEVEL = "\0level"


LAST_DIVE = 3_000_000
"""The steps allowed for finding a good solution, once the optimum is out of reach."""


def optimise(problem: Problem, work: Work | None = None) -> Solution | None:
    """The preferred optimal solution, or None if the limits cannot be met.

    Raises `TooHard` if the work runs out.
    """
    found = _optimise(problem, work or Work())
    if found and found.gap is not None:
        raise TooHard
    return found


def best_found(problem: Problem, work: Work) -> Solution | None:
    """As `optimise`, but if the work runs out, the best solution that was found, with its gap."""
    try:
        return _optimise(problem, work)
    except TooHard:
        last = Work(LAST_DIVE)
        start = first_relaxation(problem, last)
        if start is None or (found := dive(start, last)) is None:
            return None
        return problem.solution(found.picks())._replace(gap=start.bound - found.bound)


def _optimise(problem: Problem, work: Work) -> Solution | None:
    cache = TotalsCache(work)
    found = _solve(problem, cache)
    if found is None:
        return None
    try:
        # What is preferred with the slack areas merged is preferred with them, if it fits.
        picks = _preferred(found.merged, found.picks, found.branches, cache, merged=False)
        if found.strict.broken(picks):
            picks = _preferred(found.strict, found.picks, found.branches, cache, merged=True)
    except TooHard:
        return problem.solution(found.picks)._replace(gap=Fraction(0))
    return problem.solution(picks)


class _Found(NamedTuple):
    picks: dict[int, Pick]
    merged: Problem
    """The problem without the limits that make no difference to the greatest surplus."""
    branches: Sequence[Relaxation]
    """The merged problem's optimal branches."""
    strict: Problem
    """The whole problem, with limits that keep each merged area at the peak of its curve."""


def _solve(problem: Problem, cache: TotalsCache, optimum: Fraction | None = None) -> _Found | None:
    """Find any optimal solution. Slack areas are merged, so that their blocks condense together.

    An answer that keeps to the dropped limits, and to the peaks of the dropped curves, is an
    answer with them.
    """
    problem = problem.rounded()
    relaxation = first_relaxation(problem, cache.work)
    if relaxation is None or (optimum is not None and relaxation.bound < optimum):
        return None
    prices = relaxation.prices
    if problem.curves:
        problem = replace(problem, price_hints=prices)
    if not relaxation.untrue:
        return _Found(relaxation.picks(), problem, [relaxation], problem)
    kept = {area for area, limit in problem.limits.items() if prices[area] != prices[limit.parent]}
    while branches := search(merged := problem.keeping(kept), cache, optimum):
        picks, strict = branches[0].picks(), problem.at_peaks(problem.curves.keys() - kept)
        if broken := strict.broken(picks):
            for units in sorted(levels(_contenders(merged, branches, merged=True)), key=len):
                picks |= _within_limits(strict, units, picks, cache)
        if not strict.broken(picks):
            return _Found(picks, merged, branches, strict)
        kept.update(broken)
    return None


def _within_limits(
    problem: Problem, level: Mapping[int, Unit], picks: Mapping[int, Pick], cache: TotalsCache
) -> dict[int, Pick]:
    """Move a level of merged areas among them so that it keeps their limits, if it can."""
    root = next(iter(level.values())).area
    units = {key: unit._replace(area=problem.units[key].area) for key, unit in level.items()}
    areas = {outer for unit in units.values() for outer in problem.enclosing(unit.area)}
    areas -= set(problem.enclosing(root))
    if areas.isdisjoint(problem.broken(picks)):
        return {}
    rest = problem.without({key: pick for key, pick in picks.items() if key not in units})
    limits = {area: limit for area, limit in rest.limits.items() if area in areas}
    total = sum(picks[key].quantity for key in units)
    return Spread(units, root, limits, cache).any(total) or {}


class TieBreaker:
    """Holds one optimal solution of a problem, while each preference narrows the choice."""

    def __init__(self, problem: Problem, picks: dict[int, Pick], cache: TotalsCache) -> None:
        self.problem, self.picks, self.cache = problem, picks, cache

    def allows(self, narrower: Problem) -> bool:
        """Whether an optimal solution fits a narrower problem. If so it becomes the one held."""
        found = _solve(narrower, self.cache, self.solution().surplus)
        if found:
            self.picks.update(found.picks)
        return found is not None

    def solution(self) -> Solution:
        """Return the solution that is held, for the units that are not yet settled."""
        return self.problem.solution({key: self.picks[key] for key in self.problem.units})

    def settle(self, picks: dict[int, Pick]) -> None:
        """Fix some units' picks, and take those units out of the problem."""
        self.picks.update(picks)
        self.problem = self.problem.without(picks)

    def maximise(
        self, measure: Callable[[], int], at_least: Callable[[int], Problem], most: int
    ) -> None:
        """Raise a measure of the solution as far as it will go, and keep it there."""
        if measure() < most and self.allows(at_least(measure() + 1)):
            trial = most
            while measure() < most:
                if not self.allows(at_least(trial)):
                    most = trial - 1
                trial = (measure() + most + 1) // 2
        self.problem = at_least(measure())


def _preferred(
    problem: Problem,
    picks: Mapping[int, Pick],
    branches: Sequence[Relaxation],
    cache: TotalsCache,
    *,
    merged: bool,
) -> dict[int, Pick]:
    """Break the ties, starting from one optimal solution. See `_contenders` for `merged`."""
    contenders = _contenders(problem, branches, merged=merged)
    if not merged:
        picks = branches[0].picks()
    if problem.curves:
        problem = replace(problem, price_hints={**problem.price_hints, **branches[0].prices})
    breaker = TieBreaker(problem, dict(picks), cache)
    breaker.settle({key: pick for key, pick in picks.items() if key not in contenders})
    breaker.problem = breaker.problem.with_units(contenders)
    if not contenders:
        return breaker.picks

    breaker.maximise(
        lambda: breaker.solution().counted,
        lambda counted: replace(breaker.problem, least_counted=counted),
        breaker.problem.base + sum(max(p.high for p in u.pieces) for u in contenders.values()),
    )
    breaker.problem = replace(breaker.problem, most_counted=breaker.problem.least_counted)
    sites = {key: unit for key, unit in sorted(contenders.items()) if unit.has_rivals}
    if len(sites) > 1:
        # One solution that picks the first in every queue spares a search for each.
        firsts = {
            key: unit.only(p for p in unit.pieces if p.member == unit.pieces[0].member)
            for key, unit in sites.items()
        }
        breaker.allows(breaker.problem.with_units(firsts))
    for key, unit in sites.items():
        _honour_queue(breaker, key, unit)
    goals = [(goal, key) for key, unit in breaker.problem.units.items() for goal in unit.goals]
    refusals, next_look = 0, 0
    for goal, key in sorted(goals):
        if key not in breaker.problem.units:
            continue
        if _spread_if_one_level(breaker):
            break
        # A refusal is a sign that some total has become fixed. Looking is dear, so back off.
        if refusals >= next_look:
            next_look = 2 * refusals + 1
            for units in levels(breaker.problem.units):
                _split_if_total_is_fixed(breaker, units)
        if key in breaker.problem.units:
            refusals += not _fill(breaker, key, goal)
    return breaker.picks


def _contenders(
    problem: Problem, branches: Sequence[Relaxation], *, merged: bool
) -> dict[int, Unit]:
    """The units that may differ between optimal solutions, cut down to the range in doubt.

    A branch holds only the preferred way of making each total. If it has `merged` some of the
    problem's areas, that way may break their limits, and so the other ways count too. They also
    count among rivals, whose queue comes before the order of preference.
    """
    seen: dict[int, set[Pick]] = defaultdict(set)
    for branch in branches:
        for supply in branch.supplies:
            for key, pick in supply.settled.items() if len(branches) > 1 else ():
                seen[key].add(pick)
            price = branch.price(supply)
            # Within one branch, a unit whose hull is nowhere flat at the price has one best corner.
            for variable in supply.variables:
                if len(branches) > 1 or variable.may_tie(price):
                    for key, pick in variable.lossless(price):
                        seen[key].add(pick)
                others = list(variable.passed_over())
                if merged or any(problem.units[key].has_rivals for key, _ in others):
                    for key, pick in others:
                        seen[key].add(pick)
    contenders = {}
    for key, picks in seen.items():
        if len(picks) > 1:
            unit, pieces = problem.units[key], []
            for piece in unit.pieces:
                if quantities := [pick.quantity for pick in picks if pick.member == piece.member]:
                    pieces += piece.clipped(min(quantities), max(quantities))
            contenders[key] = unit.only(pieces)
    return contenders


def _spread_if_one_level(breaker: TieBreaker) -> bool:
    """Settle all that is left if it is at one price on the same curves. Its total is fixed."""
    problem = breaker.problem
    breaker.cache.work.spend(50 + 4 * len(problem.units))
    if [len(units) for units in levels(problem.keeping(problem.curves).units)] != [
        len(problem.units)
    ]:
        return False
    spread = Spread(problem.units, problem.root, problem.limits, breaker.cache)
    breaker.settle(spread.preferred(breaker.picks))
    return True


def _honour_queue(breaker: TieBreaker, key: int, unit: Unit) -> None:
    for member in sorted({piece.member for piece in unit.pieces}):
        alone = unit.only(piece for piece in unit.pieces if piece.member == member)
        narrower = breaker.problem.with_units({key: alone})
        if breaker.picks[key].member == member or breaker.allows(narrower):
            pieces = [piece for piece in unit.pieces if piece.member in (member, NOBODY)]
            breaker.problem = breaker.problem.with_units({key: unit.only(pieces)})
            return


def _split_if_total_is_fixed(breaker: TieBreaker, units: dict[int, Unit]) -> None:
    """Settle a whole level at once when no optimal solution gives it another total."""
    if len(units) == 1:
        return
    problem = breaker.problem
    total = sum(breaker.picks[key].quantity for key in units)
    parent = next(iter(units.values())).area
    apart = problem.with_units({key: unit._replace(area=_LEVEL) for key, unit in units.items()})
    for other in (Limit(parent, low=total + 1), Limit(parent, high=total - 1)):
        if breaker.allows(replace(apart, limits={**problem.limits, _LEVEL: other})):
            return
    breaker.settle(Level.of(units, breaker.cache).picks(total))


def _fill(breaker: TieBreaker, key: int, goal: Goal) -> bool:
    """Give a goal as much as any remaining solution does. Say whether that filled it."""

    def between(most: int, least: int) -> Problem:
        low = goal.bottom + least if least else -UNLIMITED
        high = goal.bottom + most if most < goal.top - goal.bottom else UNLIMITED
        unit, pieces = breaker.problem.units[key], []
        for piece in unit.pieces:
            if piece.member == goal.member:
                pieces += piece.clipped(low, high)
            elif not least:
                pieces.append(piece)
        return breaker.problem.with_units({key: unit.only(pieces)})

    def amount() -> int:
        return goal.amount(breaker.picks[key])

    most = max(goal.amount(piece.pick(piece.high)) for piece in breaker.problem.units[key].pieces)
    breaker.maximise(amount, partial(between, most), most)
    breaker.problem = between(amount(), amount())
    if pick := breaker.problem.units[key].settled():
        breaker.settle({key: pick})
    return amount() == most
