"""The outermost middleware. It answers the probes, and logs and counts every other request."""

import logging
import re
import secrets
from time import perf_counter
from typing import Any

from django.http import HttpRequest
from django.http.response import HttpResponseBase
from django.utils.functional import SimpleLazyObject

from fcm.monitoring import metrics, probes
from fcm.monitoring.formats import route_of
from registry.models import User
from registry.rate_limits import client_address
from registry.request_limits import Handler

logger = logging.getLogger(__name__)

# A probe names the machine, not the site, and must need no session, TLS or allowance.
_PROBES = {"/healthz": probes.health, "/readyz": probes.readiness, "/metrics": metrics.scrape}
_METHODS = {"GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"}
_GIVEN_ID = re.compile(r"[A-Za-z0-9-]{8,64}")


def observe(get_response: Handler) -> Handler:
    def middleware(request: Any) -> HttpResponseBase:
        if probe := _PROBES.get(request.path_info):
            answer: HttpResponseBase = probe(request)
            answer["Cache-Control"] = "no-store"
            return answer
        given = request.headers.get("X-Request-ID", "")
        request.fcm_id = given if _GIVEN_ID.fullmatch(given) else secrets.token_hex(8)
        started = perf_counter()
        response = get_response(request)
        response["X-Request-ID"] = request.fcm_id
        _report(request, response.status_code, perf_counter() - started)
        return response

    return middleware


def _report(request: Any, status: int, seconds: float) -> None:
    route = route_of(request)
    method = request.method if request.method in _METHODS else "other"
    metrics.count_request(method, route, status, seconds)
    if logger.isEnabledFor(logging.INFO):
        fields = {"request_id": request.fcm_id, "method": method, "route": route, "status": status}
        fields |= {"milliseconds": round(1000 * seconds), "user": _user_name(request)}
        fields |= {"address": client_address(request)}
        logger.info("request", extra={"fields": fields})


def _user_name(request: HttpRequest) -> str | None:
    """Return the user's name if it is already loaded. The database may be what failed."""
    user = getattr(request, "user", None)
    while type(user) is SimpleLazyObject:
        user = user._wrapped
    return user.username if isinstance(user, User) else None
