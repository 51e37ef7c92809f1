"""A round's times, the schedule, and who may do what."""

from datetime import timedelta
from unittest.mock import patch

import pytest
from django.core.exceptions import PermissionDenied
from django.urls import reverse

from fca.operations import preparing, rounds
from fca.operations.schedule import keep_schedule
from fca.queries import auctions
from market.faults import CheckFailed, Conflict
from market.units import price
from market.windows import Phase
from registry.models import AuditEntry, Notice
from tests.fca import builders
from tests.fca.live import announce, at, bid, close, market
from tests.registry.builders import make_user, sign_in

pytestmark = pytest.mark.django_db
TICK = timedelta(microseconds=1)


def test_the_clock_alone_opens_and_closes_a_round():
    m = market()
    opens = announce(m, opens_at=auctions.pulse(m.alpha, m.auction).now + timedelta(hours=1))
    for moment, accepted in (
        (opens.opens_at - TICK, False),
        (opens.opens_at, True),
        (opens.closes_at - TICK, True),
        (opens.closes_at, False),
    ):
        with at(moment):
            if accepted:
                assert bid(m, m.alpha, SOLAR=[(13, 40)]).received_at == moment
            else:
                with pytest.raises(Conflict, match=r"III.13.2.3.2\(g\)"):
                    bid(m, m.alpha, SOLAR=[(13, 0)])


def test_a_pause_refuses_bids_and_gives_the_time_back():
    m = market()
    opened = announce(m)
    act = {"actor": m.auctioneer, "auction": m.auction, "number": 1}
    with at(opened.closes_at - timedelta(minutes=5)):
        rounds.pause_round(**act)
    with at(opened.closes_at + timedelta(hours=1)):
        with pytest.raises(Conflict, match="paused"):
            bid(m, m.alpha)
        assert rounds.resume_round(**act).closes_at == opened.closes_at + timedelta(minutes=65)
        assert bid(m, m.alpha).round_number == 1


def test_an_extension_is_applied_once_and_never_reopens_a_round():
    m = market()
    later = announce(m).closes_at + timedelta(minutes=5)
    act = {"actor": m.auctioneer, "auction": m.auction, "number": 1, "closes_at": later}
    assert rounds.extend_round(**act).closes_at == rounds.extend_round(**act).closes_at == later
    assert AuditEntry.objects.filter(action="round.extended").count() == 1
    close(m)
    with pytest.raises(Conflict, match="closed"):
        rounds.extend_round(**act)


def test_an_auction_that_cannot_go_on_says_why_and_does_not_stop_the_schedule(client, caplog):
    m = market(curve=["2000 16", "2100 0"], resources=[builders.base(1234)])
    preparing.set_schedule(
        actor=None, auction=m.auction, automatic=True, round_minutes=5, recess_minutes=0
    )
    announce(m)
    close(m)
    with patch("fca.loaders.live.conclude", side_effect=CheckFailed("a wrong price")):
        keep_schedule()
        page = sign_in(client, m.auctioneer).get(reverse("console", args=[m.auction.pk]))
    assert "cannot go on: CheckFailed" in caplog.text
    assert "a wrong price" in page.text


def test_each_operation_needs_its_role():
    m = market()
    viewer = make_user("viewer", "Alpha")
    for user in (m.alpha, m.monitor, m.reviewer, m.settlement_analyst):
        with pytest.raises(PermissionDenied):
            rounds.announce_round(actor=user, auction=m.auction, number=1)
    announce(m)
    for user in (viewer, m.monitor, m.auctioneer):
        with pytest.raises(PermissionDenied):
            bid(m, user)


def test_the_schedule_reminds_publishes_and_announces_once_however_often_it_runs():
    m = market()
    preparing.set_schedule(
        actor=m.auctioneer, auction=m.auction, automatic=True, round_minutes=45, recess_minutes=10
    )
    closes = announce(m).closes_at
    bid(m, m.alpha)

    def run_at(minutes):
        with at(closes + timedelta(minutes=minutes)):
            for _ in range(3):
                keep_schedule()
            return [
                each.phase(closes + timedelta(minutes=minutes)) for each in m.auction.rounds.all()
            ]

    run_at(-11)
    assert not Notice.objects.exists()
    run_at(-10)
    assert [notice.participant.name for notice in Notice.objects.all()] == ["Beta"]
    assert run_at(4) == [Phase.CLOSED]
    assert run_at(5) == [Phase.PUBLISHED, Phase.ANNOUNCED]
    second = m.auction.rounds.last()
    assert (second.end_price, second.opens_at) == (price(8), closes + timedelta(minutes=10))
