"""The outbox, against a real SMTP server on loopback."""

import re
import socket
from datetime import timedelta
from email import message_from_bytes, policy
from importlib import import_module

import pytest
import time_machine
from aiosmtpd.controller import Controller
from django.apps import apps
from django.core.management import call_command
from django.test import Client
from django.utils import timezone

from registry import audit, outbox
from registry.accounts import operations
from registry.models import Mail, Notice, User
from registry.notices import Draft, notify
from tests.registry.builders import make_user, sign_in

pytestmark = pytest.mark.django_db


class Server:
    """It takes every message, but for the replies that a test sets by step and address."""

    def __init__(self):
        self.replies, self.received = {}, []

    async def handle_MAIL(self, server, session, envelope, address, options):
        if reply := self.replies.get("MAIL"):
            return reply
        envelope.mail_from = address
        return "250 OK"

    async def handle_RCPT(self, server, session, envelope, address, options):
        if reply := self.replies.get(("RCPT", address)):
            return reply
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):
        message = message_from_bytes(envelope.content, policy=policy.default)
        if (reply := self.replies.get(("DATA", *envelope.rcpt_tos))) == "hang up":
            server.transport.abort()
        if reply:
            return reply.format(body=" ".join(message.get_content().split()))
        self.received.append(message)
        return "250 OK"

    def names(self):
        return [message["To"].partition("@")[0] for message in self.received]


@pytest.fixture
def port(settings):
    """A port of this test's own, where nothing listens."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
        settings.EMAIL_HOST, settings.EMAIL_PORT = held.getsockname()
        settings.EMAIL_USE_TLS = False
        yield held


@pytest.fixture
def start(port):
    address, number = port.getsockname()
    controller = Controller(Server(), address, number, server_hostname="localhost")

    def start():
        port.close()
        controller.start()
        return controller.handler

    yield start
    controller.stop(no_assert=True)


@pytest.fixture
def server(start):
    return start()


@pytest.fixture
def people():
    employers = {"a": "North", "b": "North", "c": "South"}
    return [make_user("bidder", employer, name) for name, employer in employers.items()]


def tell_all():
    with audit.operation() as now:
        parties = sorted(set(User.objects.values_list("participant", flat=True)) - {None})
        notify(now, [Draft(party, "key", "A sealed subject", "Text") for party in parties])


def states():
    return dict(Mail.objects.values_list("user__username", "state"))


def mailed():
    return [notice.participant.name for notice in Notice.objects.exclude(mailed_at=None)]


def test_each_reader_gets_a_notice_once(server, people):
    make_user("meter_reader", "North")
    for _ in range(2):
        tell_all()
        outbox.send_waiting()
    assert server.names() == ["a", "b", "c"]
    assert mailed() == ["South", "North"]


@pytest.mark.parametrize(
    "address", ["a@example.com\u200e", "a@\u200eexample.com", "a@b@c", "a\n@b"]
)
def test_an_address_that_cannot_be_written_stops_nobody_else(server, people, address):
    User.objects.filter(username="a").update(email=address)
    tell_all()
    outbox.send_waiting()
    assert server.names() == ["b", "c"]
    assert ascii(address) in Mail.objects.get(state="failed").error
    assert mailed() == ["South"]


@pytest.mark.parametrize(
    ("step", "reply", "state"),
    [
        ("RCPT", "550 No such user", "failed"),
        ("DATA", "554 Rejected", "failed"),
        ("RCPT", "450 Greylisted", "waiting"),
        ("RCPT", "421 Closing", "waiting"),
        ("DATA", "451 Try later", "waiting"),
        ("DATA", "hang up", "waiting"),
    ],
)
def test_a_refusal_is_never_marked_sent_and_only_a_temporary_one_is_retried(
    server, people, step, reply, state
):
    server.replies[step, "a@example.com"] = reply
    tell_all()
    outbox.send_waiting()
    assert states() == {"a": state, "b": "sent", "c": "sent"}
    assert reply.replace("hang up", "closed") in Mail.objects.get(state=state).error
    assert mailed() == ["South"]
    server.replies.clear()
    outbox.send_waiting()
    assert server.names() == (["b", "c", "a"] if state == "waiting" else ["b", "c"])


def test_a_refused_sender_loses_no_mail(server, people):
    server.replies["MAIL"] = "530 Authentication required"
    tell_all()
    outbox.send_waiting()
    server.replies.clear()
    outbox.send_waiting()
    assert server.names() == ["a", "b", "c"]


def test_a_deferred_message_is_tried_less_often_and_at_last_given_up(server, people):
    server.replies["RCPT", "a@example.com"] = "452 Mailbox full"
    tell_all()
    began, tries = timezone.now(), set()
    for minutes in (0, 1, 11, 12, 22, 4 * 24 * 60 + 1):
        with time_machine.travel(began + timedelta(minutes=minutes), tick=False):
            assert states()["a"] == "waiting"
            outbox.send_waiting()
        tries.add((Mail.objects.get(user=people[0]).tried_at - began) // timedelta(minutes=1))
    assert tries == {0, 1, 11, 22, 5761}
    assert states()["a"] == "failed"


def test_invitations_and_resets_outlast_an_outage_and_no_link_is_stored(start, people, capsys):
    invited = make_user("monitor", username="d")
    with audit.operation() as now:
        outbox.queue_link(now, invited, Mail.Kind.INVITATION)
    Client().post("/password/reset/", {"email": "a@example.com"})
    outbox.send_waiting()
    assert states() == {"a": "waiting", "d": "waiting"}
    assert all("refused" in mail.error for mail in Mail.objects.all())
    with time_machine.travel(timezone.now() + timedelta(days=5)):
        server = start()
        outbox.send_waiting()
        links = [re.search(r"http\S+", each.get_content())[0] for each in server.received]
        assert server.names() == ["d", "a"]
        assert all("Set your password" in Client().get(each, follow=True).text for each in links)
    call_command("dumpdata", "registry")
    stored = capsys.readouterr().out
    assert "d@example.com" in stored
    assert not any(link.split("/")[-2] in stored for link in links)


def test_a_link_that_the_server_quotes_is_not_stored(server, people):
    server.replies["DATA", "a@example.com"] = "554 Spam: {body}"
    Client().post("/password/reset/", {"email": "a@example.com"})
    outbox.send_waiting()
    assert "24 hours. (a link) If you" in Mail.objects.get().error


def test_staff_see_what_failed_but_not_its_words_and_an_administrator_mends_it(server, people):
    office = sign_in(Client(), make_user("administrator", "North"))
    for name in "ab":
        server.replies["RCPT", f"{name}@example.com"] = "550 No such <user>"
    tell_all()
    outbox.send_waiting()
    for role in ("iso_administrator", "auctioneer"):
        page = sign_in(Client(), make_user(role)).get("/users/mail/").text
        assert page.count("550 No such &lt;user&gt;") == 2
        assert "sealed" not in page
    rival = sign_in(Client(), make_user("administrator", "South"))
    assert "550" not in rival.get("/users/mail/").text.partition("<h1>")[2]
    assert rival.post(f"/users/{people[0].pk}/mail/").status_code == 404
    assert "2 messages could not be mailed" in office.get("/").text

    del server.replies["RCPT", "a@example.com"]
    office.post(f"/users/{people[0].pk}/mail/")
    call_command("create_user", "b", "--change-email=right@example.com")
    outbox.send_waiting()
    got = [each["To"] for each in server.received if "sealed" in each["Subject"]]
    assert got[-2:] == ["a@example.com", "right@example.com"]
    assert mailed() == ["South", "North"]


def test_waiting_mail_does_not_reach_a_user_who_may_no_longer_read_it(server, people):
    tell_all()
    operations.deactivate(actor=None, user=people[0])
    operations.change_role(actor=None, user=people[1], role="meter_reader")
    outbox.send_waiting()
    assert [m["To"] for m in server.received if "sealed" in m["Subject"]] == ["c@example.com"]


def test_upgrading_queues_the_notices_that_were_not_yet_mailed(server, people):
    now = timezone.now()
    for user, mailed_at in zip(people[1:], (None, now), strict=True):
        Notice.objects.create(participant=user.participant, created_at=now, mailed_at=mailed_at)
    migration = import_module("registry.migrations.0016_queue_notices_and_forget_names")
    migration.queue_unsent_notices(apps, None)
    outbox.send_waiting()
    assert server.names() == ["a", "b"]
