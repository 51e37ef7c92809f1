from datetime import date, timedelta
from io import StringIO

import pytest
from django.core.exceptions import PermissionDenied
from django.core.management import call_command
from django.db import DatabaseError, transaction
from django.utils import timezone

from fca.models import Auction, ReconfigurationAuction, ReconfigurationResult, SealedSubmission
from fca.operations.reconfiguration import bidding, clearing, windows
from fca.queries import reconfiguration as queries
from fca.verification.reconfiguration import reconfiguration_findings
from market.faults import Conflict, Refusal
from market.units import mw, price
from registry.models import AuditEntry, Notice, Obligation
from tests.bilaterals.live import JULY, PERIOD, held, ledger
from tests.fca.reconfiguration.live import announce, bid, close, commit, offers
from tests.registry.builders import make_user, triggers_off


@pytest.fixture
def m(db):
    return ledger()


def test_a_period_has_three_annual_auctions_in_order_and_one_for_each_month(m):
    day, now = timedelta(days=1), timezone.now()
    terms = {"cone": price(14), "net_cone": price(10), "net_icr": mw(1100)}
    Auction.objects.create(period_id=PERIOD, status="final", **terms)
    first = announce(m, price_cap=None)
    assert first.price_cap == price(16)
    assert queries.needs(m.auctioneer, first) == [
        ("ROP", mw(1100), mw(-40), mw(-40)),
        ("IMP", mw(400), mw(10), mw(10)),
    ]
    with pytest.raises(Refusal, match="after the previous annual"):
        announce(m)
    later = [announce(m, opens_at=now + n * day, closes_at=now + (n + 1) * day) for n in (3, 5)]
    assert [each.number for each in later] == [2, 3]
    announce(m, month=JULY)
    for terms, why in [
        ({}, "three annual"),
        ({"month": JULY}, "already has"),
        ({"month": date(PERIOD, 5, 1)}, "not a month of"),
        ({"month": date(PERIOD, 8, 1), "closes_at": now + 2000 * day}, "start of the term"),
    ]:
        with pytest.raises(Refusal, match=why):
            announce(m, **terms)
    with pytest.raises(Refusal, match="before the next annual"):
        windows.move_window(actor=m.auctioneer, auction=first, closes_at=now + 4 * day)
    with pytest.raises(Conflict, match="no final result"):
        windows.announce(actor=m.auctioneer, period=PERIOD + 1, closes_at=now + day)
    usual = {"period_id": PERIOD, "opens_at": now, "closes_at": now + day, "price_cap": 1}
    for term in ({"number": 4}, {"number": 3}, {"month": JULY}, {}):
        with pytest.raises(DatabaseError), transaction.atomic():
            ReconfigurationAuction.objects.create(**usual, **term)


def test_bids_are_checked_sealed_and_superseded(m):
    auction, monitor = announce(m), make_user("monitor")
    for resource, step, why in [
        ("R1", "supply 2 100.001", "may total 100 MW"),
        ("R1", "demand 15.001 1", "price cap"),
        ("R3", "supply 2 1", "no such resource"),
    ]:
        with pytest.raises(Refusal, match=why):
            bid(m.beta, auction, resource, step)
    bid(m.beta, auction, "R1", "supply 2.777 100")
    bid(m.gamma, auction, "I2", "supply 1 60")
    bid(m.gamma, auction, "I2")
    assert queries.bidder_count(m.auctioneer, auction) == 1
    users = (m.beta, m.alpha, m.auctioneer, monitor)
    assert [queries.submissions_for(user, auction).count() for user in users] == [1, 0, 0, 3]
    assert not AuditEntry.objects.filter(details__contains="supply").exists()
    with pytest.raises(Conflict, match="open until"):
        queries.preview(m.auctioneer, auction)
    with pytest.raises(DatabaseError), transaction.atomic():
        SealedSubmission.objects.update(steps={})
    close(m, auction)
    with pytest.raises(Conflict, match="closed at"):
        bid(m.beta, auction, "R1")
    with pytest.raises(Conflict, match="closed at"):
        bidding.set_iso_bids(actor=m.auctioneer, auction=auction, bids={"ROP": []})
    with pytest.raises(Conflict, match="closed at"):
        windows.move_window(actor=m.auctioneer, auction=auction, closes_at=auction.closes_at)


def test_two_auctions_cannot_sell_the_same_capacity(m):
    annual, monthly = announce(m), announce(m, month=JULY)
    bid(m.beta, annual, "R1", "supply 2 100")
    bid(m.alpha, annual, "R3", "demand 5 80")
    bid(m.beta, monthly, "R1", "supply 2 70")
    bid(m.alpha, monthly, "R3", "demand 5 70")
    digest, stale = close(m, annual), close(m, monthly)
    with pytest.raises(Conflict, match="first propose"):
        clearing.approve(actor=m.reviewer, auction=monthly, digest=stale)
    clearing.propose(actor=m.auctioneer, auction=monthly, digest=stale)
    with pytest.raises(PermissionDenied):
        clearing.approve(actor=m.auctioneer, auction=monthly, digest=stale)
    commit(m, annual, digest)
    with pytest.raises(Conflict, match="Positions have changed"):
        clearing.approve(actor=m.reviewer, auction=monthly, digest=stale)
    commit(m, monthly, queries.preview(m.reviewer, monthly)["digest"])
    with pytest.raises(Conflict, match="is final"):
        clearing.approve(actor=m.reviewer, auction=annual, digest=digest)

    # R1 had 100 MW free. It took 80 for the year, which left 20 for July.
    august = date(PERIOD, 8, 1)
    assert [held("R1"), held("R3"), held("R1", august)] == [mw(300), mw(150), mw(280)]
    lines = Obligation.objects.filter(basis=f"auction {monthly.pk}")
    assert set(lines.values_list("mw", "price")) == {(mw(20), price(5)), (mw(-20), price(5))}
    (award,) = queries.result_for(m.beta, monthly)["awards"]
    assert "trimmed from 70 MW to 20 MW" in award["trimmed"]
    assert Notice.objects.get(body__contains=award["trimmed"]).participant == m.beta.participant
    assert list(reconfiguration_findings()) == []


@pytest.mark.one_database
def test_the_iso_buys_and_the_result_is_exported_and_verified(m, tmp_path):
    auction = announce(m)
    bid(m.beta, auction, "R1", "supply 2 30", "supply 4 30")
    bidding.set_iso_bids(actor=m.auctioneer, auction=auction, bids={"ROP": offers("demand 6 40")})
    commit(m, auction, close(m, auction))
    assert held("R1") == mw(240)
    call_command("export_case", tmp_path, kind="reconfiguration", stdout=StringIO())
    assert "ROP,demand,6.000,40.000" in (tmp_path / "iso_bids.csv").read_text()

    bought = Obligation.objects.filter(source="reconfiguration", month=JULY)
    for rows, change, fault in [
        (SealedSubmission.objects.exclude(participant=None), {"steps": {}}, "match its receipt"),
        (ReconfigurationAuction.objects, {"price_cap": 1}, "terms that were logged"),
        (ReconfigurationResult.objects, {"record": {}}, "match its hash"),
        (bought, {"mw": 1}, "not what was awarded"),
    ]:
        with transaction.atomic():
            with triggers_off():
                rows.update(**change)
            assert fault in next(reconfiguration_findings())
            transaction.set_rollback(True)
