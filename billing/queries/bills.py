"""Bills, and the requests that question them."""

from collections import defaultdict
from datetime import date, datetime
from typing import NamedTuple

from django.db.models import QuerySet

from billing.loaders.runs import issued_runs
from billing.models import AdjustmentRequest, Invoice
from billing.rules import Ground, corrected_data_deadlines, notice_deadline, request_deadline
from registry.models import AuditEntry, User


def invoices_for(user: User) -> QuerySet[Invoice]:
    invoices = Invoice.objects.select_related("participant", "entry").order_by("-number")
    return invoices if user.is_iso else invoices.filter(participant=user.participant_id)


def requests_for(user: User) -> QuerySet[AdjustmentRequest]:
    requests = AdjustmentRequest.objects.select_related("participant").order_by("-id")
    return requests if user.is_iso else requests.filter(participant=user.participant_id)


def request_deadlines(market: str, month: date) -> dict[Ground, datetime]:
    """Return the deadline for each ground of adjustment. It is empty until the month is billed."""
    issued = [run.issue.entry.at for run in issued_runs(market, month)]
    return {ground: request_deadline(ground, month, issued) for ground in Ground if issued}


class MeterErrorSteps(NamedTuple):
    """What follows a request to correct a Meter Data Error, and when (III.3.8(b) and (d))."""

    notice_due: datetime
    notice_given: datetime | None
    data_due: dict[str, datetime]


def meter_error_steps(request: AdjustmentRequest) -> MeterErrorSteps | None:
    if not Ground(request.ground).is_meter_data_error:
        return None
    issued = [run.issue.entry.at for run in issued_runs(request.market, request.month)]
    notices = AuditEntry.objects.filter(action="adjustment.noticed", subject=str(request).lower())
    return MeterErrorSteps(
        notice_deadline(request.month, request.submitted_at),
        notices.order_by("number").values_list("at", flat=True).first(),
        corrected_data_deadlines(request.month, issued),
    )


def reopened_months(market: str) -> list[date]:
    """Return the months that wait on a Meter Data Error, and on no grant of another ground."""
    status, waiting = AdjustmentRequest.Status, defaultdict(list)
    for each in AdjustmentRequest.objects.filter(
        market=market, status__in=(status.OPEN, status.GRANTED), settled_in=None
    ):
        is_meter_error = Ground(each.ground).is_meter_data_error
        if is_meter_error or each.status == status.GRANTED:
            waiting[each.month].append(is_meter_error)
    return sorted(month for month, own in waiting.items() if all(own))
