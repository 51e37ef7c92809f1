"""Bids or proxies for a whole portfolio, from a spreadsheet."""

from collections.abc import Callable, Iterable
from typing import Any

from django.db.models import Q
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import render
from django.views.decorators.http import require_safe

from fca.forms.bidding import UploadForm
from fca.loaders.drafts import PairFault
from fca.models import Submission
from fca.queries import auctions, bidder
from fca.tables.uploads import Upload, pairs_text
from fca.views.bidder.desk import Desk, submit
from market.faults import MOST_FAULTS, Fault, Refusal
from registry.access import SignedIn, for_roles
from registry.models.people import BIDDING_ROLES, PARTICIPANT_ROLES
from registry.pages.downloads import csv_document
from registry.pages.forms import sentence, shows_a_form
from registry.pages.posting import watch


@shows_a_form
@for_roles(*BIDDING_ROLES)
def upload(request: SignedIn, auction_id: int, kind: Submission.Kind) -> HttpResponse:
    desk = Desk.of(request, auction_id)
    record, read_stored = _watched(request, desk, kind)
    watch(request, record, read_stored)
    form = UploadForm(request.POST, request.FILES) if request.method == "POST" else UploadForm()
    context: dict[str, Any] = {"form": form, "proxy": kind == Submission.Kind.PROXY}
    if form.is_valid():
        read = Upload(form.content, "the file")
        watch(request, record, read_stored, only=read.pairs)
        faults = read.faults
        if faults or (read.warnings and not form.cleaned_data["confirmed"]):
            faults = [*faults, *bidder.draft_faults(request.user, desk.live, kind, read.pairs)]
        else:
            try:
                source = Submission.Source.UPLOAD
                return submit(request, desk.live.auction, form, kind, read.pairs, source)
            except Refusal as refusal:
                faults = list(refusal.faults)
        context |= {
            "faults": _listed(read, faults[:MOST_FAULTS]),
            "unlisted": read.unlisted + len(faults[MOST_FAULTS:]),
            "warnings": _listed(read, read.warnings),
            "curves": list(read.pairs.items()),
        }
    return render(request, "fca/bidder/upload.html", desk.context(form) | context)


@require_safe
@for_roles(*PARTICIPANT_ROLES)
def template(request: SignedIn, auction_id: int, kind: Submission.Kind) -> HttpResponseBase:
    """Download a CSV file of the participant's bids or proxy curves, to edit and upload.

    A round's file lists no pairs of a proxy, so that rows left alone change nothing.
    """
    live = auctions.live_for(request.user, auction_id)
    positions = bidder.positions(request.user, live)
    if kind == Submission.Kind.PROXY:
        curves = {each.resource.name: each.proxy or None for each in positions if each.may_proxy}
    else:
        curves = {each.resource.name: each.submitted for each in positions if each.may_bid}
    text = pairs_text(dict(sorted(curves.items())))
    return csv_document(f"{live.auction.file_stem}-{kind}-bids.csv", text).attachment()


def _watched(
    request: SignedIn, desk: Desk, kind: Submission.Kind
) -> tuple[str, Callable[[], dict[str, str]]]:
    """Return a name for what an upload can replace, and a reader of each resource's receipt."""
    number, proxy = len(desk.live.published) + 1, kind == Submission.Kind.PROXY
    # A bid also sets a proxy aside.
    scope = Q(kind=Submission.Kind.PROXY) | (Q() if proxy else Q(round_number=number))

    def read() -> dict[str, str]:
        found = auctions.submissions_for(request.user, desk.live.auction).filter(scope).reverse()
        return {
            code: f"Receipt {each.pk}, from {each.user or 'the ISO'}"
            for each in found
            for code in each.pairs
        }

    return "Proxies" if proxy else f"Round {number} bids", read


def _listed(read: Upload, faults: Iterable[Fault]) -> list[tuple[Fault, str]]:
    placed = [read.locate(f, f.resource, f.pair) if isinstance(f, PairFault) else f for f in faults]
    return [(fault, sentence(fault)) for fault in sorted(placed, key=lambda f: f.line or 0)]
