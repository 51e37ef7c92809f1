"""From cleared MW and each area's terms to obligations and what they are paid."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction

from fca.rules.adjustments import Adjusted
from fca.rules.clearing.pricing import Clearing
from fca.rules.explanations import Explainer
from fca.rules.offers import Block, Place, Stack
from fca.rules.results import Award, Portion, PortionKind, Terms
from fca.rules.sealed_explanations import SealedExplainer
from market.auction_inputs.inputs import Auction
from market.reasons import Reason
from market.resources import BidKind, Resource, ResourceType
from market.units import Kilowatts, Price, round_half_away, show_mw


def make_awards(
    clearing: Clearing, terms: Mapping[str, Terms], adjusted: Adjusted
) -> dict[str, Award]:
    """Return each resource's obligation, with its rates and the reasons (III.13.2.7)."""
    stacks, obliged = clearing.margin.stacks, adjusted.obliged
    prorations = _Prorations(clearing, terms, obliged)
    is_sealed = clearing.margin.book.settings.is_prompt
    explainer = (SealedExplainer if is_sealed else Explainer)(clearing, terms, adjusted)
    places: dict[str, list[Place]] = defaultdict(list)
    for place in stacks:
        places[place.resource].append(place)

    awards = {}
    for name, held in places.items():
        resource = stacks[held[0]].resource
        portions: tuple[Portion, ...] = ()
        scaled_by: tuple[Reason, ...] = ()
        cso = 0
        for place in held:
            if not (mw := obliged[place]):
                continue
            stack, area = stacks[place], place.area
            rate = full = terms[area].rate_for(resource)
            if prorations.apply:
                ratio, why = prorations.of(resource, full)
                rate = round_half_away(full * ratio)
                scaled_by = tuple(dict.fromkeys((*scaled_by, *why)))
            retained: Sequence[Block] = ()
            if stack.set_aside or stack.unreached:
                retained = _would_have_cleared(stack, full * prorations.capped(resource))
            portions += _portions(resource, mw, rate, retained, area == resource.zone)
            cso += mw
        winter = winter_obligation(resource, cso)
        outcome, reasons = explainer.explain(held, portions, scaled_by, cso, winter)
        awards[name] = Award(resource, cso, winter, portions, outcome, reasons)
    return awards


def _would_have_cleared(stack: Stack, rate: Price | Fraction) -> list[Block]:
    """The de-list bids that would have cleared but for reliability, cheapest first.

    A retained retirement is left out, since it is paid like any listed resource (III.13.2.5.2.5.1).
    """
    return [
        block
        for block in reversed((*stack.set_aside, *stack.unreached))
        if block.retained and block.bid.price >= rate and block.bid.kind is not BidKind.RETIREMENT
    ]


def _portions(
    resource: Resource, mw: Kilowatts, rate: Price, retained: Sequence[Block], at_home: bool
) -> tuple[Portion, ...]:
    """Split an obligation into self-supplied, price-locked, retained and auction MW, in turn."""
    if not (retained or resource.self_supply) and resource.locked_rate is None:
        return (Portion(PortionKind.AUCTION, mw, rate),)
    claims = []
    if at_home and resource.self_supply:
        claims.append(Portion(PortionKind.SELF_SUPPLY, resource.self_supply, 0))
    if at_home and resource.locked_rate is not None:
        claims.append(Portion(PortionKind.PRICE_LOCK, resource.locked, resource.locked_rate))
    claims += [Portion(PortionKind.RELIABILITY, b.size, b.bid.price) for b in retained]
    portions = []
    for kind, most, paid in (*claims, (PortionKind.AUCTION, mw, rate)):
        if taken := min(mw, most):
            portions.append(Portion(kind, taken, paid))
            mw -= taken
    return tuple(portions)


def winter_obligation(resource: Resource, cso: Kilowatts) -> Kilowatts:
    """Return the winter obligation, which differs only for an intermittent resource.

    That keeps the same share of its winter capacity as of its summer capacity (III.13.2.7.6).
    """
    if (
        resource.winter_qualified is None
        or resource.type is not ResourceType.INTERMITTENT
        or not cso
    ):
        return cso
    return round_half_away(cso * resource.winter_qualified, resource.qualified)


def floor_proration(
    auction: Auction,
    terms: Mapping[str, Terms],
    stacks: Mapping[Place, Stack],
    obliged: Mapping[Place, Kilowatts],
) -> tuple[Kilowatts, Kilowatts]:
    """Return the MW whose rate is the price floor, and the MW paid for (III.13.2.7.3(b))."""
    floor = auction.settings.lowest_price
    if not floor or terms[auction.areas.root.name].pricing.price != floor:
        return 0, 0
    # What is paid more than the floor is bought in full, and the rest shares what is left.
    at_floor = sum(
        mw
        for place, mw in obliged.items()
        if terms[place.area].rate_for(stacks[place].resource) == floor
    )
    needed = auction.settings.net_icr or auction.curve.demand(floor)
    return at_floor, max(0, needed - (sum(obliged.values()) - at_floor))


class _Prorations:
    """The two ratios that can scale a rate down."""

    def __init__(
        self, clearing: Clearing, terms: Mapping[str, Terms], obliged: Mapping[Place, Kilowatts]
    ) -> None:
        book, stacks = clearing.margin.book, clearing.margin.stacks
        self._floor = book.settings.lowest_price
        self._cap = book.settings.emergency_generation_cap
        self._emergency = sum(obliged[place] for place in book.emergency_generation)
        self._at_floor, self._paid_for = floor_proration(book.auction, terms, stacks, obliged)
        self.apply = self._emergency > self._cap or self._at_floor > self._paid_for
        """Whether either scales any rate."""

    def capped(self, resource: Resource) -> Fraction | int:
        """The share of its rate that the cap on emergency generation leaves a resource."""
        if resource.is_emergency_generation and self._emergency > self._cap:
            return Fraction(self._cap, self._emergency)
        return 1

    def of(self, resource: Resource, rate: Price) -> tuple[Fraction | int, list[Reason]]:
        """The share of a rate that a resource is paid, and why it is not the whole."""
        ratio, reasons = self.capped(resource), []
        if rate == self._floor and self._at_floor > self._paid_for:
            ratio *= Fraction(self._paid_for, self._at_floor)
            total, paid = show_mw(self._at_floor), show_mw(self._paid_for)
            text = f"At the price floor, {total} share the payment for {paid}"
            reasons.append(Reason(text, "III.13.2.7.3(b)"))
        if self.capped(resource) < 1:
            total, paid = show_mw(self._emergency), show_mw(self._cap)
            text = f"Emergency generation of {total} shares the payment for {paid}"
            reasons.append(Reason(text, "III.13.2.3.3(f)"))
        return ratio, reasons
