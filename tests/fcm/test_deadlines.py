"""In every market, what arrived on time counts, and slow work is done outside the lock."""

import json
from contextlib import contextmanager
from datetime import datetime, timedelta
from unittest.mock import patch

import pytest
from django.db import connection
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from bilaterals.verification import bilateral_findings
from dasi.operations import publishing, running, submitting
from energy.models import Status
from energy.operations import trading
from fca.loaders.live import LiveAuction
from fca.operations import finalising, preparing, rounds
from fca.queries.auctions import submissions_for
from fca.verification.forward import auction_findings
from fca.verification.reconfiguration import reconfiguration_findings
from market.calendar import day_hours
from market.faults import Conflict, Refusal
from market.units import mw
from qualification.rules.calendar import Step
from registry import arrivals, audit, refusals
from registry.arrivals import Arrival
from registry.models import AuditEntry
from tests.bilaterals import live as bilaterals
from tests.dasi import live as dasi
from tests.energy import live as energy
from tests.energy.participant_scene import TERMS, send
from tests.fca import live as fca
from tests.fca.reconfiguration import live as reconfiguration
from tests.qualification import live as qualification
from tests.registry.builders import make_user, sign_in
from tests.registry.test_api_client import bids, clients

pytestmark = pytest.mark.django_db
SECOND = timedelta(seconds=1)
ROUND = "rounds/1/bids/"


@contextmanager
def arriving(moment):
    token = arrivals.CURRENT.set(Arrival(moment, "fca"))
    try:
        yield
    finally:
        arrivals.CURRENT.reset(token)


def just_in_time(deadline, act):
    """Half a minute after the deadline, act on a request that was late, and on one that was not."""
    with fca.at(deadline + 30 * SECOND):
        with arriving(deadline), pytest.raises(Conflict):
            act()
        with arriving(deadline - SECOND):
            return act()


@contextmanager
def unlocked(owner, name):
    """Require that a function is called, and never inside an operation."""
    real, depths, outside = getattr(owner, name), set(), len(connection.atomic_blocks)

    def noted(*args, **kwargs):
        depths.add(len(connection.atomic_blocks))
        return real(*args, **kwargs)

    with patch.object(owner, name, noted):
        yield
    assert depths == {outside}


def refused():
    entries = AuditEntry.objects.filter(action="submission.refused")
    return [(each.actor, json.loads(each.details)) for each in entries]


def test_a_bid_that_waited_past_the_close_counts_by_api_and_by_page():
    m = fca.market()
    closes_at = fca.announce(m).closes_at
    early = closes_at - 9 * SECOND
    with fca.at(closes_at + 25 * SECOND):
        [alpha], beta = clients(m, "alpha"), sign_in(Client(), m.beta)
        alpha.post(ROUND, bids(SOLAR=[("13", "40")]), 201, **{"fcm.arrival": Arrival(early, "fca")})
        beta.post(
            reverse("bid", args=[m.auction.pk]) + "?code=PEAKER",
            {"key": "k", "round": 1, "price1": "13", "mw1": "0"},
            **{"fcm.arrival": Arrival(early, "fca")},
        )
        fca.publish(m)
    assert [each.received_at for each in m.auction.submissions.all()] == [early, early]
    assert fca.supplies(m) == ["1100.000"]  # 1,210 less 40 of SOLAR and all 70 of PEAKER
    assert [*auction_findings(), *audit.chain_faults()] == []


def test_the_bid_that_arrived_last_counts_though_it_was_stored_first():
    m = fca.market()
    opens_at = fca.announce(m).opens_at
    with fca.at(opens_at + 60 * SECOND):
        with arriving(opens_at + 2 * SECOND):
            last = fca.bid(m, m.alpha, SOLAR=[(13, 60)])
        with arriving(opens_at + SECOND):
            fca.bid(m, m.alpha, SOLAR=[(13, 40)])
        fca.close(m)
        fca.publish(m)
    assert fca.supplies(m) == ["1190.000"]
    assert submissions_for(m.alpha, m.auction).first() == last
    assert list(auction_findings()) == []


def test_a_pause_counts_from_its_arrival_and_spares_what_came_before():
    m = fca.market()
    closes_at = fca.announce(m).closes_at
    terms = {"actor": m.auctioneer, "auction": m.auction, "number": 1}
    paused_at = just_in_time(closes_at, lambda: rounds.pause_round(**terms)).paused_at
    assert paused_at == closes_at - SECOND
    just_in_time(paused_at, lambda: fca.bid(m, m.alpha, SOLAR=[(13, 40)]))
    with fca.at(closes_at + 60 * SECOND):
        assert rounds.resume_round(**terms).closes_at == closes_at + 61 * SECOND


def test_a_proxy_plays_the_round_in_which_it_arrived_and_an_early_publication_is_refused():
    m = fca.market()
    closes_at = fca.announce(m).closes_at
    with fca.at(closes_at + SECOND), arriving(closes_at - SECOND):
        assert fca.proxy(m, m.alpha, SOLAR=[(13, 40)]).round_number == 1
        with pytest.raises(Conflict, match="is open"):
            fca.publish(m)


def test_a_round_is_not_published_without_a_bid_that_was_stored_while_it_was_solved():
    m = fca.market()
    opens_at, outcome = fca.announce(m).opens_at, LiveAuction.outcome
    fca.close(m)

    def overtaken(live):
        found = outcome(live)
        with arriving(opens_at):
            fca.bid(m, m.alpha, SOLAR=[(13, 40)])
        return found

    with patch.object(LiveAuction, "outcome", overtaken), pytest.raises(Conflict, match="changed"):
        fca.publish(m)
    fca.publish(m)
    assert fca.supplies(m) == ["1170.000"]


def test_refusals_are_logged_without_their_bids_and_cannot_flood_the_log(monkeypatch):
    monkeypatch.setattr(refusals, "MOST_LOGGED", 2)
    m = fca.market()
    closes_at = fca.announce(m).closes_at
    with fca.at(closes_at):
        [alpha] = clients(m, "alpha")
        for _ in range(3):
            alpha.post(ROUND, bids(SOLAR=[("13.579", "many")]), 400)
        alpha.post(ROUND, bids(SOLAR=[("13.579", "40")]), 409, key="late")
    usual = {"arrived_at": json.loads(audit.canonical(closes_at)), "last_logged_this_hour": False}
    invalid = usual | {"reason": "invalid", "rules": []}
    assert refused() == [
        ("alpha-bidder", invalid),
        ("alpha-bidder", invalid | {"last_logged_this_hour": True}),
        ("alpha-bidder", usual | {"reason": "conflict", "rules": ["III.13.2.3.2(g)"]}),
    ]
    assert list(audit.chain_faults()) == []


def test_a_reconfiguration_bid_that_waited_counts():
    m = bilaterals.ledger()
    auction = reconfiguration.announce(m)
    receipt = just_in_time(
        auction.closes_at, lambda: reconfiguration.bid(m.alpha, auction, "I1", "demand 2 10")
    )
    assert receipt.received_at == auction.closes_at - SECOND
    assert list(reconfiguration_findings()) == []


def test_a_trade_and_its_confirmation_that_waited_count():
    m = bilaterals.market()
    closes_at, terms = m.window.closes_at, bilaterals.supply("I1", "R1", 5)
    with fca.at(closes_at + SECOND), arriving(closes_at - 2 * SECOND):
        trade = bilaterals.submit(m.alpha, terms)
    confirmed = just_in_time(closes_at, lambda: bilaterals.confirm(m.beta, trade))
    assert (confirmed.confirmed_at, confirmed.mw) == (closes_at - SECOND, mw(5))
    assert list(bilateral_findings()) == []


@pytest.mark.one_database
def test_a_filing_that_waited_counts():
    m = qualification.market()
    deadline = qualification.current().calendar[Step.DE_LIST_BIDS]
    filed = just_in_time(
        deadline, lambda: qualification.submit(m.alpha, "de_list", "OLD", qualification.DE_LIST)
    )
    assert filed.revision.entry.at == deadline - SECOND


@pytest.mark.one_database
def test_a_reading_and_an_internal_bilateral_that_waited_count():
    with fca.at(datetime.fromisoformat("2019-01-02T09:00-05:00")):
        m, reader = energy.market([energy.JANUARY]), make_user("meter_reader", "Beta")
        schedule = dict.fromkeys(day_hours(energy.JANUARY), 10**6)
        trade = trading.submit(actor=m.alpha, terms={**TERMS, "label": ""}, schedule=schedule)
    answer = {"actor": m.beta, "trade_id": trade.pk, "status": Status.CONFIRMED}
    assert just_in_time(trade.deadline, lambda: trading.answer(**answer)).status == Status.CONFIRMED
    deadline = datetime.fromisoformat("2019-04-06T17:00-04:00")
    meters = "asset,hour_start,mwh\nLOAD1,2019-01-01T17:00,-1"
    receipt = just_in_time(deadline, lambda: send(reader, meters=meters).receipt)
    assert (receipt.corrected, receipt.entry.at) == (1, deadline - SECOND)


def test_a_day_ahead_bid_that_waited_counts_and_nothing_slow_holds_the_lock():
    with unlocked(submitting, "check"), unlocked(submitting, "parts_digest"):
        m = dasi.market()
        dasi.submit(m, m.alpha, **dasi.offers())
        after = dasi.DEADLINE + 30 * SECOND
        receipt = just_in_time(dasi.DEADLINE, lambda: dasi.submit(m, m.beta, after, **dasi.bids()))
    assert receipt.entry.at == dasi.DEADLINE - SECOND
    with unlocked(running, "case_files"), unlocked(publishing, "case_files"):
        publishing.publish(actor=m.staff, run=dasi.cleared(m))


def test_a_participant_s_rows_and_bids_for_a_day_are_capped(monkeypatch):
    m = dasi.market()
    monkeypatch.setattr(submitting, "MOST_ROWS", 48)

    def bid(name, user=m.beta):
        dasi.submit(
            m, user, energy_bids=dasi.hourly("bid,location,kind,mw", f"{name},ZONE,fixed,1")
        )

    for name in "ABB":
        bid(name)
    bid("C", m.gamma)
    with pytest.raises(Refusal, match=r"at most 48 rows .* would make 72"):
        bid("C")
    monkeypatch.setattr(submitting, "MOST_ROWS", 1)
    with dasi.at(dasi.MORNING):
        submitting.withdraw(actor=m.beta, day=m.day, name="A", is_bid=True)
    monkeypatch.setattr(submitting, "MOST_ROWS", 48)
    monkeypatch.setattr(submitting, "MOST_BIDS", 1)
    with pytest.raises(Refusal, match=r"at most 1 bids .* would make 2"):
        bid("C")


def test_an_auction_is_started_solved_and_approved_outside_the_lock():
    with unlocked(preparing, "planned_case"):
        m = fca.market(bids=["OLD static 14 25"])
    with unlocked(LiveAuction, "outcome"), unlocked(finalising, "ledger_lines"):
        fca.announce(m)
        fca.close(m)
        fca.decide(m, "OLD", "static", 14, retained=False)
        fca.publish(m)
        fca.finalise(m)


def test_what_was_prepared_is_prepared_again_only_if_its_version_changed():
    for versions, expected in ("aa", "first"), ("ab", "second"):
        prepare, version = iter(["first", "second"]).__next__, iter(versions).__next__
        with audit.prepared(prepare, version) as (now, found):
            assert (found, now <= timezone.now()) == (expected, True)
