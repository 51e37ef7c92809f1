"""Receipts and awards. The queries decide whose, so participants and staff share these pages."""

from typing import Any

from django.db.models import Count, Q, QuerySet, Sum
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.views.decorators.http import require_safe

from fca.models import Auction, Award
from fca.output.records import unproved_label
from fca.output.wording import sentence_case
from fca.queries import auctions
from fca.queries.receipts import replaced_resources, replaced_submissions
from fca.views.downloads import csv_download, download
from market.reasons import Reason
from market.tables import csv_text
from registry import audit
from registry.access import SignedIn
from registry.pages.listing import page_of, searched

AWARD_COLUMNS = (
    *("name", "participant", "zone", "type", "status", "qualified_mw", "cso_mw"),
    *("winter_cso_mw", "rate", "monthly_payment", "periods", "outcome"),
)


@require_safe
def submissions(request: SignedIn, auction_id: int) -> HttpResponse:
    auction, search = auctions.auction_for(request.user, auction_id), searched(request)
    context = _frame(request, auction, "submissions")
    found = auctions.submissions_for(request.user, auction)
    if search:
        found = found.filter(Q(participant__name__icontains=search) | Q(digest__istartswith=search))
    page = page_of(request, found)
    replaced = replaced_submissions(request.user, auction, page)
    rows = [(each, sorted(each.pairs), replaced.get(each.pk)) for each in page]
    context |= {"page": page, "search": search, "rows": rows}
    return render(request, "fca/bidder/submissions.html", context)


@require_safe
def receipt(request: SignedIn, auction_id: int, submission_id: int) -> HttpResponse:
    auction = auctions.auction_for(request.user, auction_id)
    found = get_object_or_404(auctions.submissions_for(request.user, auction), pk=submission_id)
    replaced = replaced_submissions(request.user, auction, [found]).get(found.pk)
    context = {
        "submission": found,
        "curves": sorted(found.pairs.items()),
        "replaced": replaced,
        "replaced_codes": replaced_resources(found, replaced),
    }
    return render(request, "fca/bidder/receipt.html", _frame(request, auction, "") | context)


@require_safe
def receipt_json(request: SignedIn, auction_id: int, submission_id: int) -> HttpResponseBase:
    """Download a submission's JSON, byte for byte as it was hashed."""
    auction = auctions.auction_for(request.user, auction_id)
    found = get_object_or_404(auctions.submissions_for(request.user, auction), pk=submission_id)
    name = f"{auction.file_stem}-receipt-{found.pk}.json"
    return download(audit.canonical(found.content()), name, "application/json")


@require_safe
def awards(request: SignedIn, auction_id: int) -> HttpResponse:
    auction = auctions.auction_for(request.user, auction_id)
    context, found = _frame(request, auction, "awards"), _awards(request, auction)
    totals = found.aggregate(
        count=Count("id"),
        cleared=Count("id", filter=Q(cso__gt=0)),
        capacity=Sum("cso", default=0),
        monthly=Sum("monthly_payment", default=0),
    )
    page = page_of(request, found)
    context |= {
        "page": page,
        "rows": [(award, sentence_case(award.record["outcome"])) for award in page],
        "search": searched(request),
        "totals": totals,
    }
    return render(request, "fca/bidder/awards.html", context)


@require_safe
def awards_csv(request: SignedIn, auction_id: int) -> HttpResponseBase:
    auction = auctions.auction_for(request.user, auction_id)
    label = unproved_label(auction.result.record) if hasattr(auction, "result") else {}
    rows = (
        [
            code,
            *(record[column] for column in AWARD_COLUMNS),
            " ".join(str(Reason(**reason)) for reason in record["reasons"]),
            *label.values(),
        ]
        for code, record in _awards(request, auction).values_list("resource__code", "record")
    )
    text = csv_text(["resource", *AWARD_COLUMNS, "reasons", *label], rows)
    return csv_download(text, f"{auction.file_stem}-awards.csv")


def _awards(request: SignedIn, auction: Auction) -> QuerySet[Award]:
    found = auctions.awards_for(request.user, auction).order_by("resource__code")
    if search := searched(request):
        fields = ("resource__code", "resource__name", "participant__name", "record__zone")
        found = found.filter(Q(*((f"{f}__icontains", search) for f in fields), _connector=Q.OR))
    return found


def _frame(request: SignedIn, auction: Auction, tab: str) -> dict[str, Any]:
    return {"auction": auction, "pulse": auctions.pulse(request.user, auction), "tab": tab}
