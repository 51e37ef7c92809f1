"""Rate limits. DRF's own keep a list of times, which is slow at these rates and loses races."""

import logging
import time
from typing import TYPE_CHECKING

from django.core.cache import cache
from rest_framework.exceptions import Throttled
from rest_framework.request import Request
from rest_framework.throttling import BaseThrottle

from registry.api import limits

if TYPE_CHECKING:
    from rest_framework.views import APIView

logger = logging.getLogger(__name__)


def count(name: str, most: int) -> None:
    """Count one event, and refuse it if this minute of the clock has had its fill."""
    minute, second = divmod(int(time.time()), 60)
    key = f"api:{name}:{minute}"
    try:
        cache.add(key, 0, timeout=120)
        used = cache.incr(key)
    except Exception as error:
        # A cache that is down must not cost anyone a bid.
        logger.warning("The API's rate limit is not being kept: %r", error)
        return
    if used > most:
        raise Throttled(wait=60 - second)


class PerUser(BaseThrottle):
    def allow_request(self, request: Request, view: "APIView") -> bool:
        count(f"user:{request.user.pk}", limits.REQUESTS_A_MINUTE)
        return True
