"""Importing a case in two steps: upload and preview, then confirm."""

from hashlib import sha256
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from fca.cases.forward import Imported, import_case
from fca.tables import TABLES
from fca.views.staff.shared import abilities, for_staff
from fcm import held_uploads
from market.faults import Conflict, Refusal
from market.tables import read_sent, read_uploads
from registry import audit
from registry.access import SignedIn, for_roles, require
from registry.models import Role
from registry.pages.forms import shows_a_form
from registry.pages.uploads import AUCTION_CASE, uploaded


@for_staff
@shows_a_form
def upload(request: SignedIn) -> HttpResponse:
    faults: list[str] = []
    if request.method == "POST":
        require(request.user, Role.AUCTIONEER)
        try:
            files = uploaded(request, AUCTION_CASE)
            case = read_sent(files, TABLES)
            previewed = import_case(actor=request.user, case=case, preview=True)
            held_uploads.hold(request, files, _preview(files, previewed))
            return redirect("import")
        except Refusal as refusal:
            held_uploads.drop(request)
            faults = list(map(str, refusal.faults))
    held = held_uploads.held(request)
    context = {
        "faults": faults,
        "preview": held and held.preview,
        "expires": held and held.expires,
        "tables": TABLES,
        "most_megabytes": AUCTION_CASE.megabytes,
    }
    return render(request, "fcm/import.html", context | abilities(request))


@for_roles(Role.AUCTIONEER)
@require_POST
def confirm(request: SignedIn) -> HttpResponse:
    try:
        auction = _import_held(request).auction
    except Refusal as refusal:
        messages.error(request, f"Nothing was imported. {refusal}")
        return redirect("import")
    messages.success(request, "The case is imported.")
    return redirect("console", auction.pk)


@for_roles(Role.AUCTIONEER)
@require_POST
def discard(request: SignedIn) -> HttpResponse:
    held_uploads.drop(request)
    return redirect("import")


def _preview(files: dict[str, bytes], previewed: Imported) -> dict[str, Any]:
    return {
        "digest": audit.digest({name: sha256(each).hexdigest() for name, each in files.items()}),
        "names": sorted(files),
        "summary": previewed.summary,
        "warnings": list(map(str, previewed.warnings)),
    }


def _import_held(request: SignedIn) -> Imported:
    held = held_uploads.held(request)
    if not held or held.preview["digest"] != request.POST.get("digest"):
        raise Conflict("That upload has expired, or was already imported or replaced.")
    case = read_uploads(held.files, TABLES)
    imported = import_case(actor=request.user, case=case, previewed=held.preview["summary"])
    held_uploads.drop(request)
    return imported
