"""What several operations lock, and the checks that they then make."""

from datetime import datetime

from django.db.models import F

from market.calendar import show_time
from market.faults import Conflict, Fault
from qualification.models import Filing, Qualification
from qualification.rules.calendar import Step
from qualification.tables.filings.kinds import Kind
from registry.locks import WHOLE_MARKET


def scope_of(period: int, kind: str = "") -> str:
    """Return what to lock for a period, or for one of its filings.

    A show of interest claims an identifier in every period. A progress report may record a
    resource's commercial operation, on which trades depend. A deactivation holds for later periods.
    """
    if kind in (Kind.SHOW_OF_INTEREST, Kind.PROGRESS, Kind.DEACTIVATION):
        return WHOLE_MARKET
    return f"qualification {period}"


def require_unpublished(period: int) -> Qualification:
    """Return a period's qualification. Raise `Conflict` if it has been published."""
    qualification = Qualification.objects.get(pk=period)
    if qualification.published_at:
        raise Conflict(f"{qualification} has been published, so this can no longer change.")
    return qualification


def require_open_to(filing: Filing) -> Qualification:
    """Return a filing's qualification. Only a kind with no deadline goes on after publication."""
    if Kind(filing.kind).form.closes is None:
        return Qualification.objects.get(pk=filing.qualification_id)
    return require_unpublished(filing.qualification_id)


def require_unchanged(before: Qualification) -> Qualification:
    """Reload a qualification that was read outside the lock. Raise `Conflict` if it changed."""
    qualification = require_unpublished(before.pk)
    if qualification.version != before.version:
        raise Conflict("Something changed while this was being worked out. Try again.")
    return qualification


def mark_changed(qualification: Qualification, **fields: object) -> None:
    """Raise a qualification's version, which makes earlier runs out of date, and set fields."""
    Qualification.objects.filter(pk=qualification.pk).update(version=F("version") + 1, **fields)


def check_deadline(qualification: Qualification, step: Step, now: datetime) -> None:
    """Raise `Conflict` if a step's deadline has passed (III.13.1.10)."""
    if now >= (deadline := qualification.calendar[step]):
        message = f"It is too late: the deadline was {show_time(deadline)}"
        raise Conflict([Fault(message, rule="III.13.1.10")])
