"""What staff and the monitor do with a filing."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any

from django.db.models import Q, Sum

from market.faults import Conflict, Fault, Refusal
from market.tables.cells import write_cells
from market.units import Cents, show_money, show_mw
from qualification.loaders.de_list_bids import with_offered
from qualification.loaders.filings import filed_of, with_history
from qualification.loaders.resources import figure_of, out_of_order
from qualification.models import (
    ACCEPTED,
    LIVE,
    Decision,
    Deposit,
    Determination,
    Figure,
    Filing,
    Qualification,
    Status,
)
from qualification.operations.deactivating import follow_determination
from qualification.operations.figures import restate, unchallenged
from qualification.operations.guards import (
    check_deadline,
    mark_changed,
    require_open_to,
    require_unpublished,
    scope_of,
)
from qualification.operations.history import determine
from qualification.rules.calendar import Step
from qualification.rules.inputs import Milestone
from qualification.tables.filings.checks.findings import finding_faults
from qualification.tables.filings.content import Cells, parse_terms
from qualification.tables.filings.effects import priced_mw
from qualification.tables.filings.kinds import Kind
from registry import arrivals, audit
from registry.access import require
from registry.guards import written
from registry.loaders.owners import ever_owned
from registry.loaders.participants import require_assurance
from registry.models import CommercialOperation, Resource, Role, User
from registry.notices import Draft, notify

DECISIONS = (Decision.ACCEPTED, Decision.ACCEPTED_IN_PART, Decision.MORE_NEEDED, Decision.REJECTED)


def decide(
    *,
    actor: User | None,
    filing: Filing,
    revision: int,
    decision: Decision,
    reason: str,
    terms: Cells | None = None,
) -> Filing:
    """Store the ISO's determination on a filing, replacing any earlier one, and tell its owner.

    `revision` is the one that the reviewer read.
    """
    require(actor, Role.REVIEWER)
    kind = Kind(filing.kind)
    table = kind.form.in_part if decision is Decision.ACCEPTED_IN_PART else None
    if decision not in DECISIONS or (decision is Decision.ACCEPTED_IN_PART and not table):
        raise Refusal([Fault(f"a {kind.label.lower()} cannot be decided so", column="decision")])
    if not table and any((terms or {}).values()):
        raise Refusal([Fault("figures go only with an acceptance in part", column="decision")])
    limits = parse_terms(table, terms or {}) if table else {}
    arrivals.wait_for("qualification")
    with audit.operation(scope_of(filing.qualification_id, filing.kind)) as now:
        qualification, filing = _current(filing, revision, Status.REJECTED)
        _check_order(qualification, filing, decision, limits)
        if kind is Kind.PACKAGE and decision in (Decision.ACCEPTED, Decision.ACCEPTED_IN_PART):
            _check_queue(qualification, filing)
        if kind is Kind.SELF_SUPPLY and decision in (Decision.ACCEPTED, Decision.ACCEPTED_IN_PART):
            filed = filed_of(filing)
            require_assurance(filed.participant, filed.first(kind)["load_entity"] or "")
        was_accepted = filing.status in ACCEPTED
        was_upheld = kind is Kind.CHALLENGE and was_accepted
        base = unchallenged(qualification, filing) if kind is Kind.CHALLENGE else None
        if base and limits:
            _check_part_of_challenge(base, filing, limits)
        made = determine(
            now, actor, filing, decision, reason, write_cells(table, limits) if table else {}
        )
        if kind is Kind.PROGRESS:
            _record_operation(filing, made)
        elif kind is Kind.DEACTIVATION:
            follow_determination(filing, was_accepted=was_accepted)
        else:
            mark_changed(qualification, **({"figures_are_current": False} if was_upheld else {}))
        if base and filing.status in ACCEPTED:
            restate(now, qualification, base, made.entry, filed_of(filing))
        elif base and was_upheld:
            restate(now, qualification, base, made.entry)
        _tell(now, filing, made)
        return filing


def review(
    *, actor: User | None, filing: Filing, revision: int, reason: str, terms: Cells
) -> Filing:
    """Store the monitor's findings on a package or de-list bid. Blank terms take filed costs."""
    require(actor, Role.MONITOR)
    table = Kind(filing.kind).form.review
    if table is None:
        raise Conflict("The monitor reviews only qualification packages and de-list bids.")
    entered = parse_terms(table, terms)
    findings = write_cells(table, entered)
    arrivals.wait_for("qualification")
    with audit.operation(scope_of(filing.qualification_id, filing.kind)) as now:
        qualification, filing = _current(filing, revision)
        _check_findings(qualification, filing, entered)
        _tell(now, filing, determine(now, actor, filing, Decision.REVIEWED, reason, findings))
        mark_changed(qualification)
        return filing


def record_deposit(*, actor: User | None, filing: Filing, amount: Cents, reference: str) -> Deposit:
    """Record a deposit on a package, until the deadline, or a refund (negative) at any time."""
    require(actor, Role.REVIEWER)
    reference = written(reference, "reference")[:200]
    with (
        arrivals.submission() as now,
        audit.operation(scope_of(filing.qualification_id, filing.kind)),
    ):
        filing = Filing.objects.get(pk=filing.pk)
        qualification = filing.qualification
        if filing.kind != Kind.PACKAGE or not filing.revision_id:
            raise Conflict("A deposit is recorded against a submitted qualification package.")
        if qualification.is_prompt:
            raise Conflict("A project posts no deposit for the prompt auction.")
        held = int(filing.deposits.aggregate(total=Sum("amount"))["total"] or 0)
        if not amount or held + amount < 0:
            message = f"this may not be zero, or return more than the {show_money(held)} held"
            raise Refusal([Fault(message, column="amount")])
        if amount > 0:
            check_deadline(require_unpublished(qualification.pk), Step.DEPOSITS, now)
        entry = audit.record(now, actor, "filing.deposit", filing.subject, cents=amount)
        if not qualification.published_at:
            mark_changed(qualification)
        body = f"The ISO now holds {show_money(held + amount)} for {filing.resource}."
        notify(now, [Draft(filing.participant_id, f"entry {entry.pk}", f"{filing}: deposit", body)])
        return filing.deposits.create(amount=amount, reference=reference, entry=entry)


def _current(filing: Filing, revision: int, *also: Status) -> tuple[Qualification, Filing]:
    filing = with_history(Filing.objects.all()).get(pk=filing.pk)
    qualification = require_open_to(filing)
    if filing.status not in (*LIVE, *also) or not filing.revision:
        raise Conflict(f"That cannot be done: it is {filing.get_status_display().lower()}.")
    if filing.revision.number != revision:
        raise Conflict(
            f"It has been submitted again. Read revision {filing.revision.number} first."
        )
    return qualification, filing


def _check_order(
    qualification: Qualification, filing: Filing, decision: Decision, limits: Mapping[str, Any]
) -> None:
    others = qualification.filings.filter(resource=filing.resource, status__in=LIVE)
    others = others.exclude(pk=filing.pk)
    if filing.status == Status.REJECTED:
        # It has had no place among the resource's filings since, so they may no longer agree.
        if others.exclude(participant=filing.participant_id).exists():
            raise Conflict("It cannot be reopened: its identifier is now another participant's.")
        if decision is not Decision.MORE_NEEDED:
            raise Conflict(
                "To reopen a rejected filing, ask for more, and it can be submitted again."
            )
    elif decision in (Decision.ACCEPTED, Decision.ACCEPTED_IN_PART) and _was_rejected(filing):
        raise Conflict("This revision was rejected. It must be submitted again to be accepted.")
    elif filing.kind == Kind.SHOW_OF_INTEREST and decision is not Decision.ACCEPTED and others:
        raise Conflict("Its package rests on it. Reject that first.")
    if (most := limits.get("accepted_mw")) is not None and not 0 < most < _asked(
        qualification, filing
    ):
        message = (
            f"this must be above 0, and below the {show_mw(_asked(qualification, filing))} filed"
        )
        raise Refusal([Fault(message, "terms", column="accepted_mw")])


def _check_part_of_challenge(base: Figure, filing: Filing, limits: Mapping[str, Any]) -> None:
    """Raise `Refusal` unless each season's MW lies between the ISO's figure and the claim."""
    claimed, faults = filed_of(filing).first("challenge"), []
    for name, told in (("summer_mw", base.summer), ("winter_mw", base.winter)):
        if not min(told, claimed[name]) <= limits[name] <= max(told, claimed[name]):
            message = (
                f"this must be between the ISO's {show_mw(told)} and the "
                f"{show_mw(claimed[name])} claimed"
            )
            faults.append(Fault(message, "terms", column=name))
    if faults:
        raise Refusal(faults)


def _check_findings(qualification: Qualification, filing: Filing, terms: Mapping[str, Any]) -> None:
    filed, code = filed_of(filing), filing.resource
    if filed.kind is Kind.DE_LIST:
        whole = priced_mw(
            with_offered(qualification, {code: {filed.kind: filed}})[code][filed.kind]
        )
    else:
        whole = _asked(qualification, filing)
    if faults := list(finding_faults(filed, terms, whole)):
        raise Refusal(faults)


def _check_queue(qualification: Qualification, package: Filing) -> None:
    packages = qualification.filings.filter(
        Q(status__in=ACCEPTED) | Q(pk=package.pk), kind=Kind.PACKAGE
    )
    pairs, code = out_of_order(qualification, packages), package.resource
    if others := sorted(name for pair in pairs if code in pair for name in pair if name != code):
        raise Conflict(
            f"Its queue position is out of order with that of {', '.join(others)}. "
            "A project must be later than the one that it yields to (III.13.1.1.2.3(f))."
        )


def _was_rejected(filing: Filing) -> bool:
    assert filing.revision
    return filing.revision.determinations.filter(decision=Decision.REJECTED).exists()


def _asked(qualification: Qualification, filing: Filing) -> int:
    filed = filed_of(filing)
    if filed.kind is Kind.PACKAGE:
        return int(max(filed.first("project")[name] for name in ("summer_mw", "winter_mw")))
    if filed.kind is Kind.DE_LIST:
        figure = figure_of(qualification, filing.resource)
        return int(
            (figure.qualified if figure else 0) - min(p["mw"] for p in filed.content["pairs"])
        )
    return int(filed.first(filed.kind)["mw"])


def _record_operation(filing: Filing, made: Determination) -> None:
    """Record or take back a reported commercial operation date, in the registry."""
    if filing.status not in ACCEPTED:
        _take_back_operation(made)
        return
    for row in filed_of(filing).content["progress"]:
        if row["milestone"] is Milestone.COMMERCIAL_OPERATION and row["achieved"]:
            resource = Resource.objects.filter(
                ever_owned(filing.participant_id), code=filing.resource
            )
            if not resource:
                raise Conflict("Commercial operation is recorded once the period is published.")
            CommercialOperation.objects.create(
                resource=resource[0], day=row["achieved"], entry=made.entry
            )


def _take_back_operation(made: Determination) -> None:
    """Restore the day that held before this revision was accepted, unless a later one holds."""
    own = made.revision.determinations.values("entry")
    if recorded := CommercialOperation.objects.filter(entry__in=own).order_by("pk").last():
        history = recorded.resource.commercial_operations.order_by("pk")
        if recorded == history.last():
            day = history.exclude(entry__in=own).values_list("day", flat=True).last()
            history.create(resource=recorded.resource, day=day, entry=made.entry)


def _tell(now: datetime, filing: Filing, made: Determination) -> None:
    """Notify a filing's owner of a determination. Its reason may hold prices, so is not mailed."""
    subject = f"{filing}: {made.get_decision_display().lower()}"
    body = (
        f"The determination and its reason are on the filing's page, under {filing.qualification}."
    )
    notify(now, [Draft(filing.participant_id, f"entry {made.entry_id}", subject, body)])
