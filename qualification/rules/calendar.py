"""A period's windows and deadlines (III.13.1.10)."""

from collections.abc import Iterator, Mapping
from datetime import UTC, datetime, time
from enum import StrEnum
from itertools import pairwise

from market.calendar import (
    DAY,
    EASTERN,
    add_business_days,
    auction_date,
    period_start,
    prompt_auction_date,
)
from market.faults import Fault
from market.parameters import qualification as parameters

_OPENING, _CLOSE = time(9), time(17)


class Step(StrEnum):
    """A date in a period's qualification calendar (III.13.1.10)."""

    INTEREST_OPENS = "interest_opens"
    INTEREST_CLOSES = "interest_closes"
    FIGURES = "figures"
    CHALLENGES = "challenges"
    DE_LIST_BIDS = "de_list_bids"
    PACKAGES = "packages"
    DETERMINATIONS = "determinations"
    DEPOSITS = "deposits"
    DESIGNATIONS = "designations"
    RETIREMENTS = "retirements"
    RESULTS = "results"

    @property
    def label(self) -> str:
        """The step as a sentence for a page or a message."""
        return _LABELS[self]


_LABELS = {
    Step.INTEREST_OPENS: "The show of interest window opens",
    Step.INTEREST_CLOSES: "The show of interest window closes",
    Step.FIGURES: "The ISO notifies existing resources of their figures",
    Step.CHALLENGES: "Challenges are due",
    Step.DE_LIST_BIDS: "De-list bids are due",
    Step.PACKAGES: "Qualification packages are due",
    Step.DETERMINATIONS: "Answers to the ISO's questions, and its determinations, are due",
    Step.DEPOSITS: "FCM Deposits are due",
    Step.DESIGNATIONS: "Self-supply designations and composite offers are due",
    Step.RETIREMENTS: "Retirement requests are due",
    Step.RESULTS: "The ISO publishes what the auction opens with",
}
_ORDERS = (
    (Step.INTEREST_OPENS, Step.INTEREST_CLOSES, Step.PACKAGES, Step.DETERMINATIONS),
    (Step.FIGURES, Step.CHALLENGES, Step.DE_LIST_BIDS, Step.DETERMINATIONS),
    (Step.DETERMINATIONS, Step.DEPOSITS, Step.RESULTS),
    *((step, Step.RESULTS) for step in (Step.DESIGNATIONS, Step.RETIREMENTS)),
)


def default_calendar(period: int, *, is_prompt: bool = False) -> dict[Step, datetime]:
    """Return the default time of each step, counted back from the auction (III.13.1.10).

    A day that is not a business day moves back to one. The prompt auction has fewer steps, since
    it has no de-list bids, deposits or retirement requests.

    >>> default_calendar(2018)[Step.DETERMINATIONS].astimezone(EASTERN).isoformat()
    '2014-09-26T17:00:00-04:00'
    """
    days, held_on = parameters.DAYS_BEFORE_THE_AUCTION, auction_date(period)
    if is_prompt:
        days, held_on = parameters.DAYS_BEFORE_THE_PROMPT_AUCTION, prompt_auction_date(period)
    before = days.on(period_start(period))
    return {
        step: datetime.combine(
            add_business_days(held_on - (before[step] - 1) * DAY, -1),
            _OPENING if step is Step.INTEREST_OPENS else _CLOSE,
            EASTERN,
        ).astimezone(UTC)
        for step in Step
        if step in before
    }


def calendar_faults(calendar: Mapping[Step, datetime]) -> Iterator[Fault]:
    """Yield a fault for each step that comes before one that it must follow (III.13.1.10)."""
    for order in _ORDERS:
        for earlier, later in pairwise(step for step in order if step in calendar):
            if calendar[later] < calendar[earlier]:
                message = f"this cannot come before “{earlier.label}”"
                yield Fault(message, column=later, rule="III.13.1.10")
