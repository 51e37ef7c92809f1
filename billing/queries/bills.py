"""Bills, and the requests that question them."""

from datetime import date, datetime

from django.db.models import QuerySet

from billing.loaders.runs import issued_runs
from billing.models import AdjustmentRequest, Invoice
from billing.rules import Ground, request_deadline
from registry.models import User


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
