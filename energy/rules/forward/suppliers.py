"""An hour's credits, penalties and obligation charges (III.9.7, III.9.8 and III.10.4)."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction
from operator import mul

import numpy as np

from energy.rules.forward import codes
from energy.rules.forward.delivery import activated_mw, target_mw
from energy.rules.forward.inputs import ZERO, Forward
from energy.rules.forward.periods import delivery_hours_in_month, procurement_start
from energy.rules.forward.portfolio import Applied, Place, apply_deliveries
from energy.rules.forward.postings import Postings, show_dollars, show_mw
from energy.rules.forward.resources import CENTS, DOLLAR, Resource
from energy.rules.forward.terms import SYSTEM, Product
from energy.rules.reserves.inputs import PRODUCTS
from energy.rules.reserves.sheet import Sheet
from market.calendar import show_start
from market.exact import Integers
from market.faults import Fault
from market.grid.terms import INTERVALS, MWH, WHOLE
from market.lines import Code
from market.parameters.forward_reserve import ACTIVATION_PENALTY_MULTIPLE, RESERVE_PENALTY_MULTIPLE
from market.units import Cents, round_half_away

_PARTS = MWH * WHOLE
"""Of a MW, so that an owner's share of a designation is a whole number."""


class SupplierHour:
    """Posts the suppliers' lines for one hour of delivery, and keeps their sums."""

    def __init__(self, sheet: Sheet, forward: Forward, hour: int, postings: Postings) -> None:
        self.sheet, self.forward, self.hour, self.postings = sheet, forward, hour, postings
        self.period = forward.periods[procurement_start(sheet.day)]
        self.credits, self.penalties = Counter[str](), Counter[str]()
        """In positive cents, by Reserve Zone."""
        self.obligation_charges: Cents = 0

    def settle(self, resources: Sequence[Resource]) -> None:
        for who, owed in self._obligations().items():
            own = [each for each in resources if each.shares.get(who)]
            delivered: dict[Place, Fraction] = defaultdict(Fraction)
            for each in own:
                for product, mw in each.delivered.items():
                    delivered[each.zone, product] += mw * each.shares[who]
            applied = apply_deliveries(self.period.zones, owed, delivered)
            for zone in {zone for zone, _ in owed}:
                self._pay(who, zone, owed, applied, own)
            for zone in {each.source for each in applied}:
                self._charge_obligation(who, zone, applied, own)
        for each in resources:
            if any(each.unactivated.values()):
                self._penalize_activation(each)

    def _obligations(self) -> dict[str, dict[Place, Fraction]]:
        """Return what each participant cleared, adjusted for its bilaterals (III.9.4.1)."""
        held, at = defaultdict(Fraction, self.period.obligations), self.sheet.hours[self.hour]
        for trade in self.forward.bilaterals:
            if trade.start <= at < trade.end:
                held[trade.from_participant, trade.reserve_zone, trade.product] -= trade.mw
                held[trade.to_participant, trade.reserve_zone, trade.product] += trade.mw
        found: dict[str, dict[Place, Fraction]] = defaultdict(dict)
        for (who, zone, product), mw in sorted(held.items()):
            if self.sheet.books and who != self.sheet.books.participant:
                continue
            if mw < 0:
                message = (
                    f"{who} passes on {show_mw(-mw)} more {product.name} in {zone} than it has "
                    f"on {self.sheet.day}"
                )
                self.sheet.faults.append(Fault(message, "forward_bilaterals", rule="III.9.4.1"))
            elif mw:
                found[who][zone, product] = mw
        return found

    def _pay(
        self,
        who: str,
        zone: str,
        owed: Mapping[Place, Fraction],
        applied: Sequence[Applied],
        own: Sequence[Resource],
    ) -> None:
        """Post the credit for what was delivered to a zone, and the penalty for what was not."""
        credit = penalty = ZERO
        paid, failed = {}, {}
        for product in (each for each in Product if (zone, each) in owed):
            obligation, rate = owed[zone, product], self._rate(zone, product)
            final = sum((e.mw for e in applied if e.obligation == (zone, product)), ZERO)
            credit += final * rate
            paid[product.name] = (
                f"{show_mw(final)} of an obligation of {show_mw(obligation)}, at "
                f"{show_dollars(rate)}"
            )
            if short := obligation - final:
                price = Fraction(sum(self._prices(zone, product)), DOLLAR * INTERVALS)
                penalty_rate = max(RESERVE_PENALTY_MULTIPLE.on(self.sheet.day) * rate, price - rate)
                penalty += short * penalty_rate
                failed[product.name] = (
                    f"{show_mw(short)} short at {show_dollars(penalty_rate)}, from a payment rate "
                    f"of {show_dollars(rate)} and a real-time price of {show_dollars(price)}"
                )
        sources = {zone, *(each.source for each in applied if each.obligation[0] == zone)}
        working = {
            f"Resource {each.assigned.asset}": self._delivery(each, who)
            for each in own
            if each.zone in sources
        }
        paid["Hours of delivery in the month"] = str(delivery_hours_in_month(self.sheet.day))
        self.credits[zone] += self._post(codes.CREDIT, who, zone, credit, paid | working)
        self.penalties[zone] -= self._post(
            codes.RESERVE_PENALTY, who, zone, -penalty, failed | working
        )

    def _delivery(self, resource: Resource, who: str) -> str:
        if resource.late:
            return "nothing, since it was assigned after the Re-Offer Period (III.9.5.1(a))"
        if resource.out_since:
            return f"nothing, since it failed to start at {show_start(resource.out_since)}"
        ten, thirty = (show_mw(mw * resource.shares[who]) for mw in resource.delivered.values())
        threshold = show_dollars(self.forward.threshold_prices[self.sheet.day])
        return (
            f"{'online' if resource.unit.online else 'offline'}, with "
            f"{show_mw(resource.qualifying)} qualifying at {threshold}. This owner's share "
            f"delivers {ten} of TMNSR and {thirty} of TMOR"
        )

    def _penalize_activation(self, resource: Resource) -> None:
        penalty, inputs = ZERO, {}
        for product, activation in resource.activations.items():
            rate, mw = self._rate(resource.zone, product), resource.unactivated[product]
            extra = max(ACTIVATION_PENALTY_MULTIPLE.on(self.sheet.day) * rate, activation.lmp)
            penalty += mw * (rate + extra)
            inputs[product.name] = (
                f"{show_mw(mw)} at {show_dollars(rate)} + {show_dollars(extra)}. It delivered "
                f"{show_mw(resource.delivered[product])}, had a target of "
                f"{show_mw(target_mw(resource.unit, activation))} and gave "
                f"{show_mw(activated_mw(resource.unit, activation))}"
            )
        asset = resource.assigned.asset
        for who, share in resource.shares.items():
            own = inputs | {"Penalty for the whole resource": show_dollars(penalty)}
            cents = self._post(codes.ACTIVATION_PENALTY, who, asset, -penalty * share, own)
            self.penalties[resource.zone] -= cents

    def _charge_obligation(
        self, who: str, zone: str, applied: Sequence[Applied], own: Sequence[Resource]
    ) -> None:
        """Take back the real-time price of megawatts that were also paid as forward reserve.

        Recalled: in each interval they are the lesser of a resource's delivered and designated
        megawatts, and no more than what met its owner's obligations.
        """
        paid = dict.fromkeys(Product, 0)
        for source, (_, product), mw in applied:
            if source == zone:
                paid[product] += round_half_away(mw * _PARTS)
        ten, total = np.zeros((2, INTERVALS), np.int64)
        for each in (each for each in own if each.zone == zone):
            share = int(each.shares[who] * WHOLE)
            tmnsr, tmor = (round_half_away(mw * MWH) for mw in each.delivered.values())
            designated = self._designations(each.assigned.asset)
            ten += share * np.minimum(tmnsr, designated[:-1].sum(axis=0))
            total += share * np.minimum(tmnsr + tmor, designated.sum(axis=0))
        ten = np.minimum(ten, paid[Product.TMNSR])
        thirty = np.minimum(total - ten, paid[Product.TMOR])
        charge, inputs = ZERO, {}
        for product, parts in zip(Product, (ten.tolist(), thirty.tolist()), strict=True):
            if held := Fraction(sum(parts), _PARTS * INTERVALS):
                products = map(mul, parts, self._prices(zone, product))
                worth = Fraction(sum(products), _PARTS * DOLLAR * INTERVALS)
                charge += worth
                inputs[product.name] = f"{show_mw(held)} at a mean of {show_dollars(worth / held)}"
        self.obligation_charges -= self._post(codes.OBLIGATION_CHARGE, who, zone, -charge, inputs)

    def _designations(self, asset: str) -> Integers:
        """Return an asset's designations, by product and interval."""
        own = self.sheet.assets == self.sheet.energy.network.asset_number[asset]
        found: Integers = self.sheet.designated[own, :, self.hour].sum(axis=0)
        return found

    def _rate(self, zone: str, product: Product) -> Fraction:
        """Return the hourly Forward Reserve Payment Rate."""
        prices = self.period.prices.get(zone, self.period.prices[SYSTEM])
        return prices[product] / delivery_hours_in_month(self.sheet.day)

    def _prices(self, zone: str, product: Product) -> list[int]:
        """Return the hour's twelve real-time prices. A gap is a fault."""
        sheet, row = self.sheet, self.sheet.zones.index(zone)
        if sheet.unpriced[row, self.hour].any():
            message = f"{zone} lacks a price in the hour from {show_start(sheet.hours[self.hour])}"
            sheet.faults.append(Fault(message, "reserve_prices", rule="III.9.7.1(b)"))
        prices: list[int] = sheet.prices[row, PRODUCTS.index(product), self.hour].tolist()
        return prices

    def _post(
        self, code: Code, who: str, subject: str, dollars: Fraction, inputs: Mapping[str, str]
    ) -> Cents:
        cents = round_half_away(dollars * CENTS)
        self.postings.post(code, who, subject, self.hour, cents, inputs)
        return cents
