"""Telling a service that is down from a defect, and not waiting for it twice."""

import errno
import logging
import sys
import time
from collections.abc import Callable
from typing import TypeVar

from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse
from django.template.loader import render_to_string
from django.views.defaults import server_error
from kombu.exceptions import OperationalError as BrokerError
from redis import RedisError

T = TypeVar("T")
RETRY_AFTER = 5
"""Seconds."""
# PostgreSQL's codes for a lost connection, exhausted resources and a shutdown.
_UNAVAILABLE = ("08", "53", "57P")
logger = logging.getLogger(__name__)


def is_downtime(error: BaseException | None) -> bool:
    if isinstance(error, OSError):
        return error.errno == errno.ENOSPC
    if not isinstance(error, OperationalError):
        return isinstance(error, InterfaceError | BrokerError)
    if name := getattr(error.__cause__, "sqlite_errorname", ""):
        return name.startswith(("SQLITE_BUSY", "SQLITE_FULL", "SQLITE_IOERR_SHMSIZE"))
    # An error with no code never reached the server.
    code = getattr(error.__cause__, "sqlstate", None)
    return not code or code.startswith(_UNAVAILABLE)


def failure_page(request: HttpRequest) -> HttpResponse:
    """Return the 503 page during an outage, and otherwise the 500 page.

    As `handler500`, it also meets what fails in middleware. It reads no session.
    """
    if not is_downtime(sys.exception()):
        return server_error(request)
    return HttpResponse(
        render_to_string("503.html"), status=503, headers={"Retry-After": RETRY_AFTER}
    )


class OptionalRedis:
    """A use of Redis that a request can do without.

    After a failure it is left alone for a while. Otherwise a Redis that hangs would cost every bid
    a timeout.
    """

    def __init__(self, warning: str) -> None:
        self.warning, self.resumes_at = warning, 0.0

    def attempt(self, use: Callable[[], T]) -> T | None:
        if time.monotonic() < self.resumes_at:
            return None
        try:
            return use()
        except (RedisError, BrokerError, OSError) as error:
            self.resumes_at = time.monotonic() + RETRY_AFTER
            logger.warning("%s: %r", self.warning, error)
            return None
