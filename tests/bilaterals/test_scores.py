"""Trades of performance scores. In June's event, A1 scores 30 MW and B1 −60 MW."""

from datetime import UTC, datetime

import pytest
import time_machine
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from bilaterals import queries
from bilaterals.models import Status
from bilaterals.tables.terms import Kind
from bilaterals.verification import bilateral_findings
from billing.loaders.runs import stale_inputs
from billing.verification import billing_findings
from market.faults import Conflict, Refusal
from market.units import mw
from registry.models import ScoreTransfer
from registry.operations import set_assurance
from settlement.operations import clear_input
from settlement.output.statements import own_record
from tests.bilaterals.live import confirm, submit, terms
from tests.billing.live import issue, load, run
from tests.fcm.browsing import visit
from tests.registry.builders import make_user, sign_in, token_for, triggers_off
from tests.settlement.live import JULY, JUNE, at, event, market, paid


@pytest.fixture
def m(db):
    with time_machine.travel(datetime(2019, 7, 1, 14, tzinfo=UTC)) as clock:
        m = market()
        m.clock = clock
        load(m, JUNE, **event(JUNE, A1=110, B1=180))
        yield m


def cells(megawatts, seller="A1", buyer="B1", first=0, last=3, **more):
    term = {"start": at(JUNE, first), "end": at(JUNE, last)}
    return {"seller": seller, "buyer": buyer, "mw": str(megawatts), **term, **more}


def propose(user, *args, **more):
    return submit(user, terms("score", **cells(*args, **more)), "score")


def unsold(user):
    return [each.unsold / 1000 for each in queries.scores_for(user, JUNE)]


def test_a_trade_moves_score_on_the_bill_and_is_not_sold_twice(m):
    first, second = propose(m.alpha, 20), propose(m.alpha, 20, buyer="C1", first=2)
    assert confirm(m.beta, first).status == Status.APPROVED
    assert unsold(m.alpha) == [10, 10, 10]
    with pytest.raises(Refusal, match=r"A1 has 10(\.000)? MW of positive score unsold"):
        propose(m.alpha, "10.001")
    with pytest.raises(Conflict, match=r"A1 does not meet this rule[^\d]*III\.13\.5\.3\W*$"):
        confirm(m.gamma, second)
    with pytest.raises(Refusal, match=r"B1 has 0(\.000)? MW"):
        propose(m.beta, 1, seller="B1", buyer="C1")
    # A quarter of an hour at $2,000 is $500 for each MW.
    assert paid(run(m, JUNE)) == {"Alpha": 5_000, "Beta": -20_000}
    assert [*bilateral_findings(), *billing_findings()] == []
    with triggers_off():
        ScoreTransfer.objects.update(mw=mw(1), buyer=second.sink)
    amount, moved = bilateral_findings()
    assert "are not those of its terms" in moved
    assert "is not what was approved" in amount


def test_a_buyer_learns_nothing_of_the_seller_s_score(m):
    within, beyond = propose(m.beta, 30), propose(m.beta, 31)
    assert (within.status, within.reasons) == (beyond.status, beyond.reasons) == ("pending", [])
    asked = terms("score", **cells(31))
    assert queries.check_trade(m.beta, "score", asked, within.submitted_at) == []
    with pytest.raises(Conflict, match=r"A1 has 30(\.000)? MW"):
        confirm(m.alpha, beyond)
    assert {each.resource for each in queries.scores_for(m.beta, JUNE)} == {"B1"}


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"last": 4}, "A1 is not scored at Jun 20, 2019, 10:15"),
        ({"last": 0}, "at least five minutes"),
        ({"start": "2019-06-20T10:01"}, "multiple of five minutes"),
        ({"start": at(JULY), "end": at(JULY, 1)}, "no scarcity for July 2019"),
        ({"buyer": "A1"}, "cannot trade with itself"),
    ],
)
def test_unsound_terms_are_refused(m, changes, fault):
    with pytest.raises(Refusal, match=fault):
        propose(m.alpha, 1, **changes)


def test_the_buyer_must_be_in_the_same_scarcity(m):
    load(m, JUNE, **event(JUNE, zone="IMP", load=10))
    with pytest.raises(Conflict, match="A1 is not scored"):
        confirm(m.alpha, propose(m.gamma, 1, seller="C1", buyer="A1"))


def test_a_revision_replaces_a_trade_within_its_own_term(m):
    old = confirm(m.beta, propose(m.alpha, 20))
    confirm(m.beta, propose(m.alpha, 30, first=1, last=2, revises=old.pk))
    confirm(m.alpha, propose(m.beta, 0, first=2, revises=old.pk))
    assert unsold(m.alpha) == [10, 0, 30]
    assert list(bilateral_findings()) == []


def test_corrected_data_cuts_the_latest_trade_and_never_stops_the_month(m):
    late = propose(m.alpha, 10, buyer="C1")
    confirm(m.beta, propose(m.alpha, 20))
    confirm(m.gamma, late)
    load(m, JUNE, **event(JUNE, A1=104, B1=180))
    june = run(m, JUNE)
    assert paid(june) == {"Beta": -20_000, "Gamma": 2_000}
    (warning,) = (each for each in june.warnings if "agreed" in each)
    assert f"trade {late.pk} from A1 to C1 counts for less" in warning
    cuts = {who: own_record(june.details, who)["cut_trades"] for who in ("Alpha", "Beta", "Gamma")}
    assert (cuts["Beta"], cuts["Alpha"]) == ([], cuts["Gamma"])
    assert [(c["agreed_mw"], c["counted_mw"]) for c in cuts["Gamma"]] == [("10.000", "4.000")] * 3
    assert [each.cut for each in queries.scores_for(m.gamma, JUNE)] == [mw(6)] * 3

    clear_input(actor=m.analyst, table="scarcity", month=JUNE)
    assert paid(run(m, JUNE)) == {}
    load(m, JUNE, **event(JUNE, A1=110, B1=180))
    assert paid(run(m, JUNE)) == {"Beta": -20_000, "Gamma": 5_000}
    assert list(billing_findings()) == []


def test_a_trade_after_the_first_bill_s_deadline_waits_for_a_resettlement(m):
    m.clock.move_to(datetime(2019, 7, 10, tzinfo=UTC))
    confirm(m.beta, propose(m.alpha, 20))
    issue(m, june := run(m, JUNE))
    assert paid(june) == {"Alpha": 15_000, "Beta": -30_000}
    assert stale_inputs(june) == ["performance_bilaterals"]
    m.clock.move_to(datetime(2019, 10, 11, tzinfo=UTC))
    with pytest.raises(Conflict, match="too late"):
        propose(m.alpha, 1)


def test_a_seller_proposes_from_its_scores_page_and_the_buyer_confirms_by_the_api(m):
    browser = sign_in(Client(), m.alpha)
    assert "Your performance scores for June 2019 can be traded" in browser.get("/").text
    page = visit(browser, reverse("scores")).text
    assert "Designations" not in page
    link = page.split('">Sell</a>')[0].rpartition('href="')[2].replace("&amp;", "&")
    sent = visit(browser, link).button("Submit").press(browser, {"buyer": "B1"}, follow=True)
    assert "waits for confirmation" in sent.text
    assert "Jun 20, 2019, 10:15:00" in sent.text

    api = Client(headers={"Authorization": token_for(m.beta), "Idempotency-Key": "k"})
    (news,) = api.get(reverse("api-trade-events")).json()["events"]
    assert (news["kind"], news["terms"]["mw"]) == ("score", "30.000")
    address = reverse("api-trade-confirm", args=[news["trade"]])
    for _ in range(2):
        assert api.post(address, {"version": 1}, "application/json").json()["status"] == "approved"
    scores = api.get(reverse("api-scores", args=["2019-06"])).json()["results"]
    assert [(s["resource"], s["score_mw"], s["bought_mw"]) for s in scores] == [
        ("B1", "-60.000", "30.000")
    ] * 3
    assert api.get(reverse("api-scores", args=["never"])).status_code == 404


def test_a_trade_of_scores_or_load_needs_both_parties_financial_assurance(m):
    months = {"first_month": "2019-08", "last_month": "2019-08"}
    load_trade = terms("load", transferring="Alpha", acquiring="Beta", zone="ROP", mw=5, **months)
    proposed = propose(m.alpha, 20), submit(m.alpha, load_trade, "load")
    late = {"participant": m.beta.participant, "compliant": False, "reason": "Late."}
    set_assurance(actor=make_user("reviewer"), **late)
    for trade in proposed:
        with pytest.raises(Conflict, match=r"III\.1\.4\.3\(c\)"):
            confirm(m.beta, trade)
    assert submit(m.alpha, load_trade, "load").status == Status.REJECTED
    assert not queries.check_trade(m.alpha, Kind.LOAD, load_trade, timezone.now())


def test_a_load_entity_with_no_resource_needs_financial_assurance_too(m):
    entity, months = make_user("bidder", "Retailer"), {"first_month": "2019-08"}
    late = {"participant": entity.participant, "compliant": False, "reason": "Late."}
    set_assurance(actor=make_user("reviewer"), **late)
    sides = {"transferring": "Alpha", "acquiring": "Retailer"}
    trade = terms("load", **sides, zone="ROP", mw=5, last_month="2019-08", **months)
    assert submit(m.alpha, trade, "load").status == Status.REJECTED
