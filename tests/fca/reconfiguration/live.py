"""A stored reconfiguration auction, on the bilaterals' small market."""

from datetime import timedelta

from django.utils import timezone

from fca.loaders.reconfiguration import Offer
from fca.operations.reconfiguration import bidding, clearing, windows
from fca.queries import reconfiguration as queries
from fca.rules.reconfiguration.inputs import Side
from market.units import mw, price
from tests.bilaterals.live import PERIOD


def announce(m, **terms):
    usual = {"closes_at": timezone.now() + timedelta(days=2), "price_cap": price(15)}
    return windows.announce(actor=m.auctioneer, period=PERIOD, **usual | terms)


def offers(*steps):
    """Each as "supply 2.5 40"."""
    return [Offer(Side(s), price(p), mw(size)) for s, p, size in map(str.split, steps)]


def bid(user, auction, resource, *steps):
    return bidding.submit(actor=user, auction=auction, bids={resource: offers(*steps)})


def close(m, auction):
    """The preview's digest."""
    windows.close_window(actor=m.auctioneer, auction=auction)
    return queries.preview(m.auctioneer, auction)["digest"]


def commit(m, auction, digest):
    clearing.propose(actor=m.auctioneer, auction=auction, digest=digest)
    return clearing.approve(actor=m.reviewer, auction=auction, digest=digest)
