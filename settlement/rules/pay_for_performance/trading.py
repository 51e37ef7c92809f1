"""What a resource can sell of its score, and what its agreed sales count for (III.13.5.3)."""

from collections import Counter
from collections.abc import Iterable, Iterator
from datetime import datetime
from math import floor

from market.units import Kilowatts
from settlement.rules.pay_for_performance.scores import MonthScores
from settlement.rules.scarcity_inputs import ScoreBilateral


def positive_score(scores: MonthScores, resource: str, start: datetime) -> Kilowatts:
    """Return the most that a resource can sell in an interval, in whole kilowatts."""
    if start not in scores.applied(resource):
        return 0
    return max(0, floor(scores.own_score(resource, start)))


def share_scarcity(scores: MonthScores, seller: str, buyer: str, start: datetime) -> bool:
    """Return whether two resources are in the same scarcity in an interval."""
    one, other = (scores.applied(name).get(start) for name in (seller, buyer))
    return bool(one and other and one.widest == other.widest)


def counted(scores: MonthScores, agreed: Iterable[ScoreBilateral]) -> Iterator[Kilowatts]:
    """Yield what each trade counts for, given the trades in order of approval.

    Corrected data can leave a seller with less than it sold. Its earliest trades then go first.
    """
    sold: Counter[tuple[str, datetime]] = Counter()
    for seller, buyer, start, mw, _ in agreed:
        left = positive_score(scores, seller, start) - sold[seller, start]
        mw = min(mw, left) if share_scarcity(scores, seller, buyer, start) else 0
        sold[seller, start] += mw
        yield mw
