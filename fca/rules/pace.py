"""The usual limits on how long an auction runs (III.13.2.3)."""

from collections.abc import Sequence
from datetime import datetime

from market.calendar import add_business_days, operating_day
from market.parameters.auction import AUCTION_DAYS, ROUNDS_A_DAY


def overrun(openings: Sequence[datetime]) -> str:
    """Return the limit that the latest round passes, or "". Only the ISO can judge the cause."""
    days = [operating_day(each) for each in openings]
    if not days:
        return ""
    first, last = days[0], days[-1]
    if last > add_business_days(first, AUCTION_DAYS.on(first) - 1):
        passed = f"{AUCTION_DAYS.on(first)} Business Days"
    elif days.count(last) > ROUNDS_A_DAY.on(first):
        passed = f"{ROUNDS_A_DAY.on(first)} rounds in a day"
    else:
        return ""
    return f"The auction is past {passed}, which needs extraordinary circumstances (III.13.2.3)."
