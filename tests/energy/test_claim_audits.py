"""Requests for CLAIM10 and CLAIM30 audits on the server (III.9.5.3.2)."""

from datetime import datetime

import pytest
from django.core.exceptions import PermissionDenied
from django.db import connection

from energy.models import ClaimAudit, ClaimAuditOutcome
from energy.operations.claim_audits import cancel_audit, record_outcome, request_audit
from energy.verification import claim_audit_faults
from market.calendar import EASTERN
from market.faults import Refusal
from registry import append_only, audit
from registry.models import Notice
from tests.energy import live
from tests.fcm.walk import client_of
from tests.registry.builders import make_user

PAGE, API = "/energy/claim-audits/", "/api/v1/energy/claim-audits/"


def at(day, hour=12):
    """The 14th is a Monday."""
    return datetime(2019, 1, day, hour, tzinfo=EASTERN)


@pytest.fixture
def m(db, monkeypatch):
    m = live.market([live.JANUARY])
    m.staff, m.now = make_user("auctioneer"), at(15)
    monkeypatch.setattr(audit, "now", lambda: m.now)
    return m


def ask(user, asset="G1"):
    return request_audit(actor=user, asset=asset, claim="claim10", level_mw=40_000).pk


def test_a_lead_requests_one_audit_a_week_unless_it_fails_or_staff_allow_more(m):
    for user, asset in ((m.beta, "G1"), (m.beta, "LOAD1"), (m.alpha, "NONE")):
        with pytest.raises(Refusal, match="that you lead"):
            ask(user, asset)
    cancel_audit(actor=m.alpha, request=ask(m.alpha))
    record_outcome(actor=m.staff, request=ask(m.alpha), status="unable")
    record_outcome(actor=m.staff, request=ask(m.alpha), status="failed", instructed_at=at(15))
    done = {"status": "performed", "instructed_at": at(15), "reached_mw": 0}
    record_outcome(actor=m.staff, request=ask(m.alpha), **done)
    m.now = at(20, 23)
    with pytest.raises(Refusal, match="already been requested this week"):
        ask(m.alpha)
    assert ClaimAudit.objects.get(pk=ask(m.staff)).participant == m.alpha.participant
    m.now = at(21, 0)
    ask(m.alpha)
    with pytest.raises(Refusal, match="already been requested this week"):
        ask(m.alpha)


def test_a_cancellation_stands_only_before_the_instruction(m):
    number, m.now = ask(m.alpha), at(16)
    with pytest.raises(Refusal, match="no such request"):
        cancel_audit(actor=m.beta, request=number)
    with pytest.raises(PermissionDenied):
        record_outcome(actor=m.alpha, request=number, status="unable")
    cancel_audit(actor=m.alpha, request=number)
    m.now, failed = at(17), {"actor": m.staff, "request": number, "status": "failed"}
    for when, why in [(at(16, 13), "as cancelled"), (at(14), "between"), (None, "give this")]:
        with pytest.raises(Refusal, match=why):
            record_outcome(**failed, instructed_at=when)
    assert record_outcome(**failed, instructed_at=at(16, 11)).status == "failed"
    with pytest.raises(Refusal, match="as failed"):
        cancel_audit(actor=m.alpha, request=number)
    assert not list(claim_audit_faults())
    connection.check_constraints()  # PostgreSQL alters no table that has checks pending.
    with append_only.lifted():
        ClaimAudit.objects.update(level=1)
        ClaimAuditOutcome.objects.update(reached=1)
        assert len(list(claim_audit_faults())) == 3
        connection.check_constraints()


def test_an_audit_from_request_to_notice_by_api_and_page(m):
    alpha, staff = client_of(m.alpha), client_of(m.staff)
    body = {"asset": "G1", "claim": "claim30", "level_mw": "40.5"}
    made = alpha.post(API, body, "application/json").json()
    # The 16th, 17th, 18th, 21st and 22nd are the five business days.
    assert (made["due"], made["status"], made["level_mw"]) == ("2019-01-22", "open", "40.500")
    assert "1 claim audit is requested" in staff.get("/").text
    assert "2019-01-22" in staff.get(PAGE, {"status": "open"}).text
    m.now = at(17)
    cells = {"request": made["id"], "status": "performed", "instructed_at": "2019-01-16 14:00"}
    form = {"action": "record"} | {f"record-{name}": cell for name, cell in cells.items()}
    assert staff.post(PAGE, form).status_code == 400
    assert staff.post(PAGE, form | {"record-reached_mw": "38"}).status_code == 302
    [seen] = alpha.get(API, {"status": "performed"}).json()["results"]
    assert seen["reached_mw"] == "38.000"
    told = Notice.objects.get(participant=m.alpha.participant)
    assert told.subject == "The CLAIM30 audit of G1 was performed"
    assert not list(claim_audit_faults())
