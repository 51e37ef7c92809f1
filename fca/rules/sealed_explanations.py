"""The reasons for an award in the prompt auction, which has offers and no rounds (III.15)."""

from collections.abc import Iterator

from fca.rules.explanations import Explainer
from fca.rules.offers import Block, Place, Stack
from market.reasons import Reason
from market.units import Kilowatts, show_mw, show_price

RULE = "III.15"


class SealedExplainer(Explainer):
    """Speaks of what was offered at each price, where the clock speaks of what left."""

    WITHDRAWAL_SET = "Its offer set"

    def _quantities(self, place: Place) -> Iterator[Reason]:
        if notice := self.book.auction.deactivated.get(place.resource):
            yield notice.reason
        else:
            yield from super()._quantities(place)

    def _stayed(self, place: Place, stack: Stack) -> Reason:
        return Reason(f"It put no price on {show_mw(stack.firm)}, which takes any price", RULE)

    def _left(self, block: Block) -> str:
        floor = ", its offer floor" if block.at_offer_floor else ""
        return f"It offered {show_mw(block.size)} at {show_price(block.cost)}{floor}"

    def _block(self, place: Place, block: Block, bottom: Kilowatts, top: Kilowatts) -> Reason:
        price = self.terms[place.area].pricing.price
        steps = [mw[place] for mw in (self.cleared, self.at_rates, self.obliged)]
        if min(steps) >= top:
            return Reason(f"{self._left(block)}, and all of that cleared", RULE)
        if max(steps) <= bottom and block.cost > price:
            return Reason(f"{self._left(block)}, above the price of {show_price(price)}", RULE)
        return super()._block(place, block, bottom, top)
