"""Small live auctions for tests. FLEET offers 1,210 MW, and the curve gives $6 at 1,100 MW."""

from types import SimpleNamespace

import time_machine

from fca.cases.forward import import_case
from fca.models import Auction, Submission
from fca.operations import bidding, finalising, outcomes, preparing, rounds
from fca.rules.bidding import Pair
from fca.tables import TABLES
from market.tables import read_uploads
from market.units import mw, price
from tests.fca import builders
from tests.registry.builders import make_user

FLEET = [
    "BASE BIGCO ROP generator existing 1000",
    "OLD Alpha ROP generator existing 60 eco_min_mw=20",
    "SOLAR Alpha ROP generator new 80 rationable=yes eco_min_mw=10",
    "PEAKER Beta ROP generator new 70",
]


def market(resources=FLEET, bids=(), *, start=True, **case):
    """An auction with a user of each role. Rounds end at $12, $8, $4 and $0, as in `builders`."""
    auction = import_case(actor=None, case=builders.read(resources, bids, **case)).auction
    return staffed(auction, start=start)


def staffed(auction, *, start=True):
    people = {
        role: make_user(role)
        for role in ("auctioneer", "reviewer", "settlement_analyst", "monitor")
    }
    people |= {"alpha": make_user("bidder", "Alpha"), "beta": make_user("bidder", "Beta")}
    if start:
        auction = preparing.start_auction(actor=people["auctioneer"], auction=auction)
    return SimpleNamespace(auction=auction, **people)


def pairs(**curves):
    return {name: [Pair(price(p), mw(q)) for p, q in curve] for name, curve in curves.items()}


def announce(m, **terms):
    number = m.auction.rounds.exclude(published_at=None).count() + 1
    return rounds.announce_round(actor=m.auctioneer, auction=m.auction, number=number, **terms)


def bid(m, user, key="", **curves):
    """For example, bid(m, m.alpha, SOLAR=[("13.5", 40)])."""
    number = m.auction.rounds.count()
    return bidding.submit_bids(
        actor=user,
        auction=m.auction,
        round_number=number,
        pairs=pairs(**curves),
        source=Submission.Source.API,
        key=key,
    )


def proxy(m, user, **curves):
    return bidding.submit_proxies(
        actor=user, auction=m.auction, pairs=pairs(**curves), source=Submission.Source.API
    )


def close(m):
    return rounds.close_round(
        actor=m.auctioneer, auction=m.auction, number=m.auction.rounds.count()
    )


def publish(m, **options):
    found = outcomes.publish_round(
        actor=m.auctioneer, auction=m.auction, number=m.auction.rounds.count(), **options
    )
    m.auction.refresh_from_db()
    return found


def play_out(m):
    """Run the remaining rounds with no more bids."""
    while m.auction.status == Auction.Status.RUNNING:
        if not m.auction.rounds.filter(published_at=None).exists():
            announce(m)
        close(m)
        publish(m)


def finalise(m):
    play_out(m)
    finalising.propose_result(actor=m.auctioneer, auction=m.auction)
    m.auction = finalising.approve_result(actor=m.reviewer, auction=m.auction)


def at(moment):
    return time_machine.travel(moment, tick=False)


def supplies(m):
    return [each.outcome["supply_mw"] for each in m.auction.rounds.exclude(published_at=None)]


def awards(m):
    return {award.resource.code: (award.cso, award.rate) for award in m.auction.awards.all()}


def uploaded(files):
    return read_uploads(files, TABLES)


def decide(m, resource, kind, dollars, retained):
    number = m.auction.rounds.count()
    outcomes.decide_reliability(
        actor=m.reviewer,
        auction=m.auction,
        number=number,
        resource=resource,
        kind=kind,
        price=price(dollars),
        retained=retained,
        reason="Voltage",
    )
