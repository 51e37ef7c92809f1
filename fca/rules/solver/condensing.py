"""Reducing the units of one area to a few variables, given how much surplus may be lost.

At the relaxation's prices, any solution's surplus is the bound less a sum of losses, none of them
negative. So an option that alone loses more than the budget is in no solution within the budget.
That settles most units. Whole blocks that remain are combined by dynamic programming.

Floats appear here only to discard options that are clearly over budget. Costs stay exact.
"""

from collections.abc import Hashable, Iterable, Mapping
from math import inf
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fca.rules.solver.network import DOUBT, curve_losses
from fca.rules.solver.problem import Unit
from fca.rules.solver.relaxation import Relaxation, Supply
from fca.rules.solver.totals import TotalsCache
from fca.rules.solver.variables import ONE, Codebook, Level, Menu, Single, Variable, levels
from fca.rules.solver.work import Work

TABLES_KEPT = 4


class Effort(NamedTuple):
    """The limits on one attempt at condensing an area."""

    units: int
    """Roughly how many of an area's units stay undecided."""
    states: int
    """How many partial totals are kept at each step."""

    @property
    def totals(self) -> int:
        """Blocks at one price that make more totals than this stay out of the table, as a level."""
        return 8 * self.states


class Condensed(NamedTuple):
    """An area's reduced supply, with bounds on the surplus that its solutions lose."""

    supply: Supply | None
    covered: float
    """Whatever was left out loses more than this."""
    least_loss: float
    """No solution loses less than this in the area."""


def condense(
    relaxation: Relaxation, index: int, budget: float, effort: Effort, cache: TotalsCache
) -> Condensed:
    """Return one supply of a relaxation as fewer variables, without options over the budget."""
    supply = relaxation.supplies[index]
    price = relaxation.price(supply)
    singles = [variable for variable in supply.variables if isinstance(variable, Single)]
    cache.work.spend(500 + 15 * len(singles))
    losses = [[loss / ONE for loss in single.losses(price)] for single in singles]
    alternatives = sorted(sorted(each)[1] for each in losses if len(each) > 1)
    covered = min([budget, *alternatives[effort.units : effort.units + 1]])

    ceiling = _above(covered)
    cut = min((loss for each in losses for loss in each if loss > ceiling), default=inf)
    settled, open_units = dict(supply.settled), {}
    for single, each in zip(singles, losses, strict=True):
        unit = single.unit
        unit = unit.only([p for p, loss in zip(unit.pieces, each, strict=True) if loss <= ceiling])
        if pick := unit.settled():
            settled[single.key] = pick
        else:
            open_units[single.key] = unit

    variables: list[Variable] = []
    for units in levels(open_units):
        # Units that can be rationed never enter the table, and would each be branched on.
        rationed = sum(not _is_whole(unit) for unit in units.values()) > 1
        if rationed or 2 ** len(units) > effort.totals:
            level = Level.of(units, cache)
            if rationed or level.totals_within(covered, price) > effort.totals:
                variables.append(level)
                open_units = {key: unit for key, unit in open_units.items() if key not in units}
    whole = {key: unit for key, unit in open_units.items() if _is_whole(unit)}
    variables += [Single(key, unit) for key, unit in open_units.items() if key not in whole]

    rest = Supply(supply.tail, supply.head, variables, settled)
    covered = max(covered, _below(cut))
    if not whole:
        return Condensed(rest, covered, 0.0)
    menu, tabled, least = _table(
        whole, _Absorber(relaxation, index, rest), budget, effort.states, cache
    )
    covered = min(covered, tabled)
    condensed = Supply(supply.tail, supply.head, [menu, *variables], settled) if menu else None
    return Condensed(condensed, covered, max(0.0, min(covered, least)))


def _below(loss: float) -> float:
    return loss * (1 - DOUBT) - DOUBT


def _above(loss: float) -> float:
    return loss * (1 + DOUBT) + DOUBT


def _is_whole(unit: Unit) -> bool:
    return all(piece.low == piece.high for piece in unit.pieces)


class _Absorber:
    """The least that the rest of an area must lose to balance a total from the table's units."""

    def __init__(self, relaxation: Relaxation, index: int, rest: Supply) -> None:
        self.price = relaxation.price(rest)
        self._inflow = 0
        self._steps: list[tuple[bool, float, int, int]] = []
        area = rest.head
        for position, (arc, flow) in enumerate(zip(relaxation.arcs, relaxation.flows, strict=True)):
            if area in (arc.head, arc.tail):
                arc = rest if position == index else arc
                sign, price = (1 if arc.head == area else -1), relaxation.price(arc)
                rest_at = arc.settle(price, flow)
                self._inflow += sign * rest_at
                for above, rate, width in arc.losses(price, rest_at):
                    self._add(above == (sign > 0), rate, width)
        problem = relaxation.problem
        if area == problem.root:
            self._inflow -= relaxation.counted - problem.base
            ends = (problem.least_counted, relaxation.counted, problem.most_counted)
            for above, rate, width in curve_losses(problem.curve, relaxation.prices[area], *ends):
                self._add(not above, rate, width)

    def terms(self) -> Hashable:
        """Return all that its losses depend on, before `include`."""
        return self.price, self._inflow, tuple(self._steps)

    def include(self, singles: Iterable[Single]) -> None:
        """Let the table's own units help, each until its turn comes."""
        self._resting = []
        for turn, single in enumerate(singles):
            below = sum(width for slope, width, _ in single.edges if slope < self.price)
            self._resting.append(single.hull[0][0] + below)
            for slope, width, _ in single.edges:
                self._add(slope >= self.price, abs(slope - self.price) / ONE, width, turn)
        steps = np.array(sorted(self._steps), dtype=np.float64).reshape(-1, 4)
        self._sides = [steps[steps[:, 0] == adds, 1:].T.copy() for adds in (True, False)]

    def loss(self, totals: NDArray[np.int64], turn: int) -> NDArray[np.float64]:
        """The loss for each total of the units up to and including one turn."""
        short = -(totals + self._inflow + sum(self._resting[turn + 1 :]))
        found = np.zeros(len(short))
        # Measured from the far end of an open limit, rounding would overstate a small loss.
        for sign, (rates, widths, turns) in zip((1, -1), self._sides, strict=True):
            widths = widths * ((turns < 0) | (turns > turn))
            amounts = np.concatenate(([0], widths.cumsum()))
            losses = np.concatenate(([0], (rates * widths).cumsum()))
            found += np.interp(sign * short, amounts, losses, left=0, right=inf)
        return found

    def _add(self, adds: bool, rate: float, width: int, turn: int = -1) -> None:
        if width > 0:
            self._steps.append((adds, rate, width, turn))


def _codebook(units: Mapping[int, Unit]) -> Codebook:
    """Give each block a bit, the preferred blocks the highest, so a greater code wins a tie."""
    ranks = sorted((goal.rank for unit in units.values() for goal in unit.goals), reverse=True)
    bits = {rank: 1 << place for place, rank in enumerate(ranks)}
    book = {}
    for key, unit in units.items():
        picks = [piece.pick(piece.low) for piece in unit.pieces]
        codes = {sum(bits[g.rank] for g in unit.goals if g.amount(pick)): pick for pick in picks}
        book[key] = (sum(bits[goal.rank] for goal in unit.goals), codes)
    return book


def _table(
    units: Mapping[int, Unit],
    absorber: _Absorber,
    budget: float,
    most_states: int,
    cache: TotalsCache,
) -> tuple[Menu | None, float, float]:
    """Return what `_tabulate` does. The two searches often ask alike, and each is charged."""
    key = (*units.items(), absorber.terms(), budget, most_states)
    if key in cache.tables:
        cache.work.spend(cache.tables[key][0])
    else:
        before = cache.work.steps
        table = _tabulate(units, absorber, budget, most_states, cache.work)
        if len(cache.tables) == TABLES_KEPT:
            del cache.tables[next(iter(cache.tables))]
        cache.tables[key] = cache.work.steps - before, table
    found: tuple[Menu | None, float, float] = cache.tables[key][1]
    return found


def _tabulate(
    units: Mapping[int, Unit], absorber: _Absorber, budget: float, most_states: int, work: Work
) -> tuple[Menu | None, float, float]:
    """Find the cheapest way to each total, dropping partial totals that cannot stay in budget.

    Also return what the table covers, and the least loss of any total.
    """
    # Large blocks go first: with only small ones left, the absorber's estimate is close.
    singles = [Single(key, unit) for key, unit in units.items()]
    singles.sort(key=lambda single: (single.hull[0][0] - single.hull[-1][0], single.key))
    absorber.include(singles)
    codebook = _codebook(units)

    totals, costs = np.zeros(1, dtype=np.int64), np.zeros(1, dtype=np.int64)
    losses, codes, common_code, least = np.zeros(1), np.zeros(1, dtype=object), 0, 0.0
    covered, tied = inf, 0
    for turn, single in enumerate(singles):
        options = [
            (pick.quantity, pick.cost, loss / ONE, code)
            for (code, pick), loss in zip(
                codebook[single.key][1].items(), single.losses(absorber.price), strict=True
            )
            if loss / ONE <= _above(max(budget, 0.0))
        ]
        if len(options) == 1 and turn < len(singles) - 1:
            # The budget has shrunk since this unit was let in, and has now settled it.
            quantity, cost, _, code = options[0]
            totals, costs, common_code = totals + quantity, costs + cost, common_code + code
            continue

        work.spend(200 + len(singles) // 20 + len(options) * len(totals) // 5)
        quantities, extra_costs, extra_losses, extra_codes = zip(*options, strict=True)
        totals = np.add.outer(quantities, totals).ravel()
        losses = np.add.outer(extra_losses, losses).ravel()
        outlook = losses + absorber.loss(totals, turn)
        kept = np.flatnonzero((outlook <= _above(max(budget, 0.0))) & (outlook < inf))
        cut = outlook.min(where=outlook > _above(max(budget, 0.0)), initial=inf)
        covered = min(covered, max(budget, _below(float(cut))))
        if not len(kept):
            return None, covered, covered
        option, earlier = np.divmod(kept, len(costs))
        costs = costs[earlier] + np.array(extra_costs)[option]
        codes = codes[earlier]
        for place, code in enumerate(extra_codes):
            if code:
                codes[slice(*option.searchsorted([place, place + 1]))] += code

        best, codes, differing = _cheapest_of_each(totals[kept], costs, codes)
        tied |= differing
        kept, costs = kept[best], costs[best]
        if len(kept) > most_states:
            order = np.argsort(outlook[kept], kind="stable")
            covered = budget = min(budget, _below(float(outlook[kept[order[most_states]]])))
            best = np.sort(order[:most_states])
            kept, costs, codes = kept[best], costs[best], codes[best]
        totals, losses, least = totals[kept], losses[kept], _below(float(outlook[kept].min()))
    work.spend(len(totals))
    points = list(zip(totals.tolist(), costs.tolist(), strict=True))
    return Menu(points, (codes + common_code).tolist(), codebook, tied), covered, least


def _cheapest_of_each(
    totals: NDArray[np.int64], costs: NDArray[np.int64], codes: NDArray[np.object_]
) -> tuple[NDArray[np.intp], NDArray[np.object_], int]:
    """For each total, ascending: where a cheapest way to it is, and the best code among those.

    Also return the bits in which any of those ways differ.
    """
    order = np.argsort(totals, kind="stable")
    fresh = np.ones(len(order), dtype=bool)
    np.not_equal(totals[order[1:]], totals[order[:-1]], out=fresh[1:])
    if fresh.all():
        return order, codes[order], 0
    run = fresh.cumsum() - 1
    cheapest = costs[order] == np.minimum.reduceat(costs[order], np.flatnonzero(fresh))[run]
    order = order[cheapest]
    starts = np.flatnonzero(np.diff(run[cheapest], prepend=-1))
    ties = np.flatnonzero(np.diff(run[cheapest]) == 0)
    differing = np.bitwise_or.reduce(codes[order[ties]] ^ codes[order[ties + 1]], initial=0)
    return order[starts], np.maximum.reduceat(codes[order], starts), differing
