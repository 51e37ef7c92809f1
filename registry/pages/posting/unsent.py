"""Keeping what was typed into a form that was not taken, and putting it back on the form's page.

Nothing is ever sent for the user, who must press the button again.
"""

from collections.abc import Sequence
from datetime import timedelta

from django.conf import settings
from django.contrib import messages
from django.contrib.auth.views import redirect_to_login
from django.contrib.sessions.backends.db import SessionStore
from django.core.exceptions import SuspiciousOperation
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.http.multipartparser import MultiPartParserError
from django.http.response import HttpResponseBase
from django.shortcuts import render
from django.template.loader import render_to_string
from django.views import csrf

from registry import audit, rate_limits
from registry.pages.forms import words
from registry.pages.posting.origin import CSRF_FIELD, FIELD, Change, Origin, posted_origin
from registry.pages.posting.refilling import refill

KEPT = timedelta(hours=1)
_MAIN = '<main id="content">'
_LAPSED = "Your sign-in had lapsed."


def after_lapse(request: HttpRequest, page: str) -> HttpResponse:
    """Send to the sign-in page somebody who posted a form while not signed in."""
    request.upload_handlers = []  # a stranger's files are dropped as they arrive
    try:
        origin = posted_origin(request)
        if origin:
            rate_limits.spend("attempts", "unsent", origin.user)
    except (SuspiciousOperation, MultiPartParserError, rate_limits.TooMany):
        origin = None
    response = redirect_to_login(origin.page if origin else page)
    text = f"{_LAPSED} The form was not submitted."
    if origin:
        _keep(request, response, origin, _LAPSED)
        text += " Sign in, check it and submit it again."
    messages.warning(request, text)
    return response


def after_change(request: HttpRequest, changes: Sequence[Change]) -> HttpResponse:
    """Send the user back to a form whose record has changed since it was drawn."""
    origin = posted_origin(request)
    assert origin, "a change is found by comparing with it"
    response = HttpResponseRedirect(origin.page)
    _keep(request, response, origin, "This was changed after you opened the form.", changes)
    return response


def csrf_failure(request: HttpRequest, reason: str = "") -> HttpResponse:
    """Send a user back to a form whose CSRF token is out of date, keeping what was typed.

    Signing in again, as from another tab, outdates the token of every open form.
    """
    origin = posted_origin(request)
    if request.headers.get("HX-Request") or not origin or origin.user != request.user.pk:
        return csrf.csrf_failure(request, reason)
    response = HttpResponseRedirect(origin.page)
    _keep(request, response, origin, "The form had expired.")
    return response


def give_back(request: HttpRequest, response: HttpResponseBase) -> HttpResponseBase:
    """Return a page with what its user had typed there, if anything is kept."""
    cookie = _cookie(request.get_full_path())
    if cookie not in request.COOKIES or not request.user.is_authenticated:
        return response
    store = SessionStore(request.COOKIES[cookie])
    kept = store.get("unsent")
    if not kept or kept["user"] != request.user.pk or response.status_code in (429, 500, 503):
        return response
    if not (isinstance(response, HttpResponse) and _MAIN.encode() in response.content):
        response = render(request, "base.html")
    page, left = refill(response.content.decode(), request.path, kept["address"], kept["values"])
    notice = kept | {
        "is_refilled": left is not None,
        "left": [
            (words(name.replace("-", "_")), text)
            for name in (kept["values"] if left is None else left)
            for text in kept["values"][name]
            if text and name != FIELD
        ],
    }
    response.content = page.replace(_MAIN, _MAIN + render_to_string("unsent.html", notice), 1)
    store.delete()
    response.delete_cookie(cookie)
    return response


def _keep(
    request: HttpRequest,
    response: HttpResponse,
    origin: Origin,
    why: str,
    changes: Sequence[Change] = (),
) -> None:
    """Save a form's values so that it can be filled in again.

    They get a row of the session table apart from the user's session, which signing in empties.
    """
    values = {name: texts for name, texts in request.POST.lists() if name != CSRF_FIELD}
    if changes:
        del values[FIELD]  # the user is shown them, so the form may now replace them
    if any("password" in name for name in values):
        values = {}
    store = SessionStore()
    store["unsent"] = {
        "user": origin.user,
        "address": request.path,
        "values": values,
        "why": why,
        "changes": changes,
        "had_files": request.content_type == "multipart/form-data",
    }
    store.set_expiry(KEPT)
    store.create()
    response.set_cookie(
        _cookie(origin.page),
        str(store.session_key),
        max_age=KEPT,
        secure=settings.SESSION_COOKIE_SECURE,
        httponly=True,
        samesite="Lax",
    )


def _cookie(page: str) -> str:
    return f"unsent-{audit.digest(page)[:16]}"
