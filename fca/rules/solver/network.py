"""A minimum-cost flow on a handful of nodes, in whole kilowatts and exact prices."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from fca.rules.solver.problem import ZoneCurve
from fca.rules.solver.variables import ONE
from market.auction_inputs.demand import DemandCurve

DOUBT = 1e-6
"""Far more, relatively and absolutely, than the rounding error in a loss."""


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

    def losses(self, price: int, flow: int) -> Iterator[tuple[bool, float, int]]:
        """Yield each stretch beside a flow: whether above it, its loss a kilowatt, its width."""
        for low, high, slope in zip(self.points, self.points[1:], self.slopes, strict=False):
            rate = abs(slope - price) / ONE
            yield True, rate, high - max(low, flow)
            yield False, rate, min(high, flow) - low

    def coarse(self, step: int) -> "Arc":
        """Return the arc with any slope in its cost cut into level steps of some kilowatts."""
        return self


class CurveArc(Arc):
    """An area's way into its parent, on which each kilowatt earns its worth on the area's curve."""

    def __init__(
        self, tail: str, head: str, bounds: list[int], zone: ZoneCurve, step: int = 1
    ) -> None:
        super().__init__(tail, head, bounds, [])
        self.zone, self.step = zone, step

    def settle(self, price: int, near: int) -> int:
        return max(self._reach(1 - price), min(near, self._reach(-price)))

    def moves(self, index: int, flow: int) -> "Iterator[Move]":
        if flow < self.points[1]:
            worth = self._worth(flow)
            yield Move(self.tail, self.head, -worth, self._reach(worth) - flow, index, 1)
        if flow > self.points[0]:
            worth = self._worth(flow - 1)
            yield Move(self.head, self.tail, worth, flow - self._reach(worth + 1), index, -1)

    def losses(self, price: int, flow: int) -> Iterator[tuple[bool, float, int]]:
        curve, base, _ = self.zone
        low, high = self.points
        return curve_losses(curve, -price, base + low, base + flow, base + high)

    def coarse(self, step: int) -> "Arc":
        return CurveArc(self.tail, self.head, self.points, self.zone, step)

    def _worth(self, flow: int) -> int:
        """What the next kilowatt earns. Within a step, each earns what the middle one does."""
        curve, base, _ = self.zone
        return scaled(curve.marginal_value((base + flow) // self.step * self.step + self.step // 2))

    def _reach(self, worth: int) -> int:
        """The flow up to which every kilowatt earns at least some worth."""
        curve, base, _ = self.zone
        steps = -((self.step // 2 - curve.worth_buying(worth, ONE)) // self.step)
        return max(self.points[0], min(steps * self.step - base, self.points[1]))


def scaled(price: Fraction) -> int:
    """Return a price in `ONE`s."""
    return price.numerator * ONE // price.denominator


def curve_losses(
    curve: DemandCurve, price: int, least: int, quantity: int, most: int
) -> Iterator[tuple[bool, float, int]]:
    """As `Arc.losses`, in widening steps, each at its nearer end's rate, never overstated."""
    for above, room in ((False, quantity - least), (True, most - quantity)):
        gone = 0
        while gone < room:
            worth = curve.marginal_value(quantity + gone if above else quantity - gone - 1)
            width = room - gone if gone > 10**6 else min(room - gone, gone // 2 + 1)
            yield above, max(0.0, abs(float(worth) - price / ONE) - DOUBT), width
            gone += width


class Move(NamedTuple):
    """A way to change an arc's flow, and how far it can go at this cost."""

    tail: str
    head: str
    cost: int
    room: int
    arc: int
    direction: int


class Network:
    """Flows that are the cheapest for what they deliver, kept so by successive shortest paths."""

    def __init__(self, arcs: list[Arc], near: Sequence[int], prices: Mapping[str, int]) -> None:
        self.arcs, self.nodes = arcs, list(prices)
        self.flows = [
            arc.settle(prices[arc.head] - prices[arc.tail], flow)
            for arc, flow in zip(arcs, near, strict=True)
        ]

    @cached_property
    def moves(self) -> list[list[Move]]:
        return [list(arc.moves(index, self.flows[index])) for index, arc in enumerate(self.arcs)]

    def excess(self) -> dict[str, int]:
        """What flows into each node, less what flows out."""
        excess = dict.fromkeys(self.nodes, 0)
        for arc, flow in zip(self.arcs, self.flows, strict=True):
            excess[arc.head] += flow
            excess[arc.tail] -= flow
        return excess

    def balance(self) -> bool:
        """Move flow until no node has any excess. Say whether that could be done."""
        excess = self.excess()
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
        self.moves.pop()
        self.arcs.pop()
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
