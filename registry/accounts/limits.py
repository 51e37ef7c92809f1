"""Rate limits, counted in the cache in fixed windows."""

import logging
import time
from hashlib import sha256
from ipaddress import ip_address

from django.conf import settings
from django.core.cache import cache
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from redis import RedisError

logger = logging.getLogger(__name__)


class TooMany(Exception):
    """A limit is spent. The middleware answers with 429."""

    def __init__(self, seconds: int) -> None:
        self.seconds = seconds


def spend(limit: str, *who: object, cost: int = 1) -> None:
    """Count a request against one of `FCM_RATE_LIMITS`. A cost of 0 only asks if there is room."""
    most, period = settings.FCM_RATE_LIMITS[limit]
    window, elapsed = divmod(int(time.time()), period)
    key = "rate:" + sha256(repr((limit, who, window)).encode()).hexdigest()
    try:
        cache.add(key, 0, 2 * period)
        before = cache.incr(key, cost) - cost
    except (RedisError, ValueError) as error:
        # A cache that is down, or has just dropped the key, must not cost anyone a bid.
        logger.warning("A request was not counted against its rate limit: %s", error)
        return
    if before >= most:
        raise TooMany(period - elapsed)


def client_address(request: HttpRequest) -> str | None:
    """Only the last forwarded entry is the proxy's own word. The client wrote any others."""
    claims = [request.META.get("REMOTE_ADDR", "")]
    if settings.FCM_BEHIND_PROXY:
        claims.insert(0, request.META.get("HTTP_X_FORWARDED_FOR", "").rpartition(",")[2])
    for claim in claims:
        try:
            return str(ip_address(claim.strip().partition("%")[0]))
        except ValueError:
            continue
    return None


def wait_page(request: HttpRequest, seconds: int, *, locked: bool = False) -> HttpResponse:
    context = {"minutes": -(-seconds // 60), "locked": locked}
    response = render(request, "429.html", context, status=429)
    response["Retry-After"] = seconds
    return response
