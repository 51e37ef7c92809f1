"""A minimum-cost flow on a handful of nodes, in whole kilowatts and exact prices."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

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
    """A route on which each kilowatt earns its worth on a curve, where it is added to `base`."""

    def __init__(
        self, tail: str, head: str, bounds: list[int], curve: DemandCurve, base: int, step: int = 1
    ) -> None:
        super().__init__(tail, head, bounds, [])
        self.curve, self.base, self.step = curve, base, step

    def settle(self, price: int, near: int) -> int:
        most = self._reach(-price)
        # Only on a level stretch, or at a step's own worth, do several flows suit one price.
        return most if near >= most else max(near, self._reach(1 - price))

    def moves(self, index: int, flow: int) -> "Iterator[Move]":
        # Each kilowatt of a step earns what its middle one does. Only a whole price can be level.
        (low, high), base, step = self.points, self.base, self.step
        if flow < high:
            start = (base + flow) // step * step
            worth = self.curve.worth(start + step // 2, ONE)
            end = min(high, start + step - base) if worth % ONE else self._reach(worth)
            yield Move(self.tail, self.head, -worth, end - flow, index, 1)
        if flow > low:
            start = (base + flow - 1) // step * step
            worth = self.curve.worth(start + step // 2, ONE)
            end = max(low, start - base) if worth % ONE else self._reach(worth + 1)
            yield Move(self.head, self.tail, worth, flow - end, index, -1)

    def losses(self, price: int, flow: int) -> Iterator[tuple[bool, float, int]]:
        (low, high), base = self.points, self.base
        return curve_losses(self.curve, -price, base + low, base + flow, base + high)

    def coarse(self, step: int) -> "Arc":
        return CurveArc(self.tail, self.head, self.points, self.curve, self.base, step)

    def _reach(self, worth: int) -> int:
        """The flow up to which every kilowatt earns at least some worth."""
        steps = -((self.step // 2 - self.curve.worth_buying(worth, ONE)) // self.step)
        return max(self.points[0], min(steps * self.step - self.base, self.points[1]))


def curve_losses(
    curve: DemandCurve, price: int, least: int, quantity: int, most: int
) -> Iterator[tuple[bool, float, int]]:
    """As `Arc.losses`, in widening steps, each at its nearer end's rate, never overstated."""
    for above, room in ((False, quantity - least), (True, most - quantity)):
        gone = 0
        while gone < room:
            worth = curve.worth(quantity + gone if above else quantity - gone - 1, ONE)
            width = room - gone if gone > 10**6 else min(room - gone, gone // 2 + 1)
            yield above, max(0.0, abs(worth - price) / ONE - DOUBT), width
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

    def absorb(self, source: str, prices: Mapping[str, int]) -> int:
        """Take up excess on the arcs whose flows are free at some prices. Return the most left.

        Arcs must be listed from the root outward, after those from the source.
        """
        excess = self.excess()
        for index, arc in reversed(list(enumerate(self.arcs))):
            wanted = -excess[arc.head] if arc.tail == source else excess[arc.tail]
            if wanted and arc.slopes:
                flow = self.flows[index]
                self.flows[index] = arc.settle(prices[arc.head] - prices[arc.tail], flow + wanted)
                excess[arc.head] += self.flows[index] - flow
                excess[arc.tail] -= self.flows[index] - flow
        return max(excess.values())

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
                tail, head, cost, _, _, _ = move
                if tail in labels and (head not in labels or labels[tail] + cost < labels[head]):
                    labels[head] = labels[tail] + cost
                    arrivals[head] = move
                    changed = True
            if not changed:
                return labels, arrivals
        raise AssertionError("a flow that should be the cheapest has a cheaper cycle")
