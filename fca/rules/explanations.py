"""Why each resource got what it did, in words. No reason gives another resource's bid."""

from collections.abc import Iterator, Mapping, Sequence
from operator import attrgetter

from fca.rules.adjustments import Adjusted
from fca.rules.administrative import PAYMENT_RULES
from fca.rules.clearing.pricing import Clearing
from fca.rules.offers import Block, Place, Stack
from fca.rules.results import Basis, Outcome, Portion, PortionKind, Terms
from market.calendar import period_label
from market.reasons import LazyReasons, Reason
from market.resources import BidKind, Condition, Resource
from market.units import Kilowatts, Price, show_mw, show_price

_KIND = attrgetter("kind")
_BID_RULES = {
    BidKind.OFFER: "III.13.2.5.1",
    BidKind.PERMANENT: "III.13.2.5.2.1",
    BidKind.STATIC: "III.13.2.5.2.2",
    BidKind.EXPORT: "III.13.2.5.2.2",
    BidKind.DYNAMIC: "III.13.2.5.2.3",
    BidKind.ADMINISTRATIVE_EXPORT: "III.13.2.5.2.4",
    BidKind.RETIREMENT: "III.13.2.5.2.5.3",
}


class Explainer:
    """Writes the reasons for each award of one auction."""

    WITHDRAWAL_SET = "Its withdrawal set"

    def __init__(self, clearing: Clearing, terms: Mapping[str, Terms], adjusted: Adjusted) -> None:
        self.margin, self.book = clearing.margin, clearing.margin.book
        self.cleared, self.terms = clearing.cleared, terms
        self.at_rates, self.obliged = adjusted.at_rates, adjusted.obliged
        self.reached_by_rate = set(adjusted.reached_by_rate)
        self.needed_by = {top.block.place: top.needed_by for top in clearing.tops}
        emergency = sum(self.cleared[place] for place in self.book.emergency_generation)
        self.emergency_generation_is_capped = (
            emergency >= self.book.settings.emergency_generation_cap
        )
        self.counted, self.supply = clearing.counted, clearing.supply
        self.cleared_costs: dict[Price, set[Place]] = {}
        for top in clearing.tops:
            self.cleared_costs.setdefault(top.block.cost, set()).add(top.block.place)
        self.prices_set: dict[str, list[Reason]] = {}
        for area, each in terms.items():
            verb = "It set" if each.pricing.basis is Basis.BLOCK else self.WITHDRAWAL_SET
            text = f"{verb} the price of {show_price(each.pricing.price)} in {area}"
            for name in each.pricing.set_by:
                self.prices_set.setdefault(name, []).append(Reason(text, each.pricing.reason.rule))

    def explain(
        self,
        places: Sequence[Place],
        portions: Sequence[Portion],
        adjustments: Sequence[Reason],
        cso: Kilowatts,
        winter: Kilowatts,
    ) -> tuple[Outcome, Sequence[Reason]]:
        """Return a resource's outcome, and the reasons for its MW and its rates."""
        home = places[0]
        if home in self.book.sites and (displaced := self._displaced(home)):
            return Outcome.DISPLACED, (displaced,)

        reasons = LazyReasons(self._reasons, places, portions, adjustments, cso, winter)
        if not cso:
            return Outcome.NOT_CLEARED, reasons
        if PortionKind.RELIABILITY in map(_KIND, portions):
            return Outcome.RETAINED, reasons
        if cso == self.margin.stacks[home].resource.qualified:
            return Outcome.CLEARED, reasons
        rationed = any(reason.rule in ("III.13.2.6", "III.13.2.7.3A") for reason in reasons)
        return Outcome.RATIONED if rationed else Outcome.PARTLY_CLEARED, reasons

    def _reasons(
        self,
        places: Sequence[Place],
        portions: Sequence[Portion],
        adjustments: Sequence[Reason],
        cso: Kilowatts,
        winter: Kilowatts,
    ) -> list[Reason]:
        home = places[0]
        resource = self.margin.stacks[home].resource
        reasons = [reason for place in places for reason in self._quantities(place)]
        reasons += self.prices_set.get(resource.name, ())
        reasons += [self._payment(home, resource, portion) for portion in portions]
        reasons += adjustments
        if winter != cso:
            reasons.append(Reason(f"Its winter obligation is {show_mw(winter)}", "III.13.2.7.6"))
        if cso and resource.price_lock_periods > 1:
            last = period_label(self.book.settings.period + resource.price_lock_periods - 1)
            text = f"By its election, the obligation and rate continue through {last}"
            reasons.append(Reason(text, "III.13.2.3.2(d)"))

        return reasons

    def _displaced(self, place: Place) -> Reason | None:
        """Why a resource that a rival outranked has nothing."""
        rivals = self.book.sites.get(place)
        if not rivals or self.obliged[place]:
            return None
        ahead, stack = rivals[: rivals.index(place)], self.margin.stacks[place]
        if winner := next((rival.resource for rival in ahead if self.obliged[rival]), None):
            if stack.resource.is_new:
                text = f"It gave way to {winner}, which cleared with queue priority"
                return Reason(text, "III.13.2.3.2(f)")
            text = f"It is permanently de-listed, because its repowering {winner} cleared"
            return Reason(text, "III.13.2.3.2(e)")
        winner = next((rival.resource for rival in ahead if self.cleared[rival]), None)
        if winner and stack.firm and stack.offered_at(self._rate(place)):
            text = f"It gave way to {winner}, which held the site in the final clearing"
            return Reason(text, f"III.13.2.3.2({'f' if stack.resource.is_new else 'e'})")
        return None

    def _rate(self, place: Place) -> Price:
        return self.terms[place.area].rate_for(self.margin.stacks[place].resource)

    def _not_at_rate(self, place: Place) -> tuple[str, str]:
        """The rate that was too low for one of a place's blocks, in words, and the section."""
        resource, rate = self.margin.stacks[place].resource, show_price(self._rate(place))
        if resource.is_emergency_generation:
            return f"emergency generation's share of {rate}", "III.13.2.3.3(f)"
        rule = "III.13.2.5.1" if resource.is_new else "III.13.2.5.2.7"
        return f"the administrative rate of {rate}", rule

    def _quantities(self, place: Place) -> Iterator[Reason]:
        stack = self.margin.stacks[place]
        if place.area != stack.resource.zone:
            text = f"{show_mw(stack.entered)} bid for export was modelled in {place.area}"
            yield Reason(text, "III.13.2.3.3(e)")
        if stack.firm or not stack.entered:
            yield from self._firm(place, stack)
        for block, bottom, top in stack.steps():
            yield self._block(place, block, bottom, top)
        for block in stack.set_aside:
            bid = f"its {block.bid.kind.label}"
            if block.retained:
                text = f"{show_mw(block.size)} was needed for reliability, so {bid} was rejected"
                yield Reason(text, "III.13.2.5.2.5")
            elif block.at_offer_floor:
                yield Reason("Its offer floor is above the starting price", "III.13.2.3.2(a)(v)")
            else:
                text = f"{show_mw(block.size)} left at the starting price, by {bid}"
                yield Reason(text, _BID_RULES[block.bid.kind])
        if self.book.exports and place.area == stack.resource.zone:
            yield from self._left_off_interface(place.resource)

    def _left_off_interface(self, resource: str) -> Iterator[Reason]:
        for bid in self.book.qualified_bids.get(resource, ()):
            if (export := self.book.exports.get(bid)) and export.left_out:
                text = (
                    f"{show_mw(export.left_out)} of its Export Bid did not fit on {bid.interface}"
                )
                yield Reason(f"{text}, and stayed in at any price", "III.13.2.3.2(b)")

    def _stayed(self, place: Place, stack: Stack) -> Reason:
        last = self.margin.clock.closed_in[place.area]
        text = (
            f"It still offered {show_mw(stack.firm)} at {show_price(last.end_price)}, "
            f"when {place.area} closed in round {last.number}"
        )
        return Reason(text, "III.13.2.7.6")

    def _firm(self, place: Place, stack: Stack) -> Iterator[Reason]:
        yield self._stayed(place, stack)
        for block in stack.unreached:
            if block in self.reached_by_rate and not block.retained:
                bid = "offer floor" if block.at_offer_floor else block.bid.kind.label
                rate, rule = self._not_at_rate(place)
                text = (
                    f"Its {bid} takes {show_mw(block.size)} out at {show_price(block.bid.price)}, "
                    f"so that is not obliged at {rate}"
                )
                yield Reason(text, rule)
        if place.area in self.margin.overflowed and (firm := self.margin.firm[place]) < stack.firm:
            area = self.book.areas[self.margin.overflowed[place.area]]
            text = (
                f"{area.name} was still over its {show_mw(area.limit)} limit, so that was "
                f"rationed from {show_mw(stack.firm)} to {show_mw(firm)}"
            )
            yield Reason(text, "III.13.2.7.3A")

    def _left(self, block: Block) -> str:
        left = f"{show_mw(block.size)} left at {show_price(block.price)}"
        if block.at_offer_floor:
            left += ", just below its offer floor"
        elif block.price != block.bid.price:
            left += (
                f", where emergency generation's rate met its bid of {show_price(block.bid.price)}"
            )
        return left

    def _block(self, place: Place, block: Block, bottom: Kilowatts, top: Kilowatts) -> Reason:
        size, terms, left = show_mw(block.size), self.terms[place.area], self._left(block)
        taken = min(top, self.cleared[place]) - bottom
        kept, obliged = (
            max(0, min(top, mw[place]) - bottom) for mw in (self.at_rates, self.obliged)
        )

        if obliged != kept:
            if self.margin.stacks[place].resource.grandfathered:
                whose = "it went first as a grandfathered import"
            else:
                whose = "grandfathered imports went first"
            text = (
                f"{left}. {place.area} was offered more than its limit at its price, so {whose}, "
                f"and {show_mw(obliged)} of that cleared"
            )
            return Reason(text, "III.13.2.7.3A")
        if taken > 0 and not kept:
            rate, rule = self._not_at_rate(place)
            return Reason(f"{left}. It would have cleared, but not at {rate}", rule)
        if 0 < taken < block.size:
            return Reason(f"{left}, and was rationed from {size} to {show_mw(taken)}", "III.13.2.6")
        if taken > 0:
            zone = self.needed_by[place]
            is_needed = zone and zone not in self.book.zone_curves
            why = f"{zone} needed it" if is_needed else "that gave the greatest surplus"
            return Reason(f"{left}, but cleared because {why}", "III.13.2.7.4")
        price = show_price(terms.pricing.price)
        if block.last_offered > terms.pricing.price:
            text = f"{left}, by its {block.bid.kind.label}, and the price is {price}"
            return Reason(text, _BID_RULES[block.bid.kind])
        why, rule = self._passed_over(place, block, bottom)
        return Reason(f"{left}. It was offered at the price of {price}, but {why}", rule)

    def _passed_over(self, place: Place, block: Block, bottom: Kilowatts) -> tuple[str, str]:
        rule = "III.13.2.7.4"
        if any(self.cleared[rival] for rival in self.book.sites.get(place, ()) if rival != place):
            return "its rival for the site gave the greater surplus", rule
        if self.cleared[place] < bottom:
            return "its cheaper capacity did not all clear", rule
        if place in self.book.emergency_generation and self.emergency_generation_is_capped:
            return "emergency generation beyond its cap adds nothing", "III.13.2.3.3(f)"
        if any(self._ties(place, other) for other in self.cleared_costs.get(block.cost, ())):
            return "others at the same price took precedence or fitted better", "III.13.2.7.7"
        around = self.book.areas.enclosing(place.area)
        least = (
            max(1, self.margin.stacks[place].least_rationed - bottom)
            if block.rationable
            else block.size
        )
        for area in around:
            if area.has_ceiling and self.supply[area.name] + min(least, block.size) > area.limit:
                return f"it does not fit in the best use of the limit of {area.name}", rule
        curve, more = self.book.auction.curve, min(least, block.size)
        if self.book.settings.is_zonal:
            return self._not_worth(place, more), "III.13.2.2"
        zone = next((area.name for area in around if area.has_floor), None)
        if (
            zone
            and curve.value(self.counted + more) - curve.value(self.counted) >= block.cost * more
        ):
            return f"{zone} did not need it, and its price would stand above its parent's", rule
        return f"another {show_mw(more)} would cost more than the demand curve values it", rule

    def _ties(self, place: Place, other: Place) -> bool:
        """Whether equal costs at two places are a tie. Under zonal curves, only at one price."""
        ours, theirs = (self.terms[each.area].pricing.price for each in (place, other))
        return other != place and (ours == theirs or not self.book.settings.is_zonal)

    def _not_worth(self, place: Place, more: Kilowatts) -> str:
        """Say what the system's curve and those of the zones around a place give for more MW."""
        curves = [(self.book.auction.curve, self.counted)]
        for area in self.book.areas.enclosing(place.area):
            if area.name in self.book.zone_curves:
                curves.append((self.book.zone_curves[area.name], self.supply[area.name]))
        worth = sum(curve.value(mw + more) - curve.value(mw) for curve, mw in curves) // more
        return (
            f"the demand curves value another {show_mw(more)} at only "
            f"{show_price(max(0, worth))} on average"
        )

    def _payment(self, place: Place, resource: Resource, portion: Portion) -> Reason:
        paid = f"{show_mw(portion.mw)} is paid {show_price(portion.rate)}"
        if portion.kind is PortionKind.SELF_SUPPLY:
            return Reason(f"{show_mw(portion.mw)} is self-supplied, and unpaid", "III.13.2.3.2(c)")
        if portion.kind is PortionKind.PRICE_LOCK:
            return Reason(f"{paid}, as locked in an earlier auction", "III.13.2.3.2(d)")
        if portion.kind is PortionKind.RELIABILITY:
            return Reason(f"{paid}, the price of its rejected bid", "III.13.2.5.2.5.1")
        terms = self.terms[place.area]
        if terms.payment_rule in PAYMENT_RULES:
            name, rule = PAYMENT_RULES[terms.payment_rule]
        elif terms.condition is Condition.CARRY_FORWARD:
            name, rule = "the carry-forward rule", "III.13.2.7.9.2"
        else:
            return Reason(paid, "III.13.2.7")
        return Reason(f"{paid}, the rate for {resource.status} capacity under {name}", rule)
