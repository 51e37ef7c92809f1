"""The Forward Reserve Auction (III.9.4), and its proxy for the system alone (III.9.9.1)."""

from collections import Counter
from dataclasses import dataclass, replace

from energy.rules.forward.checker import check_clearing
from energy.rules.forward.network import Move, Network
from energy.rules.forward.terms import SYSTEM, Auction, Award, Clearing, Offer, Price, Product
from market.parameters.forward_reserve import OFFER_CAP
from market.reasons import Reason
from market.units import Cents, Kilowatts, show_money, show_mw

_RULE = "III.9.4"
_MOST_NAMED = 3


@dataclass(frozen=True)
class AuctionResult:
    clearing: Clearing
    proxy: Clearing
    """The same offers, against the system's requirements alone."""

    def obligations(self) -> dict[tuple[str, str, Product], Kilowatts]:
        """Return the Forward Reserve Obligations, by participant, zone and product (III.9.4.1)."""
        found: Counter[tuple[str, str, Product]] = Counter()
        for each in self.clearing.auction.offers:
            mw = self.clearing.awards[each.offer].mw
            found[each.participant, each.reserve_zone, each.product] += mw
        return dict(sorted((+found).items()))


def clear_forward_reserve(auction: Auction) -> AuctionResult:
    """Clear an auction and its proxy. Raise `CheckFailed` if the checker faults either."""
    system_only = replace(auction, zones={SYSTEM: auction.zones[SYSTEM]})
    return AuctionResult(_clear(auction), _clear(system_only))


def _clear(auction: Auction) -> Clearing:
    network, cap = Network(auction), OFFER_CAP.on(auction.start)
    prices = {
        zone: {product: _price(network, zone, product, cap) for product in Product}
        for zone in sorted({*auction.zones, *(each.reserve_zone for each in auction.offers)})
    }
    cleared = network.cleared()
    awards = {
        each.offer: _award(
            each, cleared.get(each.offer, 0), prices[each.reserve_zone][each.product]
        )
        for each in sorted(auction.offers)
    }
    lacking = {each: mw - network.offered[each] for each, mw in network.required.items()}
    clearing = Clearing(auction, awards, prices, {e: mw for e, mw in lacking.items() if mw > 0})
    check_clearing(clearing)
    return clearing


def _price(network: Network, zone: str, product: Product, cap: Cents) -> Price:
    """Return the cost of raising together every requirement that a zone's product counts for."""
    counted = network.counts_for(zone, product)
    path = network.next_kilowatt(zone, product)
    if path is None:
        short = min(counted, key=lambda each: network.offered[each] - network.required[each])
        text = (
            f"Only {show_mw(network.offered[short])} is offered for {short} of "
            f"{show_mw(network.required[short])}, so there is no next MW and the price is the cap"
        )
        return Price(cap, Reason(text, _RULE))
    if not counted:
        return Price(0, Reason("It counts for no requirement", _RULE))
    changes = sorted(filter(None, map(_change, path)), reverse=True)
    cost = sum(move.cost[0] for move in path)
    text = f"One more MW for each of {', '.join(map(str, counted))} costs {show_money(cost)}: "
    text += ", and ".join(changes) or "more than that is already bought"
    if cost > cap:
        text += ". The price is held to the cap"
    return Price(min(cost, cap), Reason(text, _RULE))


def _change(move: Move) -> str:
    """Return which offers a move takes more or less of, in words."""
    stack, flow = move.arc.stack, move.arc.flow
    if not stack:
        return ""
    step = stack.step_of(max(flow, flow + move.change))
    names = list(stack.steps[step])
    named = ", ".join(names[:_MOST_NAMED]) + (" and others" if len(names) > _MOST_NAMED else "")
    return f"{'more' if move.change > 0 else 'less'} of {named} at {show_money(stack.prices[step])}"


def _award(offer: Offer, mw: Kilowatts, price: Price) -> Award:
    paid = f"the {offer.product.name} price in {offer.reserve_zone}, {show_money(price.cents)}"
    if offer.price == price.cents:
        text = (
            f"Its offer equals {paid}. Offers at that price clear as far as they are needed, pro "
            f"rata where the requirements allow, which gives it {show_mw(mw)}"
        )
    elif offer.price < price.cents:
        text = f"Its offer of {show_money(offer.price)} is below {paid}, so it clears in full"
    else:
        text = f"Its offer of {show_money(offer.price)} is above {paid}, so it does not clear"
    return Award(mw, Reason(text, _RULE))
