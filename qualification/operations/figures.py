"""Working out existing resources' figures, and telling their owners."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import asdict, replace
from datetime import datetime

from market.auction_inputs.tables.declarations import RESOURCE_COLUMNS
from market.calendar import show_time
from market.reasons import Reason, reason_records
from market.units import show_mw
from qualification.loaders.assembly import assemble
from qualification.loaders.resources import figure_of, resource_from
from qualification.loaders.tables import current_figures, settings_and_areas
from qualification.models import ACCEPTED, Figure, Filing, Qualification
from qualification.operations.guards import (
    mark_changed,
    require_unchanged,
    require_unpublished,
    scope_of,
)
from qualification.rules import results
from qualification.rules.calendar import Step
from qualification.rules.existing import adjusted
from qualification.rules.inputs import Adjustment
from qualification.rules.qualify import qualified_figures, within_limits
from qualification.tables.filings.effects import Filed, effects_of
from qualification.tables.filings.kinds import Kind
from registry import arrivals, audit
from registry.access import require
from registry.models import AuditEntry, Participant, Role, User
from registry.notices import Draft, notify

MOST_LISTED = 20
_COMPARED = ("terms", "summer", "winter", "qualified", "significant_decrease")


def notify_figures(*, actor: User | None, period: int) -> int:
    """Work out the figures, store those that changed and tell their owners. Return how many."""
    require(actor, Role.REVIEWER)
    arrivals.wait_for("qualification")
    with audit.snapshot():
        before = require_unpublished(period)
        case = assemble(before, Kind.CHALLENGE).case()
    figures, _ = qualified_figures(replace(case, composites=()))
    with audit.operation(scope_of(period)) as now:
        qualification = require_unchanged(before)
        owners = dict(Participant.objects.values_list("name", "pk"))
        told = {each.resource: each for each in current_figures(qualification)}
        news = []
        for name, figure in figures.items():
            resource, old = case.resources[name], told.pop(name, None)
            terms = {RESOURCE_COLUMNS[field]: value for field, value in asdict(resource).items()}
            del terms["qualified_mw"]
            new = _row(qualification, owners[resource.participant], name, terms, figure)
            if not old or any(getattr(old, field) != getattr(new, field) for field in _COMPARED):
                news.append(new)
        removed = results.Figure(0, 0, 0, (Reason("It is no longer listed", "III.13.1"),))
        news += [_row(qualification, f.participant_id, n, None, removed) for n, f in told.items()]
        entry = audit.record(
            now, actor, "qualification.notified", qualification.subject, changed=len(news)
        )
        _store(now, qualification, news, entry)
        mark_changed(qualification, figures_are_current=True)
    return len(news)


def unchallenged(qualification: Qualification, challenge: Filing) -> Figure | None:
    """Return the last figure that the resource was told while its challenge was not upheld."""
    assert challenge.revision
    figures = qualification.figures.filter(resource=challenge.resource).order_by("id")
    upheld_at = None
    for made in challenge.revision.determinations.order_by("id"):
        upheld_at = (upheld_at or made.entry_id) if made.decision in ACCEPTED else None
    return (figures.filter(entry__lt=upheld_at) if upheld_at else figures).last()


def restate(
    now: datetime,
    qualification: Qualification,
    base: Figure,
    entry: AuditEntry,
    upheld: Filed | None = None,
) -> None:
    """Store the `base` figure again, as changed by any upheld challenge, inside an operation."""
    settings, _ = settings_and_areas(qualification)
    latest = figure_of(qualification, base.resource)
    known = resource_from(latest, {}, settings)
    if not (latest and known):
        return
    reasons = tuple(Reason(**each) for each in base.reasons)
    figure = results.Figure(
        base.summer, base.winter, base.qualified, reasons, base.significant_decrease
    )
    if upheld:
        (row,) = effects_of({Kind.CHALLENGE: upheld}, 0).rows["adjustments"]
        adjustment = Adjustment(*(row[name] for name in Adjustment._fields))
        figure = adjusted(known.resource, figure, adjustment)
        figure = within_limits(known.resource, figure, settings)
    new = _row(qualification, latest.participant_id, latest.resource, latest.terms, figure)
    _store(now, qualification, [new], entry)


def _row(
    qualification: Qualification, owner: int, name: str, terms: object, figure: results.Figure
) -> Figure:
    return Figure(
        qualification=qualification,
        participant_id=owner,
        resource=name,
        terms=terms,
        summer=figure.summer,
        winter=figure.winter,
        qualified=figure.qualified,
        significant_decrease=figure.significant_decrease,
        reasons=reason_records(figure.reasons),
    )


def _store(
    now: datetime, qualification: Qualification, figures: Iterable[Figure], entry: AuditEntry
) -> None:
    lines = defaultdict(list)
    for each in figures:
        each.entry = entry
        flag = ", with a significant decrease" if each.significant_decrease else ""
        lines[each.participant_id].append(f"{each.resource}: {show_mw(each.qualified)}{flag}.")
    Figure.objects.bulk_create(figures, batch_size=1_000)
    due = f"Challenges are due by {show_time(qualification.calendar[Step.CHALLENGES])}."
    drafts = []
    for owner, listed in lines.items():
        more = [f"And {len(listed) - MOST_LISTED:,} more."] if len(listed) > MOST_LISTED else []
        body = " ".join([*listed[:MOST_LISTED], *more, due])
        drafts.append(Draft(owner, f"figures {entry.pk}", f"{qualification}: your figures", body))
    notify(now, drafts)
