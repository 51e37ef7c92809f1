"""Importing a case in two steps: upload and preview, then confirm."""

from base64 import b64decode, b64encode
from datetime import timedelta

from django.contrib import messages
from django.contrib.sessions.backends.db import SessionStore
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.http import require_POST

from fca.cases.forward import Imported, import_case
from fca.tables import TABLES
from fca.views.staff.shared import abilities, for_staff
from market.faults import Conflict, Refusal
from market.tables import read_sent, read_uploads
from registry import audit
from registry.access import SignedIn, for_roles, require
from registry.models import Role
from registry.pages.forms import shows_a_form
from registry.pages.uploads import AUCTION_CASE, uploaded

HELD_MINUTES = 30
_KEY = "held_case"


@for_staff
@shows_a_form
def upload(request: SignedIn) -> HttpResponse:
    faults: list[str] = []
    if request.method == "POST":
        require(request.user, Role.AUCTIONEER)
        try:
            files = uploaded(request, AUCTION_CASE)
            case = read_sent(files, TABLES)
            _hold(request, files, import_case(actor=request.user, case=case, preview=True))
            return redirect("import")
        except Refusal as refusal:
            _drop(request)
            faults = list(map(str, refusal.faults))
    held = _held(request)
    context = {
        "faults": faults,
        "preview": held.get("preview"),
        "expires": held.get_expiry_date(),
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
    _drop(request)
    return redirect("import")


def _hold(request: SignedIn, files: dict[str, bytes], previewed: Imported) -> None:
    """Keep the files in a row of the session table, apart from the user's own session.

    Every process can read it, it expires, and no other page has to load it.
    """
    _drop(request)
    encoded = {name: b64encode(content).decode() for name, content in files.items()}
    held = SessionStore()
    held["files"] = encoded
    held["preview"] = {
        "digest": audit.digest(encoded),
        "names": sorted(files),
        "summary": previewed.summary,
        "warnings": list(map(str, previewed.warnings)),
    }
    held.set_expiry(timezone.now() + timedelta(minutes=HELD_MINUTES))
    held.create()
    request.session[_KEY] = held.session_key


def _held(request: SignedIn) -> SessionStore:
    """Empty if there is no upload, or it has expired."""
    return SessionStore(request.session.get(_KEY))


def _drop(request: SignedIn) -> None:
    _held(request).delete()
    request.session.pop(_KEY, None)


def _import_held(request: SignedIn) -> Imported:
    held = _held(request)
    preview = held.get("preview")
    if not preview or preview["digest"] != request.POST.get("digest"):
        raise Conflict("That upload has expired, or was already imported or replaced.")
    case = read_uploads({name: b64decode(text) for name, text in held["files"].items()}, TABLES)
    imported = import_case(actor=request.user, case=case, previewed=preview["summary"])
    _drop(request)
    return imported
