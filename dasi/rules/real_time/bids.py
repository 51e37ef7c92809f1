"""Dispatchable demand and External Transactions in real time."""

from collections import Counter

import numpy as np

from dasi.rules.inputs import Bid, DayAhead
from dasi.rules.program import INFINITY, Floats
from market.grid.terms import MWH
from market.parameters import dasi as parameters
from market.parameters.dasi import DOLLAR


def bids_by_hour(case: DayAhead) -> list[list[Bid]]:
    """Return each hour's bids, in the order that `Conditions` and `Interval` keep."""
    found: list[list[Bid]] = [[] for _ in case.hours]
    for bid in case.bids:
        found[bid.hour].append(bid)
    return found


class Bids:
    """A day's bids, laid out so that each hour's take turns in the same columns of a program."""

    def __init__(self, case: DayAhead) -> None:
        places: dict[tuple[object, ...], int] = {}
        self.by_hour, self.columns, first = bids_by_hour(case), [], dict[int, Bid]()
        for bids in self.by_hour:
            seen, own = Counter[tuple[object, ...]](), []
            for bid in bids:
                seen[alike := (bid.location, bid.kind, bid.asset is None)] += 1
                own.append(places.setdefault((*alike, seen[alike]), len(places)))
                first.setdefault(own[-1], bid)
            self.columns.append(np.array(own, np.int64))
        self.locations = [bid.location for bid in first.values()]
        self.signs = np.array([bid.kind.sign for bid in first.values()], np.int64)
        self.spinning = np.array([bid.asset is not None for bid in first.values()], bool)
        """What an asset consumes on a bid is all spinning reserve (III.1.7.19.2.2)."""
        nodes = sorted({bid.location for bid in case.bids if bid.kind.is_external})
        self.at_node = np.array(
            [[b.kind.is_external and b.location == n for b in first.values()] for n in nodes], bool
        ).reshape(len(nodes), len(first))
        self.node_limits = np.full((len(case.hours), 2, len(nodes)), INFINITY)
        """By hour: the most that each External Node may import, and then export."""
        for limit in case.external_limits:
            for side, mw in enumerate((limit.import_mw, limit.export_mw)):
                if mw is not None and limit.location in nodes:
                    self.node_limits[limit.hour, side, nodes.index(limit.location)] = mw / MWH
        # A fixed transaction gives way last: an import at the floor, and an export at the cap.
        ends = {1: parameters.OFFER_FLOOR.on(case.day), -1: parameters.EXTERNAL_CAP.on(case.day)}
        self.prices = [
            self.laid_out(hour, [ends[b.kind.sign] if b.price is None else b.price for b in bids])
            / DOLLAR
            for hour, bids in enumerate(self.by_hour)
        ]

    def laid_out(self, hour: int, values: "list[int] | Floats") -> Floats:
        """Return a value for each of an hour's bids by column, with zero in the other columns."""
        found = np.zeros(len(self.signs))
        found[self.columns[hour]] = values
        return found

    def reach(self, hour: int, mw: Floats, delivered: Floats) -> tuple[float, float]:
        """Return the most that the bids can supply, and take, given each column's MW and losses."""
        found = []
        for sign, limits in zip((1, -1), self.node_limits[hour], strict=True):
            own = mw * (self.signs == sign)
            offered = self.at_node @ own
            cut = np.maximum(0, offered - limits) / np.where(offered > 0, offered, 1)
            found.append(float((own * (1 - cut @ self.at_node)) @ delivered))
        return found[0], found[1]
