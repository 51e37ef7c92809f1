"""One request, to a host that the operator allows. No redirect is followed, and no body read."""

import re
import socket
import ssl
import time
from collections.abc import Mapping
from contextlib import closing, suppress
from functools import cache
from http.client import HTTPConnection, HTTPException, HTTPSConnection
from threading import Timer
from typing import NamedTuple, NoReturn

from django.conf import settings
from django.utils.http import parse_http_date_safe

from market.faults import Fault, Refusal
from registry.models.webhooks import LONGEST_URL

SECONDS_TO_CONNECT, SECONDS_TO_ANSWER = 5, 15.0
_LOOPBACK = ("127.0.0.1", "localhost")
# Narrower than a URL may be, so that no two readers could disagree on its host.
_URL = re.compile(r"(https?)://([A-Za-z0-9.-]+)(?::([0-9]{1,5}))?(/[!\"$-~]*)?")
_tls = cache(ssl.create_default_context)


class Address(NamedTuple):
    secure: bool
    host: str
    port: int
    path: str


class Outcome(NamedTuple):
    status: int | None
    error: str = ""
    """Blank if the event was taken."""
    retry_after: int = 0
    """The seconds that the receiver asked for."""


def allowed_address(url: str) -> Address:
    """Read a URL, and refuse it unless the operator allows its host and port."""
    if len(url) > LONGEST_URL or not (found := _URL.fullmatch(url)):
        _refuse("this must be an address such as https://hooks.example.com/fcm, with no user name")
    secure, host = found[1] == "https", found[2].lower()
    port = int(found[3] or (443 if secure else 80))
    if not secure and host not in _LOOPBACK:
        _refuse("this must start with https://")
    if (host, port) not in settings.FCM_WEBHOOK_HOSTS:
        _refuse(f"the ISO does not allow webhooks to this host on port {port}. Ask it to")
    return Address(secure, host, port, found[4] or "/")


def post(address: Address, headers: Mapping[str, str], body: bytes) -> Outcome:
    """Send an event. A name may point anywhere, so nothing is sent until its certificate holds."""
    connection = (
        HTTPSConnection(address.host, address.port, timeout=SECONDS_TO_CONNECT, context=_tls())
        if address.secure
        else HTTPConnection(address.host, address.port, timeout=SECONDS_TO_CONNECT)
    )
    with closing(connection):
        try:
            connection.connect()
        except OSError:
            return Outcome(None, "No connection could be made, or its certificate is not valid.")
        # A socket's own timeout starts again with each byte, so a trickle would never end.
        connection.sock.settimeout(None)
        limit = Timer(SECONDS_TO_ANSWER, _cut_off, [connection.sock])
        limit.start()
        try:
            sent = {"Content-Type": "application/json", "User-Agent": "fcm", **headers}
            connection.request("POST", address.path, body, sent)
            with connection.getresponse() as answer:
                status, wait = answer.status, answer.getheader("Retry-After", "")
        except (OSError, HTTPException, ValueError):
            return Outcome(None, f"No HTTP answer came within {SECONDS_TO_ANSWER:g} seconds.")
        finally:
            limit.cancel()
    if 200 <= status < 300:
        return Outcome(status)
    note = " Redirects are not followed." if 300 <= status < 400 else ""
    return Outcome(status, f"It answered {status}.{note}", _seconds(wait))


def _seconds(retry_after: str) -> int:
    """Read a Retry-After, which is a number of seconds or a date. Anything else is 0."""
    if re.fullmatch("[0-9]{1,9}", retry_after):
        return int(retry_after)
    return max((parse_http_date_safe(retry_after) or 0) - int(time.time()), 0)


def _cut_off(connected: socket.socket) -> None:
    with suppress(OSError):
        connected.shutdown(socket.SHUT_RDWR)


def _refuse(message: str) -> NoReturn:
    raise Refusal([Fault(message, column="url")])
