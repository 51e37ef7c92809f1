"""Invoices and remittance advices."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from itertools import groupby

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_safe

from billing.calculator import calculators
from billing.models import Invoice, InvoiceItem
from billing.queries.bills import invoices_for
from market.units import Cents
from registry.access import SignedIn
from registry.pages.listing import page_of

BILL = "invoice|remittance advice|bill"
"""What may be typed before a bill's number."""


@require_safe
def invoices(request: SignedIn) -> HttpResponse:
    if request.user.is_iso:
        return redirect("billing-invoices")
    page = page_of(request, invoices_for(request.user))
    return render(request, "billing/invoices.html", {"page": page, "rows": bill_rows(page)})


def bill_rows(bills: Iterable[Invoice]) -> list[tuple[Invoice, Cents, list[str]]]:
    """Return each bill with the amount due, and the months and markets that it covers."""
    items = InvoiceItem.objects.filter(invoice__in=[each.pk for each in bills])
    fields = ("invoice", "issue__run__month", "issue__run__market", "issue__previous")
    markets: dict[int, dict[date, list[str]]] = defaultdict(lambda: defaultdict(list))
    for bill, month, market, previous in (
        items.values_list(*fields).order_by(*fields[:3]).distinct()
    ):
        markets[bill][month].append(f"{market} resettled" if previous else market)
    return [
        (bill, abs(bill.cents), [f"{m:%b %Y}: {', '.join(own)}" for m, own in months.items()])
        for bill in bills
        for months in [markets[bill.pk]]
    ]


@require_safe
def invoice(request: SignedIn, invoice_id: int) -> HttpResponse:
    found = get_object_or_404(invoices_for(request.user), pk=invoice_id)
    items = found.items.select_related("issue__run").defer("issue__run__details")
    ordered = items.order_by("issue__run__month", "issue__run__market")
    markets, groups = calculators(), []
    for issue, own in groupby(ordered, lambda item: item.issue):
        cents, codes = {item.code: item.cents for item in own}, markets[issue.run.market].codes
        rows = [(code, cents[name]) for name, code in codes.items() if name in cents]
        groups.append((issue, rows, sum(cents.values())))
    context = {
        "invoice": found,
        "amount": abs(found.cents),
        "groups": groups,
        "reason": groups[0][0].reason if groups else "",
    }
    return render(request, "billing/invoice.html", context)
