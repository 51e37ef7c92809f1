"""A participant's own part of a period, for its pages."""

from datetime import datetime
from typing import NamedTuple

from django.db.models import Count

from qualification.loaders.duties import Duty, duties
from qualification.loaders.workings import ProjectProgress, project_progress
from qualification.models import ACCEPTED, LIVE, Filing, Qualification, Status
from qualification.queries.filings import filings_for, qualifications
from qualification.tables.filings.kinds import Kind
from registry.models import User


class CalendarEntry(NamedTuple):
    label: str
    at: datetime
    is_past: bool
    is_next: bool


class Option(NamedTuple):
    kind: Kind
    filing: Filing | None
    closes: datetime | None
    is_open: bool


def calendar(qualification: Qualification, now: datetime) -> list[CalendarEntry]:
    steps = sorted(qualification.calendar.items(), key=lambda pair: pair[1])
    coming = min((at for _, at in steps if at > now), default=None)
    return [CalendarEntry(step.label, at, at <= now, at == coming) for step, at in steps]


def duties_for(user: User, now: datetime) -> list[Duty]:
    """Return what is due from a user's participant, soonest first. Only milestones go overdue."""
    owner = user.participant_id
    if not owner:
        return []
    return sorted(
        (duty for each in qualifications() for duty in duties(each, now, owner)[owner]),
        key=lambda duty: duty[:2],
    )


def duties_in(user: User, qualification: Qualification, now: datetime) -> list[Duty]:
    owner = user.participant_id
    found = duties(qualification, now, owner)[owner] if owner else []
    return sorted(found, key=lambda duty: duty[:2])


def projects(user: User, qualification: Qualification) -> list[ProjectProgress]:
    return project_progress(qualification, user.participant_id) if user.participant_id else []


def status_counts(user: User, qualification: Qualification) -> dict[str, int]:
    filings = filings_for(user).filter(qualification=qualification).order_by()
    return dict(filings.values_list("status").annotate(Count("pk")))


def option(qualification: Qualification, kind: Kind, found: Filing | None, now: datetime) -> Option:
    """Return whether, and until when, a kind of filing can be submitted. `submit` checks again."""
    if kind.form.closes is None:
        return Option(kind, found, None, is_open=True)
    step = qualification.closing_step(kind, found.status if found else Status.DRAFT)
    closes = qualification.calendar[step]
    return Option(kind, found, closes, now < closes and not qualification.published_at)


def options(
    user: User, qualification: Qualification, code: str, now: datetime, *, is_project: bool
) -> list[Option]:
    """What has been filed for a resource, and what else could be."""
    filings = filings_for(user).filter(qualification=qualification, resource=code)
    filed = {Kind(each.kind): each for each in filings}
    kinds = {kind for kind in qualification.kinds if not kind.is_for_projects}
    if is_project:
        status = {kind: each.status for kind, each in filed.items()}
        kinds = {Kind.PACKAGE} if status.get(Kind.SHOW_OF_INTEREST) in ACCEPTED else set()
        if status.get(Kind.PACKAGE) in LIVE:
            kinds |= {Kind.SELF_SUPPLY, Kind.COMPOSITE}
        if status.get(Kind.PACKAGE) in ACCEPTED:
            kinds.add(Kind.PROGRESS)
    return [option(qualification, k, filed.get(k), now) for k in Kind if k in kinds or k in filed]
