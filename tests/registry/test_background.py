"""Turns and mail, when work is cut off or a service is down."""

from contextlib import suppress
from unittest.mock import Mock, patch

import pytest
from django.core import mail
from django.core.mail.backends.locmem import EmailBackend
from django.utils import timezone
from kombu.exceptions import OperationalError as BrokerError

from fcm.celery import SWEEPS, app
from registry import background, notices, outbox
from registry.models import Attempt, Notice
from tests.registry.builders import make_user

pytestmark = pytest.mark.django_db
SEND = EmailBackend.send_messages


@pytest.fixture
def three_notices():
    party = make_user("bidder", "Alpha").participant_id
    notices.notify(timezone.now(), [notices.Draft(party, name, name, "") for name in "ABC"])


def failing_at(subject, error, *, after_sending=False):
    def send(backend, messages):
        if messages[0].subject != subject or after_sending:
            SEND(backend, messages)
        if messages[0].subject == subject:
            raise error

    return patch.object(EmailBackend, "send_messages", send)


def sent():
    return "".join(each.subject for each in mail.outbox)


def test_every_sweep_is_a_task():
    app.loader.import_default_modules()
    assert set(SWEEPS) <= set(app.tasks)


def test_only_attempts_that_were_cut_off_are_counted():
    for expected in (1, 2):
        with suppress(SystemExit), background.attempt("a") as number:
            with background.attempt("a") as rival, background.attempt("b") as other:
                assert (number, rival, other) == (expected, 0, 1)
            raise SystemExit
    with background.attempt("a") as number:
        assert number == 3
    assert not Attempt.objects.exists()


def test_a_broker_that_is_down_is_tried_once_and_then_left_alone(
    django_capture_on_commit_callbacks, monkeypatch
):
    monkeypatch.setattr(background.BROKER, "resumes_at", 0.0)
    task = Mock(**{"delay.side_effect": [BrokerError, None]})

    def queue(number):
        with django_capture_on_commit_callbacks(execute=True):
            background.queue_on_commit(task, number)

    queue(1)
    queue(2)
    with patch("registry.downtime.time.monotonic", return_value=background.BROKER.resumes_at):
        queue(3)
    assert [call.args for call in task.delay.call_args_list] == [(1,), (3,)]


def test_a_crash_while_mailing_loses_nothing_and_a_repeat_has_the_same_id(three_notices):
    with failing_at("B", SystemExit, after_sending=True), pytest.raises(SystemExit):
        outbox.send_waiting()
    with background.lease("mail"):
        outbox.send_waiting()
    assert sent() == "AB"
    outbox.send_waiting()
    assert sent() == "ABBC"
    a, b, again, c = (each.message()["Message-ID"] for each in mail.outbox)
    assert b == again
    assert len({a, b, c}) == 3


def test_a_notice_is_not_marked_while_it_is_being_sent(three_notices):
    """A killed process runs no `finally`, so what is stored meanwhile is what it leaves."""
    marked = []

    def send(backend, messages):
        marked.append(Notice.objects.exclude(mailed_at=None).count())

    with patch.object(EmailBackend, "send_messages", send):
        outbox.send_waiting()
    assert marked == [0, 1, 2]
