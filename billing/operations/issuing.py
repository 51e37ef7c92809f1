"""Billing runs (III.3.2.7). A resettlement bills only its difference from the run it replaces."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import datetime

from django.db.models import QuerySet

from billing.calculator import calculators
from billing.loaders.changes import changed_names
from billing.loaders.replay import corrections
from billing.loaders.runs import issued_runs, monthly_runs, stale_inputs, totals_by_code
from billing.models import AdjustmentRequest, Invoice, InvoiceItem, Issue, Run
from billing.operations.copies import tell_of_final_settlement
from billing.rules import difference
from market.calendar import day_bounds, next_month, show_time
from market.corrections import correction_limit
from market.faults import Conflict, Fault, Refusal
from registry import audit, events
from registry.access import require
from registry.guards import written
from registry.models import AuditEntry, Role, User
from registry.notices import Draft, notify

MOST_RUNS = 36


def issue_runs(
    *, actor: User | None, runs: Sequence[Run], reason: str = "", iso_error: bool = False
) -> list[Invoice]:
    """Issue some runs, with one bill for each participant. A resettlement needs its `reason`.

    After the Correction Limit, it also needs a granted request, or to mend the ISO's own error,
    which a corrected rule is, or only to carry an earlier month's resettlement forward.
    """
    require(actor, Role.SETTLEMENT_ANALYST)
    if preliminary := next((run for run in runs if run.day), None):
        raise Conflict(f"{preliminary} is never billed. Settle its month, and issue that.")
    if not 0 < len(runs) == len({(run.market, run.month) for run in runs}) <= MOST_RUNS:
        raise Refusal(f"Choose from 1 to {MOST_RUNS} runs, and one for each market and month.")
    for run in runs:
        if hasattr(run, "issue"):
            continue
        if run.provenance.is_earlier:
            raise Conflict(f"{run} was made by fcm {run.provenance.release}, so run it again.")
        if stale := stale_inputs(run):
            raise Conflict(
                f"{run} is out of date, so run it again. Changed: {', '.join(stale[:10])}."
            )
    with audit.operation() as now:
        earlier = [_replaced(now, run, iso_error) for run in runs]
        reason = written(reason, "reason") if any(earlier) or reason.strip() else ""
        facts = {"runs": [run.pk for run in runs], "reason": reason, "iso_error": iso_error}
        entry = audit.record(now, actor, "runs.issued", ", ".join(map(str, runs))[:250], **facts)
        items = defaultdict(list)
        for run, previous in zip(runs, earlier, strict=True):
            changed = changed_names(previous.job, run.job) if previous else []
            issue = Issue.objects.create(
                run_id=run.pk, previous=previous, reason=reason, changed=changed, entry=entry
            )
            billed = difference(totals_by_code(previous), totals_by_code(run))
            # A resettlement that moves none of a participant's money has not met its request.
            moved = {participant for participant, _ in billed}
            met = _granted(run).filter(participant__in=moved)
            tell_of_final_settlement(now, met if previous else (), run)
            met.update(settled_in=issue)
            for (participant, code), cents in billed.items():
                items[participant].append(InvoiceItem(issue=issue, code=code, cents=cents))
        return _bill(now, items, entry)


def _granted(run: Run) -> QuerySet[AdjustmentRequest]:
    return AdjustmentRequest.objects.filter(
        market=run.market,
        month=run.month,
        status=AdjustmentRequest.Status.GRANTED,
        settled_in=None,
    )


def _replaced(now: datetime, run: Run, iso_error: bool) -> Run | None:
    if Issue.objects.filter(run=run).exists():
        raise Conflict(f"{run} has already been issued.")
    if monthly_runs(run.market, run.month).filter(version__gt=run.version).exists():
        raise Conflict(f"{run} is not the latest.")
    if now < (end := day_bounds(next_month(run.month))[0]):
        raise Conflict(f"{run} cannot be issued: the month is not over until {show_time(end)}.")
    previous, limit = issued_runs(run.market, run.month).last(), correction_limit(run.month)
    iso_error = iso_error or corrections().filter(run=previous).exists()
    excused = iso_error or _granted(run).exists() or _only_carries_forward(previous, run)
    # The Data Reconciliation Process bills, just after the limit, what was corrected before it.
    if previous and run.job.entry.at >= limit and not excused:
        message = (
            f"The Correction Limit passed at {show_time(limit)}, so {run} needs a granted "
            "adjustment request, or must mend an error of the ISO's"
        )
        raise Conflict([Fault(message, rule="III.3.6.3")])
    return previous


def _only_carries_forward(previous: Run | None, run: Run) -> bool:
    """Return whether a run differs only by what an earlier month's resettlement has handed on."""
    if previous is None:
        return False
    calculator, changed = calculators()[run.market], set(changed_names(previous.job, run.job))
    since = Issue.objects.filter(
        run__market=run.market,
        run__month__in=calculator.follows([run.month])[run.month],
        entry__gt=previous.job.as_of,
    )
    return bool(changed) and changed <= set(calculator.carried) and since.exists()


def _bill(
    now: datetime, items: Mapping[int, list[InvoiceItem]], entry: AuditEntry
) -> list[Invoice]:
    last, invoices = Invoice.objects.count(), []
    for number, (participant, own) in enumerate(sorted(items.items()), start=last + 1):
        cents = sum(item.cents for item in own)
        invoices.append(Invoice(pk=number, participant_id=participant, cents=cents, entry=entry))
        for item in own:
            item.invoice_id = number
    Invoice.objects.bulk_create(invoices)
    InvoiceItem.objects.bulk_create((item for own in items.values() for item in own), 2_000)
    events.add(
        events.News("invoice.issued", now, {"invoice_id": each.pk}, each.participant_id)
        for each in invoices
    )
    body = "It is under Billing, with the statement that explains it."
    notify(
        now, (Draft(each.participant_id, f"bill {each.pk}", str(each), body) for each in invoices)
    )
    return invoices
