"""What a participant does: draft, discard, attach, submit and withdraw."""

import secrets
from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime
from hashlib import sha256
from typing import NamedTuple

from django.core.exceptions import PermissionDenied

from market.calendar import period_start
from market.faults import Conflict, Fault, Refusal
from market.tables import Column, Name, Table
from qualification.loaders.resources import figure_of
from qualification.models import (
    ACCEPTED,
    LIVE,
    Attachment,
    Decision,
    Figure,
    Filing,
    Purpose,
    Qualification,
    Revision,
    Status,
)
from qualification.operations.deactivating import check_not_binding
from qualification.operations.figures import restate, unchallenged
from qualification.operations.guards import (
    check_deadline,
    mark_changed,
    require_unpublished,
    scope_of,
)
from qualification.operations.history import determine, revision_digest
from qualification.operations.validation import check_submission, check_window
from qualification.tables.filings.content import (
    Content,
    Parsed,
    check_shape,
    clean,
    parse,
    parse_terms,
)
from qualification.tables.filings.documents import MOST_ATTACHMENTS, check_document
from qualification.tables.filings.effects import Filed
from qualification.tables.filings.kinds import Kind
from registry import arrivals, audit
from registry.access import require
from registry.loaders.owners import owner_of
from registry.models import Resource, User
from registry.models.people import BIDDING_ROLES

MOST_FILINGS = 2_000
MOST_REVISIONS = 200
MOST_AT_ONCE = 200
_CODE = Table("", "", [Column("resource", Name(), "")])
_INTERDEPENDENT = (Kind.SHOW_OF_INTEREST, Kind.PACKAGE, Kind.COMPOSITE)
"""The kinds whose checks read other resources' filings of that kind."""


class _Checked(NamedTuple):
    qualification: Qualification
    filing: Filing
    revision: Revision | None
    """Unsaved. None if the submission only repeats the last."""


def save_draft(*, actor: User, period: int, kind: Kind, resource: str, content: Content) -> Filing:
    """Save a draft, unchecked and even after the deadline. The last submission still counts."""
    require(actor, *BIDDING_ROLES)
    check_shape(kind, content)
    with audit.operation(scope_of(period, kind)) as now:
        filing = _filing(actor, Qualification.objects.get(pk=period), kind, resource)
        filing.draft = content
        filing.save(update_fields=["draft"])
        audit.record(now, actor, "filing.drafted", filing.subject)
        return filing


def discard_draft(*, actor: User, filing: Filing) -> bool:
    """Delete a draft and its unsubmitted documents. Return whether the filing still exists."""
    with audit.operation(_scope(filing)) as now:
        filing = _own(actor, filing)
        documents, _ = filing.attachments.filter(revision=None).delete()
        if filing.draft is None and not documents:
            raise Conflict("There is no draft to discard.")
        audit.record(now, actor, "filing.discarded", filing.subject)
        if filing.revision_id is None:
            filing.delete()
            return False
        filing.draft = None
        filing.save(update_fields=["draft"])
        return True


def submit(*, actor: User, period: int, kind: Kind, resource: str, content: Content) -> Filing:
    """Submit a filing for review, replacing its last submission. A mere repeat changes nothing."""
    require(actor, *BIDDING_ROLES)
    parsed = parse(kind, content)
    with arrivals.submission(in_order=True) as now, audit.operation(scope_of(period, kind)):
        return _store(now, actor, _checked(now, actor, period, kind, resource, parsed))


def _checked(
    now: datetime, actor: User, period: int, kind: Kind, resource: str, parsed: Parsed
) -> _Checked:
    qualification = Qualification.objects.get(pk=period)
    filing, content = _filing(actor, qualification, kind, resource), clean(kind, parsed)
    check_window(qualification, filing, now)
    if _repeats(qualification, filing, content):
        return _Checked(qualification, filing, None)
    check_not_binding(filing)
    documents = list(filing.attachments.order_by("id").values_list("purpose", "digest"))
    filed = Filed(kind, filing.resource, filing.participant.name, parsed)
    check_submission(qualification, filing, filed, now, {purpose for purpose, _ in documents})
    if (number := filing.revisions.count() + 1) > MOST_REVISIONS:
        raise Conflict(f"A filing can be submitted at most {MOST_REVISIONS} times.")
    revision = Revision(
        filing=filing,
        number=number,
        content=content,
        documents=[digest for _, digest in documents],
        salt=secrets.token_hex(16),
    )
    return _Checked(qualification, filing, revision)


def _store(now: datetime, actor: User, checked: _Checked) -> Filing:
    qualification, filing, revision = checked
    if revision is None:
        if filing.draft is not None:
            discard_draft(actor=actor, filing=filing)
            filing.draft = None
        return filing
    digest = revision_digest(revision.content, revision.documents, revision.salt)
    revision.entry = audit.record(now, actor, "filing.submitted", filing.subject, revision=digest)
    revision.save()
    filing.attachments.filter(revision=None).update(revision=revision)
    if base := _leave(qualification, filing):
        restate(now, qualification, base, revision.entry)
    filing.status, filing.revision = Status.SUBMITTED, revision
    filing.draft = filing.decision = filing.review = None
    filing.save()
    return filing


def file_many(
    *, actor: User, period: int, kind: Kind, contents: Mapping[str, Content], as_drafts: bool
) -> list[Filing]:
    """Submit or draft filings for several resources, all or none. A fault's `value` names one."""
    require(actor, *BIDDING_ROLES)
    if not 0 < len(contents) <= MOST_AT_ONCE:
        raise Refusal(f"Give from 1 to {MOST_AT_ONCE} resources at a time.")
    filings, refusals = [], {}
    checked: dict[int, _Checked] = {}
    with arrivals.submission(in_order=True) as now, audit.operation(scope_of(period, kind)):
        for resource, content in contents.items():
            try:
                if as_drafts or kind in _INTERDEPENDENT:
                    act = save_draft if as_drafts else submit
                    filings.append(
                        act(
                            actor=actor,
                            period=period,
                            kind=kind,
                            resource=resource,
                            content=content,
                        )
                    )
                    continue
                new = _checked(now, actor, period, kind, resource, parse(kind, content))
                if checked.setdefault(new.filing.pk, new) is not new:
                    raise Refusal([Fault("this resource is given twice", column="resource")])
            except Refusal as refusal:
                refusals[resource] = refusal
        if refusals:
            untimely = all(isinstance(each, Conflict) for each in refusals.values())
            raise (Conflict if untimely else Refusal)(
                replace(fault, value=resource)
                for resource, refusal in refusals.items()
                for fault in refusal.faults
            )
        # Only now, since logging holds up every other writer until the commit.
        return filings + [_store(now, actor, each) for each in checked.values()]


def withdraw(*, actor: User, filing: Filing, reason: str = "") -> Filing:
    """Withdraw a filing and, with a project's, the filings that depend on it.

    A bid is binding once determinations are due. A project may go until publication.
    """
    with arrivals.submission(in_order=True) as now, audit.operation(_scope(filing)):
        filing = _own(actor, filing)
        check_not_binding(filing)
        kind = Kind(filing.kind)
        qualification = (
            filing.qualification
            if kind is Kind.DEACTIVATION
            else require_unpublished(filing.qualification_id)
        )
        if filing.status not in LIVE:
            raise Conflict(
                f"There is nothing to withdraw: it is {filing.get_status_display().lower()}."
            )
        if not kind.is_for_projects and kind.form.closes:
            check_deadline(qualification, qualification.closing_step(kind, Status.MORE_NEEDED), now)
        going = [filing]
        if kind in (Kind.SHOW_OF_INTEREST, Kind.PACKAGE):
            others = qualification.filings.filter(resource=filing.resource, status__in=LIVE)
            going += others.exclude(kind__in=[kind, Kind.SHOW_OF_INTEREST])
        for each in going:
            base, why = _leave(qualification, each), reason.strip() or "Withdrawn"
            made = determine(now, actor, each, Decision.WITHDRAWN, why, {})
            if base:
                restate(now, qualification, base, made.entry)
        return filing


def attach(
    *, actor: User, filing: Filing, name: str, purpose: Purpose, content: bytes
) -> Attachment:
    """Attach a document to a filing. Staff see it from the filing's next submission."""
    name, media_type = check_document(name, content)
    digest = sha256(content).hexdigest()
    with audit.operation(_scope(filing)) as now:
        filing = _own(actor, filing)
        if filing.attachments.count() >= MOST_ATTACHMENTS:
            raise Refusal(f"A filing may have at most {MOST_ATTACHMENTS} attachments.")
        audit.record(now, actor, "filing.attached", filing.subject, document=digest)
        return filing.attachments.create(
            name=name,
            purpose=purpose,
            media_type=media_type,
            size=len(content),
            digest=digest,
            content=content,
        )


def detach(*, actor: User, attachment: Attachment) -> None:
    """Remove a document that has not been submitted."""
    with audit.operation(_scope(attachment.filing)) as now:
        filing = _own(actor, attachment.filing)
        if not filing.attachments.filter(pk=attachment.pk, revision=None).delete()[0]:
            raise Conflict("A document that has been submitted stays on the record.")
        audit.record(now, actor, "filing.detached", filing.subject, document=attachment.digest)


def _scope(filing: Filing) -> str:
    return scope_of(filing.qualification_id, filing.kind)


def _own(actor: User, filing: Filing) -> Filing:
    require(actor, *BIDDING_ROLES)
    if filing.participant_id != actor.participant_id:
        raise PermissionDenied("This is another participant's filing.")
    return Filing.objects.get(pk=filing.pk)


def _filing(actor: User, qualification: Qualification, kind: Kind, resource: str) -> Filing:
    if kind not in qualification.kinds:
        raise Refusal(f"The {qualification.period.rules} rules have no {kind.label.lower()}.")
    code = parse_terms(_CODE, {"resource": resource})["resource"]
    registered = Resource.objects.filter(code=code).exclude(owner_changes=None).first()
    sold = registered and owner_of(registered, period_start(qualification.pk)) != actor.participant
    if sold and kind not in (Kind.SHOW_OF_INTEREST, Kind.PROGRESS):
        message = "you have no such resource in this period"
        raise Refusal([Fault(message, column="resource", value=code)])
    own = qualification.filings.filter(participant=actor.participant_id)
    if found := own.filter(kind=kind, resource=code).first():
        return found
    figure = figure_of(qualification, code)
    has_figure = figure is not None and figure.participant_id == actor.participant_id
    has_interest = own.filter(kind=Kind.SHOW_OF_INTEREST, resource=code).exists()
    if kind is not Kind.SHOW_OF_INTEREST and not (has_figure or has_interest):
        message = "you have no such resource in this period, or its figures are not yet notified"
        raise Refusal([Fault(message, column="resource", value=code)])
    if own.count() >= MOST_FILINGS:
        raise Refusal(f"A participant may have at most {MOST_FILINGS:,} filings in a period.")
    assert actor.participant
    return qualification.filings.create(participant=actor.participant, kind=kind, resource=code)


def _repeats(qualification: Qualification, filing: Filing, content: Content) -> bool:
    """Whether the current revision says the same, with the same documents and the same figure."""
    if not filing.revision or filing.status not in (Status.SUBMITTED, *ACCEPTED):
        return False
    # A de-list bid's costs are for the capacity that it had when it was submitted.
    later = {"resource": filing.resource, "entry__gt": filing.revision.entry_id}
    if filing.kind == Kind.DE_LIST and qualification.figures.filter(**later).exists():
        return False
    has_new_documents = filing.attachments.filter(revision=None).exists()
    return filing.revision.content == content and not has_new_documents


def _leave(qualification: Qualification, filing: Filing) -> Figure | None:
    """Take a filing out of the case. For an upheld challenge, return the figure from before it."""
    if filing.kind == Kind.CHALLENGE and filing.status in ACCEPTED:
        mark_changed(qualification, figures_are_current=False)
        return unchallenged(qualification, filing)
    if Kind(filing.kind).form.closes:
        mark_changed(qualification)
    return None
