"""A live auction for 2022, in which existing capacity clears at $5 and nothing new does."""

from fca.loaders.substitution import Entry
from fca.operations.substituting import submit_entries
from market.auction_inputs.substitution import OfferStep
from market.units import mw, price
from tests.fca import live
from tests.fca.builders import base

FLEET = [
    base(1010),
    "OLD Alpha ROP generator existing 100",
    "WIND Beta ROP generator new 150 offer_floor=15",
]


def market(resources=FLEET):
    return live.market(resources, period=2022, rounds=(8, 4))


def bid(m, user, resource, dollars):
    return submit_entries(actor=user, auction=m.auction, entries={resource: Entry(price(dollars))})


def offer(m, user, resource, *steps, policy="The Clean Energy Act"):
    """Each step is its price and its MW."""
    entry = Entry(None, policy, [OfferStep(price(p), mw(size)) for p, size in steps])
    return submit_entries(actor=user, auction=m.auction, entries={resource: entry})
