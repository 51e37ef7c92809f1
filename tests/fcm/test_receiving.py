"""When a request arrives, and who waits for it."""

import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from datetime import timedelta
from io import BytesIO
from threading import Event
from types import SimpleNamespace
from unittest.mock import patch

import pytest
from django.conf import settings
from django.db import connection
from django.utils import timezone

from benchmarks.site import wait_for
from fcm.receiving import Receiver
from market.faults import Conflict
from registry import arrivals, in_flight
from registry.arrivals import Arrival
from tests.bilaterals import live as bilaterals
from tests.fca import live as fca
from tests.fcm.test_deadlines import arriving

pytestmark = pytest.mark.django_db(transaction=True)
BIDS = "/api/v1/auctions/1/rounds/1/bids/"
ALPHA, BETA = SimpleNamespace(participant_id=1), SimpleNamespace(participant_id=2)


@pytest.fixture
def register(monkeypatch):
    """With no patience, so that a wait shows as a `Conflict`."""
    monkeypatch.setattr(arrivals, "LONGEST_WAIT", -1)
    with closing(in_flight.register()) as found:
        yield found


def earlier(market, register):
    arrival = Arrival(timezone.now() - timedelta(seconds=1), market, register)
    arrival.begin()
    return arrival


def test_a_request_arrives_with_its_last_byte_and_is_seen_while_it_queues(time_machine):
    start, free, answers = timezone.now(), Event(), []
    time_machine.move_to(start, tick=False)

    class SlowUpload(BytesIO):
        def read(self, size):
            if chunk := super().read(1):
                time_machine.shift(1)
            return chunk

    def application(environ, start_response):
        assert free.wait(60)
        answers.append((environ["fcm.arrival"].at - start).seconds)
        start_response("200 OK", [])
        return BytesIO(environ["wsgi.input"].read())

    receiver, written = Receiver(application, threads=1), []
    with closing(receiver.register), ThreadPoolExecutor() as server:
        for count, body in enumerate((BytesIO(b"one"), SlowUpload(b"two")), start=1):
            environ = {"REQUEST_METHOD": "POST", "PATH_INFO": BIDS, "CONTENT_LENGTH": "3"}
            server.submit(receiver, environ | {"wsgi.input": body}, lambda *_: written.append)
            wait_for(lambda count=count: len(in_flight.numbers()) == count)
        time_machine.shift(30)
        free.set()
        server.shutdown()
        assert (answers, written, in_flight.numbers()) == ([0, 3], [b"one", b"two"], [])


def test_a_submission_does_not_queue_behind_a_page():
    drawing, bid_taken = Event(), Event()

    def application(environ, start_response):
        (drawing if environ["REQUEST_METHOD"] == "GET" else bid_taken).set()
        assert bid_taken.wait(60)
        return BytesIO()

    receiver = Receiver(application, threads=1)
    with closing(receiver.register), ThreadPoolExecutor() as server:
        page = server.submit(receiver, {"REQUEST_METHOD": "GET", "PATH_INFO": "/"}, None)
        assert drawing.wait(60)
        receiver({"REQUEST_METHOD": "POST", "PATH_INFO": BIDS}, None)
        assert page.result() == []


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux says when a byte came")
def test_a_request_that_the_server_is_slow_to_notice_arrived_when_its_bytes_did():
    def application(environ, start_response):
        seen.append(environ["fcm.arrival"].at)
        return BytesIO()

    seen, receiver, before = [], Receiver(application, threads=1), timezone.now()
    with (
        closing(receiver.register),
        socket.create_server(("127.0.0.1", 0)) as server,
        socket.create_connection(server.getsockname()) as client,
    ):
        client.sendall(b"a bid")
        time.sleep(0.2)
        noticed = timezone.now()
        with server.accept()[0] as accepted:
            receiver(
                {"REQUEST_METHOD": "POST", "PATH_INFO": BIDS, "gunicorn.socket": accepted}, None
            )
    assert before <= seen[0] < noticed


def test_publication_waits_for_an_earlier_bid_but_not_for_another_market_or_a_later_one(register):
    m = fca.market()
    fca.announce(m)
    earlier("dasi", register)
    Arrival(timezone.now() + timedelta(hours=1), "fca", register).begin()
    bid = earlier("fca", register)
    fca.close(m)
    with pytest.raises(Conflict, match="still being stored"):
        fca.publish(m)
    bid.end()
    assert fca.publish(m).published_at


def test_a_review_waits_for_an_earlier_confirmation(register):
    m = bilaterals.market()
    earlier("bilaterals", register)
    with pytest.raises(Conflict, match="still being stored"):
        bilaterals.review(m)


def test_a_submission_in_order_waits_only_for_what_may_be_its_own_participant_s(register):
    def waits(user):
        with arriving(timezone.now()):
            arrivals.identify(user)
            try:
                with arrivals.submission(in_order=True):
                    return False
            except Conflict:
                return True

    upload = earlier("fca", register)
    assert (waits(ALPHA), waits(BETA)) == (True, True)
    upload.identify(ALPHA)
    assert (waits(ALPHA), waits(BETA)) == (True, False)
    with patch.object(arrivals, "LONGEST_WAIT", 60), patch("time.sleep", lambda _: upload.end()):
        assert not waits(ALPHA)


def test_a_process_that_is_killed_holds_up_nobody(register):
    script = (
        "import sys, django; from django.conf import settings;"
        f"settings.configure(FCM_HOME={str(settings.FCM_HOME)!r}, DATABASES={{'default': "
        f"{connection.settings_dict!r}}});"
        "from registry import in_flight; held = in_flight.register();"
        f"held.add({earlier('fca', None).pending.number}, 0); print(flush=True); input()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script], **pipes) as other:
        other.stdout.readline()
        with pytest.raises(Conflict):
            arrivals.wait_for("fca")
        other.kill()
    wait_for(lambda: not in_flight.numbers())
    arrivals.wait_for("fca")
