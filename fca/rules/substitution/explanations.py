"""Why each price and award of the substitution auction is what it is. None names a competitor."""

from collections.abc import Mapping, Sequence

from fca.rules.results import AreaResult, Award
from fca.rules.substitution.matching import Lot
from fca.rules.substitution.rooms import Room
from market.auction_inputs.demand import UNLIMITED
from market.auction_inputs.substitution import BID_RULE, OFFER_RULE, RULE, OfferStep
from market.reasons import Reason
from market.units import Kilowatts, Price, monthly_cents, show_money, show_mw, show_price

_NO_TRADE = "Nothing traded in its zone or those open to it"


def of_price(
    result: AreaResult, rooms: Mapping[str, Room], price: Price | None
) -> tuple[Reason, ...]:
    """Say with whom an area could trade, and what set the price."""
    area, texts = result.area, []
    if area.parent in rooms:
        room = rooms[area.name]
        change = f"lose {show_mw(room.lose)}" if area.has_floor else f"gain {show_mw(room.gain)}"
        if area.has_ceiling and room.gain > UNLIMITED // 2:
            change = "gain any amount"
        texts.append(f"It trades with {area.parent}, and may {change} with no congestion")
    elif area.parent:
        texts.append(f"It is congested, so no obligation crosses between it and {area.parent}")
    if price is None:
        texts.append("No whole bid can be met by offers that cost no more, so there is no price")
    else:
        texts.append(f"The dearest accepted offer sets the price of {show_price(price)}")
    return tuple(Reason(text, RULE) for text in texts)


def of_bid(
    award: Award, bid: Price, counted: Lot | None, price: Price | None, is_accepted: bool
) -> tuple[Reason, ...]:
    """Say how a bid counted, and what became of it."""
    if counted is None:
        why = "Reliability keeps it" if award.cso else "It won no obligation"
        return (Reason(f"{why}, so its bid to substitute takes no part", BID_RULE),)
    entry = f"It bid {show_price(bid)} to shed its {show_mw(award.cso)} and retire"
    if counted.price < bid:
        entry += f", which counts at the primary price of {show_price(counted.price)}"
    if price is None:
        outcome = f"{_NO_TRADE}, so it keeps its obligation"
    elif is_accepted:
        rate = min(counted.price, price)
        kept = award.monthly_payment - monthly_cents(award.cso * rate)
        outcome = f"It sheds it all at {show_price(price)}, and leaves for good"
        if rate < price:
            whole = show_money(monthly_cents(award.cso * (price - rate)))
            outcome += f". That is above its bid, so load makes it whole with {whole} a month"
        outcome += (
            f". It keeps ({show_price(award.rate)} − {show_price(rate)}) × {show_mw(award.cso)}, "
            f"or {show_money(kept)} in a summer month"
        )
    elif counted.price < price:
        outcome = f"That is below the price of {show_price(price)}, so it keeps its obligation"
    else:
        outcome = (
            f"The price is {show_price(price)}, but a bid clears only whole and within the zones' "
            "room. No better choice includes this one, so it keeps its obligation"
        )
    return Reason(entry, BID_RULE), Reason(outcome, RULE)


def of_offer(
    award: Award,
    steps: Sequence[OfferStep],
    counted: Sequence[Lot],
    primary_price: Price,
    price: Price | None,
    acquired: Kilowatts,
) -> tuple[Reason, ...]:
    """Say how an offer counted, and what became of it."""
    offered, left = sum(step.mw for step in steps), award.resource.qualified - award.cso
    entry = "As a sponsored resource, it offered " + ", ".join(
        f"{show_mw(mw)} at {show_price(each)}" for each, mw in steps
    )
    if offered > left:
        entry += f". The cheapest {show_mw(offered - left)} cleared in the primary auction"
    if dear := min(offered, left) - sum(lot.mw for lot in counted):
        entry += f". {show_mw(dear)} is above the primary price of {show_price(primary_price)}"
    reasons = [Reason(entry, OFFER_RULE)]
    if not counted:
        return (*reasons, Reason("Nothing is left that could clear", RULE))
    if price is None:
        return (*reasons, Reason(_NO_TRADE, RULE))
    outcome = f"It takes on nothing at the price of {show_price(price)}"
    if acquired:
        paid = show_money(monthly_cents(acquired * price))
        outcome = (
            f"It takes on {show_mw(acquired)} at {show_price(price)}, for {paid} in a summer month"
        )
    below = sum(lot.mw for lot in counted if lot.price < price)
    if acquired < below:
        outcome += f". The zones have no room for {show_mw(below - acquired)} that is cheaper"
    elif acquired < sum(lot.mw for lot in counted if lot.price <= price):
        outcome += ". Offers at the price share what is left pro rata, within the zones' room"
    return (*reasons, Reason(outcome, RULE))
