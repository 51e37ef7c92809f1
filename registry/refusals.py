"""The middleware that gives operations their request's arrival, and logs what was refused."""

from typing import Any

from django.http.response import HttpResponseBase

from market.faults import Conflict
from registry import arrivals, audit
from registry.arrivals import Arrival
from registry.rate_limits import counted
from registry.request_limits import Handler, is_api

MOST_LOGGED = 30
"""For each user, market and reason, in an hour."""
_REASONS = {400: "invalid", 409: "conflict"}


def log_refusals(get_response: Handler) -> Handler:
    def middleware(request: Any) -> HttpResponseBase:
        arrival = request.META.get("fcm.arrival")
        if not arrival and (market := arrivals.market_of(request.method, request.path_info)):
            arrival = Arrival(audit.now(), market)
        if not arrival:
            return get_response(request)
        token = arrivals.CURRENT.set(arrival)
        try:
            if not is_api(request) and request.user.is_authenticated:
                arrivals.identify(request.user)
            response = get_response(request)
        finally:
            arrivals.CURRENT.reset(token)
        # Only here has the refused operation's transaction surely been rolled back.
        _log(arrival, request.path_info, response.status_code)
        return response

    return middleware


def _log(arrival: Arrival, path: str, status: int) -> None:
    """Log a refused submission. A fault's message can quote a bid, so only its section is kept."""
    user, refusal = arrival.user, arrival.refusal
    if refusal:
        status = 409 if isinstance(refusal, Conflict) else 400
    if not (user and status in _REASONS and (refusal or user.participant_id)):
        return
    key = f"refused:{user.pk}:{arrival.market}:{status}:{arrival.at:%Y%m%d%H}"
    if (count := counted(key, 2 * 3600)) > MOST_LOGGED:
        return
    with audit.operation("refused submissions") as now:
        audit.record(
            now,
            user,
            "submission.refused",
            path[:250],
            arrived_at=arrival.at,
            reason=_REASONS[status],
            rules=sorted({fault.rule for fault in refusal.faults if fault.rule}) if refusal else [],
            last_logged_this_hour=count == MOST_LOGGED,
        )
