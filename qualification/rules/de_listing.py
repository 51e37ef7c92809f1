"""De-list bids: the monitor's price, and how a pivotal supplier is held to it (III.13.1.2.3.2)."""

from collections.abc import Sequence
from dataclasses import replace

from market.auction_inputs.inputs import Settings as AuctionSettings
from market.faults import Fault, Refusal
from market.reasons import Reason
from market.resources import Bid, BidKind, descending
from market.units import Kilowatts, Price, show_money, show_mw, show_price
from qualification.rules.cash_flow import price_of
from qualification.rules.inputs import BidCosts, Settings
from qualification.rules.results import BidReview

RULE = "III.13.1.2.3.2.1"
_ABOVE_EVERY_PRICE = 10**7


def admission_settings(settings: Settings) -> AuctionSettings:
    """Return the auction's settings, against which bids are checked.

    Until its prices are published, each is set so high that no bid breaks it.
    """
    high = _ABOVE_EVERY_PRICE
    return settings.auction or AuctionSettings(
        settings.period, high, high, high, rules=settings.rules
    )


def starting_price(settings: Settings) -> Price:
    """Return the auction's starting price or, until it is published, one above every bid."""
    return admission_settings(settings).starting_price


def is_reviewed(bid: Bid) -> bool:
    """Whether the monitor reviews a bid: one with a price, made before the auction."""
    return bid.kind.has_price and not bid.kind.made_in_rounds


def monitor_price(costs: BidCosts | None, leaving: Kilowatts) -> tuple[Price, Reason] | None:
    """Return the monitor's price for a de-list bid, and the reason (III.13.1.2.3.2.1).

    It is the price that the monitor set, or else the one that the cost support works out to. None
    if there is neither.
    """
    if costs and costs.monitor_price is not None:
        text = f"The monitor has set its price at {show_price(costs.monitor_price)}"
        return costs.monitor_price, Reason(text, RULE)
    if costs is None or costs.going_forward_cost is None or not leaving:
        return None
    net = costs.going_forward_cost - costs.inframarginal_rent
    size = costs.costs_for_mw or leaving
    price = price_of(net + costs.risk_premium + costs.opportunity_cost, 12 * size)
    text = (
        f"Net going-forward costs of {show_money(net)}, a risk premium of "
        f"{show_money(costs.risk_premium)} and opportunity costs of "
        f"{show_money(costs.opportunity_cost)}, over {show_mw(size)} for 12 months, make the "
        f"monitor's price {show_price(price)}"
    )
    if size != leaving:
        text += f", which holds for the {show_mw(leaving)} that may leave"
    return price, Reason(text, RULE)


def review_bids(
    bids: Sequence[Bid],
    qualified: Kilowatts,
    costs: BidCosts | None,
    settings: Settings,
    *,
    pivotal: bool,
    offer_cap: Price | None = None,
) -> BidReview:
    """Return the review of one resource's curve, with the bids that enter (III.13.1.2.3.2).

    A pivotal supplier's de-list bids are held to the monitor's price. That price does not apply to
    pairs for the rounds.
    """
    start = starting_price(settings)
    # Pairs above the starting price tie on the clock, so their own prices order them.
    submitted = descending(sorted(bids, key=lambda bid: -bid.price), start)
    curve, reasons = [bid for bid in submitted if bid.mw <= qualified], []
    if len(curve) < len(submitted):
        text = f"A pair that offers more than its {show_mw(qualified)} has nothing to withdraw"
        reasons.append(Reason(text, "III.13.2.3.2(a)(ii)"))
    curve = _distinct(curve, start)
    if offer_cap is not None and (
        early := [bid for bid in curve if bid.price >= offer_cap and bid.mw < qualified]
    ):
        curve = [bid for bid in curve if bid not in early]
        text = f"It is held in down to {show_price(offer_cap)}, so no pair leaves before that"
        reasons.append(Reason(text, "III.A.21.4"))
    before = [qualified, *(bid.mw for bid in curve)]
    leaving = sum(was - bid.mw for was, bid in zip(before, curve, strict=False) if is_reviewed(bid))

    found = monitor_price(costs, leaving) if leaving else None
    if leaving and pivotal and found is None:
        found = _unsupported(curve[0].resource, settings)
    if found is None:
        return BidReview(submitted, curve, None, False, tuple(reasons))
    price, reason = found
    above = any(is_reviewed(bid) and bid.price > price for bid in curve)
    if not above:
        text = "The bid is no higher, so it stands"
    elif pivotal:
        text = f"Its supplier is pivotal, so the bid is held to {show_price(price)}"
        curve = _held(curve, price, start)
    else:
        text = "The bid is higher, but stands, since it is not a pivotal supplier's"
    reasons += [reason, Reason(text, "III.A.23")]
    return BidReview(submitted, curve, price, above and pivotal, tuple(reasons))


def _distinct(curve: Sequence[Bid], start: Price) -> list[Bid]:
    """Return the curve with one pair for each clock price and MW, preferring a retirement."""
    first: dict[tuple[Price, Kilowatts], Bid] = {}
    for bid in sorted(curve, key=lambda b: (b.kind is not BidKind.RETIREMENT, b.kind.has_price)):
        first.setdefault((min(bid.price, start), bid.mw), bid)
    return descending(first.values(), start)


def _unsupported(name: str, settings: Settings) -> tuple[Price, Reason]:
    if settings.auction is None:
        message = "a pivotal supplier's de-list bid needs its cost support, in bid_costs"
        raise Refusal([Fault(message, "bids", None, "resource", name, RULE)])
    threshold = settings.auction.dynamic_delist_threshold
    text = f"With no cost support, the monitor's price is the {show_price(threshold)} threshold"
    return threshold, Reason(text, RULE)


def _held(curve: Sequence[Bid], cap: Price, start: Price) -> list[Bid]:
    """Return the curve with its reviewed pairs lowered to a cap.

    Pairs that meet at the cap become one. Another kind of bid keeps its own, a tick lower.
    """
    capped = [replace(b, price=min(b.price, cap)) if is_reviewed(b) else b for b in curve]
    held: list[Bid] = []
    for bid in descending(capped, start):
        last = held[-1] if held else None
        if last and bid.mw >= last.mw:
            continue
        if last and last.kind.has_price and bid.kind.has_price and bid.price >= last.price:
            alike = replace(bid, price=last.price, mw=last.mw) == last
            if alike or not last.price:
                held.pop()
            bid = replace(bid, price=last.price if alike else max(0, last.price - 1))
        held.append(bid)
    # A tick below the starting price can put a pair behind a retirement.
    return held if held == descending(held, start) else _held(held, cap, start)
