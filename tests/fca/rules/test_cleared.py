"""What a result hands on, held to the case's own bids and the awards."""

from collections import Counter

from hypothesis import given, settings
from hypothesis import strategies as st

from fca.rules.auction import clear_auction
from fca.rules.obligations import cleared_in
from fca.rules.results import Outcome
from market.positions.cleared import ClearedBid, Lock
from market.resources import BidKind, by_resource
from market.units import mw, price
from tests.fca.builders import base, clear
from tests.fca.strategies import administered_auction, auctions


@settings(max_examples=60)
@given(st.one_of(auctions(), auctions(administered_auction)))
def test_a_permanent_bid_clears_the_part_of_its_step_that_lies_above_the_award(auction):
    result, expected = clear_auction(auction), Counter()
    for name, curve in by_resource(auction.bids).items():
        award = result.awards[name]
        if award.outcome is Outcome.DISPLACED:
            continue
        # Rejected steps stay whatever their place, so the others are stacked without them.
        top, steps = award.resource.qualified, []
        for bid in sorted(curve, key=lambda bid: -bid.price):
            if not bid.needed_for_reliability:
                steps += [bid.kind] * (top - bid.mw)
            top = bid.mw
        expected[name] = steps[: award.resource.qualified - award.cso].count(BidKind.PERMANENT)
    assert {bid.resource: bid.mw for bid in cleared_in(result).bids} == +expected


def test_a_repowered_unit_exports_nothing():
    units = ["OLD A ROP generator existing 50", "NEW A ROP generator new 60 replaces=OLD"]
    units.append("E A ROP generator existing 30")
    bids = ["OLD export 13 20 interface=NY", "E administrative_export - 20 interface=NY"]
    result = clear([base(1000), *units], bids, ["NY interface ROP 100"])
    assert cleared_in(result).bids == [ClearedBid("E", BidKind.ADMINISTRATIVE_EXPORT, "NY", mw(10))]


def test_a_lock_at_the_floor_keeps_the_prorated_rate_on_what_is_paid():
    electing = "N A ROP generator new 100 price_lock_periods=3 self_supply_mw=30"
    gone = "M A ROP generator new 10 price_lock_periods=3"
    result = clear([base(1150), electing, gone], ["M offer 9 0"], period=2016, net_icr_mw=1000)
    assert cleared_in(result).locks == {"N": Lock(2016, 2018, mw(70), price("2.52"))}
