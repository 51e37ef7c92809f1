"""Webhooks, sent only to a receiver that each test starts on loopback."""

import json
import socket
import time
from datetime import timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Event, Thread

import pytest
from django.utils import timezone
from django.utils.http import http_date
from standardwebhooks import Webhook as Verifier
from standardwebhooks import WebhookVerificationError

from fcm.settings.webhooks import _allowed
from market.faults import Conflict, Refusal
from registry.accounts.operations import deactivate, reactivate
from registry.models import AuditEntry, Notice, StoredResponse, Webhook, WebhookDelivery
from registry.webhooks import delivery, operations, sending
from registry.webhooks.delivery import deliver_waiting, forget_old_deliveries
from tests.fca.live import at
from tests.registry.builders import make_user, sign_in
from tests.registry.test_api_client import Api, fields
from tests.registry.test_events import tell

pytestmark = pytest.mark.django_db


class Receiver(BaseHTTPRequestHandler):
    def do_POST(self):
        body = self.rfile.read(int(self.headers["Content-Length"]))
        self.server.got.append((body, dict(self.headers)))
        if self.path == "/trickle":
            for piece in (b"HTTP/1.1", *[b" "] * 200, b"204 Taken\r\n\r\n"):
                time.sleep(0.01)
                self.wfile.write(piece)
            return
        self.send_response(self.server.status)
        for header in self.server.answer_headers.items():
            self.send_header(*header)
        self.end_headers()

    def log_message(self, *_):
        pass


@pytest.fixture
def receiver(settings, monkeypatch):
    """It counts the connections, and stops one to anywhere else before it is tried."""
    server = ThreadingHTTPServer(("127.0.0.1", 0), Receiver)
    server.got, server.connections, server.status, server.answer_headers = [], [], 204, {}
    server.url, server.handle_error = f"http://127.0.0.1:{server.server_port}", lambda *_: None
    settings.FCM_WEBHOOK_HOSTS = {server.server_address}
    connect = socket.create_connection

    def only_to_the_receiver(address, *more):
        server.connections.append(address)
        assert address == server.server_address
        return connect(address, *more)

    monkeypatch.setattr(socket, "create_connection", only_to_the_receiver)
    Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
    yield server
    server.shutdown()
    server.server_close()


@pytest.fixture
def admin():
    return make_user("administrator", "Alpha")


@pytest.fixture
def own(receiver, admin):
    """The arguments that name a new webhook. The notice of it is waiting to be sent."""
    added = operations.add_webhook(actor=admin, url=f"{receiver.url}/in?key=hush")
    return {"actor": admin, "webhook_id": added.pk}


def swept():
    deliver_waiting()
    return Webhook.objects.first()


def test_a_webhook_gets_its_feed_from_then_on_signed_and_in_order(receiver, admin):
    api = Api(admin)
    tell(admin, "before")
    cursor = api.get("events/")["cursor"]
    added = api.post("webhooks/", {"url": f"{receiver.url}/in?key=hush"}, 201, key="add")
    path = f"webhooks/{added['id']}/"
    secret = api.post(f"{path}secret/", key="show")["secret"]
    tell(make_user("viewer", "Beta"), "another's")
    tell(admin, "a", "b")
    deliver_waiting()
    deliver_waiting()

    feed = api.get(f"events/?cursor={cursor}")["events"]
    assert [Verifier(secret).verify(*each) for each in receiver.got] == feed
    assert [headers["webhook-id"] for _, headers in receiver.got] == [e["id"] for e in feed]
    assert [each["status"] for each in api.items(f"{path}deliveries/")] == [204] * 3
    logs = str([list(each.objects.values()) for each in (AuditEntry, Notice)])
    stored = str([list(each.objects.values()) for each in (Webhook, StoredResponse)])
    assert "hush" not in logs
    assert secret.removeprefix("whsec_") not in logs + stored

    forget_old_deliveries(timezone.now() + timedelta(days=29))
    assert WebhookDelivery.objects.count() == 3
    forget_old_deliveries(timezone.now() + timedelta(days=31))
    assert not WebhookDelivery.objects.exists()
    assert api.post(f"{path}disable/")["status"] == "disabled"
    deliver_waiting()
    assert api.post(f"{path}remove/") == {"id": added["id"]}
    assert (api.items("webhooks/"), len(receiver.got)) == ([], 3)


def test_the_old_secret_signs_for_a_day_after_a_rotation(receiver, own):
    old = operations.reveal_secret(**own)
    operations.rotate_secret(**own)
    new = operations.reveal_secret(**own)
    deliver_waiting()
    assert old != new
    assert Verifier(old).verify(*receiver.got[-1]) == Verifier(new).verify(*receiver.got[-1])
    with at(timezone.now() + timedelta(hours=24, seconds=1)):
        tell(own["actor"], "later")
        deliver_waiting()
        assert Verifier(new).verify(*receiver.got[-1])
        with pytest.raises(WebhookVerificationError, match="No matching signature"):
            Verifier(old).verify(*receiver.got[-1])


def test_failures_back_off_for_three_days_and_enabling_loses_nothing(receiver, own):
    receiver.status, began = 500, timezone.now()
    tell(own["actor"], "waits its turn")
    now, waits = began, []
    while now:
        with at(now):
            deliver_waiting()
            retry_at = swept().retry_at
        waits += [retry_at - now] if retry_at else []
        now = retry_at
    assert len(receiver.got) == 11
    assert len({headers["webhook-id"] for _, headers in receiver.got}) == 1
    assert waits == sorted(waits)
    assert timedelta(days=3) < sum(waits, timedelta()) < timedelta(days=3.5)
    assert "failed for three days" in Notice.objects.first().body

    receiver.status, receiver.got = 200, []
    operations.enable_webhook(**own)
    assert swept().status == "active"
    told = [json.loads(body)["data"]["notice_id"] for body, _ in receiver.got]
    assert told == sorted(Notice.objects.values_list("pk", flat=True))


def test_gone_disables_at_once(receiver, own):
    receiver.status = 410
    assert swept().disabled_because == "It answered 410 Gone."
    deliver_waiting()
    assert len(receiver.got) == 1


def test_a_redirect_is_a_failure_and_retry_after_is_heeded(receiver, own):
    receiver.status = 307
    receiver.answer_headers = {"Location": f"{receiver.url}/moved", "Retry-After": "600"}
    with at(now := timezone.now()):
        assert swept().retry_at - now == pytest.approx(
            timedelta(seconds=600), abs=timedelta(seconds=1)
        )
    assert len(receiver.connections) == 1
    assert WebhookDelivery.objects.get().error == "It answered 307. Redirects are not followed."


def test_a_trickle_is_cut_off_and_holds_up_no_other_webhook(receiver, own, monkeypatch):
    monkeypatch.setattr(sending, "SECONDS_TO_ANSWER", 0.3)
    slow = operations.add_webhook(actor=own["actor"], url=f"{receiver.url}/trickle")
    assert swept().deliveries.filter(status=204).count() == 2
    assert slow.deliveries.get().error == "No HTTP answer came within 0.3 seconds."


def test_https_sends_nothing_to_a_receiver_without_a_certificate(receiver, admin, monkeypatch):
    monkeypatch.setattr(sending, "SECONDS_TO_CONNECT", 0.3)
    operations.add_webhook(actor=admin, url=receiver.url.replace("http", "https"))
    assert "certificate" in swept().deliveries.get().error
    assert receiver.got == []


def test_a_host_that_is_no_longer_allowed_is_sent_nothing(receiver, own, settings):
    settings.FCM_WEBHOOK_HOSTS = frozenset()
    assert swept().deliveries.get().error.startswith("Nothing was sent: the ISO does not allow")
    assert receiver.connections == []


def test_a_new_site_key_stops_sending_until_the_secret_is_rotated(receiver, own, settings):
    settings.SECRET_KEY = "another " * 8
    assert "Rotate it" in swept().deliveries.get().error
    assert receiver.connections == []
    operations.rotate_secret(**own)
    operations.enable_webhook(**own)
    deliver_waiting()
    assert Verifier(operations.reveal_secret(**own)).verify(*receiver.got[0])


def test_only_an_allowed_host_and_port_can_be_saved(receiver, admin, settings):
    settings.FCM_WEBHOOK_HOSTS = _allowed("Hooks.example, b.example:8443")
    assert sending.allowed_address("https://HOOKS.example") == (True, "hooks.example", 443, "/")
    for url in (
        "https://other.example/",
        "https://a.hooks.example/",
        "https://hooks.example.other.example/",
        "https://hooks.example:8443/",
        "https://b.example/",
        "https://hooks.example./",
        "https://hooks.example:0/",
        "https://hooks.example:65979/",
        "https://user:word@hooks.example/",
        "https://hooks.example:443@other.example/",
        "https://other.example#@hooks.example/",
        "https://hoo\N{KELVIN SIGN}s.example/",
        "https://hooks%2eexample/",
        "https://hooks.example\n",
        "http://hooks.example:443/",
        "https://hooks.example@other.example/",
        "https://hooks.example\\@other.example/",
        "https://hooks.example/a\r\nHost: b",
        "https://hooks.example/é",
        f"https://hooks.example/{'a' * 500}",
        "ftp://hooks.example/",
        receiver.url,
    ):
        with pytest.raises(Refusal):
            operations.add_webhook(actor=admin, url=url)
    assert (swept(), receiver.connections) == (None, [])
    for bad in ("*.example", "https://hooks.example", "a.example:0", "a..example"):
        with pytest.raises(Refusal, match="FCM_WEBHOOK_HOSTS"):
            _allowed(bad)


def test_no_host_is_allowed_by_default(admin):
    assert fields(Api(admin).post("webhooks/", {"url": "https://hooks.example/"}, 400)) == ["url"]


def test_only_its_own_administrator_manages_a_webhook_and_has_five(receiver, own):
    path = f"webhooks/{own['webhook_id']}/"
    Api(make_user("administrator", "Beta")).post(f"{path}secret/", status=404)
    Api(make_user("bidder", "Alpha")).get(path, 403)
    Api(own["actor"], scope="read").post(f"{path}secret/", status=403)
    for n in range(4):
        operations.add_webhook(actor=own["actor"], url=f"{receiver.url}/{n}")
    for n, why in ((0, "already have"), (5, "may have 5")):
        with pytest.raises(Conflict, match=why):
            operations.add_webhook(actor=own["actor"], url=f"{receiver.url}/{n}")


def test_the_pages_add_show_and_remove(receiver, admin, client):
    sign_in(client, admin)
    assert "does not allow" in client.post("/webhooks/", {"url": "https://hooks.example/"}).text
    page = client.post("/webhooks/", {"url": receiver.url}).url
    deliver_waiting()
    shown = client.post(page, {"action": "reveal"})
    assert Verifier(shown.context["secret"]).verify(*receiver.got[0])["type"] in shown.text
    assert "whsec_" not in client.get(page).text
    assert "No webhooks yet" in client.post(page, {"action": "remove"}, follow=True).text


def test_no_proxy_is_taken_from_the_environment(receiver, own, monkeypatch):
    for name in ("http_proxy", "HTTP_PROXY", "all_proxy"):
        monkeypatch.setenv(name, "http://proxy.invalid:3128")
    for name in ("no_proxy", "NO_PROXY"):
        monkeypatch.delenv(name, raising=False)
    assert swept().deliveries.get().status == 204
    assert receiver.connections == [receiver.server_address]


def test_retry_after_may_be_a_date(receiver, own):
    until = int(time.time()) + 600
    receiver.status, receiver.answer_headers = 503, {"Retry-After": http_date(until)}
    assert swept().retry_at.timestamp() == pytest.approx(until, abs=10)


def test_the_task_ends_while_its_deliveries_go_on(own, monkeypatch):
    returned, waited = Event(), Event()
    monkeypatch.setattr(delivery, "deliver_waiting", lambda: returned.wait(5) and waited.set())
    delivery.start_delivering()
    returned.set()
    assert waited.wait(5)


def test_a_participant_with_no_reader_left_is_sent_nothing(receiver, own):
    make_user("meter_reader", "Alpha"), make_user("viewer", "Beta")
    deactivate(actor=None, user=own["actor"])
    deliver_waiting()
    assert receiver.connections == []
    reactivate(actor=None, user=own["actor"])
    deliver_waiting()
    assert len(receiver.got) == Notice.objects.count()


def test_a_refused_event_can_be_skipped_once(receiver, own, client):
    api, page = Api(own["actor"]), f"/webhooks/{own['webhook_id']}/"
    tell(own["actor"], "refused too", "taken")
    first, second, third = (each["id"] for each in api.get("events/")["events"][-3:])
    skip = f"{page[1:]}skip/"
    api.post(skip, {"event_id": first}, 409)
    receiver.status = 422
    deliver_waiting()
    api.post(skip, {"event_id": second}, 409)
    assert api.post(skip, {"event_id": first})["status"] == "active"
    deliver_waiting()
    api.post(skip, {"event_id": first}, 409)
    sign_in(client, own["actor"])
    assert f'name="skip" value="{second}"' in client.get(page).text
    assert "An administrator skipped it." in client.post(page, {"skip": second}, follow=True).text
    receiver.status = 204
    deliver_waiting()
    assert [headers["webhook-id"] for _, headers in receiver.got] == [first, second, third]
