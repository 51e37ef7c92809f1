"""Annual Reconfiguration Transactions, and the annual bilaterals that they replace."""

import json
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from pathlib import Path
from types import SimpleNamespace

import pytest
import time_machine
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from bilaterals.models import Status, Trade
from bilaterals.operations import windows
from bilaterals.tables import TABLES, window_from
from bilaterals.verification import bilateral_findings
from billing.loaders.cases import month_inputs
from billing.verification import billing_findings
from fca.operations.reconfiguration import windows as auctions
from fca.operations.reconfiguration.bidding import set_iso_bids
from fca.verification.reconfiguration import reconfiguration_findings
from fcm.registering.owners import change_owner
from market.calendar import Season, period_months, season_of
from market.faults import Conflict, Refusal
from market.positions.cleared import Cleared, ZoneRates
from market.positions.holders import LedgerLine
from market.resources import Condition, Resource, ResourceType
from market.resources import Status as Standing
from market.tables import read_uploads
from market.units import mw, price
from registry import audit, models
from registry.loaders.capacity import open_period, store_qualified
from registry.loaders.cleared import store_cleared
from registry.loaders.ledger import write_lines
from registry.operations import set_assurance
from settlement import tables as capacity
from settlement.calculator import gather
from settlement.rules.settle import settle_capacity
from tests.bilaterals import live
from tests.billing import live as billing
from tests.fca.reconfiguration import live as reconfiguration
from tests.registry.builders import make_user, sign_in, triggers_off
from tests.registry.test_api_client import Api

PERIOD, JANUARY = 2024, date(2025, 1, 1)
FLEET = (
    # resource, participant, zone, type, summer and winter obligations
    ("R1", "Alpha", "ROP", "generator", 500, 500),
    ("I1", "Beta", "IMP", "generator", 400, 400),
    ("W1", "Beta", "ROP", "intermittent", 40, 100),
)
PRICES = {"ROP": price(2), "IMP": price(4)}
TERMS = {"period": PERIOD, "auction": 1, "transferring": "R1", "acquiring": "I1"}
TERMS |= {"mw": "20", "price": "1.75"}
CASES = Path(__file__).parents[1] / "cases"
ANNUAL_CASE = CASES / "bilaterals" / "netting-approves-both"


@pytest.mark.parametrize(
    ("period", "advice"), [(2020, "Use an Annual Reconfiguration"), (2028, "Use monthly")]
)
def test_a_case_of_annual_bilaterals_is_refused_from_period_2020(period, advice):
    files = {each.name: each.read_bytes() for each in ANNUAL_CASE.glob("*.csv")}
    files["settings.csv"] = f"name,value\nperiod,{period}".encode()
    with pytest.raises(Refusal, match=advice) as refusal:
        window_from(read_uploads(files, TABLES))
    fault = refusal.value.faults[0]
    assert (fault.line, fault.column, fault.rule) == (2, "term", "III.13.5.4")


def test_a_confirmed_annual_bilateral_is_refused_too():
    files = {each.name: each.read_bytes() for each in ANNUAL_CASE.glob("*.csv")}
    files["confirmed_trades.csv"] = files["bilaterals.csv"]
    files["settings.csv"] = b"name,value\nperiod,2020"
    with pytest.raises(Refusal, match="confirmed_trades, line 2, column term"):
        window_from(read_uploads(files, TABLES))


def market(rules="2022"):
    resources = {
        name: Resource(name, owner, zone, ResourceType(kind), Standing.EXISTING, mw(600))
        for name, owner, zone, kind, *_ in FLEET
    }
    rates = {n: ZoneRates(p, p, Condition.COMPETITIVE, p, p, p, 0) for n, p in PRICES.items()}
    lines = (
        LedgerLine(name, month, "fca", "auction", mw(held), PRICES[zone])
        for name, _, zone, _, summer, winter in FLEET
        for month in period_months(PERIOD)
        for held in [summer if season_of(month) is Season.SUMMER else winter]
    )
    with audit.operation() as now:
        store_qualified(open_period(PERIOD, rules), live.AREAS, resources, ())
        store_cleared(PERIOD, Cleared(rates, {}, ()))
        write_lines(audit.record(now, None, "test.cleared", "the market"), lines)
    people = {name.lower(): make_user("bidder", name) for name in ("Alpha", "Beta", "Gamma")}
    people |= {role: make_user(role) for role in ("reviewer", "auctioneer")}
    m = SimpleNamespace(**people, analyst=make_user("settlement_analyst"))
    m.sale = announce(m)
    return m


def announce(m):
    terms = {"closes_at": timezone.now() + timedelta(days=2), "price_cap": price(15)}
    return auctions.announce(actor=m.auctioneer, period=PERIOD, **terms)


@pytest.fixture
def march(db):
    with time_machine.travel(datetime(2024, 3, 4, 14, tzinfo=UTC)) as clock:
        yield clock


@pytest.fixture
def m(march):
    return market()


def propose(m, **changed):
    return live.submit(m.alpha, live.terms("reconfiguration", **TERMS | changed), "reconfiguration")


def clear(m):
    """R1 sheds 10 MW and the ISO buys 5. I1's offer of $3 is partly taken, and sets the prices."""
    set_iso_bids(
        actor=m.auctioneer, auction=m.sale, bids={"ROP": reconfiguration.offers("demand 9 5")}
    )
    reconfiguration.bid(m.alpha, m.sale, "R1", "demand 5 10")
    reconfiguration.bid(m.beta, m.sale, "I1", "supply 3 30")
    reconfiguration.commit(m, m.sale, reconfiguration.close(m, m.sale))


def load_peaks(m):
    peaks = "participant,zone,two_years_prior_mw,prior_year_mw\nGamma,ROP,6,6\nGamma,IMP,4,4"
    billing.load(m, JANUARY, peak_contributions=peaks)


def findings():
    return [*bilateral_findings(), *reconfiguration_findings(), *billing_findings()]


def test_a_transaction_goes_from_the_api_to_the_bill(m, march):
    alpha, beta, gamma = (Api(each, "bilaterals/") for each in (m.alpha, m.beta, m.gamma))
    gamma.post("reconfiguration/submit/", TERMS, 400)
    path = f"trades/{alpha.post('reconfiguration/submit/', TERMS, 201)['id']}/"
    gamma.get(path, 404)
    assert beta.post(path + "confirm/", {"version": 1})["status"] == "approved"
    assert alpha.get(path)["monthly_payment"] is None
    assert [each["action"] for each in beta.get("events/")["events"]][-1] == "approved"
    assert not gamma.get("events/")["events"]
    assert models.Notice.objects.filter(subject__endswith="was approved").count() == 2
    clear(m)
    payment = {"zone": "IMP", "auction_price": "3.000", "amount": "25000.00"}
    assert beta.get(path)["monthly_payment"] == payment

    march.move_to(datetime(2025, 2, 10, 14, tzinfo=UTC))
    load_peaks(m)
    billing.load(m, JANUARY, demonstrated_output="resource,mw\nI1,405")
    billing.issue(m, run := billing.run(m, JANUARY))
    files = month_inputs("capacity", "2025-01")[1].with_edition()
    exported = read_uploads({n: text.encode() for n, text in files.items()}, capacity.TABLES)
    totals = settle_capacity(capacity.capacity_from(exported)).settlement.totals()
    # Alpha is paid on all 20 MW, though only 10 cleared.
    assert totals["Alpha"]["RECONFIGURATION_TRANSACTION"] == 25_000_00
    assert totals["Beta"]["RECONFIGURATION_TRANSACTION"] == -25_000_00
    assert totals["Gamma"] == {
        "LOAD_CHARGE": -2_680_000_00,
        "INTERMITTENT_ADJUSTMENT": -120_000_00,
        "ANNUAL_RECONFIGURATION_CHARGE": -15_000_00,
        "FAILURE_TO_COVER_ADJUSTMENT": 40_000_00,
    }
    analyst = Client()
    sign_in(analyst, m.analyst)
    assert "Rates that load pays" in analyst.get(reverse("billing-run", args=[run.pk])).text
    assert not findings()
    models.AnnualAuction.objects.update(prices={"ROP": 1, "IMP": 1})
    assert any("is not its terms and prices" in str(each) for each in findings())


def test_a_transaction_is_agreed_by_form(m):
    alpha, beta = Client(), Client()
    sign_in(alpha, m.alpha)
    sign_in(beta, m.beta)
    assert "Propose a transaction" in alpha.get(reverse("reconfiguration", args=[m.sale.pk])).text
    assert "Propose a transaction" in alpha.get(reverse("bilaterals")).text
    form = reverse("trade-new", args=["reconfiguration"])
    assert alpha.get(form).context["form"].initial == {"period": "2024", "auction": "1"}
    alpha.post(form, TERMS | {"action": "submit"})
    trade = Trade.objects.get()
    assert "auction 1" in beta.get(reverse("trades")).text
    beta.post(reverse("trade-confirm", args=[trade.pk]), {"version": 1})
    assert alpha.get(reverse("trade-revise", args=[trade.pk])).status_code == 404
    clear(m)
    assert "I1 pays R1 <strong>$25,000.00" in alpha.get(reverse("trade", args=[trade.pk])).text


def test_a_month_waits_for_the_auction_that_prices_its_transactions(m, march):
    live.confirm(m.beta, propose(m))
    march.move_to(datetime(2025, 2, 10, 14, tzinfo=UTC))
    load_peaks(m)
    with pytest.raises(Refusal, match="must be final first"):
        gather(JANUARY)


def test_without_an_auction_on_the_server_transactions_are_uploaded(db):
    m = SimpleNamespace(analyst=make_user("settlement_analyst"))
    files = (CASES / "capacity" / "ten-items").glob("*.csv")
    billing.load(m, JANUARY, **{each.stem: each.read_text() for each in files})
    # Its two sides are resources, and must not be taken for participants.
    assert not models.Participant.objects.filter(name="G1").exists()
    totals = settle_capacity(capacity.capacity_from(gather(JANUARY).read())).settlement.totals()
    expected = json.loads((CASES / "capacity" / "ten-items" / "expected.json").read_text())
    for name, amounts in expected["output"]["totals"].items():
        assert totals[name] == {code: Decimal(x) * 100 for code, x in amounts.items() if x != "0"}


def test_the_deadline_follows_the_auctions_close(m):
    trade = propose(m)
    later = timezone.now() + timedelta(days=5)
    auctions.move_window(actor=m.auctioneer, auction=m.sale, closes_at=later)
    assert Trade.objects.get().deadline == later
    auctions.close_window(actor=m.auctioneer, auction=m.sale)
    with pytest.raises(Conflict, match="is expired"):
        live.confirm(m.beta, trade)
    with pytest.raises(Conflict, match="too late"):
        propose(m)


def test_only_a_confirmed_transaction_keeps_its_auction_from_being_cancelled(m):
    propose(m)
    auctions.cancel(actor=m.auctioneer, auction=m.sale, reason="A wrong date.")
    assert Trade.objects.get().status == Status.EXPIRED
    again = announce(m)
    live.confirm(m.beta, propose(m))
    with pytest.raises(Conflict, match="A transaction has been confirmed"):
        auctions.cancel(actor=m.auctioneer, auction=again, reason="A wrong date.")
    assert not findings()


def test_verify_finds_a_transaction_whose_price_was_changed(m):
    trade = live.confirm(m.beta, propose(m))
    with triggers_off():
        models.ReconfigurationTransaction.objects.update(price=1)
    assert findings() == [f"what the registry holds for trade {trade.pk} is not what was approved"]


def test_a_sale_withdraws_an_unconfirmed_transaction(m):
    propose(m)
    sold = {"resource": models.Resource.objects.get(code="R1"), "start": date(2024, 6, 1)}
    change_owner(actor=m.reviewer, participant=m.gamma.participant, **sold)
    assert Trade.objects.get().status == Status.WITHDRAWN


def test_a_party_needs_financial_assurance(m):
    set_assurance(actor=m.reviewer, participant=m.beta.participant, compliant=False, reason="Late.")
    assert propose(m).status == Status.REJECTED


def test_what_the_period_does_not_have_is_refused(m):
    with pytest.raises(Conflict, match="no such annual auction"):
        propose(m, auction=2)
    annual = live.terms(
        "supply", period=PERIOD, term="annual", transferring="R1", acquiring="I1", mw=1
    )
    with pytest.raises(Refusal, match=r"no annual bilaterals.*III\.13\.5\.4"):
        live.submit(m.alpha, annual)
    times = {"opens_at": timezone.now(), "closes_at": m.sale.closes_at}
    with pytest.raises(Refusal, match=r"no annual bilaterals.*III\.13\.5\.4"):
        windows.announce_window(actor=m.reviewer, period=PERIOD, month=None, **times)


def test_the_2014_rules_have_no_transactions(march):
    with pytest.raises(Refusal, match="under the 2014 rules"):
        propose(market("2014"))
