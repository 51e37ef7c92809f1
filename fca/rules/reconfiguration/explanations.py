"""Why each price and award is what it is. No reason names another bidder or gives any headroom."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

from fca.rules.reconfiguration.inputs import RULE, Side
from fca.rules.reconfiguration.results import Fill
from market.areas import Area, Areas
from market.parameters.auction import EMERGENCY_GENERATION_CAP
from market.reasons import Reason
from market.units import Price, show_mw, show_price

TIES = "III.13.2.7.7(b)"


def area_reasons(
    areas: Areas, fills: Sequence[Fill], prices: Mapping[str, Price]
) -> dict[str, tuple[Reason, ...]]:
    """Return the reasons for each area's price (III.13.4)."""
    marginal: dict[str, list[Fill]] = defaultdict(list)
    for fill in fills:
        if fill.entered and fill.step.price == prices[fill.area]:
            for area in areas.enclosing(fill.area):
                if prices[area.name] != fill.step.price:
                    break
                marginal[area.name].append(fill)
    reasons = {
        name: [Reason(text, RULE) for text in _price_texts(area, marginal[name], prices)]
        for name, area in areas.items()
    }
    if not any(fill.cleared for fill in fills):
        text = "Nothing traded: no offer within the limits was as low as a bid"
        reasons[areas.root.name].insert(0, Reason(text, RULE))
    return {name: tuple(each) for name, each in reasons.items()}


def _price_texts(area: Area, marginal: list[Fill], prices: Mapping[str, Price]) -> Iterator[str]:
    price = prices[area.name]
    if area.parent and price == prices[area.parent]:
        yield f"Its limit does not separate its price from that of {area.parent}"
        return
    if area.parent:
        bound = "lose no more" if area.has_floor else "take on no more"
        way = "above" if area.has_floor else "below"
        yield f"It can {bound} obligation, so its price is {way} that of {area.parent}"
    offers = [fill for fill in marginal if fill.step.side is Side.SUPPLY]
    if area.has_ceiling:
        left = any(fill.cleared < fill.entered for fill in offers)
        setter = "cheapest offer left uncleared" if left else "lowest bid that cleared"
        yield f"{show_price(price)} is the highest price that supports its awards: the {setter}"
    elif price:
        taken = any(fill.cleared for fill in offers)
        setter = "dearest offer that cleared" if taken else "highest bid left uncleared"
        yield f"{show_price(price)} is the lowest price that supports the awards: the {setter}"
    else:
        yield "No cleared offer or uncleared bid holds the price above $0"


def award_reasons(fills: Iterable[Fill], price: Price) -> tuple[Reason, ...]:
    """Return the reasons for one resource's award, step by step from the lowest price."""
    ordered = sorted(fills, key=lambda fill: (fill.step.price, fill.step.mw))
    return tuple(reason for fill in ordered for reason in step_reasons(fill, price))


def step_reasons(fill: Fill, price: Price) -> Iterator[Reason]:
    """Yield why one step cleared, was rationed or did not clear at its area's price."""
    step = fill.step
    kind = "offer" if step.side is Side.SUPPLY else "bid"
    subject = f"The {kind} of {show_mw(step.mw)} at {show_price(step.price)}"
    if fill.entered < step.mw:
        text = f"{subject} entered for {show_mw(fill.entered)}, under the emergency generation cap"
        yield Reason(text, EMERGENCY_GENERATION_CAP.section)
    if not fill.entered:
        return
    outcome = "cleared" if fill.cleared else "did not clear"
    if step.price != price:
        way = "below" if step.price < price else "above"
        yield Reason(f"{subject} {outcome}: it is {way} the price, {show_price(price)}", RULE)
    elif 0 < fill.cleared < fill.entered:
        text = f"{subject} is at the price, and was rationed to {show_mw(fill.cleared)}"
        yield Reason(text, TIES)
    elif fill.cleared:
        yield Reason(f"{subject} cleared: it is at the price", RULE)
    else:
        yield Reason(f"{subject} is at the price, but nothing was left for it to meet", TIES)
