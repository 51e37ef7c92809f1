"""Capacity Clearing Prices (III.13.2.7.1 to III.13.2.7.4), before the administrative rules."""

from collections.abc import Mapping
from typing import NamedTuple

from fca.rules.clearing.margin import Margin
from fca.rules.offers import Block, Place
from fca.rules.results import Basis, Pricing
from fca.rules.tally import Tally
from market.areas import Area, AreaKind
from market.reasons import Reason
from market.units import Kilowatts, Price, show_mw, show_price

_CLOSING_RULES = {
    AreaKind.REST_OF_POOL: "III.13.2.3.3(b)",
    AreaKind.IMPORT_CONSTRAINED: "III.13.2.3.3(a)",
    AreaKind.EXPORT_CONSTRAINED: "III.13.2.3.3(c)",
    AreaKind.INTERFACE: "III.13.2.3.3(d)",
}


class TopBlock(NamedTuple):
    """A resource's dearest cleared block. Cheaper ones cannot leave before it does."""

    block: Block
    removal: Kilowatts
    needed_by: str | None
    """The innermost zone whose requirement its removal would breach, or whose curve values it."""


class Clearing:
    """Cleared MW, with what prices depend on."""

    def __init__(
        self,
        margin: Margin,
        requirements: Mapping[str, Kilowatts],
        cleared: Mapping[Place, Kilowatts],
    ) -> None:
        self.margin, self.cleared = margin, cleared
        tally = Tally(margin.book, cleared)
        self.counted, self.supply = tally.total, tally.supply
        on_curve = margin.book.auction.curve.price(self.counted)
        self.curve_price = min(on_curve, margin.book.settings.starting_price)
        self.spare = {zone: tally.supply[zone] - mw for zone, mw in requirements.items()}
        for zone, curve in margin.book.zone_curves.items():
            if zone in self.spare:
                self.spare[zone] = tally.supply[zone] - curve.level(0)[0]
        self.tops = [
            TopBlock(block, removal, self._needed_by(block, removal))
            for block, removal in margin.top_blocks(cleared)
        ]

    def unneeded(self, zone: str) -> list[TopBlock]:
        """Return the dearest cleared blocks inside a zone that no requirement needs."""
        inside = self.margin.areas.inside(zone)
        return [top for top in self.tops if not top.needed_by and top.block.place.area in inside]

    def _needed_by(self, block: Block, removal: Kilowatts) -> str | None:
        around = self.margin.areas.enclosing(block.place.area)
        return next((a.name for a in around if a.has_floor and self.spare[a.name] < removal), None)


def price_areas(clearing: Clearing) -> dict[str, Price]:
    """Return each area's Capacity Clearing Price (III.13.2.7.1 to III.13.2.7.4)."""
    prices: dict[str, Price] = {}
    for name, area in clearing.margin.areas.items():
        prices[name] = _price(clearing, area, prices[area.parent] if area.parent else 0)
    return prices


def _price(clearing: Clearing, area: Area, parent_price: Price) -> Price:
    costs = [block.last_offered for block in _price_setting_blocks(clearing, area)]
    own = max([clearing.margin.clock_prices[area.name], *costs])
    if area.parent is None:
        return max(own, clearing.curve_price)
    return max(own, parent_price) if area.has_floor else min(own, parent_price)


def _price_setting_blocks(clearing: Clearing, area: Area) -> list[Block]:
    """An area's cleared blocks and those inside it, but for any that an inner zone needed."""
    inside = clearing.margin.areas.inside(area.name)
    return [
        block
        for block, _, needed_by in clearing.tops
        if block.place.area in inside and (needed_by == area.name or needed_by not in inside)
    ]


def price_area(clearing: Clearing, area: Area, parent_price: Price) -> Pricing:
    """An area's price, with what set it."""
    price = _price(clearing, area, parent_price)
    if area.parent and price == parent_price:
        bound, rule = (
            ("requirement does not raise", "1") if area.has_floor else ("limit does not lower", "2")
        )
        text = f"Its {bound} the price, so it takes that of {area.parent}"
        return Pricing(price, Basis.PARENT, Reason(text, f"III.13.2.7.{rule}"))
    dearest = by_dearest_block(clearing, area)
    if dearest and dearest.price == price:
        return dearest
    if area.parent is None and price == clearing.curve_price:
        return on_the_curve(clearing)
    return _on_the_clock(clearing.margin, area)


def by_dearest_block(clearing: Clearing, area: Area) -> Pricing | None:
    """The price that an area's dearest cleared block asks, if it has cleared any."""
    if not (blocks := _price_setting_blocks(clearing, area)):
        return None
    price = max(block.last_offered for block in blocks)
    names = tuple(sorted({block.place.resource for block in blocks if block.last_offered == price}))
    shown = show_price(price)
    text = f"The dearest capacity cleared, from {listed(names)}, was last offered at {shown}"
    return Pricing(price, Basis.BLOCK, Reason(text, "III.13.2.7.4"), names)


def on_the_curve(clearing: Clearing) -> Pricing:
    """The system's demand curve's price at the counted MW."""
    shown = show_price(clearing.curve_price)
    text = f"The demand curve values the {show_mw(clearing.counted)} counted at {shown}"
    return Pricing(clearing.curve_price, Basis.DEMAND_CURVE, Reason(text, "III.13.2.2"))


def _on_the_clock(margin: Margin, area: Area) -> Pricing:
    price, settings = margin.clock_prices[area.name], margin.book.settings
    rule, shown = _CLOSING_RULES[area.kind], show_price(price)
    if area.parent is None:
        bound = "the demand curve"
    else:
        bound = f"its {show_mw(area.limit)} {'requirement' if area.has_floor else 'limit'}"
    inside = margin.areas.inside(area.name)
    names = tuple(
        place.resource
        for place, stack in margin.stacks.items()
        if stack.blocks and place.area in inside and any(b.price == price for b in stack.blocks)
    )
    if price == settings.starting_price:
        text = f"Supply did not exceed {bound} even at the starting price"
        return Pricing(price, Basis.STARTING_PRICE, Reason(text, rule))
    if price == settings.lowest_price and (area.name in margin.overflowed or not names):
        text = f"Supply exceeded {bound} all the way down to {shown}"
        return Pricing(price, Basis.LOWEST_PRICE, Reason(text, "III.13.2.7.3" if price else rule))
    if names:
        text = f"Supply came within {bound} when {listed(names)} left at {shown}"
        return Pricing(price, Basis.WITHDRAWAL, Reason(text, rule), names)
    text = f"{shown} is the highest price at which supply is within {bound}"
    return Pricing(price, Basis.DEMAND_CURVE, Reason(text, rule))


def listed(names: tuple[str, ...]) -> str:
    """Name a few resources, or the first of many."""
    if len(names) > 3:
        return f"{names[0]} and {len(names) - 1} others"
    return " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))
