"""Whether a submission is in time, and agrees with what is stored. Called under the lock."""

from collections.abc import Iterator
from datetime import datetime
from functools import cache, partial

from market.calendar import operating_day, show_time
from market.faults import Conflict, Fault, Refusal
from qualification.loaders.resources import find_resource, rivals
from qualification.loaders.tables import settings_and_areas, stored_tables
from qualification.models import (
    ACCEPTED,
    LIVE,
    Filing,
    Qualification,
)
from qualification.operations.deactivating import check_may_deactivate
from qualification.operations.guards import check_deadline, require_unpublished
from qualification.rules.calendar import Step
from qualification.rules.inputs import Settings
from qualification.tables.filings.checks import submission_faults
from qualification.tables.filings.checks.subject import FiledResource, SubmissionContext
from qualification.tables.filings.effects import Filed
from qualification.tables.filings.kinds import Kind
from registry import audit
from registry.loaders.owners import owner_of
from registry.loaders.participants import require_assurance
from registry.models import Participant, Resource


def check_window(qualification: Qualification, filing: Filing, now: datetime) -> None:
    """Raise `Conflict` unless the window for a filing is open."""
    kind = Kind(filing.kind)
    if kind.form.closes is None:
        return
    require_unpublished(qualification.pk)
    opens = qualification.calendar[Step.INTEREST_OPENS]
    if kind is Kind.SHOW_OF_INTEREST and now < opens:
        raise Conflict(f"It is too early: the window opens at {show_time(opens)}.")
    check_deadline(qualification, qualification.closing_step(kind, filing.status), now)


def check_submission(
    qualification: Qualification, filing: Filing, filed: Filed, now: datetime, documents: set[str]
) -> None:
    """Raise `Refusal` if a submission disagrees with the rules or with what is stored."""
    settings, areas = settings_and_areas(qualification)
    known = None
    if filed.kind is Kind.SHOW_OF_INTEREST:
        _check_identifier(qualification, filing)
    else:
        known = _subject(qualification, settings, filing, filed)
    context = SubmissionContext(
        settings,
        areas,
        operating_day(now),
        partial(find_resource, qualification, settings),
        cache(partial(rivals, qualification, settings)),
        documents,
    )
    if faults := [*submission_faults(filed, known, context), *_load_entity_faults(filed)]:
        raise Refusal(faults)
    if filed.kind is Kind.SELF_SUPPLY:
        require_assurance(filed.participant)
    if filed.kind is Kind.DEACTIVATION:
        check_may_deactivate(filing, filed.first(filed.kind)["deactivates_on"])


def _load_entity_faults(filed: Filed) -> Iterator[Fault]:
    """Yield a fault if a self-supply designation names a company that does not exist."""
    name = filed.first(filed.kind)["load_entity"] if filed.kind is Kind.SELF_SUPPLY else None
    if name and not Participant.objects.filter(name=name).exists():
        message = "there is no such participant"
        yield Fault(message, filed.kind, 1, "load_entity", name, "III.13.7.3.1.2")


def _check_identifier(qualification: Qualification, filing: Filing) -> None:
    code = filing.resource
    live = Filing.objects.filter(resource__iexact=code, status__in=LIVE).exclude(pk=filing.pk)
    listed = stored_tables(qualification, "resources")["resources"]
    registered = Resource.objects.filter(code__iexact=code)
    if live.filter(qualification=qualification, participant=filing.participant_id, resource=code):
        raise Conflict("Withdraw the package before you change the show of interest.")
    if (
        live.exclude(participant=filing.participant_id).exists()
        or live.filter(qualification=qualification).exists()
        or any(row["resource"].casefold() == code.casefold() for row in listed)
        or registered.exclude(
            first_owner=filing.participant_id, owner_changes=None, obligations=None
        ).exists()
    ):
        raise Refusal([Fault("this identifier is taken", column="resource", value=code)])


def _subject(
    qualification: Qualification, settings: Settings, filing: Filing, filed: Filed
) -> FiledResource:
    """The resource, as it would stand with this submission."""
    kind, code = filed.kind, filing.resource
    first = {Kind.PACKAGE: Kind.SHOW_OF_INTEREST, Kind.PROGRESS: Kind.PACKAGE}.get(kind)
    own = qualification.filings.filter(participant=filing.participant_id, resource=code)
    if first and not own.filter(kind=first, status__in=ACCEPTED).exists():
        raise Conflict(f"Its {first.label.lower()} must be accepted first.")
    if kind is Kind.PROGRESS and _is_sold(filing):
        raise Conflict("This project has another owner now, so you no longer report on it.")
    known = find_resource(qualification, settings, code, filed)
    if known is None or known.resource.participant != filed.participant:
        raise Conflict("It needs a qualification package first, or its figures.")
    for_any = kind.is_for_projects or kind in (Kind.SELF_SUPPLY, Kind.COMPOSITE)
    if known.resource.is_new and not for_any:
        raise Conflict(f"Only an existing resource can file a {kind.label.lower()}.")
    return known


def _is_sold(filing: Filing) -> bool:
    """Whether a project's sponsor has ceased to own it by today."""
    resource = Resource.objects.filter(code=filing.resource).exclude(owner_changes=None).first()
    today = operating_day(audit.now())
    return resource is not None and owner_of(resource, today).pk != filing.participant_id
