"""What a result hands on: the ledger's lines, and its rates, locks and cleared bids."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from fca.rules.awards import floor_proration
from fca.rules.results import AuctionResult, Award, Outcome, PortionKind
from market.allocation import largest_remainder
from market.calendar import Season, period_months, season_of
from market.positions.cleared import LASTING_KINDS, Cleared, ClearedBid, Lock, ZoneRates
from market.positions.holders import LedgerLine, Source
from market.resources import BidKind, Composite
from market.units import Kilowatts, Price, round_half_away


def ledger_lines(result: AuctionResult) -> Iterator[LedgerLine]:
    """Yield the auction's obligations as ledger lines, by resource, month and portion.

    They cover this period only. A multi-year election enters later auctions as locked capacity.
    """
    months = [
        (m, season_of(m) is Season.SUMMER) for m in period_months(result.auction.settings.period)
    ]
    lenders = defaultdict(list)
    for composite in result.auction.composites:
        lenders[composite.resource].append(composite)
    for name, award in result.awards.items():
        summer = {place: portion.mw for place, portion in enumerate(award.portions)}
        winter = _winter_holders(award, largest_remainder(award.winter_cso, summer), lenders[name])
        for month, is_summer in months:
            for holder, held in ({name: summer} if is_summer else winter).items():
                lent_to = None if holder == name else name
                for place, (kind, _, rate) in enumerate(award.portions):
                    if mw := held[place]:
                        source, served = "fca", None
                        if kind is PortionKind.SELF_SUPPLY:
                            source, served = "self_supply", award.resource.load_entity
                        yield LedgerLine(
                            holder, month, source, str(kind), mw, rate, served, lent_to
                        )
    for name, traded in result.substitution.awards.items() if result.substitution else ():
        basis = "make_whole" if traded.make_whole_rate else "auction"
        for month, is_summer in months:
            if mw := traded.mw if is_summer else traded.winter_mw:
                yield LedgerLine(name, month, Source.SUBSTITUTION, basis, mw, traded.rate)


def cleared_in(result: AuctionResult) -> Cleared:
    """Return what settlement, trading and later auctions need of a result, beside its ledger."""
    return Cleared(_rates(result), _locks(result), _cleared_bids(result))


def _rates(result: AuctionResult) -> dict[str, ZoneRates]:
    emergency: Counter[str] = Counter()
    for award in result.awards.values():
        if award.resource.is_emergency_generation:
            emergency[award.resource.zone] += award.cso
    by_area = {name: area.terms for name, area in result.areas.items()}
    at_floor, paid_for = floor_proration(result.auction, by_area, result.stacks, result.obliged)

    def prorated(rate: Price) -> Price:
        if rate == result.auction.settings.lowest_price and at_floor > paid_for:
            return round_half_away(rate * paid_for, at_floor)
        return rate

    rates = {}
    for name, area in result.areas.items():
        terms = area.terms
        rates[name] = ZoneRates(
            area.price,
            terms.existing_rate,
            terms.condition,
            prorated(area.price),
            prorated(terms.existing_rate),
            prorated(area.price if terms.penalty_rate is None else terms.penalty_rate),
            emergency[name],
        )
    return rates


def _locks(result: AuctionResult) -> dict[str, Lock]:
    """Return the paid capacity of each resource that elected more periods (III.13.7.2.1.1(a))."""
    period = result.auction.settings.period
    return {
        name: Lock(period, period + award.resource.price_lock_periods - 1, mw, rate)
        for name, award in result.awards.items()
        for kind, mw, rate in award.portions
        if kind is PortionKind.AUCTION and award.resource.price_lock_periods > 1
    }


def _cleared_bids(result: AuctionResult) -> list[ClearedBid]:
    """Share what left each place among the bids that were in the auction there, dearest first."""
    cleared: Counter[tuple[str, BidKind, str]] = Counter()
    for place, stack in result.stacks.items():
        # A repowered unit leaves by its successor's offer, whatever it had bid.
        if result.awards[place.resource].outcome is Outcome.DISPLACED:
            continue
        left = stack.entered - result.obliged[place]
        for block in (*stack.set_aside, *reversed(stack.blocks), *stack.unreached):
            size = 0 if block.retained else min(left, block.size)
            left -= size
            if size and block.bid.kind in LASTING_KINDS:
                cleared[place.resource, block.bid.kind, block.bid.interface or ""] += size
    for name in (name for name, mw in result.substituted.items() if mw < 0):
        # All that is left of it retires, with any part that it had only de-listed.
        whole = result.auction.resources[name].qualified
        cleared[name, BidKind.RETIREMENT, ""] = whole - cleared[name, BidKind.PERMANENT, ""]
    return sorted(ClearedBid(*key, mw) for key, mw in cleared.items())


def _winter_holders(
    award: Award, portions: dict[int, Kilowatts], composites: Sequence[Composite]
) -> dict[str, dict[int, Kilowatts]]:
    """Return the winter MW of each portion, for the resource and for each of its lenders.

    What a composite offer's own winter capacity cannot carry goes to its lenders, pro rata.
    """
    lent = {each.winter_resource: each.mw for each in composites}
    own = award.resource.qualified - sum(lent.values())
    beyond = min(max(0, award.winter_cso - own), sum(lent.values()))
    holders = {}
    for lender, mw in largest_remainder(beyond, lent).items():
        holders[lender] = taken = largest_remainder(mw, portions)
        portions = {place: left - taken[place] for place, left in portions.items()}
    return {award.resource.name: portions, **holders}
