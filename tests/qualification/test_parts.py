"""The monitor's prices on the server, when less enters the auction than was filed."""

import pytest
from django.test import Client
from django.urls import reverse

from market.faults import Conflict, Refusal
from qualification.loaders.assembly import assemble
from qualification.loaders.workings import workings
from qualification.operations import filing
from qualification.rules.qualify import qualify
from registry.loaders.capacity import load_qualified
from registry.operations import set_assurance
from tests.qualification import live
from tests.registry.builders import sign_in
from tests.registry.test_api_client import Api

pytestmark = [pytest.mark.django_db, pytest.mark.one_database]

# $5,347,080 over 12 months of OLD's 90 MW is $4.951.
BID = {
    "pairs": [{"kind": "static", "price": "12", "mw": "0"}],
    "bid_costs": [{"going_forward_cost": "5347080"}],
}
# $183,648,000 over 20 years of 100 MW is $7.652.
PACKAGE = live.PACKAGE | {
    "project": [live.PACKAGE["project"][0] | {"summer_mw": "100", "winter_mw": "100"}],
    "project_costs": [live.PACKAGE["project_costs"][0] | {"capital_cost": "183648000"}],
}
INTEREST = {"interest": [live.INTEREST["interest"][0] | {"summer_mw": "100"}]}


@pytest.fixture
def m():
    return live.market()


def result():
    return qualify(assemble(live.current()).case())


def pairs():
    return [(bid.kind, bid.price / 1000, bid.mw / 1000) for bid in result().bids]


def published(m):
    live.publish(m)
    return load_qualified(live.current().period, 16_000)


def accept(m, kind, content, code="OLD"):
    return live.decide(m, live.submit(m.alpha, kind, code, content))


def retire(m, mw):
    return accept(m, "retirement", {"retirement": [{"mw": mw}]})


def bid_in_part(m):
    bid = live.submit(m.alpha, "de_list", "OLD", BID)
    return live.decide(m, bid, "accepted_in_part", accepted_mw="5")


def project_in_part(m):
    package = live.package(m, m.beta, "NEW", PACKAGE, INTEREST)
    live.deposit(m, package, 200_000)
    return live.decide(m, package, "accepted_in_part", accepted_mw="60")


def test_parts_enter_the_auction_at_the_whole_s_prices_and_self_supply_stands(m):
    bid, package = live.review(m, bid_in_part(m)), live.review(m, project_in_part(m))
    live.decide(m, live.submit(m.beta, "self_supply", "NEW", {"self_supply": [{"mw": "40"}]}))
    assert workings(bid)["monitor_price"] == "4.951"
    assert workings(package)["offer_floor"] == "7.652"
    held = published(m)
    assert [(each.price, each.mw) for each in held.bids] == [(4951, 85_000)]
    new = held.resources["NEW"]
    assert (new.qualified, new.offer_floor, new.self_supply) == (60_000, 7652, 40_000)


def test_the_monitor_enters_a_part_s_own_costs_by_page_and_by_api(m):
    """$420,000 a year on 5 MW is $7, and $129,600,000 over 20 years of 60 MW is $9."""
    bid, package = bid_in_part(m), project_in_part(m)
    read = {"revision": 1, "reason": "Its own."}
    typed = read | {"terms-going_forward_cost": "420000", "terms-costs_for_mw": "5"}
    page = sign_in(Client(), m.monitor).post(reverse("filing-review", args=[bid.pk]), typed)
    assert page.status_code == 302
    terms = {"capital_cost": "129600000", "operating_cost": "0", "market_revenue": "0"}
    body = read | {"terms": terms | {"costs_for_mw": "60"}}
    Api(m.monitor, "qualification/").post(f"filings/{package.pk}/reviews/", body, 201)
    assert pairs() == [("static", 7, 85)]
    assert result().entrants["NEW"].offer_floor == 9000


def test_costs_for_an_unclear_capacity_are_refused(m):
    def refused(filed, **terms):
        with pytest.raises(Refusal) as refusal:
            live.review(m, filed, **terms)
        return [fault.column for fault in refusal.value.faults]

    bid, package = bid_in_part(m), project_in_part(m)
    assert refused(bid, going_forward_cost="420000") == ["costs_for_mw"]
    assert refused(bid, costs_for_mw="5") == ["going_forward_cost"]
    assert refused(bid, going_forward_cost="1", costs_for_mw="91") == ["costs_for_mw"]
    assert refused(package, capital_cost="1") == ["costs_for_mw"]
    mixed = refused(package, capital_cost="1", costs_for_mw="60")
    assert mixed == ["operating_cost", "market_revenue"]
    live.review(m, package, capital_cost="144000000", costs_for_mw="100")
    assert result().entrants["NEW"].offer_floor == 6000


def test_the_monitor_s_costs_count_where_the_sponsor_filed_none(m):
    project = live.PACKAGE["project"][0] | {"renewable_exemption": "yes"}
    package = live.package(
        m, m.beta, "NEW", live.PACKAGE | {"project": [project], "project_costs": []}
    )
    live.decide(m, package)
    with pytest.raises(Refusal, match="no costs were filed"):
        live.review(m, package, capital_cost="60000000")
    live.review(m, package, **live.PACKAGE["project_costs"][0])
    assert assemble(live.current()).case().project_costs["NEW"].capital_cost == 6 * 10**9


def test_a_later_retirement_or_figure_leaves_the_cost_for_each_kw(m):
    accept(m, "de_list", BID)
    retire(m, "50")
    assert pairs() == [("retirement", 16, 40), ("static", 4.951, 0)]
    accept(m, "challenge", {"challenge": [{"summer_mw": "70", "winter_mw": "70", "grounds": "x"}]})
    assert pairs() == [("retirement", 16, 20), ("static", 4.951, 0)]


@pytest.mark.parametrize(
    ("then", "price"), [("accepted", "9.902"), ("in part", "7.427"), ("withdrawn", "4.951")]
)
def test_cost_support_is_for_what_an_earlier_retirement_left(m, then, price):
    """That is 45 MW, 60 MW or all 90, whatever becomes of the retirement afterwards."""
    request = retire(m, "45")
    if then == "in part":
        live.decide(m, request, "accepted_in_part", accepted_mw="30")
    elif then == "withdrawn":
        filing.withdraw(actor=m.alpha, filing=request)
    bid = accept(m, "de_list", BID)
    retire(m, "10")
    assert workings(bid)["monitor_price"] == price


def test_no_more_leaves_a_borrower_than_was_accepted(m):
    """OLD has 90 MW, and enters at 96 with SPARE's winter capacity."""
    accept(m, "composite", {"lenders": [{"winter_resource": "SPARE", "mw": "6"}]})
    bid = bid_in_part(m)
    assert pairs() == [("static", 4.951, 91)]
    filing.withdraw(actor=m.alpha, filing=bid)
    retire(m, "20")
    assert pairs() == [("retirement", 16, 76)]
    retire(m, "90")
    assert pairs() == [("retirement", 16, 0)]


def test_an_unpriced_import_is_published_as_unable_to_leave(m):
    interest = {"interest": [live.INTEREST["interest"][0] | {"type": "import", "zone": "NY"}]}
    content = {"project": [{"summer_mw": "50", "winter_mw": "50"}]}
    live.review(m, live.decide(m, live.package(m, m.beta, "TIE", content, interest)))
    assert published(m).resources["TIE"].offer_cap == 0


def test_self_supply_needs_the_financial_assurance_of_its_owner_and_its_load(m):
    set_assurance(
        actor=m.reviewer, participant=m.alpha.participant, compliant=False, reason="Late."
    )
    own = {"self_supply": [{"mw": "1"}]}
    with pytest.raises(Conflict, match="Financial Assurance"):
        live.submit(m.alpha, "self_supply", "OLD", own)
    own["self_supply"][0]["load_entity"] = "Alpha"
    filing = live.submit(m.beta, "self_supply", "UNIT", own)
    with pytest.raises(Conflict, match="Financial Assurance"):
        live.decide(m, filing)
