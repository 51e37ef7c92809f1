"""The lists of bills, and of the requests that question them."""

from collections import defaultdict
from typing import Any

from django.db.models import Case, Exists, F, OuterRef, Prefetch, QuerySet, When
from django.http import HttpRequest
from django.urls import reverse
from django_tables2 import A

from billing.models import AdjustmentRequest, Invoice, InvoiceItem
from registry.pages.lists import Column, Day, ListTable, Moment, Money, Tag
from registry.pages.search import containing, numbered

BILL = "invoice|remittance advice|bill"
"""What may be typed before a bill's number."""


def _covered(bill: Invoice) -> str:
    """Return the months and markets that a bill is for."""
    markets = defaultdict(list)
    for item in bill.items.all():
        run = item.issue.run
        markets[run.month].append(
            f"{run.market} resettled" if item.issue.previous_id else run.market
        )
    return "; ".join(f"{month:%b %Y}: {', '.join(own)}" for month, own in markets.items())


class InvoiceList(ListTable):
    caption = "Invoices"
    search = ("participant__name",)
    search_label = "Participant or number"
    empty = (
        "No bill has been issued yet. Bills appear here when the settlement analyst issues a month."
    )

    bill = Column("Bill", str, order_by="number", linkify=("invoice", [A("pk")]), css="together")
    issued = Moment("Issued", "entry__at", under="bill")
    participant = Column(
        "Participant", "participant__name", linkify=("billing-participant", [A("participant_id")])
    )
    covered = Column("For", _covered, orderable=False, template="{{ value|truncatechars:90 }}")
    due_to = Money("Due to the ISO")
    due_from = Money("Due from the ISO")

    def __init__(self, request: HttpRequest, bills: QuerySet[Invoice], **options: Any) -> None:
        same_run = InvoiceItem.objects.filter(invoice=OuterRef("invoice"), issue=OuterRef("issue"))
        one_of_each_run = (
            InvoiceItem.objects.exclude(Exists(same_run.filter(pk__lt=OuterRef("pk"))))
            .select_related("issue__run")
            .only("invoice", "issue__previous", "issue__run__month", "issue__run__market")
            .order_by("issue__run__month", "issue__run__market")
        )
        rows = bills.prefetch_related(Prefetch("items", one_of_each_run)).annotate(
            due_to=Case(When(cents__lt=0, then=-F("cents"))),
            due_from=Case(When(cents__gte=0, then=F("cents"))),
        )
        super().__init__(request, rows, **options)

    def search_rows(self, rows: QuerySet[Invoice]) -> QuerySet[Invoice]:
        return rows.filter(containing(self.words, *self.search) | numbered(self.words, BILL))


class RequestList(ListTable):
    caption = "Adjustment requests"
    empty = "No adjustment has been requested."

    number = Column(
        "Request", str, order_by="pk", linkify=("adjustment", [A("pk")]), css="together"
    )
    participant = Column("Participant", "participant__name")
    market = Column("Market", template="{{ value|capfirst }}")
    month = Day("Month", format="F Y")
    ground = Column("Ground", template="{{ value|capfirst }}")
    submitted_at = Moment("Submitted", css="together")
    status = Column("Status", template='{% include "billing/status.html" with adjustment=record %}')


def _resettled(request: AdjustmentRequest) -> str:
    if request.status != AdjustmentRequest.Status.GRANTED:
        return ""
    return "Resettled" if request.settled_in_id else "Not yet resettled"


class QueueList(RequestList):
    search = ("participant__name",)
    search_label = "Participant"
    empty = ""

    resettled = Column(
        "Resettlement",
        _resettled,
        under="status",
        linkify=lambda record: (
            record.settled_in_id and reverse("billing-run", args=[record.settled_in_id])
        ),
    )


class GroundList(ListTable):
    caption = "Deadlines"
    fixed = True

    ground = Column("Ground")
    meaning = Column(under="ground")
    rule = Column("Rule")
    deadline = Moment("Ask before", css="together")
    status = Tag("Status", tones={"Open": "good", "Passed": "bad"})
