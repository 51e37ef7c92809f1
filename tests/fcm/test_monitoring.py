"""Logs, readiness and metrics."""

import json
import logging
from datetime import timedelta
from io import StringIO
from unittest.mock import patch

import pytest
import time_machine
from django.db import OperationalError, connection
from django.db.migrations.recorder import MigrationRecorder
from django.utils import timezone
from prometheus_client.parser import text_string_to_metric_families
from redis import RedisError

from fcm.monitoring.formats import JsonLine
from registry import audit, notices, outbox
from registry.accounts.links import set_password_link
from tests.registry.builders import make_user, sign_in, token_for

pytestmark = [pytest.mark.django_db, pytest.mark.one_database]
TOKEN = "sixteen-characters"
SEALED = "sealed-7.345"


@pytest.fixture
def log():
    """Gives the lines written so far."""
    handler = logging.StreamHandler(stream := StringIO())
    handler.setFormatter(JsonLine())
    logging.getLogger().addHandler(handler)
    yield lambda: [json.loads(line) for line in stream.getvalue().splitlines()]
    logging.getLogger().removeHandler(handler)


@pytest.fixture
def scrape(client, settings):
    settings.FCM_METRICS_TOKEN = TOKEN

    def samples():
        text = client.get("/metrics", headers={"Authorization": f"Bearer {TOKEN}"}).text
        return {
            (sample.name, *sample.labels.values()): sample.value
            for family in text_string_to_metric_families(text)
            for sample in family.samples
        }

    return samples


def test_a_request_is_logged_by_its_route_and_user(client, log):
    user = make_user("monitor")
    headers = {"Authorization": token_for(user, "read"), "X-Request-ID": "from-the-proxy"}
    client.get("/api/v1/me/", headers=headers)
    page = sign_in(client, user).get("/resources/7/", headers={"X-Request-ID": "not one\t"})
    by_token, by_session = (line for line in log() if line["message"] == "request")
    assert by_token["request_id"] == "from-the-proxy"
    assert (by_token["route"], by_token["status"]) == ("/api/v1/me/", 200)
    assert (by_session["route"], by_session["status"]) == ("/resources/<int:resource_id>/", 404)
    assert by_session["request_id"] == page["X-Request-ID"] != "not one\t"
    assert by_token["user"] == by_session["user"] == user.username


def test_no_link_password_token_or_query_reaches_the_log(client, log):
    user = make_user("bidder", "North")
    link, bearer = set_password_link(user), token_for(user)
    client.get(link)
    client.handler.enforce_csrf_checks = True
    assert client.post(link, {"new_password1": SEALED}).status_code == 403
    client.handler.enforce_csrf_checks = False
    client.post("/sign-in/", {"username": SEALED, "password": SEALED})
    client.get(f"/api/v1/auctions/?price={SEALED}", headers={"Authorization": bearer})
    client.get(f"/{SEALED}/")
    written = json.dumps(log())
    assert "CSRF" in written
    for secret in (link.split("/")[-2], bearer.split()[1], SEALED):
        assert secret not in written


def test_a_failure_is_logged_by_its_type_and_place_without_its_words(client, log):
    client.raise_request_exception = False
    sign_in(client, make_user("monitor"))
    with patch("registry.accounts.queries.visible_tokens", side_effect=KeyError(SEALED)):
        page = client.get("/tokens/")
    failure, request = log()
    assert (failure["level"], failure["exception"], request["status"]) == ("ERROR", "KeyError", 500)
    assert any("registry.accounts.views.tokens:" in place for place in failure["traceback"])
    assert failure["request_id"] == page["X-Request-ID"]
    assert SEALED not in json.dumps(log())


def test_a_failed_request_is_named_by_its_route_too(client, log):
    client.handler.enforce_csrf_checks = True
    sign_in(client, make_user("monitor")).post("/tokens/7345/revoke/")
    assert log()[0]["message"].endswith(": /tokens/<int:token_id>/revoke/")


def test_an_outage_keeps_its_cause_but_not_its_password(log):
    outage = ConnectionRefusedError(f"redis://fcm:{SEALED}@cache/0 refused\n{SEALED}")
    logging.getLogger("library").error("%s, then %r", outage, ValueError(SEALED))
    expected = "ConnectionRefusedError: redis://***@cache/0 refused, then 'ValueError'"
    assert [line["message"] for line in log()] == [expected]


def test_no_secret_escapes_by_its_letter_case_or_by_where_a_message_is_cut(log):
    logging.getLogger("library").error("Invalid header: 'Authorization bearer %s'", SEALED)
    logging.getLogger("library").error("%s redis://fcm:%s@cache/0", "x" * 975, SEALED)
    assert [line["message"] for line in log()] == [
        "Invalid header: 'Authorization bearer ***'",
        "x" * 975 + "…",
    ]


def test_a_failed_task_is_logged_and_counted(log, scrape):
    with patch.object(outbox.Mail.objects, "filter", side_effect=KeyError(SEALED)):
        outbox.send_waiting.apply(throw=False)
    [line] = log()
    assert (line["task"], line["exception"]) == ("registry.outbox.send_waiting", "KeyError")
    assert scrape()["fcm_task_failures_total",] == 1


def test_a_silent_worker_or_redis_degrades_a_server_but_leaves_it_in(client, settings):
    def state():
        answer = client.get("/readyz", headers={"Host": "any-machine"})
        failing = [name for name, passes in answer.json()["checks"].items() if not passes]
        return answer.status_code, answer.json()["status"], failing

    assert state() == (200, "degraded", ["worker"])
    outbox.send_waiting.apply()
    assert state() == (200, "ready", [])
    with time_machine.travel(timezone.now() + timedelta(minutes=3)):
        assert state() == (200, "degraded", ["worker"])
    settings.FCM_EMBEDDED_WORKER = False
    with patch("fcm.monitoring.workers.cache.get_many", side_effect=RedisError):
        assert state() == (200, "degraded", ["redis", "worker"])


def test_a_server_without_its_database_or_its_tables_is_not_ready(client, scrape):
    with patch.object(connection, "cursor", side_effect=OperationalError):
        assert [client.get(path).status_code for path in ("/readyz", "/healthz")] == [503, 503]
        assert scrape()["fcm_up", "database"] == 0
    MigrationRecorder(connection).record_applied("registry", "9999_of_a_later_release")
    answer = client.get("/readyz")
    assert (answer.status_code, answer.json()["checks"]["migrations"]) == (503, False)


def test_metrics_need_their_token(client, settings):
    assert client.get("/metrics", headers={"Authorization": "Bearer "}).status_code == 404
    settings.FCM_METRICS_TOKEN = TOKEN
    assert client.get("/metrics").status_code == 401
    assert client.get("/metrics", headers={"Authorization": "Bearer é"}).status_code == 401


def test_metrics_count_requests_and_waiting_work(client, scrape):
    key = ("fcm_requests_total", "GET", "/sign-in/", "200")
    before = scrape().get(key, 0)
    client.get("/sign-in/")
    client.get("/sign-in/?next=/")
    with audit.operation() as now:
        draft = notices.Draft(make_user("bidder", "North").participant_id, "key", "Subject", "")
        notices.notify(now - timedelta(hours=1), [draft])
        audit.record(now, None, "notice.sent", "North")
    found = scrape()
    assert found[key] == before + 2
    assert (found["fcm_unsent_notices",], found["fcm_audit_entries",]) == (1, 1)
    assert found["fcm_unsent_notice_seconds",] >= 3600
    assert found["fcm_settlement_jobs", "running"] == 0
