"""When a day's results are final, and until when they can be corrected (III.2.9B)."""

from collections.abc import Sequence
from datetime import UTC, date, datetime
from enum import StrEnum
from typing import NamedTuple

from market.calendar import EASTERN, add_business_days, day_bounds, show_time
from market.faults import Fault
from market.parameters.dasi import CORRECTION_BUSINESS_DAYS, FILING_BUSINESS_DAYS, NOTICE_TIME


class NoticeKind(StrEnum):
    """What the ISO can post about a day's results (III.2.9B)."""

    PROVISIONAL = "provisional"
    """Before publication, it also says that the results are unavailable."""
    ERROR = "error"
    NO_ERROR = "no_error"
    EMERGENCY_FILING = "emergency_filing"


class Finality(StrEnum):
    """Whether a day's results can still change (III.2.9B)."""

    FINAL = "final"
    PROVISIONAL = "provisional"
    BEING_CORRECTED = "being_corrected"
    CORRECTED = "corrected"


class Posted(NamedTuple):
    """A notice that has been posted."""

    kind: NoticeKind
    until: date | None = None
    """In an emergency filing, the last day for final results."""


class Results(NamedTuple):
    """What has been posted about a day's results."""

    day: date
    notices: Sequence[Posted] = ()
    """Oldest first."""
    is_published: bool = True
    is_corrected: bool = False

    def has(self, kind: NoticeKind) -> bool:
        """Return whether a notice of that kind has been posted."""
        return any(each.kind == kind for each in self.notices)

    @property
    def notice_deadline(self) -> datetime:
        """Return when a notice that the results are provisional is due (III.2.9B(a))."""
        return datetime.combine(self.day, NOTICE_TIME.on(self.day), EASTERN).astimezone(UTC)

    @property
    def correction_deadline(self) -> datetime:
        """Return when corrections end: after the third business day, or a filing's last day."""
        filed = [each.until for each in self.notices if each.until]
        return day_bounds(filed[-1] if filed else self._usual_last_day)[1]

    @property
    def filing_deadline(self) -> datetime:
        """Return when an emergency filing is due (III.2.9B(b))."""
        return day_bounds(add_business_days(self.day, FILING_BUSINESS_DAYS.on(self.day)))[1]

    @property
    def _usual_last_day(self) -> date:
        return add_business_days(self.day, CORRECTION_BUSINESS_DAYS.on(self.day))

    def finality(self, now: datetime) -> Finality:
        """Return whether the results are final, provisional, being corrected or corrected."""
        if self.is_corrected:
            return Finality.CORRECTED
        if self.why_final(now):
            return Finality.FINAL
        return Finality.BEING_CORRECTED if self.has(NoticeKind.ERROR) else Finality.PROVISIONAL

    def why_final(self, now: datetime) -> Fault | None:
        """Return why the results cannot be corrected, or None while they are provisional."""
        if fault := self._why_closed():
            return fault
        if now >= self.correction_deadline:
            ended = show_time(self.correction_deadline)
            return _fault(
                f"The results stand, since the time to correct them ended at {ended}", "b"
            )
        return None

    def _why_closed(self) -> Fault | None:
        """Return why not even an emergency filing can reopen the results."""
        if self.is_corrected:
            return _fault("The results have been corrected, and are final", "c")
        if not self.has(NoticeKind.PROVISIONAL):
            due = show_time(self.notice_deadline)
            return _fault(f"The results are final without a notice, due before {due}", "a")
        if self.has(NoticeKind.NO_ERROR):
            return _fault("The results are final, since no error was found", "a")
        return None

    def notice_fault(self, kind: NoticeKind, now: datetime) -> Fault | None:
        """Return why a kind of notice cannot be posted now, if it cannot."""
        if kind is NoticeKind.PROVISIONAL:
            if self.has(kind):
                return _fault("That notice has been posted already", "a")
            if now >= self.notice_deadline:
                return _fault(f"That notice was due before {show_time(self.notice_deadline)}", "a")
            return None
        if kind is NoticeKind.EMERGENCY_FILING:
            if now >= self.filing_deadline:
                return _fault(f"A filing was due before {show_time(self.filing_deadline)}", "b")
            return self._why_closed()
        if not self.is_published:
            return _fault("There are no published results to make a finding on", "a")
        if self.finality(now) is Finality.BEING_CORRECTED:
            return _fault("An error has been found already", "a")
        return self.why_final(now)

    def until_fault(self, notice: Posted, now: datetime) -> Fault | None:
        """Return what is wrong with a notice's last day for final results, if anything is."""
        if notice.kind is not NoticeKind.EMERGENCY_FILING:
            message = "only an emergency filing has this" if notice.until else ""
        elif notice.until is None:
            message = "give the day by which the filing promises final results"
        elif notice.until <= self._usual_last_day or day_bounds(notice.until)[1] <= now:
            message = f"this must be after {self._usual_last_day}, and not in the past"
        else:
            message = ""
        return Fault(message, column="until", rule="III.2.9B(b)") if message else None


def _fault(message: str, subsection: str) -> Fault:
    return Fault(message, rule=f"III.2.9B({subsection})")
