"""An Operating Day's Forward Reserve Resources: each one's offer, state and delivery by hour."""

from collections.abc import Iterator, Mapping
from datetime import datetime
from fractions import Fraction
from typing import NamedTuple

from energy.rules.forward.delivery import (
    DEMANDS,
    Unit,
    delivered_mw,
    exported_mw,
    qualifying_mw,
    unactivated_mw,
)
from energy.rules.forward.inputs import ZERO, Activation, Assignment, ByProduct, Forward
from energy.rules.forward.periods import assignments_close, procurement_start
from energy.rules.forward.terms import Product
from energy.rules.network import numbered
from energy.rules.reserves.sheet import Sheet
from market.calendar import operating_day
from market.faults import Fault
from market.grid.leads import case_leads, owners_on
from market.grid.terms import HUNDREDTHS, LMP_PLACES, MWH, WHOLE, AssetKind, EnergyMarket
from market.grid.unit_data import NONE
from market.parameters.forward_reserve import FAST_START_HOURS, LONGEST_START_MINUTES
from market.series import MISSING

DOLLAR, CENTS = 10**LMP_PLACES, 100


class Resource(NamedTuple):
    """One assigned resource in one hour."""

    assigned: Assignment
    zone: str
    shares: Mapping[str, Fraction]
    unit: Unit
    qualifying: Fraction
    delivered: ByProduct
    activations: Mapping[Product, Activation]
    unactivated: ByProduct
    out_since: datetime | None
    """The hour of a failure to start from which it has not been restored."""
    late: bool
    """Whether it was assigned after the day's Re-Offer Period closed."""


class Resources:
    """Reads a day's resources. What they lack is added to the sheet's faults."""

    def __init__(self, sheet: Sheet, forward: Forward) -> None:
        self.sheet, self.forward, self.case = sheet, forward, sheet.energy.case
        first, last = sheet.hours[0], sheet.hours[-1]
        self.assignments = [e for e in forward.assignments if e.start <= last and e.end > first]
        self.claims = forward.claims_on(sheet.day)
        self.leads = case_leads(self.case.ownership, forward.leads, sheet.day)
        self.bids = [e for e in forward.demand_bids if e.start <= last and e.end > first]
        self.sales = [e for e in forward.sales if first <= e.hour_start <= last]
        self.activations = {(e.asset, e.hour_start, e.product): e for e in forward.activations}
        self.failures = [
            each
            for each in forward.activations
            if each.failed_to_start
            and procurement_start(operating_day(each.hour_start)) == procurement_start(sheet.day)
        ]
        self.owners = owners_on(self.case.ownership, sheet.day)
        self.rows = numbered(sorted({each.asset for each in self.assignments}))
        self.limits, self.curves = (
            offers.entries(self.rows, [sheet.day])[EnergyMarket.REAL_TIME]
            for offers in (forward.unit_offers, forward.energy_offers)
        )

    def in_hour(self, hour: int) -> Iterator[Resource]:
        """Yield each resource that has an assignment in one of the day's hours."""
        at = self.sheet.hours[hour]
        for assigned in self.assignments:
            if assigned.start <= at < assigned.end and (found := self._resource(assigned, hour)):
                yield found

    def _resource(self, assigned: Assignment, hour: int) -> Resource | None:
        name, at = assigned.asset, self.sheet.hours[hour]
        activations = {
            p: self.activations[name, at, p] for p in Product if (name, at, p) in self.activations
        }
        online = self._is_online(assigned, hour, activations)
        is_demand = self.case.assets[name].kind in DEMANDS
        unit = self._bid(name, at, online) if is_demand else self._offer(assigned, hour, online)
        if name not in self.owners:
            self._lacks(f"{name} is assigned, but has no owner", "ownership", "III.9.5.1(b)")
        elif assigned.assigned_by not in (None, self.leads[name]):
            message = f"{assigned.assigned_by} assigned {name}, which {self.leads[name]} leads"
            self._lacks(message, "forward_assignments", "III.9.5.1(a)")
        threshold = self.forward.threshold_prices.get(self.sheet.day)
        if threshold is None:
            self._lacks("there is no threshold price", "forward_thresholds", "III.9.6.2")
        if not unit or threshold is None:
            return None
        failures = (
            each.hour_start
            for each in self.failures
            if each.asset == name and each.hour_start < at
            if not each.restored or at < each.restored
        )
        out_since = max(failures, default=None)
        exported = exported_mw(unit, [each for each in self.sales if each.asset == name])
        qualifying = qualifying_mw(unit, assigned, threshold, exported)
        late = bool(
            assigned.assigned_at and assigned.assigned_at >= assignments_close(self.sheet.day)
        )
        delivered = delivered_mw(unit, assigned, ZERO if out_since or late else qualifying)
        return Resource(
            assigned,
            self.sheet.reserves.zones[self.case.assets[name].location],
            {who: Fraction(share, WHOLE) for who, share in self.owners.get(name, {}).items()},
            unit,
            qualifying,
            delivered,
            activations,
            unactivated_mw(unit, delivered, activations),
            out_since,
            late,
        )

    def _is_online(
        self, assigned: Assignment, hour: int, activations: Mapping[Product, Activation]
    ) -> bool:
        if assigned.online is not None:
            return assigned.online
        # A unit that was started for a contingency has a reading, but held its reserve offline.
        if activations:
            return all(each.initial_mw for each in activations.values())
        day = self.sheet.energy
        metered = int(day.profiles.hourly[day.network.asset_number[assigned.asset], hour])
        return metered < 0 if self.case.assets[assigned.asset].kind in DEMANDS else metered > 0

    def _offer(self, assigned: Assignment, hour: int, online: bool) -> Unit | None:
        # Real time writes a mitigated offer over the submitted one, so it counts (III.A.13.4).
        name = assigned.asset
        asset, row = self.case.assets[name], self.rows[name]
        entry, curve = self.limits[row, hour], self.curves[row, hour]
        own = {key: int(each[entry]) for key, each in self.forward.unit_offers.values.items()}
        if entry == NONE or (curve == NONE and own["eco_max_mw"]):
            table = "unit_offers" if entry == NONE else "energy_offers"
            self._lacks(f"{name} is assigned, but has no offer", table, "III.9.6.1")
            return None
        tops, prices = (self.forward.energy_offers.values[e][curve] for e in ("mw", "price"))
        avoids_losses = asset.kind is AssetKind.DEMAND_RESPONSE and not asset.net_supply
        ramp = own["ramp_mw_per_min"]
        offered: tuple[int, ...] = (own["claim10_mw"], max(own["claim10_mw"], own["claim30_mw"]))
        if audited := self.claims.get(name):
            offered = tuple(map(min, offered, (audited["claim10_mw"], audited["claim30_mw"])))
        # Offline, only a fast start is eligible (III.9.5.2(a)(i), (ii)).
        longest = FAST_START_HOURS.on(self.sheet.day) * HUNDREDTHS
        slow = assigned.start_minutes > LONGEST_START_MINUTES.on(self.sheet.day)
        if slow or max(own["min_run_hours"], own["min_down_hours"]) > longest:
            offered = (0, 0)
        return Unit(
            asset.kind,
            online,
            min_mw=Fraction(own["eco_min_mw"], MWH),
            max_mw=Fraction(own["eco_max_mw"], MWH) if own["reserve_eligible"] else ZERO,
            blocks=[
                (Fraction(top, MWH), Fraction(price, DOLLAR))
                for top, price in zip(tops.tolist(), prices.tolist(), strict=True)
            ],
            claims={p: Fraction(mw, MWH) for p, mw in zip(Product, offered, strict=True)},
            fees=Fraction(own["start_fee"] + own["no_load_fee"], CENTS) * own["fees_apply"],
            ramp=None if ramp == MISSING else Fraction(ramp, MWH),
            loss_factor=self.forward.loss_factor if avoids_losses else Fraction(1),
        )

    def _bid(self, name: str, at: datetime, online: bool) -> Unit | None:
        bid = next((e for e in self.bids if e.asset == name and e.start <= at < e.end), None)
        if not bid:
            self._lacks(f"{name} is assigned, but has no bid", "forward_demand_bids", "III.9.6.1")
            return None
        return Unit(
            self.case.assets[name].kind,
            online,
            bid.min_mw,
            bid.max_mw,
            blocks=[(bid.max_mw, bid.price)],
            claims=dict.fromkeys(Product, ZERO),
            ramp=bid.ramp_mw_per_min,
        )

    def _lacks(self, message: str, table: str, rule: str) -> None:
        self.sheet.faults.append(Fault(f"{message} on {self.sheet.day}", table, rule=rule))
