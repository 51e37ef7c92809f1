"""A resource changes owner from a date. What came before stays with the seller."""

import json
from datetime import date
from random import Random

import pytest
import time_machine
from django.db import IntegrityError, transaction
from django.test import Client

from bilaterals import queries as trades
from bilaterals.models import Status
from bilaterals.operations import designating
from bilaterals.operations.trading import withdraw
from bilaterals.verification import bilateral_findings
from fca.operations import preparing
from fca.operations.amending import cancel_auction
from fca.queries import reconfiguration as sealed
from fca.verification.reconfiguration import reconfiguration_findings
from fcm.registering.owners import change_owner
from fcm.verification import verify
from market.calendar import period_months
from market.faults import Conflict, Refusal
from market.units import mw
from qualification.operations import figures
from registry import audit, queries
from registry.loaders import owners
from registry.models import Notice, OwnerChange, Participant, Resource
from tests.bilaterals import live as trading
from tests.bilaterals.live import JULY, PERIOD
from tests.billing import live as billing
from tests.fca import live as auction
from tests.fca.builders import base
from tests.fca.reconfiguration import live as reconfiguration
from tests.fcm import recipes
from tests.fcm.walk import client_of
from tests.qualification import live as filing
from tests.registry.builders import api_results, make_user, sign_in, triggers_off

pytestmark = pytest.mark.django_db
JUNE, AUGUST = date(PERIOD, 6, 1), date(PERIOD, 8, 1)
UNIT = [base(1000), "G Alpha ROP generator existing 60"]
"""1,060 MW clear at $10, so G earns $600,000 a month."""


def sell(m, code, buyer, start):
    resource, (buyer, _) = (
        Resource.objects.get(code=code),
        Participant.objects.get_or_create(name=buyer),
    )
    return change_owner(actor=m.reviewer, resource=resource, participant=buyer, start=start)


def test_each_month_is_billed_to_its_own_owner_and_resettled_so():
    recipes.finalise(m := recipes.staff(), resources=UNIT)
    billing.issue(m, recipes.settle(m, 2018))
    with pytest.raises(Conflict, match="June 2018 has been billed"):
        sell(m, "G", "Buyer", date(2018, 6, 1))
    with pytest.raises(Refusal, match="must be the first"):
        sell(m, "G", "Buyer", date(2018, 7, 15))
    sell(m, "G", "Buyer", date(2018, 7, 1))
    july = recipes.settle(m, 2018, 7)
    billing.issue(m, july)
    load = "participant,zone,two_years_prior_mw,prior_year_mw\nOther,ROP,500,500"
    june = recipes.settle(m, 2018, peak_contributions=load)
    assert recipes.paid(june, "FCA_PAYMENT") == {"BIGCO": 10_000_000, "Alpha": 600_000}
    assert recipes.paid(july, "FCA_PAYMENT") == {"BIGCO": 10_000_000, "Buyer": 600_000}
    assert verify()[:2] == (None, [])


def test_each_sees_only_its_own_months():
    m = trading.ledger()
    sell(m, "R1", "Gamma", AUGUST)
    months = [f"{each:%Y-%m}" for each in period_months(PERIOD)]
    for user, own, other in ((m.beta, months[:2], "Gamma"), (m.gamma, months[2:], "Beta")):
        lines = api_results(user, "obligations/?resource=R1")
        assert [(e["month"], e["participant"]) for e in lines] == [
            (month, user.participant.name) for month in own
        ]
        position = queries.position_of(user, resource := Resource.objects.get(code="R1"), PERIOD)
        assert [f"{each.month:%Y-%m}" for each in position] == own
        page = sign_in(Client(), user).get(f"/resources/{resource.pk}/")
        assert "Aug 1" in page.text
        assert other not in page.text
    assert len(api_results(m.reviewer, "obligations/?resource=R1&participant=Gamma")) == 10
    assert Notice.objects.filter(subject__startswith="R1 is").count() == 2


def test_a_trade_is_its_terms_owners_and_an_unconfirmed_one_is_withdrawn():
    m = trading.ledger()
    july, _ = (trading.open_window(m, month) for month in (JULY, AUGUST))
    kept, lost, agreed = (
        trading.submit(m.beta, trading.supply("R1", "R3", 5, f"{month:%Y-%m}"))
        for month in (JULY, AUGUST, AUGUST)
    )
    trading.confirm(m.alpha, agreed)
    with pytest.raises(Conflict, match=f"{agreed} of R1 is confirmed"):
        sell(m, "R1", "Gamma", AUGUST)
    lost.refresh_from_db()
    assert lost.status == Status.PENDING
    withdraw(actor=m.alpha, trade_id=agreed.pk, version=agreed.version)
    sell(m, "R1", "Gamma", AUGUST)
    lost.refresh_from_db()
    assert lost.status == Status.WITHDRAWN
    trading.confirm(m.alpha, kept)
    trading.review(m, july)
    assert not trades.trades_for(m.gamma, audit.now()).exists()
    later = trading.supply("R1", "R3", 1, f"{AUGUST:%Y-%m}")
    with pytest.raises(Refusal, match="one of the two parties"):
        trading.submit(m.beta, later)
    assert trading.submit(m.gamma, later).transferring.name == "Gamma"
    sell(m, "R1", "Gamma", JULY)
    position, link = f"/resources/{kept.source_id}/", f"/trades/{kept.pk}/"
    assert [link in client_of(u).get(position).text for u in (m.reviewer, m.gamma)] == [True, False]
    assert client_of(m.gamma).get(f"/bilaterals{link}").status_code == 404
    assert list(bilateral_findings()) == []


def test_a_designation_is_made_and_seen_by_its_days_owner():
    m = trading.ledger()
    sell(m, "R1", "Gamma", AUGUST)

    def designate(user, day):
        terms = {"resource": "R1", "first_day": day, "last_day": day, "mw": mw(1)}
        designating.designate(actor=user, terms=terms)

    for user, own, other in ((m.beta, JULY, AUGUST), (m.gamma, AUGUST, JULY)):
        designate(user, own)
        with pytest.raises(Refusal, match="you have no such resource"):
            designate(user, other)
    assert [each.day for each in trades.designations_for(m.beta)] == [JULY]
    assert [each.day for each in trades.designations_for(m.gamma)] == [AUGUST]


def test_a_sellers_sealed_steps_lapse_and_its_awards_stay_its_own():
    m = trading.ledger()
    sale = reconfiguration.announce(m)
    reconfiguration.bid(m.alpha, sale, "R3", "demand 6 10")
    reconfiguration.bid(m.beta, sale, "R1", "supply 1 10")
    reconfiguration.bid(m.beta, sale, "R2", "supply 2 10")
    sell(m, "R1", "Gamma", JUNE)
    assert sealed.room_of(m.gamma, sale, "R1").steps == []
    assert [room.resource for room in sealed.rooms(m.beta, sale)] == ["R2"]
    reconfiguration.commit(m, sale, reconfiguration.close(m, sale))
    sell(m, "R2", "Gamma", JUNE)
    awards = sealed.result_for(m.beta, sale)["awards"]
    assert [(each["resource"], each["mw"]) for each in awards] == [("R2", mw(10))]
    assert sealed.result_for(m.gamma, sale)["awards"] == []
    assert list(reconfiguration_findings()) == []


@time_machine.travel("2015-02-02")
def test_an_auction_stays_with_the_bidder_that_it_started_with():
    m = auction.market(bids=["SOLAR offer 3.217 0"], start=False)
    with pytest.raises(Conflict, match="holds bids by the present owner"):
        sell(m, "SOLAR", "Beta", date(2016, 1, 1))
    cancel_auction(actor=m.auctioneer, auction=m.auction, reason="A synthetic reason.")
    with pytest.raises(Conflict, match="holds bids by the present owner"):
        sell(m, "SOLAR", "Beta", date(2016, 1, 1))
    m.auction = preparing.create_auction(actor=None, name="Again", period=2018, is_mock=False)
    sell(m, "OLD", "Beta", date(2016, 1, 1))
    m.auction = preparing.start_auction(actor=m.auctioneer, auction=m.auction)
    with pytest.raises(Conflict, match="is under way"):
        sell(m, "SOLAR", "Beta", date(2015, 2, 1))
    sell(m, "SOLAR", "Beta", date(2016, 1, 1))
    auction.finalise(m)
    awards = dict(m.auction.awards.values_list("resource__code", "participant__name"))
    assert (awards["OLD"], awards["SOLAR"]) == ("Beta", "Alpha")
    assert not queries.obligations_for(m.alpha).exists()
    assert "SOLAR" not in json.dumps(api_results(m.beta, f"auctions/{m.auction.pk}/awards/"))
    assert verify().first_difference is None


def test_an_import_must_name_the_owner_of_its_period():
    recipes.finalise(m := recipes.staff(), resources=UNIT)
    sell(m, "G", "Buyer", date(2019, 6, 1))
    with pytest.raises(Refusal, match="a generator of Buyer on 2019-06-01"):
        recipes.imported(resources=UNIT, period=2019)
    recipes.imported(resources=[each.replace("Alpha", "Buyer") for each in UNIT], period=2019)
    assert [owners.owners_on(date(2019, n, 1))["G"] for n in (5, 6)] == ["Alpha", "Buyer"]
    assert [each.period_id for each in queries.qualified_for(m.alpha)] == [2018]


def test_qualification_follows_a_sale_and_still_verifies_after_one():
    m = filing.market()
    for code in ("OLD", "SPARE"):
        Resource.objects.create(code=code, first_owner=m.alpha.participant, type="generator")
    filed = filing.submit(m.alpha, "de_list", "OLD", filing.DE_LIST)
    with pytest.raises(Conflict, match="Alpha has a filing for OLD"):
        sell(m, "OLD", "Beta", date(2018, 1, 1))
    sell(m, "SPARE", "Beta", date(2018, 1, 1))
    with pytest.raises(Refusal, match="you have no such resource"):
        filing.submit(m.alpha, "de_list", "SPARE", filing.DE_LIST)
    figures.notify_figures(actor=m.reviewer, period=2018)
    assert filing.current().figures.filter(resource="SPARE").latest("pk").participant.name == "Beta"
    filing.review(m, filed)
    filing.decide(m, filed)
    filing.publish(m)
    sell(m, "UNIT", "Alpha", date(2018, 1, 1))
    assert verify()[:2] == (None, [])


def test_every_way_of_asking_agrees_after_any_changes():
    m, random = trading.ledger(), Random(1)
    resource, months = Resource.objects.get(code="R1"), period_months(PERIOD)
    expected = dict.fromkeys(months, "Beta")
    users = {"Alpha": m.alpha, "Beta": m.beta, "Gamma": m.gamma}
    for _ in range(12):
        buyer, start = random.choice(sorted(users)), random.choice(months)
        if {expected[month] for month in months if month >= start} == {buyer}:
            with pytest.raises(Refusal, match="already the owner"):
                sell(m, "R1", buyer, start)
            continue
        sell(m, "R1", buyer, start)
        expected |= {month: buyer for month in months if month >= start}
        tenures = owners.tenures_of(resource)
        for month, name in expected.items():
            assert [t.participant.name for t in tenures if t.holds_on(month)] == [name]
            assert owners.owner_of(resource, month).name == owners.owners_on(month)["R1"] == name
        for name, user in users.items():
            lines = queries.obligations_for(user).filter(resource=resource)
            own = [month for month in months if expected[month] == name]
            assert [line.month for line in lines] == own
            assert queries.qualified_for(user).filter(resource=resource).exists() == bool(own)
    with pytest.raises(IntegrityError), transaction.atomic():
        OwnerChange.objects.all().delete()


def test_a_portfolio_holds_each_ones_part_of_a_lock_and_verify_guards_the_sale():
    recipes.finalise(m := recipes.staff(), **recipes.ELECTING)
    buyer = make_user("viewer", "Buyer")
    sell(m, "N", "Buyer", date(2018, 9, 1))
    for user, first, last, locked_until in (
        (m.alpha, "2018-06", "2018-08", "2018-08"),
        (buyer, "2018-09", "2019-05", "2023-05"),
    ):
        held = client_of(user).get("/api/v1/portfolio/").json()
        months = {"first_month": first, "last_month": last}
        sums = {"lowest_mw": "60.000", "highest_mw": "60.000"}
        assert held["obligations"] == [{"period": 2018, "resources": 1, **months, **sums}]
        lock = {"resource": "N", "mw": "60.000", "rate": "10.000"}
        assert held["locks"] == [lock | months | {"last_month": locked_until}]
    assert client_of(buyer).get("/api/v1/portfolio/?participant=Alpha").status_code == 404
    assert "Portfolio of Buyer" in client_of(buyer).get("/portfolio/?participant=Alpha").text
    with triggers_off():
        OwnerChange.objects.update(start=date(2018, 7, 1))
    assert "does not match the audit log" in verify().first_difference
