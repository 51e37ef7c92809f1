"""Receiving each request whole, and noting when, before it queues for one of Django's threads."""

import socket
import sys
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from datetime import datetime, timedelta
from shutil import copyfileobj
from struct import Struct
from tempfile import SpooledTemporaryFile
from threading import Event, Lock
from typing import Any

from django.conf import settings
from django.core.handlers.wsgi import get_path_info

from registry import arrivals, audit, in_flight
from registry.arrivals import Arrival

Environ = dict[str, Any]
StartResponse = Callable[..., Callable[[bytes], object]]
_IN_MEMORY = 2**18
_LAST_DATA_RECV = Struct("52xI")  # in `struct tcp_info`, of <linux/tcp.h>
_LONGEST_TICK = timedelta(milliseconds=10)
_USUAL_TURN, _SHORT_TURN = sys.getswitchinterval(), 0.0001
"""Seconds for which a busy thread may keep another waiting for the interpreter."""


class Receiver:
    """A WSGI application that runs another on a few threads, in order of arrival.

    The server's own threads are many, and only read and wait. So neither a queue nor somebody
    else's slow upload makes a submission late, and a slow upload gains nothing by starting early.
    Submissions have a queue of their own, so that they do not wait for pages.
    """

    def __init__(self, application: Callable[[Environ, Any], Any], threads: int) -> None:
        self.application = application
        self.submissions, self.others = ThreadPoolExecutor(threads), ThreadPoolExecutor(threads)
        self.register, self.queueing = in_flight.register(), Lock()
        self.unanswered = 0

    def __call__(self, environ: Environ, start_response: StartResponse) -> Iterable[bytes]:
        market = arrivals.market_of(environ["REQUEST_METHOD"], get_path_info(environ))
        arrival, registered = None, Event()
        with SpooledTemporaryFile(_IN_MEMORY) as body:
            # Django refuses any other body unread.
            if 0 < int(environ.get("CONTENT_LENGTH") or 0) <= settings.FCM_MAX_UPLOAD_SIZE:
                copyfileobj(environ["wsgi.input"], body)
                body.seek(0)
                environ["wsgi.input"] = body
            at = _last_byte_at(environ)
            # A request may wait for an earlier one, which must therefore never queue behind it.
            with self.queueing:
                if market:
                    arrival = Arrival(at, market, self.register, queued_at=audit.now())
                    environ["fcm.arrival"] = arrival
                    self._count(1)
                threads = self.submissions if market else self.others
                answered = threads.submit(self._answer, environ, start_response, registered)
            try:
                if arrival:
                    arrival.begin()
            finally:
                registered.set()
                answered.result()
        return []

    def _answer(self, environ: Environ, start_response: StartResponse, registered: Event) -> None:
        """Run the application and write its response, which may read the database as it goes."""
        writers = []
        registered.wait()
        try:
            response = self.application(
                environ, lambda *head: writers.append(start_response(*head))
            )
        finally:
            if arrival := environ.get("fcm.arrival"):
                with self.queueing:
                    self._count(-1)
                arrival.end()
        with closing(response):
            for chunk in response:
                writers[0](chunk)

    def _count(self, submissions: int) -> None:
        """Give threads short turns while a submission is unanswered.

        A bid yields at each query, and must soon get its turn back from a large upload. At other
        times, short turns would double the cost of a page.
        """
        self.unanswered += submissions
        sys.setswitchinterval(_SHORT_TURN if self.unanswered else _USUAL_TURN)


def _last_byte_at(environ: Environ) -> datetime:
    """Return when the request's last byte came. Linux knows, though a busy process looks late."""
    now, client = audit.now(), environ.get("gunicorn.socket")
    if sys.platform != "linux" or client is None:
        return now
    info = client.getsockopt(socket.IPPROTO_TCP, socket.TCP_INFO, _LAST_DATA_RECV.size)
    [milliseconds] = _LAST_DATA_RECV.unpack(info)
    # The clock is read again, and a tick allowed, so that this is never too early.
    return min(now, audit.now() - timedelta(milliseconds=milliseconds) + _LONGEST_TICK)
