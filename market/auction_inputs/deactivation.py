"""Deactivation notices, which take the place of retirement bids in the prompt auction (III.15)."""

from dataclasses import dataclass
from datetime import date

from market.calendar import DAY, period_end
from market.faults import Fault
from market.parameters import auction as parameters
from market.reasons import Reason

RULE = parameters.DEACTIVATION_NOTICE_YEARS.section


@dataclass(frozen=True, slots=True)
class Deactivation:
    """An owner's notice that a whole resource leaves the market for good."""

    notified_on: date
    deactivates_on: date

    def keeps_out_of(self, period: int) -> bool:
        """Whether the resource is gone before a period ends, and so cannot be obliged for it.

        Recalled: only what will operate takes part, and an obligation is for the whole period.
        """
        return self.deactivates_on < period_end(period)

    @property
    def reason(self) -> Reason:
        text = (
            f"It deactivates on {self.deactivates_on}, by its notice of {self.notified_on}, so it "
            "cannot serve the whole period and takes no part"
        )
        return Reason(text, RULE)


def earliest_deactivation(notified_on: date) -> date:
    """Return the first day on which a resource may deactivate, after a notice.

    >>> str(earliest_deactivation(date(2027, 6, 1))), str(earliest_deactivation(date(2028, 2, 29)))
    ('2028-06-01', '2029-03-01')
    """
    years = parameters.DEACTIVATION_NOTICE_YEARS.on(notified_on)
    return notified_on.replace(year=notified_on.year + years, day=1) + (notified_on.day - 1) * DAY


def short_notice(notice: Deactivation) -> Fault | None:
    """Return a fault if a notice is not given far enough ahead."""
    earliest = earliest_deactivation(notice.notified_on)
    if notice.deactivates_on >= earliest:
        return None
    message = f"a notice given on {notice.notified_on} allows no day before {earliest}"
    return Fault(message, column="deactivates_on", rule=RULE)
