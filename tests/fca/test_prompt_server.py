"""A live prompt auction. BASE has 1,000 MW, and the curve gives $6 at 1,100 MW."""

import re
from datetime import date

import pytest
from django.test import Client
from django.urls import reverse

from fca.cases.forward import export_case, import_case
from fca.models import Auction
from fca.operations import outcomes, preparing
from fca.operations.reconfiguration.windows import announce
from fca.output.records import result_record
from fca.rules.auction import clear_auction
from fca.tables import auction_from
from fca.verification.forward import auction_findings
from market.faults import Conflict, Refusal
from market.units import mw, price
from registry.audit import digest
from registry.models import Resource
from registry.operations import set_commercial_operation, set_profile
from tests.fca import builders, live
from tests.fca.api.test_auction import run_out
from tests.fca.test_staff_pages import Desk
from tests.registry.builders import sign_in
from tests.registry.test_api_client import bids, clients, fields

pytestmark = pytest.mark.django_db
FLEET = [*live.FLEET, "GOING Beta ROP generator existing 30"]
CLOCK_WORDS = re.compile(r"[Rr]ound \d|-of-Round|clock|[Dd]e-[Ll]ist|[Ee]xcess")


def market(*, start=True):
    files = builders.files(FLEET, period=2028, dynamic_delist_threshold="-", rounds=())
    files["deactivations.csv"] = "resource,notified_on,deactivates_on\nGOING,2027-05-03,2028-06-01"
    return live.staffed(import_case(actor=None, case=live.uploaded(files)).auction, start=start)


def test_a_sealed_round_by_api_gives_the_awards_of_the_command_line():
    m = market()
    staff, alpha, beta = clients(m, "auctioneer", "alpha", "beta")
    assert staff.get()["is_prompt"]
    beta.post("proxies/", bids(PEAKER=[("8.999", "0")]), 201)
    gone = beta.post("proxies/", bids(GOING=[("1", "0")]), 400)
    assert fields(gone) == ["bids[0].resource"]
    assert fields(staff.post("rounds/", {"number": 1, "end_price": "4"}, 400)) == ["end_price"]
    staff.post("rounds/", {"number": 1}, 201)
    # An existing resource offers above any threshold, with more than five pairs.
    steps = [(str(15 - n), str(59 - n)) for n in range(6)]
    alpha.post("rounds/1/bids/", bids(OLD=steps), 201)
    staff.post("rounds/1/close/")
    beta.post("proxies/", bids(PEAKER=[]), 409)
    outcomes.authorise_correction(
        actor=m.auctioneer, auction=m.auction, number=1, participant=m.alpha.participant, reason="A"
    )
    alpha.post("rounds/1/bids/", bids(SOLAR=[("6.999", "0")]), 201)
    staff.post("rounds/1/publish/", {"preview_hash": staff.get("rounds/1/preview/")["hash"]})
    m.auction.refresh_from_db()
    live.finalise(m)

    # At $7 the curve takes 1,090 MW, of which 1,054 take any price.
    paid = {name: award for name, award in live.awards(m).items() if award[0]}
    assert paid == {n: (mw(q), price(7)) for n, q in {"BASE": 1000, "OLD": 54, "SOLAR": 36}.items()}
    files = export_case(m.auction)
    assert "rounds.csv" not in files
    again = result_record(clear_auction(auction_from(live.uploaded(files))))
    assert (digest(again), again["rounds"]) == (m.auction.result.digest, [])
    assert list(auction_findings()) == []

    with pytest.raises(Refusal, match="no annual reconfiguration auctions"):
        announce(actor=m.auctioneer, period=2028, closes_at=m.auction.finalised_at)


def test_the_pages_speak_of_one_sealed_round():
    m = market(start=False)
    desk, bidder, pk = Desk(m.auctioneer, m.auction), sign_in(Client(), m.beta), m.auction.pk

    def said(*pages):
        text = " ".join(page.text.partition("<main")[2] for page in pages)
        text = re.sub(r"<[^>]*>", " ", text)
        assert not CLOCK_WORDS.search(text), CLOCK_WORDS.findall(text)
        return text

    def seen():
        own = [reverse(name, args=[pk]) for name in ("auction", "submissions", "bid-upload")]
        own += [reverse(name, args=[pk]) + "?code=PEAKER" for name in ("bid", "proxy")]
        return said(desk.get(), *map(bidder.get, own))

    assert "Left out" in said(desk.post("terms", cone=12, net_cone=10, curve="1000 16\n1160 0"))
    desk.post("start")
    assert "It leaves on June 1, 2028" in seen()
    assert "The sealed round is announced" in said(desk.post("announce", 1, minutes=30))
    pair = {"round": 1, "price1": "8.999", "mw1": "0"}
    receipt = bidder.post(reverse("bid", args=[pk]) + "?code=PEAKER", pair, follow=True)
    assert "Sealed offer" in said(receipt)
    assert "The sealed round is open" in seen()
    desk.post("close", 1)
    assert "publish the sealed round" in seen()
    said(desk.get("bids", 1), desk.get("corrections"), desk.publish(1))
    m.auction.refresh_from_db()
    live.finalise(m)
    said(desk.get("report"), Client().get(reverse("result", args=[pk])))


def test_a_mock_is_played_by_simulated_offers():
    m = market(start=False)
    mock = preparing.create_auction(actor=m.auctioneer, name="Practice", period=2028, is_mock=True)
    m.auction = preparing.start_auction(actor=m.auctioneer, auction=mock)
    run_out(*clients(m, "auctioneer"))
    counted = m.auction.rounds.get().counted.bids
    assert {"SOLAR", "PEAKER"} <= {name for name, *_ in counted}
    assert {kind for _, kind, *_ in counted} == {"offer"}
    assert list(auction_findings()) == []


def test_the_clocks_terms_are_refused():
    (staff,) = clients(market(start=False), "auctioneer")
    terms = {"cone": "12", "net_cone": "10", "curve": [{"mw": "1000", "price": "16"}]}
    clock = {"dynamic_delist_threshold": "4", "end_prices": ["8"]}
    assert fields(staff.put("terms/", terms | clock, 400)) == list(clock)
    assert staff.put("terms/", terms)["dynamic_delist_threshold"] is None


def test_only_operating_deliverable_capacity_starts():
    m = market(start=False)
    solar, old = (Resource.objects.get(code=code) for code in ("SOLAR", "OLD"))
    flags = {"settlement_only": False, "poorly_performing": False, "reserve_zone": ""}
    set_commercial_operation(actor=m.reviewer, resource=solar, day=date(2028, 5, 20))
    set_profile(actor=m.reviewer, resource=old, cnr_capability=mw(50), **flags)
    with pytest.raises(Refusal) as refusal:
        preparing.start_auction(actor=m.auctioneer, auction=m.auction)
    assert not isinstance(refusal.value, Conflict)
    assert [fault.value for fault in refusal.value.faults] == ["OLD", "SOLAR"]

    set_commercial_operation(actor=m.reviewer, resource=solar, day=date(2028, 4, 20))
    set_profile(actor=m.reviewer, resource=old, cnr_capability=mw(60), **flags)
    started = preparing.start_auction(actor=m.auctioneer, auction=m.auction)
    assert started.status == Auction.Status.RUNNING
