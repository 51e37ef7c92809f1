import pytest
from django.utils import timezone

from fca.loaders.reconfiguration import latest_steps
from fca.operations.reconfiguration import bidding, clearing
from fca.views.reconfiguration.attention import needs_attention
from registry import arrivals
from tests.bilaterals.live import JULY, ledger
from tests.fca.reconfiguration.live import announce, bid, close, commit, offers
from tests.fcm.walk import client_of
from tests.registry.builders import api_results

pytestmark = pytest.mark.django_db


def test_a_replaced_receipt_is_marked_and_a_rival_s_replaces_nothing():
    m = ledger()
    auction = announce(m)
    bid(m.beta, auction, "R1", "supply 2 30")
    bid(m.alpha, auction, "R3", "demand 5 10")
    last = bidding.submit(actor=m.beta, auction=auction, bids={"R1": offers("supply 3 30")})
    address = f"/reconfiguration/{auction.pk}/receipts/"
    page = client_of(m.beta).get(address).text
    assert page.count('"tag warn">Replaced<') == 1
    assert client_of(m.beta).get(address, {"export": "csv"}).text.count(",Replaced,What") == 1
    assert f"is in receipt {last.pk}." in page
    assert "Replaced" not in client_of(m.alpha).get(address).text


def test_the_receipt_that_arrived_last_counts_though_it_was_stored_first():
    m = ledger()
    auction = announce(m)
    slow = arrivals.Arrival(timezone.now(), "fca")
    last = bid(m.beta, auction, "R1", "supply 3 30")
    token = arrivals.CURRENT.set(slow)
    try:
        first = bid(m.beta, auction, "R1", "supply 2 30")
    finally:
        arrivals.CURRENT.reset(token)
    assert latest_steps(auction.submissions) == {"R1": offers("supply 3 30")}
    listed = api_results(m.beta, f"reconfigurations/{auction.pk}/submissions/")
    assert {each["id"]: each["replaced"] for each in listed} == {
        first.pk: {"whole": True, "names": ["R1"], "by": [last.pk]},
        last.pk: None,
    }


def test_a_stale_proposal_goes_back_to_the_auctioneer():
    def asked(user):
        return [each.text for each in needs_attention(user, timezone.now())]

    m = ledger()
    monthly = announce(m, month=JULY)
    bid(m.beta, monthly, "R1", "supply 2 30")
    clearing.propose(actor=m.auctioneer, auction=monthly, digest=close(m, monthly))
    assert (asked(m.auctioneer), asked(m.reviewer)) == ([], ["Approve the result"])

    annual = announce(m)
    bid(m.beta, annual, "R1", "supply 2 10")
    bidding.set_iso_bids(actor=m.auctioneer, auction=annual, bids={"ROP": offers("demand 6 10")})
    commit(m, annual, close(m, annual))
    assert asked(m.reviewer) == []
    assert asked(m.auctioneer) == ["Positions have changed: preview and propose the result again"]
