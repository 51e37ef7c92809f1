"""A whole Forward Capacity Auction: the clock, the final clearing, the prices and the check."""

from dataclasses import replace
from fractions import Fraction
from math import ceil

from fca.rules.adjustments import adjust
from fca.rules.administrative import set_terms
from fca.rules.awards import make_awards
from fca.rules.bidding import unreached_bids
from fca.rules.checker import verify, verify_prices, verify_substitution
from fca.rules.clearing.margin import Margin
from fca.rules.clearing.pricing import Clearing
from fca.rules.clearing.separation import final_clearing
from fca.rules.clearing.zonal import zonal_clearing
from fca.rules.clearing.zonal_pricing import zonal_terms
from fca.rules.clock import Clock, bids_due, enter_bids, open_clock
from fca.rules.results import AreaResult, AuctionResult, Unproved
from fca.rules.rounds import advance
from fca.rules.substitution.auction import clear_substitution
from fca.rules.tally import Tally
from market.auction_inputs.inputs import Auction, end_prices
from market.auction_inputs.substitution import Substitution
from market.faults import Refusal
from market.units import Price, show_money


def clear_auction(auction: Auction, *, accept_unproved: bool = False) -> AuctionResult:
    """Return the auction's prices and awards, running the clock on each resource's whole curve.

    A result that is not proved to be the optimum is refused, unless `accept_unproved`.
    """
    result = conclude(run_clock(auction))
    if not accept_unproved:
        _refuse_unproved(result)
    return result


def clearing_prices(auction: Auction) -> dict[str, Price]:
    """Return a forward auction's checked price in each area, without working out its awards."""
    clock = run_clock(auction)
    _, _, result = _priced(clock)
    verify_prices(result, clock.curves)
    _refuse_unproved(result)
    return {name: area.price for name, area in result.areas.items()}


def _refuse_unproved(result: AuctionResult) -> None:
    if result.unproved:
        raise Refusal(
            f"{result.unproved.text} To have it, with that label, "
            "run fcm clear_auction with --accept-unproved."
        )


def run_clock(auction: Auction) -> Clock:
    """Run rounds on the auction's bids until every area closes. Return the clock (III.13.2.3)."""
    clock = open_clock(auction)
    curves = [bid for bid in auction.bids if bid.kind.made_in_rounds]
    for end_price in end_prices(auction.settings, auction.end_prices):
        clock = advance(clock, end_price, bids_due(clock, end_price, curves))
        if clock.finished:
            break
    # A pair that no round reached still keeps its resource from being obliged for less.
    return enter_bids(clock, unreached_bids(clock, curves))


def conclude(clock: Clock, substitution: Substitution | None = None) -> AuctionResult:
    """Return the checked prices and awards of a clock that has stopped in every area.

    If the solver ran out of work it is the best that was found, and is marked `unproved`.
    `substitution` takes the place of the entries that the clock opened with.
    """
    result = _awarded(*_priced(clock))
    verify(result, clock.curves)
    if substitution is not None:
        result = replace(result, auction=replace(result.auction, substitution=substitution))
    return _with_substitution(result) if result.auction.substitution.has_entries else result


def _priced(clock: Clock) -> tuple[Clearing, Fraction | None, AuctionResult]:
    """Return the final clearing, any gap, and the result as far as its prices, with no awards."""
    if not clock.finished:
        raise ValueError("some areas are still open")
    margin, is_zonal = Margin(clock), clock.book.settings.is_zonal
    clearing, surplus, gap = zonal_clearing(margin) if is_zonal else final_clearing(margin)
    terms = zonal_terms(clearing) if is_zonal else set_terms(clearing)
    areas = {
        name: AreaResult(
            area=area,
            terms=terms[name],
            closed_in=clock.closed_in[name].number,
            cleared=0,
            counted=0,
            shortfall=0,
            monthly_payment=0,
            steps=clock.steps[name],
            cover=clock.covers.get(name),
            curve=clock.book.zone_curves.get(name),
        )
        for name, area in margin.areas.items()
    }
    result = AuctionResult(
        auction=clock.book.auction,
        rounds=clock.rounds,
        areas=areas,
        awards={},
        stacks=margin.stacks,
        cleared=clearing.cleared,
        obliged={},
        reached_by_rate=(),
        counted=clearing.counted,
        surplus=surplus,
        unproved=_unproved(margin, gap),
    )
    return clearing, gap, result


def _awarded(clearing: Clearing, gap: Fraction | None, priced: AuctionResult) -> AuctionResult:
    """Return a priced result with its obligations, its awards and each area's totals of them."""
    terms = {name: each.terms for name, each in priced.areas.items()}
    adjusted = adjust(clearing, terms)
    awards = make_awards(clearing, terms, adjusted)
    cleared, paid = dict.fromkeys(terms, 0), dict.fromkeys(terms, 0)
    for award in awards.values():
        cleared[award.resource.zone] += award.cso
        paid[award.resource.zone] += award.monthly_payment
    supply = Tally(clearing.margin.book, adjusted.obliged).supply
    areas = {
        name: replace(
            each,
            cleared=cleared[name],
            counted=supply[name] if each.area.parent else clearing.counted,
            shortfall=max(0, each.area.limit - supply[name]) if each.area.has_floor else 0,
            monthly_payment=paid[name],
        )
        for name, each in priced.areas.items()
    }
    return replace(
        priced,
        areas=areas,
        awards=awards,
        obliged=adjusted.obliged,
        reached_by_rate=adjusted.reached_by_rate,
        # Rationing for grandfathered imports can run out of work too.
        unproved=_unproved(clearing.margin, gap),
    )


def _with_substitution(primary: AuctionResult) -> AuctionResult:
    substitution, unproved = clear_substitution(primary), primary.unproved
    if substitution.gap is not None:
        cents = ceil(substitution.gap / Fraction(10))
        text = (
            "The substitution auction is not proved to be the optimum, because its search reached "
            f"the limit on work. The optimum's surplus is at most {show_money(cents)} a month "
            "higher, but its prices and awards may differ."
        )
        before = unproved or Unproved(0, "")
        unproved = Unproved(before.gap + cents, f"{before.text} {text}".strip())
    result = replace(primary, substitution=substitution, unproved=unproved)
    verify_substitution(result)
    return result


def _unproved(margin: Margin, gap: Fraction | None) -> Unproved | None:
    covers = sorted(zone for zone, cover in margin.clock.covers.items() if not cover.proved)
    if gap is None and not covers and not margin.unproved:
        return None
    # A tick-kilowatt is a tenth of a cent, and a bound is rounded up.
    cents = ceil((gap or 0) / Fraction(10))
    text = (
        "This result is not proved to be the optimum, because the solver reached its limit on "
        f"work. The optimum's surplus is at most {show_money(cents)} a month higher, but its "
        "prices and awards may differ, as may the order of ties."
    )
    if covers:
        text += (
            f" The clock may not have counted the cheapest cover of {', '.join(covers)}, "
            "and the gap takes the rounds as they ran."
        )
    if margin.unproved:
        text += (
            f" The rationing of {', '.join(sorted(margin.unproved))} may leave out capacity that "
            "would fit, and the gap takes that rationing as it stands."
        )
    return Unproved(cents, text)
