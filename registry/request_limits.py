"""What no request may exceed, whatever its view. The figures are Django's settings."""

from collections.abc import Callable, Iterator
from typing import Any

from django.conf import settings
from django.core.exceptions import RequestDataTooBig, TooManyFieldsSent, TooManyFilesSent
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.http.response import HttpResponseBase
from django.shortcuts import render
from django.utils.deprecation import MiddlewareMixin

from market.tables.limits import MEGABYTE
from registry.api.errors import excess, failure

Handler = Callable[[HttpRequest], HttpResponseBase]

FIELD_LENGTH = 50_000  # room for a demand curve, the longest thing that is typed
ENCODED_FILE = "confirmed"
"""The one longer field: a file that comes back to be confirmed. Its form bounds it."""
_NUL = "Text may not hold a NUL character."  # PostgreSQL can neither store nor look for one


def is_api(request: HttpRequest) -> bool:
    """Return whether a request is to the API, which has its own tokens and limits."""
    return request.path_info.startswith("/api/")


def limit_body(get_response: Handler) -> Handler:
    """Refuse by the declared length, unread. Django never reads past that length."""

    def middleware(request: HttpRequest) -> HttpResponseBase:
        upload = request.content_type == "multipart/form-data"
        most = settings.FCM_MAX_UPLOAD_SIZE if upload else settings.DATA_UPLOAD_MAX_MEMORY_SIZE
        declared = request.META.get("CONTENT_LENGTH", "")
        # Django reads a chunked body as empty, which would drop its optional fields unnoticed.
        if "HTTP_TRANSFER_ENCODING" in request.META and not declared:
            return _refuse(request, 411, "Send the body with a Content-Length, not in chunks.")
        if "\0" in request.path_info:
            return _refuse(request, 400, _NUL)
        try:
            length = int(declared)
        except ValueError:
            length = 0
        if length > most:
            what = "An upload" if upload else "A request"
            return _refuse(request, 413, f"{what} may be at most {most / MEGABYTE:g} MB.")
        return get_response(request)

    return middleware


class LimitFields(MiddlewareMixin):
    """Middleware that limits the fields of a request.

    It follows the check of sign-in, so that a stranger's upload is never parsed.
    """

    def process_view(self, request: HttpRequest, *view: Any) -> HttpResponse | None:
        if is_api(request):
            return None
        try:
            reason = next(_faults(request), None)
        except (RequestDataTooBig, TooManyFieldsSent, TooManyFilesSent) as error:
            # Otherwise the error page would parse the body again, and fail the same way.
            request._mark_post_parse_error()  # type: ignore[attr-defined]
            reason = excess(error)
        return _refuse(request, 400, reason) if reason else None


def _faults(request: HttpRequest) -> Iterator[str]:
    for name, texts in (*request.GET.lists(), *request.POST.lists()):
        if any("\0" in text for text in (name, *texts)):
            yield _NUL
        if name != ENCODED_FILE and max(map(len, (name, *texts))) > FIELD_LENGTH:
            yield f"A field may have at most {FIELD_LENGTH:,} characters."


def _refuse(request: HttpRequest, status: int, reason: str) -> HttpResponse:
    if is_api(request):
        return JsonResponse(failure(status, reason).data, status=status)
    return render(request, "400.html", {"reason": reason, "status": status}, status=status)
