"""Renaming and cancelling an auction, and withdrawing a late correction."""

import pytest
from django.core.exceptions import PermissionDenied
from django.urls import reverse

from fca.cases.forward import import_case
from fca.models import Auction, CorrectionWithdrawal
from fca.operations import outcomes, preparing
from fca.operations.amending import cancel_auction, rename_auction
from fca.verification.forward import auction_findings
from market.faults import Conflict
from registry.models import Notice
from tests.fca import builders
from tests.fca.live import FLEET, announce, bid, close, finalise, market, publish
from tests.fcm.walk import client_of, routes
from tests.registry.builders import triggers_off

pytestmark = pytest.mark.django_db


def mock_of(m):
    staff = {"actor": m.auctioneer}
    mock = preparing.create_auction(**staff, name="Drill", period=m.auction.period_id, is_mock=True)
    m.auction = preparing.start_auction(**staff, auction=mock)
    return m


def test_a_real_auction_is_renamed_or_cancelled_only_before_it_starts():
    m = market(start=False, bids=["SOLAR offer 9 0"])
    staff, old = {"actor": m.auctioneer}, m.auction
    with pytest.raises(PermissionDenied):
        cancel_auction(actor=m.reviewer, auction=old, reason="Mine")
    preparing.create_auction(**staff, name="Drill", period=old.period_id, is_mock=True)
    with pytest.raises(Conflict, match="of that name"):
        rename_auction(**staff, auction=old, name="Drill")
    rename_auction(**staff, auction=old, name="Right")
    cancel_auction(**staff, auction=old, reason="A slip")
    with pytest.raises(Conflict, match="cancelled"):
        preparing.start_auction(**staff, auction=old)
    assert not Notice.objects.exists()

    # What the console cannot set again is not lost.
    new = preparing.create_auction(**staff, name="Right", period=old.period_id, is_mock=False)
    assert new.imported_curves == old.imported_curves != {}
    cancel_auction(**staff, auction=new, reason="Another slip")
    third = import_case(actor=None, case=builders.read(FLEET)).auction
    assert third.pk > new.pk
    preparing.start_auction(**staff, auction=third)
    with pytest.raises(Conflict, match="has started"):
        cancel_auction(**staff, auction=third, reason="Late")
    with pytest.raises(Conflict, match="has started"):
        rename_auction(**staff, auction=third, name="Late")
    assert not list(auction_findings())
    Auction.objects.filter(pk=old.pk).update(name="Forged")
    Auction.objects.filter(pk=third.pk).update(status="cancelled")
    assert len(list(auction_findings())) == 3


@pytest.mark.one_database
@pytest.mark.parametrize("stage", ["setup", "open", "final"])
def test_a_cancelled_auction_keeps_its_records_and_its_pages_answer(stage):
    m, submission = market(start=False), 1
    if stage != "setup":
        announce(mock_of(m))
        submission = bid(m, m.alpha, SOLAR=[("13.5", 40)]).pk
    if stage == "final":
        finalise(m)
    staff, page = client_of(m.auctioneer), reverse("console-amend", args=[m.auction.pk])
    assert "Old &lt;hat&gt;" in staff.post(page, {"name": "Old <hat>"}, follow=True).text
    staff.post(page, {"reason": "Not needed"})
    assert not Auction.objects.get(pk=m.auction.pk).is_cancelled
    shown = staff.post(page, {"reason": "Not needed", "sure": "on"}, follow=True).text
    assert "Cancelled: Not needed" in shown
    assert not list(auction_findings())
    assert Notice.objects.filter(body="Not needed").count() == (0 if stage == "setup" else 3)
    if stage == "open":
        with pytest.raises(Conflict, match="cancelled"):
            bid(m, m.alpha)

    values = {"auction_id": m.auction.pk, "number": 1, "submission_id": submission}
    own = [r for r in routes() if "auctions/" in r.pattern and "<int:auction_id>" in r.pattern]
    for client in (staff, client_of(m.alpha)):
        assert "Old &lt;hat&gt;" not in client.get("/").text.partition("Notices")[0]
        assert "is open until" not in client.get(reverse("auctions")).text
        for route in own:
            answer = client.get(route.address(values | {"correction_id": 1}), {"code": "SOLAR"})
            assert answer.status_code < 500, route.pattern
    receipt = client.get(reverse("receipt", args=[m.auction.pk, submission]))
    assert receipt.status_code == (404 if stage == "setup" else 200)


def test_a_withdrawn_late_correction_lets_the_round_be_published():
    m = market()
    announce(m)
    close(m)
    leave = {"actor": m.auctioneer, "auction": m.auction, "number": 1, "reason": "An outage"}
    wrong, right = (
        outcomes.authorise_correction(**leave, participant=user.participant)
        for user in (m.alpha, m.beta)
    )
    bid(m, m.beta, PEAKER=[("13", 0)])
    with pytest.raises(Conflict, match="has been used"):
        outcomes.withdraw_correction(actor=m.auctioneer, correction=right, reason="Late")
    with pytest.raises(Conflict, match="may still make"):
        publish(m)
    address = reverse("console-withdraw-correction", args=[m.auction.pk, wrong.pk])
    page = client_of(m.auctioneer).post(address, {"reason": "Meant for Beta"}, follow=True)
    assert "Withdrawn: Meant for Beta" in page.text
    assert (
        "withdrawn" in Notice.objects.filter(participant=m.alpha.participant).latest("id").subject
    )
    with pytest.raises(Conflict):
        bid(m, m.alpha, SOLAR=[("13", 0)])
    publish(m)
    assert not list(auction_findings())
    with triggers_off():
        CorrectionWithdrawal.objects.all().delete()
    assert "withdrawal of late correction" in next(auction_findings())


@pytest.mark.one_database
def test_the_api_renames_withdraws_and_cancels():
    m = mock_of(market(start=False))
    announce(m)
    close(m)
    client, api = client_of(m.auctioneer), f"/api/v1/auctions/{m.auction.pk}/"

    def send(method, path, **body):
        return method(api + path, body, content_type="application/json").json()

    leave = send(client.post, "rounds/1/corrections/", participant="Alpha", reason="An outage")
    assert leave["withdrawn_at"] is None
    path = f"rounds/1/corrections/{leave['id']}/withdraw/"
    assert send(client.post, path, reason="A slip")["withdrawn_at"]
    assert send(client.put, "name/", name="Second drill")["name"] == "Second drill"
    assert send(client.post, "cancel/", reason="Done")["status"] == "cancelled"
