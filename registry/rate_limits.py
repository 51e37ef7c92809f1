"""Rate limits, counted in the cache in fixed windows.

DRF's own keep a list of times, which is slow at these rates and loses races.
"""

import time
from hashlib import sha256
from ipaddress import ip_address
from typing import cast

from django.conf import settings
from django.core.cache import cache
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from registry.counters import LocMemCache, RedisCache
from registry.downtime import OptionalRedis

_SHARED = OptionalRedis("The cache is down, so each process keeps its own rate limits")
_OWN = LocMemCache("", {"OPTIONS": {"MAX_ENTRIES": 50_000}})


class TooMany(Exception):
    """A limit is spent. A page or the API answers with 429."""

    def __init__(self, seconds: int) -> None:
        self.seconds = seconds


def spend(limit: str, *who: object, cost: int = 1) -> None:
    """Count a request against one of `FCM_RATE_LIMITS`. A cost of 0 only asks if there is room."""
    most, period = settings.FCM_RATE_LIMITS[limit]
    window, elapsed = divmod(int(time.time()), period)
    key = "rate:" + sha256(repr((limit, who, window)).encode()).hexdigest()
    if counted(key, 2 * period, cost) - cost >= most:
        raise TooMany(period - elapsed)


def counted(key: str, seconds: int, cost: int = 1) -> int:
    """Add to a counter that lasts so long, and give its total.

    A cache that is down must neither cost anyone a bid nor lift the limits.
    """
    total = _SHARED.attempt(lambda: cast(LocMemCache | RedisCache, cache).count(key, seconds, cost))
    return _OWN.count(key, seconds, cost) if total is None else total


def client_address(request: HttpRequest) -> str | None:
    """Return the client's IP address.

    Only the last forwarded entry is the proxy's own word. The client wrote any others.
    """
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
