"""Capacity Clearing Prices under zonal demand curves (III.13.2.2). None is administrative."""

from collections import defaultdict

from fca.rules.clearing.pricing import Clearing, by_dearest_block, listed, on_the_curve
from fca.rules.results import Basis, Pricing, Terms
from market.areas import Area
from market.reasons import Reason
from market.units import Price, show_mw, show_price


def zonal_terms(clearing: Clearing) -> dict[str, Terms]:
    """Return each area's price, which is the rate of its new and its existing capacity alike."""
    terms: dict[str, Terms] = {}
    for name, area in clearing.margin.areas.items():
        pricing = _price(clearing, area, terms[area.parent].pricing.price if area.parent else 0)
        terms[name] = Terms(pricing, pricing.price, pricing.price)
    return terms


def _price(clearing: Clearing, area: Area, parent: Price) -> Pricing:
    """The price that an area's curve or limit gives, raised to its dearest cleared block. Recalled.

    Those blocks count in a ceiling's parent too, so the parent's price stays a ceiling.
    """
    if area.parent is None:
        pricing = on_the_curve(clearing)
    elif area.name in clearing.margin.book.zone_curves:
        pricing = _on_own_curve(clearing, area, parent)
    else:
        pricing = _at_limit(clearing, area, parent)

    dearest = by_dearest_block(clearing, area)
    follows = pricing.basis is Basis.PARENT
    if dearest and dearest.price >= pricing.price + follows:
        pricing = dearest
    last = clearing.margin.clock.closed_in.get(area.name)
    if last and last.end_price > pricing.price:
        text = (
            f"It closed at {show_price(last.end_price)}, and no lower price was put to its bidders"
        )
        return Pricing(last.end_price, Basis.LOWEST_PRICE, Reason(text, "III.13.2.7.6"))
    return pricing


def _on_own_curve(clearing: Clearing, area: Area, parent: Price) -> Pricing:
    """The parent's price plus the zone's curve, kept from zero to the starting price. Recalled."""
    book, supply = clearing.margin.book, clearing.supply[area.name]
    added = book.zone_curves[area.name].price(supply)
    at = f"At the {show_mw(supply)} that it holds, its demand curve"
    if not added:
        text = f"{at} is at zero, so it takes the price of {area.parent}"
        return Pricing(parent, Basis.PARENT, Reason(text, "III.13.2.2"))
    change = f"adds {show_price(added)} to" if added > 0 else f"takes {show_price(-added)} off"
    text = f"{at} {change} the {show_price(parent)} of {area.parent}"
    if parent + added > book.settings.starting_price:
        text += ", but no price is above the starting price"
        return Pricing(
            book.settings.starting_price, Basis.STARTING_PRICE, Reason(text, "III.13.2.2")
        )
    if parent + added < 0:
        text += ", but no price is below zero"
        return Pricing(0, Basis.LOWEST_PRICE, Reason(text, "III.13.2.2"))
    return Pricing(parent + added, Basis.ZONAL_CURVE, Reason(text, "III.13.2.2"))


def _at_limit(clearing: Clearing, area: Area, parent: Price) -> Pricing:
    """The price of an interface, or of a zone that has a limit and no curve."""
    settings, limit = clearing.margin.book.settings, show_mw(area.limit)
    if area.has_floor:
        if clearing.supply[area.name] < area.limit:
            text = f"It cannot meet its {limit} requirement even at the starting price"
            return Pricing(
                settings.starting_price, Basis.STARTING_PRICE, Reason(text, "III.13.2.3.3(a)")
            )
        text = f"Its requirement does not raise the price, so it takes that of {area.parent}"
        return Pricing(parent, Basis.PARENT, Reason(text, "III.13.2.7.1"))

    if area.name in clearing.margin.overflowed.values() and parent > settings.lowest_price:
        text = f"Supply exceeded its {limit} limit down to {show_price(settings.lowest_price)}"
        return Pricing(settings.lowest_price, Basis.LOWEST_PRICE, Reason(text, "III.13.2.7.3A"))
    kept_out = _kept_out(clearing, area)
    if (price := min(kept_out, default=parent)) < parent:
        names = tuple(sorted(kept_out[price]))
        text = f"Above {show_price(price)}, {listed(names)} would pass its {limit} limit"
        return Pricing(price, Basis.WITHDRAWAL, Reason(text, "III.13.2.7.2"), names)
    text = f"Its limit does not lower the price, so it takes that of {area.parent}"
    return Pricing(parent, Basis.PARENT, Reason(text, "III.13.2.7.2"))


def _kept_out(clearing: Clearing, area: Area) -> dict[Price, list[str]]:
    """The resources whose next block an area's own limit keeps out, by the price at which it left.

    A block in a zone inside leaves sooner, by that zone's discount.
    """
    margin, supply, inside = (
        clearing.margin,
        clearing.supply,
        clearing.margin.areas.inside(area.name),
    )
    curves = {name: c for name, c in margin.book.zone_curves.items() if name in inside}
    found = defaultdict(list)
    for rivals in (each for each in margin.contests if each[0].area in inside):
        around = margin.areas.enclosing(rivals[0].area)
        discount = -sum(curves[a.name].price(supply[a.name]) for a in around if a.name in curves)
        for place in [each for each in rivals if clearing.cleared[each]] or rivals:
            if step := margin.next_block(place, clearing.cleared[place]):
                full = (a for a in around if a.has_ceiling and supply[a.name] + step[1] > a.limit)
                if next(full, None) == area:
                    found[step[0].price + discount].append(place.resource)
    return found
