"""The bound on surplus when every variable may take any point of its hull.

That is a minimum-cost flow on a handful of nodes. Capacity flows from a source into its area, up
through the limits to the root, and back along the demand curve. Capped units draw from a node of
their own; past its allowance that node is fed from the root, so the excess meets local limits but
never reaches the curve.

On an area's own curve each kilowatt has another worth. So the flow is first solved with such curves
cut into coarse steps, and then in ever finer ones, down to single kilowatts.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import accumulate

from fca.rules.solver.network import Arc, CurveArc, Move, Network
from fca.rules.solver.problem import Pick, Problem
from fca.rules.solver.variables import ONE, Variable
from market.auction_inputs.demand import UNLIMITED

# Area names hold no control characters, so these cannot collide with one.
SOURCE, CAP = "\0source", "\0cap"
_LAST_RESORT = ONE << 40

REFINING = 4
"""Each solution's steps are at least this many times finer than the last one's."""

_Solved = tuple[list[int], Mapping[str, int]]
"""Each arc's flow and then what the root adds on its curve, with the prices that support them."""


class Supply(Arc):
    """The variables that enter at one place, cheapest edge first, above what is already settled."""

    def __init__(
        self, tail: str, head: str, variables: Sequence[Variable], settled: Mapping[int, Pick]
    ) -> None:
        self.variables, self.settled = variables, settled
        edges = sorted(
            [
                (slope, index, width, cost)
                for index, variable in enumerate(variables)
                for slope, width, cost in variable.edges
            ]
        )
        starts = [*(variable.hull[0] for variable in variables), *settled.values()]
        points = accumulate([edge[2] for edge in edges], initial=sum([s[0] for s in starts]))
        costs = accumulate([edge[3] for edge in edges], initial=sum([s[1] for s in starts]))
        super().__init__(tail, head, list(points), [edge[0] for edge in edges])
        self.costs = list(costs)
        self.owners = [edge[1] for edge in edges]

    def replacing(self, index: int, variable: Variable) -> "Supply":
        """Return the supply with one variable replaced."""
        variables = [*self.variables[:index], variable, *self.variables[index + 1 :]]
        return Supply(self.tail, self.head, variables, self.settled)

    def cost(self, flow: int) -> Fraction | int:
        """Return the cost of a flow along the variables' hulls."""
        edge = bisect_right(self.points, flow) - 1
        if flow == self.points[edge]:
            return self.costs[edge]
        share = Fraction(flow - self.points[edge], self.points[edge + 1] - self.points[edge])
        return self.costs[edge] + share * (self.costs[edge + 1] - self.costs[edge])

    def quantities(self, flow: int) -> list[int]:
        """Return each variable's total in a flow."""
        quantities = [variable.hull[0][0] for variable in self.variables]
        for edge in range(bisect_left(self.points, flow)):
            quantities[self.owners[edge]] += min(flow, self.points[edge + 1]) - self.points[edge]
        return quantities

    def untrue(self, flow: int) -> tuple[int, int] | None:
        """Return the variable whose total in a flow is forbidden or costs more than its hull.

        The answer is the variable's index and that total.
        """
        edge = bisect_right(self.points, flow) - 1
        if flow == self.points[edge]:
            return None
        index = self.owners[edge]
        variable = self.variables[index]
        corner = self.owners[:edge].count(index)
        (start, cost), (_, width, rise) = variable.hull[corner], variable.edges[corner]
        run = flow - self.points[edge]
        true = variable.cost(start + run)
        exact = true is not None and (true - cost) * width == rise * run
        return None if exact else (index, start + run)


@dataclass(frozen=True)
class Relaxation:
    """A solved flow: each arc's quantity, the counted quantity and each node's price."""

    problem: Problem
    supplies: Sequence[Supply]
    arcs: Sequence[Arc]
    """The supplies, then the limits."""
    flows: Sequence[int]
    counted: int
    prices: Mapping[str, int]
    """Shadow prices, in `ONE`s, at which no flow would gain by changing."""

    @cached_property
    def bound(self) -> Fraction:
        """The flow's surplus, which no solution of this branch can exceed."""
        costs = (supply.cost(flow) for supply, flow in zip(self.supplies, self.flows, strict=False))
        curves, arcs = self.problem.curves, zip(self.arcs, self.flows, strict=True)
        losses = (curves[arc.tail].loss(flow) for arc, flow in arcs if arc.tail in curves)
        return self.problem.curve.value(self.counted) - sum(costs) - sum(losses)

    @cached_property
    def untrue(self) -> list[tuple[int, int, int]]:
        """Each (supply, variable, total) that keeps this from being a solution."""
        found = (supply.untrue(self.flows[index]) for index, supply in enumerate(self.supplies))
        return [(index, *place) for index, place in enumerate(found) if place]

    def price(self, arc: Arc) -> int:
        """Return the difference in price between an arc's head and its tail."""
        return self.prices[arc.head] - self.prices[arc.tail]

    def replacing(self, index: int, supply: Supply) -> "Relaxation | None":
        """Solve again with one supply replaced. Return None if the limits cannot be met."""
        supplies = [*self.supplies[:index], supply, *self.supplies[index + 1 :]]
        arcs = [*supplies, *self.arcs[len(supplies) :]]
        return _solve(self.problem, supplies, arcs, self.flows, self.counted, self.prices)

    def picks(self) -> dict[int, Pick]:
        """Return each unit's pick. The flow must be a solution, with nothing `untrue`."""
        picks: dict[int, Pick] = {}
        for supply, flow in zip(self.supplies, self.flows, strict=False):
            picks.update(supply.settled)
            for variable, quantity in zip(supply.variables, supply.quantities(flow), strict=True):
                picks.update(variable.picks(quantity))
        return picks


def relax(problem: Problem, supplies: Sequence[Supply]) -> Relaxation | None:
    """Solve the flow, or return None if the limits cannot be met."""
    bounds = [_way_out(problem, area) for area in problem.limits]
    if problem.past_allowance:
        bounds.append(Arc(SOURCE, CAP, [problem.allowance, problem.allowance], [0]))
        bounds.append(Arc(problem.root, CAP, [0, UNLIMITED], [0]))
    else:
        bounds.append(Arc(SOURCE, CAP, [-UNLIMITED, problem.allowance], [0]))
    if problem.least_counted > problem.most_counted or any(
        arc.points[0] > arc.points[1] for arc in bounds
    ):
        return None
    arcs = [*supplies, *bounds]

    hint = problem.price_hints.get(problem.root, 0)
    prices = {area: problem.price_hints.get(area, hint) for area in problem.limits}
    prices |= {SOURCE: 0, problem.root: hint, CAP: hint if problem.past_allowance else 0}
    counted = min(problem.curve.worth_buying(hint, ONE), problem.most_counted)
    return _solve(problem, supplies, arcs, [0] * len(arcs), counted, prices)


def _way_out(problem: Problem, area: str) -> Arc:
    parent, low, high = problem.limits[area]
    if zone := problem.curves.get(area):
        bounds = [max(low, -zone.base), min(high, UNLIMITED // 2)]
        return CurveArc(area, parent, bounds, zone.curve, zone.base)
    return Arc(area, parent, [low, high], [0])


def _solve(
    problem: Problem,
    supplies: Sequence[Supply],
    arcs: Sequence[Arc],
    near: Sequence[int],
    counted: int,
    prices: Mapping[str, int],
) -> Relaxation | None:
    solve = _by_refining if problem.curves else _by_sliding
    solved = solve(problem, arcs, [*near, counted - problem.base], prices)
    if solved is None:
        return None
    (*flows, added), labels = solved
    prices = {node: label - labels[SOURCE] for node, label in labels.items()}
    return Relaxation(problem, supplies, arcs, flows, problem.base + added, prices)


def _by_refining(
    problem: Problem, arcs: Sequence[Arc], flows: list[int], prices: Mapping[str, int]
) -> _Solved | None:
    """Solve with every curve cut into coarse steps, and then into finer ones from there."""
    ends = (problem.least_counted, min(problem.most_counted, UNLIMITED // 2))
    bounds = [quantity - problem.base for quantity in ends]
    every = [*arcs, CurveArc(problem.root, SOURCE, bounds, problem.curve, problem.base)]
    step = UNLIMITED
    while step > 1:
        network = Network(every, flows, prices)
        step = min(step, network.absorb(SOURCE, prices)) // REFINING
        if step > 1:
            network = Network([arc.coarse(step) for arc in every], flows, prices)
            network.absorb(SOURCE, prices)
        if not network.balance():
            return None
        flows, (prices, _) = network.flows, network.distances(dict(prices))
    return flows, prices


def _by_sliding(
    problem: Problem, arcs: Sequence[Arc], flows: list[int], prices: Mapping[str, int]
) -> _Solved | None:
    """Hold the counted quantity where it was while the network balances, then slide it."""
    least, most = problem.least_counted - problem.base, problem.most_counted - problem.base
    ends = [least, max(flows[-1], least), most]
    held = Arc(problem.root, SOURCE, ends, [-_LAST_RESORT, _LAST_RESORT])
    network = Network([*arcs, held], flows, prices)
    if not network.balance():
        return None
    counted = _slide(problem, network, problem.base + network.drop_last_arc())

    curve = []
    if counted < problem.most_counted:
        curve.append(Move(problem.root, SOURCE, -problem.curve.worth(counted, ONE), 1, -1, 1))
    if counted > problem.least_counted:
        curve.append(Move(SOURCE, problem.root, problem.curve.worth(counted - 1, ONE), 1, -1, -1))
    return [*network.flows, counted - problem.base], network.distances(dict(prices), curve)[0]


def _slide(problem: Problem, network: Network, counted: int) -> int:
    """Buy while the cheapest route is worth its cost, and give up what is not."""
    for direction, start, end in ((1, SOURCE, problem.root), (-1, problem.root, SOURCE)):
        while path := network.cheapest([start], [end]):
            cost = direction * sum(move.cost for move in path)
            wanted = problem.curve.worth_buying(cost, ONE)
            wanted = max(problem.least_counted, min(wanted, problem.most_counted))
            if (wanted - counted) * direction <= 0:
                break
            counted += direction * network.push(path, abs(wanted - counted))
    return counted
