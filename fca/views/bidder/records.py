"""Receipts and awards. The queries decide whose, so participants and staff share these pages."""

from functools import partial
from typing import Any

from django.db.models import Count, Q, Sum
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.views.decorators.http import require_safe

from fca.models import Auction
from fca.output.records import unproved_label
from fca.queries import auctions
from fca.queries.receipts import replaced_submissions
from fca.views.bidder.lists import AwardList, SubmissionList
from fca.views.downloads import download
from registry import audit
from registry.access import SignedIn
from registry.pages.lists import Column
from registry.pages.search import containing


@require_safe
def submissions(request: SignedIn, auction_id: int) -> HttpResponse:
    user, auction = request.user, auctions.auction_for(request.user, auction_id)
    context = _frame(request, auction, "submissions")
    context["table"] = SubmissionList(
        request,
        auctions.submissions_for(user, auction),
        partial(replaced_submissions, user, auction),
        search_label="Participant or hash" if user.is_iso else "Hash",
        exclude=[] if user.is_iso else ["participant"],
    )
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
    user, context = request.user, _frame(request, auction, "awards")
    found = auctions.awards_for(user, auction).order_by("resource__code")
    label = unproved_label(auction.result.record) if hasattr(auction, "result") else {}
    table = context["table"] = AwardList(
        request,
        found,
        search_label="Resource or participant" if user.is_iso else "Resource or zone",
        extra_columns=[(name, _exported_only(name, text)) for name, text in label.items()],
        exclude=[] if user.is_iso else ["participant"],
    )
    context["totals"] = found.filter(containing(table.words, *AwardList.search)).aggregate(
        count=Count("id"),
        cleared=Count("id", filter=Q(cso__gt=0)),
        substituting=Count("id", filter=Q(record__has_key="substitution")),
        capacity=Sum("cso", default=0),
        monthly=Sum("monthly_payment", default=0),
    )
    return render(request, "fca/bidder/awards.html", context)


def _exported_only(name: str, text: str) -> Column:
    return Column(name, lambda _: text, visible=False)


def _frame(request: SignedIn, auction: Auction, tab: str) -> dict[str, Any]:
    return {"auction": auction, "pulse": auctions.pulse(request.user, auction), "tab": tab}
