"""What is due next from each participant."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime
from typing import NamedTuple

from market.calendar import day_bounds
from market.units import show_money
from qualification.loaders.tables import current_figures
from qualification.loaders.workings import project_progress
from qualification.models import ACCEPTED, Qualification, Status
from qualification.rules.calendar import Step
from qualification.tables.filings.kinds import Kind

_OPTIONS = (Step.CHALLENGES, Step.DE_LIST_BIDS, Step.DESIGNATIONS, Step.RETIREMENTS)


class Duty(NamedTuple):
    """Something that a participant must or may do by a deadline."""

    due: datetime
    text: str
    period: int
    filing_id: int | None = None
    """The filing that it concerns. None for a window that the participant need not use."""


def duties(
    qualification: Qualification, now: datetime, participant_id: int | None = None
) -> dict[int, list[Duty]]:
    """Return what is due from each participant, by its id. `participant_id` narrows the search."""
    found: dict[int, list[Duty]] = defaultdict(list)
    calendar, period = qualification.calendar, qualification.pk
    is_open = not qualification.published_at
    for owner, step, text, filing in _steps(qualification, participant_id) if is_open else ():
        if now < calendar[step]:
            found[owner].append(Duty(calendar[step], text, period, filing))
    for project in project_progress(qualification, participant_id):
        package = project.package
        own, code = found[package.participant_id], package.resource
        if package.status not in ACCEPTED:
            continue
        if is_open and project.shortfall and now < calendar[Step.DEPOSITS]:
            text = f"Post the remaining {show_money(project.shortfall)} of the deposit for {code}"
            own.append(Duty(calendar[Step.DEPOSITS], text, period, package.pk))
        waiting = [each for each in project.milestones if not each.achieved]
        if step_ahead := min(waiting, key=lambda each: each.expected, default=None):
            text = f"Report on {step_ahead.milestone.replace('_', ' ')} for {code}"
            own.append(Duty(day_bounds(step_ahead.expected)[1], text, period, package.pk))
    return found


def _steps(
    qualification: Qualification, participant_id: int | None
) -> Iterator[tuple[int, Step, str, int | None]]:
    scope = {"participant": participant_id} if participant_id else {}
    owners = current_figures(qualification).filter(**scope).order_by()
    options = [step for step in _OPTIONS if step in qualification.deadlines]
    for owner in owners.values_list("participant", flat=True).distinct():
        yield from ((owner, step, step.label, None) for step in options)
    if participant_id:
        yield participant_id, Step.INTEREST_CLOSES, Step.INTEREST_CLOSES.label, None

    filings = list(qualification.filings.filter(**scope))
    packaged = {each.resource for each in filings if each.kind == Kind.PACKAGE}
    for filing in filings:
        kind, owner = Kind(filing.kind), filing.participant_id
        if kind.form.closes is None:
            continue
        step = qualification.closing_step(kind, filing.status)
        named = f"the {kind.label.lower()} for {filing.resource}"
        if filing.status == Status.MORE_NEEDED:
            yield owner, step, f"Answer the ISO's question on {named}", filing.pk
        elif filing.draft is not None:
            yield owner, step, f"Submit your draft of {named}", filing.pk
        accepted = kind is Kind.SHOW_OF_INTEREST and filing.status in ACCEPTED
        if accepted and filing.resource not in packaged:
            text = f"Submit the qualification package for {filing.resource}"
            yield owner, Step.PACKAGES, text, filing.pk
