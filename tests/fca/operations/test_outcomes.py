"""Late corrections, reliability reviews and the final result."""

from datetime import date

import pytest
from django.core import mail
from django.core.exceptions import PermissionDenied
from django.db import IntegrityError, transaction
from django.db.models import Sum

from fca.cases.forward import export_case
from fca.loaders.live import LiveAuction
from fca.models import Submission
from fca.operations import finalising, outcomes
from fca.queries import auctions, bidder, staff
from fca.rules.auction import clear_auction
from fca.tables import auction_from
from fca.verification.forward import auction_findings
from market.faults import Conflict, Refusal
from market.units import mw, price
from registry.models import AuditEntry, Notice, Obligation
from tests.fca import builders
from tests.fca.live import (
    FLEET,
    announce,
    awards,
    bid,
    close,
    decide,
    finalise,
    market,
    play_out,
    proxy,
    publish,
    supplies,
    uploaded,
)

pytestmark = pytest.mark.django_db


def test_a_review_that_moves_the_emergency_ratio_leaves_an_acknowledged_bid_standing():
    """With A in, B's $9 is met at $13.50. Once A is released it is met at $9, a round later."""
    fleet = [
        builders.base(900),
        "A Beta ROP emergency_generation existing 600",
        "B Alpha ROP emergency_generation new 300",
    ]
    m = market(fleet, ["A retirement - 0 needed_for_reliability=yes"])
    announce(m)
    bid(m, m.alpha, B=[(9, 0)])
    close(m)
    decide(m, "A", "retirement", 16, retained=False)
    publish(m)
    play_out(m)
    assert supplies(m) == ["1200.000", "900.000"]


def test_a_bid_that_is_counted_in_one_round_can_be_retained_in_the_next():
    """At 600/1,200 round 3 could reach both bids. A leaves first, and B waits for round 4."""
    fleet = [
        builders.base(540),
        *(f"{name} Alpha ROP emergency_generation existing 600" for name in "AB"),
    ]
    m = market(fleet, ["A dynamic 3.5 0", "B dynamic 2.5 0"])
    for _ in range(3):
        announce(m)
        close(m)
        publish(m)
    announce(m)
    close(m)
    decide(m, "B", "dynamic", "2.5", retained=True)
    publish(m)
    assert awards(m)["B"] == (mw(600), price("2.5"))
    assert list(auction_findings()) == []


def test_a_late_correction_admits_one_submission_and_holds_the_round_until_then():
    m = market()
    announce(m)
    close(m)
    before = staff.preview(m.auctioneer, LiveAuction(m.auction)).digest
    outcomes.authorise_correction(
        actor=m.auctioneer,
        auction=m.auction,
        number=1,
        participant=m.alpha.participant,
        reason="Line down",
    )
    with pytest.raises(Conflict, match="may still make its late correction"):
        publish(m)
    with pytest.raises(Conflict, match="closed at"):
        bid(m, m.beta, PEAKER=[(13, 0)])
    assert bid(m, m.alpha, SOLAR=[(13, 40)]).correction.reason == "Line down"
    with pytest.raises(Conflict, match="closed at"):
        bid(m, m.alpha, SOLAR=[(13, 0)])
    with pytest.raises(Conflict, match="changed the outcome"):
        publish(m, previewed=before)
    publish(m)
    assert supplies(m) == ["1170.000"]


@pytest.mark.parametrize(("kind", "bid_price"), [("static", "13"), ("dynamic", "3.5")])
def test_a_retained_bid_stays_in_and_its_owner_hears_only_at_publication(
    kind, bid_price, django_capture_on_commit_callbacks
):
    m = market(
        bids=["SOLAR offer 15 0", "PEAKER offer 15 0", f"OLD {kind} {bid_price} 0"],
        curve=["900 16", "1060 0"],
    )
    announce(m, end_price=price(0))
    close(m)
    (review,) = staff.reviews(m.reviewer, LiveAuction(m.auction))
    outcomes.decide_reliability(
        actor=m.reviewer,
        auction=m.auction,
        number=1,
        resource="OLD",
        kind=kind,
        price=review.block.bid.price,
        retained=True,
        reason="Voltage",
    )
    assert not Notice.objects.exists()
    assert not any(
        b.needed_for_reliability
        for b in bidder.position(m.alpha, LiveAuction(m.auction), "OLD").accepted
    )
    with django_capture_on_commit_callbacks(execute=True):
        publish(m)
    assert awards(m)["OLD"] == (mw(60), price(bid_price))
    assert [(message.to, "Voltage" in message.body) for message in mail.outbox] == [
        ([m.alpha.email], True)
    ]
    assert clear_auction(auction_from(uploaded(export_case(m.auction)))).awards[
        "OLD"
    ].rate == price(bid_price)
    assert list(auction_findings()) == []


def test_finalising_takes_two_people_and_writes_each_month_once():
    wind = "WIND Beta ROP intermittent existing 10 winter_mw=25 self_supply_mw=4"
    m = market([*FLEET, wind], ["SOLAR offer 13 30", "PEAKER offer 9 0"])
    play_out(m)
    with pytest.raises(Conflict, match="first propose"):
        finalising.approve_result(actor=m.reviewer, auction=m.auction)
    finalising.propose_result(actor=m.auctioneer, auction=m.auction)
    with pytest.raises(PermissionDenied, match="second member"):
        finalising.approve_result(actor=m.auctioneer, auction=m.auction)
    assert not auctions.awards_for(m.alpha, m.auction).exists()
    assert not Obligation.objects.exists()

    finalising.approve_result(actor=m.reviewer, auction=m.auction)
    with pytest.raises(Conflict):
        finalising.approve_result(actor=m.reviewer, auction=m.auction)
    assert auctions.awards_for(m.alpha, m.auction).count() == 2
    totals = dict(Obligation.objects.values_list("month").annotate(Sum("mw")))
    assert (len(totals), totals[date(2018, 9, 1)], totals[date(2019, 5, 1)]) == (
        12,
        mw(1100),
        mw(1115),
    )
    january = Obligation.objects.filter(resource__code="WIND", month=date(2019, 1, 1))
    assert set(january.values_list("source", "mw", "price")) == {
        ("self_supply", mw(10), 0),
        ("fca", mw(15), price(6)),
    }


def test_the_database_refuses_to_change_history():
    m = market()
    proxy(m, m.beta, PEAKER=[(9, 0)])
    finalise(m)
    for change in (
        lambda: Submission.objects.update(pairs={}),
        lambda: Obligation.objects.all().delete(),
        lambda: AuditEntry.objects.update(actor="x"),
    ):
        with pytest.raises(IntegrityError, match="append-only"), transaction.atomic():
            change()


@pytest.mark.parametrize("repowering_leaves_at", [13, 9])
def test_a_bid_behind_a_repowering_is_reviewed_when_that_offer_leaves(repowering_leaves_at):
    """OLD bids $14. Only once NEW has gone is that bid entered and reviewed (III.13.2.3.2(e))."""
    fleet = [
        builders.base(1050),
        "OLD Alpha ROP generator existing 60",
        "NEW Alpha ROP generator new 80 replaces=OLD",
        "PEAKER Beta ROP generator new 70",
    ]
    m = market(fleet, ["OLD static 14 0", f"NEW offer {repowering_leaves_at} 0"])

    def close_and_list():
        announce(m)
        close(m)
        return [each.resource.name for each in staff.reviews(m.reviewer, LiveAuction(m.auction))]

    if repowering_leaves_at < 12:
        assert close_and_list() == []
        with pytest.raises(Refusal, match="No such de-list bid"):
            decide(m, "OLD", "static", 14, retained=True)
        publish(m)
    assert close_and_list() == ["OLD"]
    decide(m, "OLD", "static", 14, retained=True)
    publish(m)
    assert Notice.objects.get().subject.endswith("OLD is retained for reliability")
    assert close_and_list() == []
    publish(m)
    play_out(m)
    assert awards(m)["OLD"] == (mw(60), price(14))
    assert list(auction_findings()) == []


def under_carry_forward():
    """IMP closes in round 1, at $12, and is paid Net CONE, $10. The pool closes in round 3."""
    return market(
        [
            "BASE BIGCO ROP generator existing 700",
            "I BIGCO IMP generator existing 300",
            "J BIGCO IMP generator existing 60",
            "OLD Alpha IMP generator existing 40",
            "PEAKER Beta IMP generator new 60",
        ],
        ["J static 15 0", "OLD static 11 0"],
        zones=["IMP import_constrained ROP 400 carried_forward_mw=50"],
    )


def test_a_proxy_below_the_last_round_counts_against_the_rate_and_the_rest_stays_sealed():
    m = under_carry_forward()
    proxy(m, m.beta, PEAKER=[("10.5", 25), ("7.777", 0)])
    play_out(m)
    assert awards(m)["PEAKER"] == (mw(25), price(10))
    files = export_case(m.auction)
    assert "7.777" not in files["bids.csv"]
    assert clear_auction(auction_from(uploaded(files))).awards["PEAKER"].cso == mw(25)
    assert not list(auction_findings())


def test_a_bid_that_only_the_rate_reaches_is_reviewed_with_the_last_round():
    m = under_carry_forward()
    announce(m, end_price=price(12))
    close(m)
    publish(m)
    announce(m, end_price=price(4))
    close(m)
    assert [each.resource.name for each in staff.reviews(m.reviewer, LiveAuction(m.auction))] == [
        "OLD"
    ]
    decide(m, "OLD", "static", 11, retained=True)
    publish(m)
    assert awards(m)["OLD"] == (mw(40), price(11))
