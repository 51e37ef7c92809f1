"""Capacity Performance Bilaterals (III.13.5.3). Settlement's rules say what can be sold."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime

from market.calendar import next_month, operating_day, show_time
from market.faults import Fault
from market.positions.limits import Breach
from market.units import Kilowatts, show_mw
from settlement.rules.pay_for_performance.scores import BILATERAL_RULE, MonthScores
from settlement.rules.pay_for_performance.trading import positive_score, share_scarcity
from settlement.rules.scarcity_inputs import INTERVAL


def term_faults(start: datetime, end: datetime) -> Iterator[Fault]:
    """Yield what is wrong with a score trade's start and end."""
    for column, instant in (("start", start), ("end", end)):
        if instant.timestamp() % INTERVAL.total_seconds():
            yield Fault(
                "this must be on a multiple of five minutes", column=column, rule=BILATERAL_RULE
            )
    if end <= start or operating_day(end - INTERVAL) >= next_month(operating_day(start)):
        message = "the term must be at least five minutes, and end in the month in which it starts"
        yield Fault(message, column="end", rule=BILATERAL_RULE)


def score_breaches(
    scores: MonthScores,
    seller: str,
    buyer: str,
    starts: Sequence[datetime],
    mw: Kilowatts,
    sold: Mapping[datetime, Kilowatts],
) -> Iterator[Breach]:
    """Yield each limit that a sale of `mw` in each of some intervals breaks.

    `sold` is what the seller's approved trades already take. What it bought, it cannot sell on.
    """
    scored = True
    for name in (seller, buyer):
        if outside := [start for start in starts if start not in scores.applied(name)]:
            scored = False
            yield Breach(
                BILATERAL_RULE, f"{name} is not scored at {show_time(outside[0])}", None, name
            )
    if scored and not all(share_scarcity(scores, seller, buyer, start) for start in starts):
        yield Breach(BILATERAL_RULE, f"{seller} and {buyer} are not in the same scarcity")
    if all(start in scores.applied(seller) for start in starts):
        left, start = min(
            (max(0, positive_score(scores, seller, start) - sold.get(start, 0)), start)
            for start in starts
        )
        if mw > left:
            text = f"At {show_time(start)}, {seller} has {show_mw(left)} of positive score unsold"
            yield Breach(BILATERAL_RULE, text, mw - left, seller)
