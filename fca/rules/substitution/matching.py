"""Choosing the whole bids and rationed offers that give one group of areas the most surplus.

For given bids, the cheapest offers are found greedily, from the innermost area out. A depth-first
search chooses the bids. Its bound is that same greedy choice, with each undecided bid shed and
offered back at its own price, which is to ration it. Every figure is an integer.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Mapping, Sequence
from itertools import accumulate
from operator import attrgetter
from typing import NamedTuple

from fca.rules.substitution.rooms import Room
from market.allocation import largest_remainder
from market.areas import Areas
from market.units import Kilowatts, Price

MOST_WORK = 4_000_000
"""The lots and areas that one search may look at. They are counted, and never timed."""


class Lot(NamedTuple):
    """A bid, or one step of an offer."""

    price: Price
    resource: str
    mw: Kilowatts
    area: str


class Match(NamedTuple):
    bids: Sequence[Lot]
    offers: Sequence[Lot]
    """The accepted MW. A step may come in several pieces."""
    gap: int | None
    """If the search ran out of work, the most that the surplus falls short, in tick-kilowatts."""


def match(
    areas: Areas, rooms: Mapping[str, Room], bids: Sequence[Lot], offers: Sequence[Lot]
) -> Match:
    """Return the bids and offers that clear.

    Ties go to the most MW, and then to the dearer bid, the larger one and the lower name.
    """
    group = _Group(areas, rooms, min(sum(lot.mw for lot in side) for side in (bids, offers)))
    # A kilowatt shed is worth one more than its scaled price, so MW count only between ties.
    scale = 1 + sum(lot.mw for lot in bids)
    ranked = sorted(bids, key=lambda lot: (-lot.price, -lot.mw, lot.resource))
    scaled_bids = [group.placed(lot, lot.price * scale + 1) for lot in ranked]
    scaled_offers = [group.placed(lot, lot.price * scale) for lot in offers]
    chosen, gap = _search(group, scaled_bids, scaled_offers)
    accepted = group.cheapest(
        [scaled_bids[index] for index in chosen], [group.placed(lot, lot.price) for lot in offers]
    )
    assert accepted is not None
    return Match([ranked[i] for i in chosen], accepted, None if gap is None else -(-gap // scale))


class _Group:
    """Areas that trade together. One whose room cannot run out counts as part of its parent."""

    def __init__(self, areas: Areas, rooms: Mapping[str, Room], most_traded: Kilowatts) -> None:
        self._home: dict[str, str] = {}
        self.outwards: list[tuple[str, str | None, Room]] = []
        """Each area that counts, innermost first, with the next around it and its room."""
        for name, room in rooms.items():
            parent = self._home.get(areas[name].parent or "")
            if parent and min(room) >= most_traded:
                self._home[name] = parent
            else:
                self._home[name] = name
                self.outwards.insert(0, (name, parent, room))

    def placed(self, lot: Lot, price: int) -> Lot:
        return lot._replace(price=price, area=self._home[lot.area])

    def by_area(self, lots: Sequence[Lot]) -> dict[str, Kilowatts]:
        totals = {name: 0 for name, _, _ in self.outwards}
        for lot in lots:
            totals[lot.area] += lot.mw
        return totals

    def cheapest(self, shed: Sequence[Lot], offers: Sequence[Lot]) -> list[Lot] | None:
        """Return the cheapest offers that replace what is shed, or None if none can."""
        lost = self.by_area(shed)
        spare: dict[str, list[Lot]] = {name: [] for name in lost}
        for lot in offers:
            spare[lot.area].append(lot)
        accepted = []
        for name, parent, room in self.outwards:
            needed = max(0, lost[name] - room.lose)
            taken, left = _split(sorted(spare[name]), needed)
            if sum(lot.mw for lot in taken) < needed:
                return None
            accepted += taken
            if parent:
                lost[parent] += lost[name] - needed
                spare[parent] += _split(left, lost[name] - needed + room.gain)[0]
        return accepted


def _split(lots: list[Lot], mw: Kilowatts) -> tuple[list[Lot], list[Lot]]:
    """Divide sorted lots into the cheapest MW and the rest. Those at one price share pro rata."""
    totals = [0, *accumulate(lot.mw for lot in lots)]
    if not 0 < mw < totals[-1]:
        return (lots, []) if mw else ([], lots)
    price, price_of = lots[bisect_left(totals, mw) - 1].price, attrgetter("price")
    first, end = bisect_left(lots, price, key=price_of), bisect_right(lots, price, key=price_of)
    shares = largest_remainder(mw - totals[first], {i: lots[i].mw for i in range(first, end)})
    taken = [lots[i]._replace(mw=share) for i, share in shares.items() if share]
    left = [
        lots[i]._replace(mw=rest) for i, share in shares.items() if (rest := lots[i].mw - share)
    ]
    return lots[:first] + taken, left + lots[end:]


def _search(
    group: _Group, bids: Sequence[Lot], offers: Sequence[Lot]
) -> tuple[tuple[int, ...], int | None]:
    """Return the indexes of the best bids, and the gap if the work ran out before the proof."""

    def bound(decided: int, chosen: tuple[int, ...]) -> int | None:
        shed = [*(bids[index] for index in chosen), *bids[decided:]]
        accepted = group.cheapest(shed, [*offers, *bids[decided:]])
        return None if accepted is None else worth(shed) - worth(accepted)

    best, best_chosen = 0, tuple[int, ...]()
    seen: dict[tuple[int, ...], int] = {}
    waiting, work = [(0, best_chosen)], 0
    while waiting and work < MOST_WORK:
        decided, chosen = waiting.pop()
        work += len(bids) + len(offers) + len(group.outwards)
        shed = [bids[index] for index in chosen]
        # Of two choices that shed the same MW from each area, only the dearer can lead to the best.
        state = (decided, *group.by_area(shed).values())
        if state in seen and seen[state] >= worth(shed):
            continue
        seen[state] = worth(shed)
        if (most := bound(decided, chosen)) is None or most <= best:
            continue
        if decided == len(bids):
            best, best_chosen = most, chosen
        else:
            waiting += [(decided + 1, chosen), (decided + 1, (*chosen, decided))]
    gap = max((bound(*each) or 0 for each in waiting), default=0) - best
    return best_chosen, gap if gap > 0 else None


def worth(lots: Sequence[Lot]) -> int:
    """Return the sum of price × MW."""
    return sum(lot.price * lot.mw for lot in lots)
