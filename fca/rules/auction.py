"""A whole Forward Capacity Auction: the clock, the final clearing, the prices and the check."""

from collections import Counter

from fca.rules.adjustments import adjust
from fca.rules.administrative import set_terms
from fca.rules.awards import make_awards
from fca.rules.bidding import unreached_bids
from fca.rules.checker import verify
from fca.rules.clearing.margin import Margin
from fca.rules.clearing.separation import final_clearing
from fca.rules.clock import Clock, advance, bids_due, enter_bids, open_clock
from fca.rules.results import AreaResult, AuctionResult
from fca.rules.tally import Tally
from market.opening.inputs import Auction, end_prices


def clear_auction(auction: Auction) -> AuctionResult:
    """Run the clock on each resource's whole curve, and clear."""
    return conclude(run_clock(auction))


def run_clock(auction: Auction) -> Clock:
    clock = open_clock(auction)
    curves = [bid for bid in auction.bids if bid.kind.made_in_rounds]
    for end_price in end_prices(auction.settings, auction.end_prices):
        clock = advance(clock, end_price, bids_due(clock, end_price, curves))
        if clock.finished:
            break
    # A pair that no round reached still keeps its resource from being obliged for less.
    return enter_bids(clock, unreached_bids(clock, curves))


def conclude(clock: Clock) -> AuctionResult:
    """The result of a clock that has stopped in every area. It has passed the checker."""
    if not clock.finished:
        raise ValueError("some areas are still open")
    margin = Margin(clock)
    clearing, surplus = final_clearing(margin)
    terms = set_terms(clearing)
    adjusted = adjust(clearing, terms)
    awards = make_awards(clearing, terms, adjusted)

    cleared: Counter[str] = Counter()
    paid: Counter[str] = Counter()
    for award in awards.values():
        cleared[award.resource.zone] += award.cso
        paid[award.resource.zone] += award.monthly_payment
    supply = Tally(clock.book, adjusted.obliged).supply
    areas = {
        name: AreaResult(
            area=area,
            terms=terms[name],
            closed_in=clock.closed_in[name].number,
            cleared=cleared[name],
            counted=supply[name] if area.parent else clearing.counted,
            shortfall=max(0, area.limit - supply[name]) if area.has_floor else 0,
            monthly_payment=paid[name],
            steps=clock.steps[name],
            cover=clock.covers.get(name),
        )
        for name, area in margin.areas.items()
    }
    result = AuctionResult(
        auction=clock.book.auction,
        rounds=clock.rounds,
        areas=areas,
        awards=awards,
        stacks=margin.stacks,
        cleared=clearing.cleared,
        obliged=adjusted.obliged,
        reached_by_rate=adjusted.reached_by_rate,
        counted=clearing.counted,
        surplus=surplus,
    )
    verify(result, clock.curves)
    return result
