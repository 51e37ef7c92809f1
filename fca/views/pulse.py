"""The poll by which an open page learns that it is out of date.

Hundreds of pages ask every two seconds, and nearly always nothing has changed. So a poll that
passes the sign-in gets a signed cookie, and for a minute the next ones are answered from that.
"""

import re
from random import randint
from threading import Lock
from time import monotonic

from django.conf import settings
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import render
from django.utils import timezone
from django.views.decorators.http import require_safe

from fca.queries import auctions
from registry.access import SignedIn
from registry.request_limits import Handler

_POLL = re.compile(r"/auctions/([0-9]{1,9})/pulse/")
_COOKIE, _COOKIE_SECONDS = "pulse", 60


class Reloads:
    """Spaces out the reloads that one process asks for: a change outdates every page at once."""

    APART, LONGEST = 0.1, 30.0
    """Seconds. A page takes about a quarter of the first to draw."""

    def __init__(self) -> None:
        self.next, self.lock = 0.0, Lock()

    def delay(self, now: float) -> float:
        """Return the seconds that one more page should wait."""
        with self.lock:
            # Past the longest wait it starts again from none, or the rest would all come at once.
            wait = max(self.next - now, 0.0) % self.LONGEST
            self.next = now + wait + self.APART
        return wait


_reloads = Reloads()


def answer_unchanged(get_response: Handler) -> Handler:
    """Return the middleware that answers a poll with 204 if its page is up to date.

    It comes first, and passes every other request on.
    """

    def middleware(request: HttpRequest) -> HttpResponseBase:
        if request.method == "GET" and (poll := _POLL.fullmatch(request.path_info)):
            now = timezone.now()
            participant = request.get_signed_cookie(_COOKIE, None, _salt(request), _COOKIE_SECONDS)
            if participant and request.GET.get("version") == auctions.recent_version(
                int(poll[1]), int(participant), now
            ):
                headers = {"Server-Time": now.isoformat(), "Cache-Control": "no-store"}
                return HttpResponse(status=204, headers=headers)
        return get_response(request)

    return middleware


def _salt(request: HttpRequest) -> str:
    """Return the salt that ties the cookie to one auction and one sign-in."""
    return f"{request.path_info} {request.COOKIES.get(settings.SESSION_COOKIE_NAME)}"


@require_safe
def pulse(request: SignedIn, auction_id: int) -> HttpResponse:
    """Answer a poll with the new status strip, or with only the time if nothing has changed."""
    auction = auctions.auction_for(request.user, auction_id)
    found = auctions.pulse(request.user, auction)
    if request.GET.get("version") == found.version:
        response = HttpResponse(status=204)
    else:
        context = {"auction": auction, "pulse": found, "strip_only": True}
        response = render(request, "fca/pulse.html", context)
        wait = 0 if request.user.is_iso else _reloads.delay(monotonic())
        response["Reload-After"] = f"{wait:.1f}"
    response["Server-Time"] = found.now.isoformat()
    if participant := request.user.participant_id:
        response.set_signed_cookie(
            _COOKIE,
            str(participant),
            _salt(request),
            # Pages that were opened together must not all come back to the sign-in together.
            max_age=randint(_COOKIE_SECONDS // 2, _COOKIE_SECONDS),
            path=request.path,
            secure=settings.SESSION_COOKIE_SECURE,
            httponly=True,
            samesite="Lax",
        )
    return response
