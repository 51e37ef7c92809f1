"""The bound on surplus when every variable may take any point of its hull.

That is a minimum-cost flow on a handful of nodes. Capacity flows from a source into its area, up
through the limits to the root, and back along the demand curve. Capped units draw from a node of
their own; past its allowance that node is fed from the root, so the excess meets local limits but
never reaches the curve.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

from fca.rules.solver.problem import Pick, Problem
from fca.rules.solver.variables import ONE, Variable
from market.auction_inputs.demand import UNLIMITED

# Area names hold no control characters, so these cannot collide with one.
SOURCE, CAP = "\0source", "\0cap"
_LAST_RESORT = ONE << 40


class Arc:
    """A route whose cost per kilowatt rises in steps: `slopes[i]` from `points[i]` to the next."""

    def __init__(self, tail: str, head: str, points: list[int], slopes: list[int]) -> None:
        self.tail, self.head, self.points, self.slopes = tail, head, points, slopes

    def settle(self, price: int, near: int) -> int:
        """The flow nearest to `near` that suits a difference in price between the two ends."""
        low = self.points[bisect_left(self.slopes, price)]
        return max(low, min(near, self.points[bisect_right(self.slopes, price)]))

    def moves(self, index: int, flow: int) -> "Iterator[Move]":
        """Yield the ways to raise and to lower a flow on this arc, whose number is `index`."""
        points, slopes = self.points, self.slopes
        if flow < points[-1]:
            slope = slopes[bisect_right(points, flow) - 1]
            room = points[bisect_right(slopes, slope)] - flow
            yield Move(self.tail, self.head, slope, room, index, 1)
        if flow > points[0]:
            slope = slopes[bisect_left(points, flow) - 1]
            room = flow - points[bisect_left(slopes, slope)]
            yield Move(self.head, self.tail, -slope, room, index, -1)


class Move(NamedTuple):
    """A way to change an arc's flow, and how far it can go at this cost."""

    tail: str
    head: str
    cost: int
    room: int
    arc: int
    direction: int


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
        return self.problem.curve.value(self.counted) - sum(costs)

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
    bounds = [(area, parent, low, high) for area, (parent, low, high) in problem.limits.items()]
    if problem.past_allowance:
        bounds.append((SOURCE, CAP, problem.allowance, problem.allowance))
        bounds.append((problem.root, CAP, 0, UNLIMITED))
    else:
        bounds.append((SOURCE, CAP, -UNLIMITED, problem.allowance))
    if problem.least_counted > problem.most_counted or any(b[2] > b[3] for b in bounds):
        return None
    arcs = [*supplies, *(Arc(tail, head, [low, high], [0]) for tail, head, low, high in bounds)]

    hint = problem.price_hints.get(problem.root, 0)
    prices = {area: problem.price_hints.get(area, hint) * ONE for area in problem.limits}
    cap_price = hint * ONE if problem.past_allowance else 0
    prices |= {SOURCE: 0, problem.root: hint * ONE, CAP: cap_price}
    counted = min(problem.curve.worth_buying(hint), problem.most_counted)
    return _solve(problem, supplies, arcs, [0] * len(arcs), counted, prices)


def _solve(
    problem: Problem,
    supplies: Sequence[Supply],
    arcs: Sequence[Arc],
    near: Sequence[int],
    counted: int,
    prices: Mapping[str, int],
) -> Relaxation | None:
    # Hold the counted quantity where it was while the network balances, then slide along the curve.
    ends = [problem.least_counted, max(counted, problem.least_counted), problem.most_counted]
    held = Arc(
        problem.root, SOURCE, [q - problem.base for q in ends], [-_LAST_RESORT, _LAST_RESORT]
    )
    network = _Network([*arcs, held], [*near, 0], prices)
    if not network.balance():
        return None
    counted = _slide(problem, network, problem.base + network.drop_last_arc())

    curve = []
    if counted < problem.most_counted:
        worth = _scaled(problem.curve.marginal_value(counted))
        curve.append(Move(problem.root, SOURCE, -worth, 1, -1, 1))
    if counted > problem.least_counted:
        worth = _scaled(problem.curve.marginal_value(counted - 1))
        curve.append(Move(SOURCE, problem.root, worth, 1, -1, -1))
    labels, _ = network.distances(dict(prices), curve)
    prices = {node: label - labels[SOURCE] for node, label in labels.items()}
    return Relaxation(problem, supplies, arcs, network.flows, counted, prices)


def _scaled(price: Fraction) -> int:
    return price.numerator * ONE // price.denominator


def _slide(problem: Problem, network: "_Network", counted: int) -> int:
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


class _Network:
    """Flows that are the cheapest for what they deliver, kept so by successive shortest paths."""

    def __init__(self, arcs: list[Arc], near: Sequence[int], prices: Mapping[str, int]) -> None:
        self.arcs, self.nodes = arcs, list(prices)
        self.flows = [
            arc.settle(prices[arc.head] - prices[arc.tail], flow)
            for arc, flow in zip(arcs, near, strict=True)
        ]
        self.moves = [list(arc.moves(index, self.flows[index])) for index, arc in enumerate(arcs)]

    def balance(self) -> bool:
        excess = dict.fromkeys(self.nodes, 0)
        for arc, flow in zip(self.arcs, self.flows, strict=True):
            excess[arc.head] += flow
            excess[arc.tail] -= flow
        while full := [node for node, amount in excess.items() if amount > 0]:
            path = self.cheapest(full, [node for node, amount in excess.items() if amount < 0])
            if not path:
                return False
            start, end = path[-1].tail, path[0].head
            moved = self.push(path, min(excess[start], -excess[end]))
            excess[start] -= moved
            excess[end] += moved
        return True

    def drop_last_arc(self) -> int:
        self.arcs.pop()
        self.moves.pop()
        return self.flows.pop()

    def cheapest(self, starts: list[str], ends: list[str]) -> list[Move]:
        """The cheapest path from any start to any end, last move first."""
        labels, arrivals = self.distances(dict.fromkeys(starts, 0))
        node = min((end for end in ends if end in labels), key=labels.__getitem__, default=None)
        path = []
        while node in arrivals:
            path.append(arrivals[node])
            node = path[-1].tail
        return path

    def push(self, path: list[Move], most: int) -> int:
        amount = min(most, *(move.room for move in path))
        for move in path:
            self.flows[move.arc] += move.direction * amount
            self.moves[move.arc] = list(self.arcs[move.arc].moves(move.arc, self.flows[move.arc]))
        return amount

    def distances(
        self, labels: dict[str, int], extra: Sequence[Move] = ()
    ) -> tuple[dict[str, int], dict[str, Move]]:
        """Bellman-Ford from some starting labels."""
        moves = [*extra, *(move for pair in self.moves for move in pair)]
        arrivals: dict[str, Move] = {}
        for _ in range(len(self.nodes) + 1):
            changed = False
            for move in moves:
                tail, head, cost = move[:3]
                if tail in labels and (head not in labels or labels[tail] + cost < labels[head]):
                    labels[head] = labels[tail] + cost
                    arrivals[head] = move
                    changed = True
            if not changed:
                return labels, arrivals
        raise AssertionError("a flow that should be the cheapest has a cheaper cycle")
