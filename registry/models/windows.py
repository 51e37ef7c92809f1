"""The base of the windows in which a period's obligations are traded."""

from datetime import date, datetime
from typing import ClassVar

from django.db import models

from market.calendar import day_bounds, period_start
from market.windows import Phase, Timing


class TermWindow(models.Model):
    """A window for one term: a month, or with no month, a whole period.

    `registry.windows` announces, moves and cancels it.
    """

    noun: ClassVar[str]
    """How its events' types begin."""
    period_id: int
    month: date | None
    opens_at = models.DateTimeField()
    closes_at = models.DateTimeField()
    cancelled_at = models.DateTimeField(null=True)

    class Meta:
        abstract = True

    @property
    def subject(self) -> str:
        """Its name in the audit log."""
        raise NotImplementedError

    @property
    def ids(self) -> dict[str, int]:
        """What names it in an event."""
        return {f"{self.noun}_id": self.pk}

    @property
    def result_phase(self) -> Phase | None:
        """Its last phase, if its result has been committed."""
        raise NotImplementedError

    @property
    def term_starts_at(self) -> datetime:
        return day_bounds(self.month or period_start(self.period_id))[0]

    @property
    def timing(self) -> Timing:
        ended = Phase.CANCELLED if self.cancelled_at else self.result_phase
        return Timing("The window", self.opens_at, self.closes_at, ended=ended)

    def phase(self, now: datetime) -> Phase:
        return self.timing.phase(now)
