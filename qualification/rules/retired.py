"""Resources that have retired outside an auction, or are deemed to have (III.13.2.5.2.5.3)."""

from dataclasses import replace
from datetime import date

from market.calendar import DAY, add_months, auction_date, period_start
from market.parameters import qualification as parameters
from market.resources import Bid, BidKind
from qualification.rules.inputs import Operation, Settings
from qualification.rules.results import Figure

RULE = "III.13.2.5.2.5.3"


def unless_retired(figure: Figure, operation: Operation | None, settings: Settings) -> Figure:
    """Return a figure, cut to nothing if its resource is gone before the period ends."""
    if operation is None:
        return figure
    gone, last = replace(figure, summer=0, winter=0), operation.last_operated_on
    if operation.retired_on and operation.retired_on < period_start(settings.period + 1):
        return gone.noting(f"It retires on {operation.retired_on}", RULE, 0)
    if last and not operation.repowering and (day := _deemed_on(last, settings)) <= settings.as_of:
        text = f"It last operated on {last}, and so is deemed to have retired on {day}"
        return gone.noting(text, f"{RULE}(d)", 0)
    return figure


def last_election(settings: Settings) -> date:
    """Return the last day to choose to retire against a hold (III.13.2.5.2.5.3(a)(iii))."""
    days = parameters.RETIREMENT_ELECTION_DAYS.on(settings.first_day)
    return auction_date(settings.period) - days * DAY


def as_elected(bid: Bid, operation: Operation | None, settings: Settings) -> Bid:
    """Return a bid, without its hold if it is a retirement whose owner chose in time to go."""
    elected = operation and operation.elected_on
    if bid.kind is BidKind.RETIREMENT and elected and elected <= last_election(settings):
        return replace(bid, needed_for_reliability=False)
    return bid


def _deemed_on(last: date, settings: Settings) -> date:
    """Return the first day after three whole years without operating."""
    idle = last + DAY
    months = 12 * parameters.IDLE_YEARS.on(settings.first_day)
    return add_months(idle.replace(day=1), months) + (idle.day - 1) * DAY
