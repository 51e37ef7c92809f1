"""An independent check of a Forward Reserve Auction. It shares no code with the clearing.

It states the programme as a matrix, and asks HiGHS for shadow prices that fit the awards. Any such
prices prove that the awards cost the least, and that proof is checked in whole numbers. The cost of
the next MW is the most that they can add up to, over the requirements that it counts for.
"""

from collections import defaultdict
from collections.abc import Sequence

import highspy
import numpy as np

from energy.rules.forward.terms import SYSTEM, Clearing, Product, Requirement
from market.faults import CheckFailed
from market.parameters.forward_reserve import OFFER_CAP


def check_clearing(clearing: Clearing) -> None:
    """Raise `CheckFailed` unless the awards and prices are those of III.9.4."""
    auction = clearing.auction
    needs = {Requirement(name, True): zone.ten_minute_mw for name, zone in auction.zones.items()}
    needs |= {Requirement(name, False): zone.total_mw for name, zone in auction.zones.items()}
    needs = {name: mw for name, mw in needs.items() if mw}
    counted = {
        (zone, product): frozenset(e for e in needs if _counts(clearing, zone, product, e))
        for zone in clearing.prices
        for product in Product
    }
    offered, bought = dict.fromkeys(needs, 0), dict.fromkeys(needs, 0)
    shadow = _ShadowPrices(list(needs))
    for offer in auction.offers:
        mw, rows = clearing.awards[offer.offer].mw, counted[offer.reserve_zone, offer.product]
        _require(0 <= mw <= offer.mw, f"{offer.offer} clears outside its offer")
        for each in rows:
            offered[each] += offer.mw
            bought[each] += mw
        shadow.bound(rows, offer.price, at_least=mw > 0, at_most=mw < offer.mw)
    for each, mw in needs.items():
        _require(bought[each] >= min(mw, offered[each]), f"{each} is not met")
        short = max(mw - offered[each], 0)
        _require(clearing.shortfalls.get(each, 0) == short, f"{each} has the wrong shortfall")
        shadow.bound(frozenset([each]), 0, at_least=True, at_most=bought[each] > mw)
    for offer in auction.offers:
        rows = counted[offer.reserve_zone, offer.product]
        needed = any(bought[each] <= needs[each] for each in rows)
        _require(needed or not clearing.awards[offer.offer].mw, f"{offer.offer} is not needed")

    cap = OFFER_CAP.on(auction.start)
    shadow.most(frozenset())
    for (zone, product), rows in counted.items():
        exhausted = any(offered[each] <= needs[each] for each in rows)
        price = cap if exhausted else min(shadow.most(rows), cap)
        found = clearing.prices[zone][product].cents
        _require(found == price, f"{product.name} in {zone} is not at the cost of the next MW")
    _check_ties(clearing, counted)


def _counts(clearing: Clearing, zone: str | None, product: Product, need: Requirement) -> bool:
    zones = clearing.auction.zones
    while zone and zone != need.zone:
        zone = zones[zone].parent if zone in zones else None
    inside = bool(zone) or need.zone == SYSTEM
    return inside and (product is Product.TMNSR or not need.ten_minute)


def _check_ties(
    clearing: Clearing, counted: dict[tuple[str, Product], frozenset[Requirement]]
) -> None:
    """Check that offers which differ only in size are within a kilowatt of their shares."""
    tied = defaultdict(list)
    for offer in clearing.auction.offers:
        tied[counted[offer.reserve_zone, offer.product], offer.price].append(offer)
    for offers in tied.values():
        size = sum(each.mw for each in offers)
        cleared = sum(clearing.awards[each.offer].mw for each in offers)
        for each in offers:
            off = abs(clearing.awards[each.offer].mw * size - cleared * each.mw)
            _require(off < max(size, 1), f"{each.offer} does not have its share of a tie")


class _ShadowPrices:
    """The dual programme: bounds on sums of the requirements' shadow prices."""

    def __init__(self, needs: Sequence[Requirement]) -> None:
        self.needs = needs
        self.lowest: dict[frozenset[Requirement], int] = {}
        self.highest: dict[frozenset[Requirement], int] = {}

    def bound(
        self, rows: frozenset[Requirement], price: int, *, at_least: bool, at_most: bool
    ) -> None:
        if at_least:
            self.lowest[rows] = max(price, self.lowest.get(rows, price))
        if at_most:
            self.highest[rows] = min(price, self.highest.get(rows, price))

    def most(self, rows: frozenset[Requirement]) -> int:
        """Return the most that some shadow prices add up to, having checked that they all fit."""
        # The matrix is totally unimodular, so a vertex is in whole cents.
        prices = dict(zip(self.needs, map(round, self._solve(rows)), strict=True))
        fits = all(sum(prices[e] for e in each) >= low for each, low in self.lowest.items())
        fits &= all(sum(prices[e] for e in each) <= top for each, top in self.highest.items())
        _require(fits, "the awards do not cost the least")
        return sum(prices[each] for each in rows)

    def _solve(self, rows: frozenset[Requirement]) -> Sequence[float]:
        if not self.needs:
            return []
        solver = highspy.Highs()  # type: ignore[no-untyped-call]
        endless = highspy.kHighsInf
        solver.setOptionValue("output_flag", False)
        solver.setOptionValue("solver", "simplex")
        # HiGHS has one pool a process, and later refuses a model that asks for another size.
        solver.setOptionValue("threads", 1)
        for column, need in enumerate(self.needs):
            solver.addVar(0, endless)
            solver.changeColCost(column, -float(need in rows))
        for summed in self.lowest | self.highest:
            columns = np.flatnonzero([each in summed for each in self.needs]).astype(np.int32)
            low, top = self.lowest.get(summed, -endless), self.highest.get(summed, endless)
            _require(low <= top, "a dearer offer clears ahead of a cheaper one")
            solver.addRow(low, top, len(columns), columns, np.ones(len(columns)))
        solver.run()
        solved = solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
        _require(solved, "the awards do not cost the least")
        return list(solver.getSolution().col_value)


def _require(holds: bool, otherwise: str) -> None:
    if not holds:
        raise CheckFailed(f"the Forward Reserve Auction fails its check: {otherwise}")
