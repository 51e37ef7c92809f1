"""What a user meets while the database or Redis is down."""

import errno
import sqlite3
from unittest.mock import patch

import psycopg
import pytest
from django.db import InterfaceError, OperationalError, connection
from django.test import Client
from django.urls import reverse
from kombu.exceptions import OperationalError as BrokerError
from redis import TimeoutError as RedisTimeout

from registry import rate_limits
from registry.downtime import is_downtime
from tests.registry.builders import make_user, sign_in
from tests.registry.test_api_client import Api

pytestmark = [pytest.mark.django_db, pytest.mark.one_database]


def caused_by(cause):
    error = OperationalError(str(cause))
    error.__cause__ = cause
    return error


def database_fails(error):
    def fail(*_):
        raise error

    return connection.execute_wrapper(fail)


def test_an_outage_is_told_from_a_defect(tmp_path):
    first, second = (sqlite3.connect(tmp_path / "db", timeout=0) for _ in range(2))
    first.execute("BEGIN IMMEDIATE")
    with pytest.raises(sqlite3.OperationalError) as locked:
        second.execute("BEGIN IMMEDIATE")
    with pytest.raises(sqlite3.OperationalError) as misspelt:
        first.execute("SELECT * FROM nothing_")
    outages = [locked.value, psycopg.OperationalError(), psycopg.errors.AdminShutdown()]
    defects = [misspelt.value, psycopg.errors.ProgramLimitExceeded()]
    assert [is_downtime(caused_by(each)) for each in outages + defects] == [True] * 3 + [False] * 2
    assert is_downtime(InterfaceError())
    assert is_downtime(OSError(errno.ENOSPC, "An upload could not be written"))
    assert not is_downtime(FileNotFoundError(errno.ENOENT, "A template is missing"))


def test_with_no_database_the_api_and_the_pages_say_when_to_come_back():
    user = make_user("bidder", "Alpha")
    api, browser = Api(user), sign_in(Client(raise_request_exception=False), user)
    with database_fails(caused_by(psycopg.errors.AdminShutdown())):
        answer, page = api.send("get", "me/"), browser.get("/")
    assert [(each.status_code, each["Retry-After"]) for each in (answer, page)] == [(503, "5")] * 2
    assert answer.json()["error"]["code"] == "unavailable"
    assert "Unavailable for a moment" in page.text
    with database_fails(caused_by(psycopg.errors.ProgramLimitExceeded())):
        assert browser.get("/").status_code == 500
    assert browser.get("/").status_code == 200


def test_a_reset_link_is_not_promised_while_the_broker_is_down():
    with patch("registry.accounts.tasks.mail_reset_links.delay", side_effect=BrokerError):
        page = Client(raise_request_exception=False).post(
            reverse("password-reset"), {"email": "someone@example.com"}
        )
    assert page.status_code == 503


def test_rate_limits_hold_without_the_cache_and_it_is_waited_for_once(monkeypatch):
    monkeypatch.setattr(rate_limits._SHARED, "resumes_at", 0.0)
    with patch("registry.rate_limits.cache") as cache:
        cache.count.side_effect = RedisTimeout
        assert [rate_limits.counted("key", 60) for _ in range(3)] == [1, 2, 3]
    assert cache.count.call_count == 1
