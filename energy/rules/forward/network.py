"""The auction's linear programme, solved exactly as a flow of least cost.

Reserve flows down the tree of ten-minute requirements, across an offer, and up the tree of total
requirements to the root, which both trees share. TMOR leaves straight from the root. So the flow
on a requirement's arc is all that counts for it, and the requirement is that arc's lower bound.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import accumulate
from typing import NamedTuple

from energy.rules.forward.terms import Auction, Offer, Product, Requirement, enclosing
from market.allocation import largest_remainder
from market.units import Cents, Kilowatts

Node = Requirement | None
"""The root is None."""
Cost = tuple[int, int, Fraction]
"""Money, then quantity, then a sum of squares that is least when tied offers share pro rata."""
_FREE: Cost = (0, 0, Fraction(0))


class Stack:
    """Offers that count for the same requirements, in steps of one price."""

    def __init__(self, offers: Sequence[Offer]) -> None:
        steps: dict[Cents, dict[str, Kilowatts]] = defaultdict(dict)
        for each in sorted(offers, key=lambda each: (each.price, each.offer)):
            steps[each.price][each.offer] = each.mw
        self.prices, self.steps = list(steps), list(steps.values())
        self.ends = [0, *accumulate(sum(step.values()) for step in self.steps)]
        self.costs = [0, *accumulate(price * sum(step.values()) for price, step in steps.items())]

    def step_of(self, kilowatt: Kilowatts) -> int:
        """Return the step that holds a kilowatt, counted from 1."""
        return bisect_left(self.ends, kilowatt) - 1

    def cost(self, mw: Kilowatts) -> Cost:
        if not mw:
            return _FREE
        n = self.step_of(mw)
        below, size = self.ends[n], self.ends[n + 1] - self.ends[n]
        part = mw - below
        return self.costs[n] + part * self.prices[n], mw, below + Fraction(part * part, size)

    def shares(self, mw: Kilowatts) -> dict[str, Kilowatts]:
        """Return each offer's part of the cheapest `mw`."""
        found: dict[str, Kilowatts] = {}
        for below, step in zip(self.ends, self.steps, strict=False):
            found |= largest_remainder(min(max(mw - below, 0), sum(step.values())), step)
        return found


@dataclass(eq=False)
class Arc:
    tail: Node
    head: Node
    least: Kilowatts
    most: Kilowatts
    stack: Stack | None = None
    flow: Kilowatts = field(init=False)

    def __post_init__(self) -> None:
        self.flow = self.most


class Move(NamedTuple):
    """A change to an arc's flow. One that lowers it runs from head to tail."""

    start: Node
    end: Node
    arc: Arc
    change: Kilowatts
    cost: Cost


class Network:
    """An auction, cleared. A requirement that the offers cannot meet takes all that counts."""

    def __init__(self, auction: Auction) -> None:
        self.zones = auction.zones
        self.required = {
            Requirement(name, ten_minute): mw
            for name, zone in sorted(auction.zones.items())
            for ten_minute, mw in ((True, zone.ten_minute_mw), (False, zone.total_mw))
            if mw
        }
        self.offered = dict.fromkeys(self.required, 0)
        alike: dict[tuple[Node, Node], list[Offer]] = defaultdict(list)
        for each in sorted(each for each in auction.offers if each.mw):
            alike[self._ends(each.reserve_zone, each.product)].append(each)
            for requirement in self.counts_for(each.reserve_zone, each.product):
                self.offered[requirement] += each.mw
        self.arcs = [self._requirement_arc(each) for each in self.required]
        for (tail, head), offers in alike.items():
            self.arcs.append(Arc(tail, head, 0, sum(each.mw for each in offers), Stack(offers)))
        self._solve()

    def counts_for(self, zone: str, product: Product) -> list[Requirement]:
        """Return the requirements that a zone's product counts for, from the inside out."""
        kinds = (True, False) if product is Product.TMNSR else (False,)
        every = (Requirement(name, kind) for name in enclosing(self.zones, zone) for kind in kinds)
        return [each for each in every if each in self.required]

    def cleared(self) -> dict[str, Kilowatts]:
        """Return what clears of each offer that has any MW."""
        stacks = (arc.stack.shares(arc.flow) for arc in self.arcs if arc.stack)
        return {name: mw for shares in stacks for name, mw in shares.items()}

    def next_kilowatt(self, zone: str, product: Product) -> list[Move] | None:
        """Return the cheapest way to raise all that a product counts for, or None if none."""
        start, end = self._ends(zone, product)
        costs: dict[Node, Cost] = {start: _FREE}
        last, _ = self._relax(costs, 1)
        if end not in costs:
            return None
        path = []
        while end != start:
            path.append(last[end])
            end = last[end].start
        return path

    def _ends(self, zone: str, product: Product) -> tuple[Node, Node]:
        counted = self.counts_for(zone, product)
        return (
            next((each for each in counted if each.ten_minute), None),
            next((each for each in counted if not each.ten_minute), None),
        )

    def _requirement_arc(self, own: Requirement) -> Arc:
        counted = self.counts_for(own.zone, Product.TMNSR)
        outer = next((e for e in counted if e.ten_minute == own.ten_minute and e != own), None)
        tail, head = (outer, own) if own.ten_minute else (own, outer)
        return Arc(tail, head, min(self.required[own], self.offered[own]), self.offered[own])

    def _solve(self) -> None:
        """Start with everything bought, and make each saving, in steps that halve to 1 kW."""
        largest = max((arc.most for arc in self.arcs), default=0)
        for power in reversed(range(largest.bit_length())):
            while cycle := self._saving(2**power):
                for move in cycle:
                    move.arc.flow += move.change

    def _saving(self, step: Kilowatts) -> list[Move]:
        """Return a cycle of moves that lowers the cost, if there is one."""
        last, unsettled = self._relax(dict.fromkeys([None, *self.required], _FREE), step)
        if not unsettled:
            return []
        node = unsettled.end
        for _ in range(len(self.required) + 1):
            node = last[node].start
        cycle = [last[node]]
        while cycle[-1].start != node:
            cycle.append(last[cycle[-1].start])
        return cycle

    def _relax(self, costs: dict[Node, Cost], step: int) -> tuple[dict[Node, Move], Move | None]:
        """Run Bellman-Ford. Return the move into each node, and one that still saves at the end."""
        moves = list(self._moves(step))
        last: dict[Node, Move] = {}
        saving = None
        for _ in range(len(self.required) + 1):
            saving = None
            for move in moves:
                if move.start in costs:
                    cost = _add(costs[move.start], move.cost)
                    if move.end not in costs or cost < costs[move.end]:
                        costs[move.end], last[move.end], saving = cost, move, move
            if not saving:
                break
        return last, saving

    def _moves(self, step: Kilowatts) -> Iterator[Move]:
        for arc in self.arcs:
            for start, end, change in ((arc.tail, arc.head, step), (arc.head, arc.tail, -step)):
                if arc.least <= arc.flow + change <= arc.most:
                    cost = _FREE
                    if arc.stack:
                        cost = _add(arc.stack.cost(arc.flow + change), arc.stack.cost(arc.flow), -1)
                    yield Move(start, end, arc, change, cost)


def _add(a: Cost, b: Cost, sign: int = 1) -> Cost:
    return a[0] + sign * b[0], a[1] + sign * b[1], a[2] + sign * b[2]
