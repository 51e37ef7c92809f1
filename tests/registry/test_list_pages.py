"""Narrowing the lists of resources, obligations, notices and audit entries."""

from datetime import UTC, datetime

import pytest
import time_machine
from django.utils import timezone

from fca.queries.auctions import pulse
from registry import audit
from registry.notices import Draft, notify
from tests.fca.live import announce, finalise, market
from tests.fcm.walk import client_of
from tests.registry.builders import make_user

pytestmark = pytest.mark.django_db


def test_resources_are_narrowed_and_totalled_within_what_the_user_may_see():
    m = market(start=False)

    def listed(user, **query):
        table = client_of(user).get("/resources/", query).context["table"]
        return [each.resource.code for each in table.page], table.footer[1][0]

    assert listed(m.monitor) == (["BASE", "OLD", "PEAKER", "SOLAR"], "1,210.000")
    assert listed(m.monitor, participant="Alpha") == (["OLD", "SOLAR"], "140.000")
    assert listed(m.monitor, q="eak", zone="ROP", type="generator") == (["PEAKER"], "70.000")
    assert listed(m.monitor, type="import") == listed(m.monitor, zone="CT") == ([], "0.000")
    assert listed(m.beta, participant="Alpha", period="x") == (["PEAKER"], "70.000")


def test_the_ledger_opens_on_the_month_nearest_today():
    m = market()
    finalise(m)
    for today, month in (("2015-03-01", "2018-06"), ("2018-09-30", "2018-09")):
        with time_machine.travel(f"{today}T16:00Z"):
            assert f'value="{month}" selected' in client_of(m.alpha).get("/obligations/").text


def test_a_participant_exports_its_own_lines_in_the_order_asked_for():
    m = market()
    finalise(m)
    asked = {"month": "2018-06", "sort": "-mw", "export": "csv"}
    lines = client_of(m.alpha).get("/obligations/", asked).text.splitlines()
    assert lines[0] == "Resource,Name,Source,Basis,MW,$/kW-month,Recorded"
    assert {line.split(",")[0] for line in lines[1:]} <= {"OLD", "SOLAR"}
    everyone = client_of(m.monitor).get("/obligations/", asked).text.splitlines()
    assert everyone[1].startswith("BASE,")
    assert ",1000.000," in everyone[1]


def test_the_audit_log_is_narrowed_by_eastern_day():
    for hour in (4, 5):
        with (
            time_machine.travel(datetime(2020, 1, 2, hour, 30, tzinfo=UTC)),
            audit.operation() as now,
        ):
            audit.record(now, None, "thing.done", f"at {hour}")
    client = client_of(make_user("monitor"))

    def subjects(**days):
        page = client.get("/audit/", {"q": "thing", **days}).context["table"].page
        return [each.subject for each in page]

    assert subjects(last_day="2020-01-01") == ["at 4"]
    assert subjects(first_day="2020-01-02", last_day="2020-01-02") == ["at 5"]
    assert client.get("/audit/", {"first_day": "soon"}).status_code == 400


def test_a_notice_about_something_else_does_not_disturb_a_round():
    m = market()
    announce(m)
    client, before = client_of(m.alpha), pulse(m.alpha, m.auction).version
    notify(timezone.now(), [Draft(m.alpha.participant_id, "bill 1", "Invoice 000001", "")])
    assert pulse(m.alpha, m.auction).version == before
    assert "Invoice 000001" not in client.get(f"/auctions/{m.auction.pk}/").text
    assert "Invoice 000001" in client.get("/notices/", {"q": "invoice"}).text
    assert "Invoice 000001" not in client_of(m.beta).get("/notices/").text

    key = f"{m.auction.subject} round 1 correction"
    notify(timezone.now(), [Draft(m.alpha.participant_id, key, "A bid was corrected", "")])
    assert pulse(m.alpha, m.auction).version != before
    assert "A bid was corrected" in client.get(f"/auctions/{m.auction.pk}/").text
