"""Bids by hand and by proxy."""

from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest
from django.db import connection

from fca.cases.forward import export_case
from fca.loaders.live import LiveAuction
from fca.queries import auctions, bidder
from fca.rules.auction import clear_auction
from fca.tables import auction_from
from fca.verification.forward import auction_findings
from market.faults import Conflict, Refusal
from market.units import mw, price
from tests.fca import builders
from tests.fca.live import (
    announce,
    awards,
    bid,
    close,
    market,
    play_out,
    proxy,
    publish,
    supplies,
    uploaded,
)
from tests.registry.builders import make_user

pytestmark = pytest.mark.django_db


def test_a_revision_replaces_only_the_resources_that_it_names():
    m = market()
    announce(m, end_price=price(3))
    bid(m, m.alpha, SOLAR=[(13, 40)], OLD=[("3.5", 20)])
    bid(m, m.alpha, SOLAR=[(14, 70), (13, 60)])
    close(m)
    publish(m)
    assert supplies(m) == ["1150.000"]


def test_a_submission_is_all_or_nothing_and_each_fault_has_its_place():
    m = market()
    announce(m)
    with pytest.raises(Refusal) as refusal:
        bid(m, m.alpha, SOLAR=[(14, 70), (13, 5), (11, 0)], PEAKER=[(13, 0)], NOBODY=[])
    faults = refusal.value.faults
    assert {(f.resource, f.pair, f.column) for f in faults} == {
        ("SOLAR", 1, "mw"),
        ("SOLAR", 2, "price"),
        ("PEAKER", None, "resource"),
        ("NOBODY", None, "resource"),
    }
    assert faults[-1].message == faults[-2].message
    assert not m.auction.submissions.exists()


def test_a_repeated_key_gives_the_first_receipt_even_after_the_close():
    m = market()
    announce(m)
    first = bid(m, m.alpha, "click", SOLAR=[(13, 40)])
    close(m)
    assert bid(m, m.alpha, "click", SOLAR=[(13, 40)]) == first
    with pytest.raises(Conflict, match="different submission"):
        bid(m, m.alpha, "click", SOLAR=[(13, 41)])


def test_a_proxy_bids_each_round_and_a_bid_by_hand_overrides_it_for_one():
    m = market()
    proxy(m, m.alpha, SOLAR=[(13, 70), (11, 60), (7, 30)])
    for by_hand in (None, [(10, 50)], None):
        announce(m)
        if by_hand:
            bid(m, m.alpha, SOLAR=by_hand)
        close(m)
        publish(m)
    assert supplies(m) == ["1200.000", "1180.000", "1160.000"]


def test_a_proxy_skips_pairs_that_a_bid_by_hand_has_overtaken():
    m = market()
    proxy(m, m.alpha, SOLAR=[(11, 60), (9, 20)])
    announce(m)
    bid(m, m.alpha, SOLAR=[(13, 40)])
    close(m)
    publish(m)
    announce(m)
    assert bidder.position(m.alpha, LiveAuction(m.auction), "SOLAR").due == [(price(9), mw(20))]


def test_a_bid_by_hand_has_five_pairs_and_so_has_a_proxy_in_each_planned_round():
    m = market()
    announce(m)
    for submit in (bid, proxy):
        with pytest.raises(Refusal, match="more than 5 pairs"):
            submit(m, m.alpha, SOLAR=[(f"13.{n}", 10 + n) for n in range(6)])


def test_a_round_wider_than_planned_takes_a_proxy_whole_and_still_exports():
    m = market()
    proxy(m, m.alpha, SOLAR=[(15 - step, 70 - 10 * step) for step in range(7)])
    announce(m, end_price=price(8))
    assert len(bidder.position(m.alpha, LiveAuction(m.auction), "SOLAR").due) == 7
    play_out(m)
    again = clear_auction(auction_from(uploaded(export_case(m.auction))))
    assert awards(m) == {name: (award.cso, award.rate) for name, award in again.awards.items()}


def test_a_proxy_entered_after_the_close_cannot_change_that_round():
    m = market()
    proxy(m, m.beta, PEAKER=[(13, 50)])
    announce(m)
    close(m)
    with pytest.raises(Refusal, match="clock has passed"):
        proxy(m, m.beta, PEAKER=[(14, 0)])
    proxy(m, m.beta, PEAKER=[(9, 0)])
    publish(m)
    play_out(m)
    assert supplies(m)[:2] == ["1190.000", "1140.000"]


def test_staff_see_a_bid_only_after_the_close_and_never_a_proxy():
    m = market()
    announce(m)
    by_hand, curve = bid(m, m.alpha, SOLAR=[(13, 40)]), proxy(m, m.beta, PEAKER=[(9, 0)])

    def seen(user):
        return set(auctions.submissions_for(user, m.auction))

    assert (seen(m.auctioneer), seen(m.monitor), seen(m.beta)) == (set(), {by_hand, curve}, {curve})
    close(m)
    assert seen(m.auctioneer) == {by_hand}


@pytest.mark.django_db(transaction=True)
def test_a_bid_that_races_the_close_is_either_counted_or_refused():
    fleet = [builders.base(1200), *(f"N{n} P{n} ROP generator new 1" for n in range(12))]
    m = market(fleet)
    users = [make_user("bidder", f"P{n}") for n in range(12)]
    announce(m)
    ready = Barrier(13)

    def act(n):
        ready.wait()
        try:
            if n == 6:
                close(m)
                return publish(m) and None
            n -= n > 6
            return bid(m, users[n], **{f"N{n}": [(13, 0)]})
        except Conflict:
            return None
        finally:
            connection.close()

    with ThreadPoolExecutor(13) as pool:
        receipts = list(filter(None, pool.map(act, range(13))))
    if not supplies(m):  # An earlier bid was stored as the round ran, so publishing was refused.
        publish(m)
    assert supplies(m) == [f"{1212 - len(receipts)}.000"]
    assert set(m.auction.submissions.all()) == set(receipts)
    assert list(auction_findings()) == []
