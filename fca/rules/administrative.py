"""Inadequate Supply, Insufficient Competition (III.13.2.8) and carry-forward (III.13.2.7.9)."""

from collections import defaultdict
from collections.abc import Iterator

from fca.rules.clearing.pricing import Clearing, price_area
from fca.rules.offers import Place, Stack
from fca.rules.results import Basis, Pricing, Terms
from fca.rules.tally import Tally
from market.areas import Area
from market.auction_inputs.inputs import Settings
from market.parameters import auction as parameters
from market.reasons import Reason
from market.resources import BidKind, Condition, ResourceType
from market.units import Kilowatts, Price, show_mw, show_price

PAYMENT_RULES = {
    Condition.INADEQUATE_SUPPLY: ("Inadequate Supply", "III.13.2.8.1.1(a)"),
    Condition.INSUFFICIENT_COMPETITION: ("Insufficient Competition", "III.13.2.8.2"),
}


def set_terms(clearing: Clearing) -> dict[str, Terms]:
    """Return each area's price and payment rates, after the administrative rules (III.13.2.8).

    Areas are priced from the root down, so that those inside follow an administrative price.
    """
    areas = clearing.margin.areas
    terms: dict[str, Terms] = {}
    for name, area in areas.items():
        parent = terms[area.parent] if area.parent else None
        pricing = price_area(clearing, area, parent.pricing.price if parent else 0)
        own = Terms(pricing, pricing.price, pricing.price)
        if parent:
            pool_price = terms[areas.root.name].pricing.price
            if area.has_floor:
                own = _Zone(clearing, area).terms(pricing, parent.pricing.price)
            own = _with_rates(own, area, parent, pool_price, clearing.margin.book.settings)
        terms[name] = own
    return terms


def _with_rates(
    own: Terms, area: Area, parent: Terms, pool_price: Price, settings: Settings
) -> Terms:
    """An area's terms with the rates of III.13.2.8, if it or a zone around it is under that rule.

    Inadequate Supply in either prevails.
    """
    rules, price = (own.payment_rule, parent.payment_rule), own.pricing.price
    existing_rate = max(settings.net_cone, pool_price)
    penalty_rate = parameters.ADMINISTRATIVE_PENALTY_RATE.on(settings.first_day)
    if Condition.INADEQUATE_SUPPLY in rules:
        rule, new_rate = Condition.INADEQUATE_SUPPLY, settings.starting_price
    elif Condition.INSUFFICIENT_COMPETITION in rules:
        rule, new_rate = Condition.INSUFFICIENT_COMPETITION, price
        existing_rate, penalty_rate = min(price, existing_rate), min(price, penalty_rate)
    else:
        return own
    findings = own.findings
    if rule is not own.payment_rule:
        name, section = PAYMENT_RULES[rule]
        text = f"It lies inside {area.parent}, so it is paid under that area's {name}"
        findings += (Reason(text, section),)
    return Terms(own.pricing, new_rate, existing_rate, own.condition, penalty_rate, findings, rule)


def _at_start(stack: Stack) -> Kilowatts:
    return stack.firm + sum(block.size for block in stack.blocks) if stack.blocks else stack.firm


def _staying_listed(stack: Stack) -> Kilowatts:
    """Existing capacity that is not already known to be leaving the market for good."""
    if not stack.set_aside:
        return stack.entered
    for_good = (BidKind.RETIREMENT, BidKind.PERMANENT)
    gone = (b.size for b in stack.set_aside if b.bid.kind in for_good and not b.retained)
    return stack.entered - sum(gone)


class _Zone:
    """An import-constrained zone's position at the starting price."""

    def __init__(self, clearing: Clearing, area: Area) -> None:
        self.clearing, self.area, self.book = clearing, area, clearing.margin.book
        self.settings = self.book.settings
        inside = self.book.areas.inside(area.name)
        self.stacks = {p: s for p, s in clearing.margin.stacks.items() if p.area in inside}
        self.new = {p: _at_start(s) for p, s in self.stacks.items() if s.resource.is_new}
        existing = {p: s for p, s in self.stacks.items() if not s.resource.is_new}
        self.listed = {place: _staying_listed(stack) for place, stack in existing.items()}
        self.offered = {place: _at_start(stack) for place, stack in existing.items()}
        self.existing = self._supply(self.listed)
        self.new_capacity_required = area.limit - self.existing

    def terms(self, pricing: Pricing, parent_price: Price) -> Terms:
        """The zone's price and its own conditions, with both rates at that price."""
        condition = rule = Condition.COMPETITIVE
        findings = list(self._overshoot())
        if finding := self._inadequate_supply():
            reason = Reason("With Inadequate Supply, the price is the starting price", finding.rule)
            pricing = Pricing(self.settings.starting_price, Basis.ADMINISTRATIVE, reason)
            condition = rule = Condition.INADEQUATE_SUPPLY
            findings.append(finding)
        else:
            carried, uncompetitive = self._carry_forward(), self._insufficient_competition()
            if uncompetitive:
                condition = rule = Condition.INSUFFICIENT_COMPETITION
            if carried:
                condition = Condition.CARRY_FORWARD
                pricing = self._carry_forward_price(parent_price)
            findings += filter(None, (carried, uncompetitive))
        return Terms(pricing, pricing.price, pricing.price, condition, None, tuple(findings), rule)

    def _overshoot(self) -> Iterator[Reason]:
        cover = self.clearing.margin.clock.covers.get(self.area.name)
        if cover and cover.mw > self.area.limit:
            text = (
                f"The cheapest blocks that meet its {show_mw(self.area.limit)} requirement come to "
                f"{show_mw(cover.mw)}, and the clock counted that in {self.area.parent}"
            )
            yield Reason(text, "III.13.2.3.3(b)")

    def _supply(self, quantities: dict[Place, Kilowatts]) -> Kilowatts:
        return Tally(self.book, quantities).supply[self.area.name]

    def _inadequate_supply(self) -> Reason | None:
        # A repowering adds only what it offers beyond the unit that it replaces.
        added = self._supply(self.listed | self.new) - self.existing
        if added >= self.new_capacity_required or self.new_capacity_required <= 0:
            return None
        text = (
            f"With {show_mw(self.existing)} existing against a requirement of "
            f"{show_mw(self.area.limit)}, the zone needed {show_mw(self.new_capacity_required)} "
            f"of new capacity and was offered {show_mw(added)}"
        )
        return Reason(text, "III.13.2.8.1.1")

    def _insufficient_competition(self) -> Reason | None:
        if self._supply(self.offered) >= self.area.limit:
            return None
        tally, day = Tally(self.book, self.offered | self.new), self.settings.first_day
        new = sum(
            tally.counted(place)
            for place in self.new
            if self.stacks[place].resource.type is not ResourceType.IMPORT
        )
        short = (
            f"Existing capacity is short of the requirement, and {show_mw(new)} of new generation "
            "and demand resources were offered"
        )
        least, multiple = parameters.COMPETITIVE_NEW_CAPACITY, parameters.COMPETITIVE_MULTIPLE
        if new < least.on(day):
            return Reason(f"{short}, which is under {show_mw(least.on(day))}", least.section)
        if new < multiple.on(day) * self.new_capacity_required:
            required = show_mw(self.new_capacity_required)
            return Reason(
                f"{short}, under {multiple.on(day)} times the {required} required", multiple.section
            )
        if self._has_pivotal_sponsor(tally):
            text = "The requirement cannot be met without one participant's new capacity"
            return Reason(text, "III.13.2.8.2(b)(iii)")
        return None

    def _has_pivotal_sponsor(self, tally: Tally) -> bool:
        sponsors: dict[str, list[Place]] = defaultdict(list)
        for place in self.new:
            sponsors[self.stacks[place].resource.participant].append(place)
        for places in sponsors.values():
            for place in places:
                tally.change(place, -self.new[place])
            if tally.supply[self.area.name] < self.area.limit:
                return True
            for place in places:
                tally.change(place, self.new[place])
        return False

    def _permanently_de_listed(self) -> Kilowatts:
        return sum(
            max(0, top - max(bottom, self.clearing.cleared[place]))
            for place, stack in self.stacks.items()
            for block, bottom, top in stack.steps()
            if block.bid.kind is BidKind.PERMANENT
        )

    def _carry_forward(self) -> Reason | None:
        carried = self.book.auction.carried_forward.get(self.area.name, 0)
        need = self.new_capacity_required + self._permanently_de_listed()
        if not need <= 0 < need + carried:
            return None
        text = (
            f"The zone has {show_mw(-need)} to spare, but would need new capacity without the "
            f"{show_mw(carried)} carried forward from the last auction"
        )
        return Reason(text, "III.13.2.7.9.1")

    def _carry_forward_price(self, parent_price: Price) -> Pricing:
        price, text = self.settings.net_cone, "Under the carry-forward rule the price is Net CONE"
        # An offer that clears, even in part, did not withdraw.
        withdrawals = [
            block.bid.price
            for place in self.new
            for block, bottom, _ in self.stacks[place].steps()
            if self.clearing.cleared[place] <= bottom
        ]
        if withdrawals:
            last = min(withdrawals)
            discount = parameters.CARRY_FORWARD_DISCOUNT.on(self.settings.first_day)
            if last - discount < price:
                price = last - discount
                text = (
                    f"Under the carry-forward rule the price is {show_price(discount)} below the "
                    f"last withdrawal of new capacity, at {show_price(last)}"
                )
        if price < parent_price:
            text = f"The carry-forward price is raised to that of {self.area.parent}"
            return Pricing(parent_price, Basis.PARENT, Reason(text, "III.13.2.7.1"))
        return Pricing(price, Basis.ADMINISTRATIVE, Reason(text, "III.13.2.7.9.2"))
