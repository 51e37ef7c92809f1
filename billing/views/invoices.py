"""Invoices and remittance advices."""

from itertools import groupby

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_safe

from billing.calculator import calculators
from billing.queries.bills import invoices_for
from billing.views.lists.bills import InvoiceList
from registry.access import SignedIn


@require_safe
def invoices(request: SignedIn) -> HttpResponse:
    if request.user.is_iso:
        return redirect("billing-invoices")
    bills = invoices_for(request.user)
    table = InvoiceList(request, bills, exclude=("participant",), search_label="Number")
    return render(request, "billing/invoices.html", {"table": table})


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
