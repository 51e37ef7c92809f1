"""Capacity Load Obligations, and what load is charged and credited (III.13.7.3)."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from market.allocation import apportion
from market.calendar import DAY, day_bounds
from market.lines import Code
from market.positions.holders import Source
from market.units import Cents, Kilowatts, round_half_away
from settlement.rules import codes
from settlement.rules.accrual import Stretch, stretches
from settlement.rules.month import (
    TICKS_A_CENT,
    Exact,
    Month,
    cents,
    dollars,
    megawatts,
    per_megawatt,
    rate,
)
from settlement.rules.pools import PRIOR_YEAR, RATE, REQUIREMENT

RULE = "III.13.7.3.1"
_GROSS = (codes.FCA_PAYMENT, codes.RECONFIGURATION_PAYMENT)
_NET = (*_GROSS, codes.PER_ADJUSTMENT, codes.DEMAND_PENALTY, codes.DEMAND_INCENTIVE)


@dataclass
class ZoneLoad:
    """One Capacity Zone's price for load, and its participants' Capacity Load Obligations."""

    payments: Cents = 0
    """Net of Peak Energy Rent, and of demand penalties that no incentive took."""
    supply: int = 0
    """Without bilaterals and self-supply."""
    price: Fraction = Fraction(0)
    """The Net Regional Clearing Price or, where load pays item by item, the sum of `rates`."""
    rates: dict[str, Fraction] = field(default_factory=dict)
    """Each item's, by its code."""
    requirement: Fraction = Fraction(0)
    self_supply: Kilowatts = 0
    hqiccs: Kilowatts = 0
    obligations: dict[str, Exact] = field(default_factory=lambda: defaultdict(int))
    total: Exact = 0
    """The sum of those obligations."""
    workings: dict[str, dict[str, str]] = field(default_factory=lambda: defaultdict(dict))

    def adjust(self, participant: str, label: str, mw: Exact) -> None:
        """Add MW to a participant's obligation, and show them in its workings under `label`."""
        self.obligations[participant] += mw
        self.total += mw
        self.workings[participant][label] = megawatts(mw)


def zone_loads(month: Month, rents: Mapping[str, Fraction]) -> dict[str, ZoneLoad]:
    """Return each zone's load obligations and Net Regional Clearing Price (III.13.7.3.1)."""
    zones = {name: ZoneLoad() for name in dict.fromkeys(month.capacity_zone.values())}
    changes: Counter[tuple[str, str, str]] = Counter()
    serving = {row.participant for row in month.current(month.case.peak_contributions)}
    for name, rows in month.obligations.items():
        zone, owner = month.zone_of(name), month.case.resources[name].participant
        zones[zone].supply += month.mw_from(
            name, Source.FCA, Source.SUBSTITUTION, Source.RECONFIGURATION
        )
        for row in rows:
            if row.source is Source.SELF_SUPPLY and row.mw:
                changes[zone, row.load_entity or owner, "Self-supply"] -= row.mw
                zones[zone].self_supply += row.mw
                if row.load_entity and row.load_entity not in serving:
                    message = f"{name} self-supplies {row.load_entity}, which has no load"
                    month.warn(message, "III.13.7.3.1.2")
    for credit in month.current(month.case.hqiccs):
        changes[month.capacity_zone[credit.place], credit.participant, "HQICCs"] -= credit.mw
        zones[month.capacity_zone[credit.place]].hqiccs += credit.mw
    _require(month, zones, sum(each.supply for each in zones.values()) - changes.total())
    for trade in month.current(month.case.load_bilaterals):
        changes[trade.zone, trade.transferring, "Load obligation bilaterals"] -= trade.mw
        changes[trade.zone, trade.acquiring, "Load obligation bilaterals"] += trade.mw
    for (zone, participant, label), mw in sorted(changes.items()):
        zones[zone].adjust(participant, label, mw)

    for name, payments in month.by_zone(*_NET).items():
        zones[name].payments = payments
    for name, each in zones.items():
        if each.supply > 0:
            each.price = Fraction(each.payments * TICKS_A_CENT, each.supply)
        else:
            each.price = max(
                Fraction(0), month.case.zones[name].price - rents.get(name, Fraction(0))
            )
    return zones


def _require(month: Month, zones: Mapping[str, ZoneLoad], system: int) -> None:
    """Share the system's requirement among zones, and then among participants (III.13.7.3.1).

    Zones share by their peak contributions of two years before, and participants by last year's.
    """
    earlier: Counter[str] = Counter()
    shares = prior_year_shares(month)
    for row in month.current(month.case.peak_contributions):
        earlier[row.zone] += row.two_years_prior_mw
    if not (whole := earlier.total()):
        month.report_missing("peak_contributions", f"there are none for {month.start:%Y-%m}", RULE)
        return
    for name, zone in zones.items():
        zone.requirement = Fraction(system * earlier[name], whole)
        parts = stretches(month, name, shares[name])
        _publish_requirement(month, name, zone, parts)
        if not (empty := [part for part in parts if not part.contributions.total()]):
            workings = {
                "The system's obligations and HQICCs": megawatts(system),
                "The zone's peak contribution, two years prior": (
                    f"{megawatts(earlier[name])} of {megawatts(whole)}"
                ),
            }
            _share_requirement(month, zone, parts, workings)
        elif zone.requirement and len(parts) == 1:
            message = f"{name} has a requirement in {month.start:%Y-%m}, and no prior_year_mw"
            month.report_missing("peak_contributions", message, RULE)
        elif zone.requirement:
            message = f"{name} has a requirement, and no prior_year_mw for {empty[0]}"
            month.report_missing("daily_peak_contributions", message, RULE)


def prior_year_shares(month: Month) -> dict[str, Counter[str]]:
    """Return last year's peak contributions by zone and participant, less what can be shed."""
    shares: dict[str, Counter[str]] = defaultdict(Counter)
    for row in month.current(month.case.peak_contributions):
        shed = max(0, row.dispatchable_mw - row.nominated_limit_mw)
        shares[row.zone][row.participant] += row.prior_year_mw - shed
    return shares


def _publish_requirement(month: Month, name: str, zone: ZoneLoad, parts: Sequence[Stretch]) -> None:
    """Publish a zone's requirement and its contributions' sum: each day's, if that changes."""
    month.publish(codes.LOAD_CHARGE, name, REQUIREMENT, zone.requirement)
    if len(totals := {part.contributions.total() for part in parts}) == 1:
        month.publish(codes.LOAD_CHARGE, name, PRIOR_YEAR, totals.pop())
        return
    for part in parts:
        total = part.contributions.total()
        for start in (day_bounds(part.first + n * DAY)[0] for n in range(part.days)):
            month.pools.publish(codes.LOAD_CHARGE, name, start, PRIOR_YEAR, total)


def _share_requirement(
    month: Month, zone: ZoneLoad, parts: Sequence[Stretch], workings: Mapping[str, str]
) -> None:
    """Give each participant the mean of its daily shares of a zone's requirement."""
    shares: dict[str, Fraction] = defaultdict(Fraction)
    for part in parts:
        total = part.contributions.total()
        label = "Its share in the prior year" + (f", for {part}" if len(parts) > 1 else "")
        for participant, mw in part.contributions.items():
            shares[participant] += Fraction(mw * part.days, total * month.days)
            own = {label: f"{megawatts(mw)} of {megawatts(total)}"}
            zone.workings[participant] |= {**workings, **own}
    for participant, share in shares.items():
        zone.adjust(participant, "Capacity Requirement", zone.requirement * share)


def charge_load(month: Month, zones: Mapping[str, ZoneLoad]) -> None:
    """Charge each Capacity Load Obligation at the Net Regional Clearing Price (III.13.7.3)."""
    for name, zone in zones.items():
        month.publish(codes.LOAD_CHARGE, name, RATE, -cents(zone.price))
        exact = {owner: -cents(mw * zone.price) for owner, mw in zone.obligations.items()}
        pricing = {
            "The zone's net payments": dollars(zone.payments),
            "The zone's obligations, less bilaterals and self-supply": megawatts(zone.supply),
            "Net Regional Clearing Price": rate(zone.price),
        }
        for owner, amount in apportion(round_half_away(sum(exact.values())), exact).items():
            obligation = {"Capacity Load Obligation": megawatts(zone.obligations[owner])}
            inputs = zone.workings[owner] | obligation | pricing
            month.post(codes.LOAD_CHARGE, owner, name, amount, inputs)


def charge_exports(month: Month) -> Counter[str]:
    """Charge exports that leave through another zone, and return its sum (III.13.7.2.2.A)."""
    case, credits = month.case, Counter[str]()
    charges: dict[str, list[tuple[str, int, int]]] = defaultdict(list)
    for resource, interface, mw in case.exports:
        home, border = month.zone_of(resource), month.capacity_zone[interface]
        if home != border and not case.areas[home].has_floor and not case.areas[border].has_ceiling:
            charges[resource].append(
                (border, mw, case.zones[border].price - case.zones[home].price)
            )
    for resource, parts in charges.items():
        inputs = {
            f"Export {n} through {border}": f"{megawatts(mw)} at a difference of {rate(gap)}"
            for n, (border, mw, gap) in enumerate(parts, start=1)
        }
        exact = {n: cents(mw * gap) for n, (_, mw, gap) in enumerate(parts)}
        charged = -month.credit(codes.EXPORT_CHARGE, resource, -sum(exact.values()), inputs)
        for n, amount in apportion(charged, exact).items():
            credits[parts[n][0]] += amount
    return credits


def settle_exports(month: Month, zones: Mapping[str, ZoneLoad]) -> None:
    """Charge exports, and credit the load of the zones that they leave through."""
    for name, total in sorted(charge_exports(month).items()):
        _to_load(month, codes.EXPORT_CREDIT, name, zones[name], total, "The zone's export charges")


def return_import_penalties(month: Month, zones: Mapping[str, ZoneLoad]) -> None:
    """Credit the month's import penalties to load (III.13.7.2.7.2.1)."""
    if not (total := -month.posted[codes.IMPORT_PENALTY.name].total()):
        return
    paid = {name: amount for name, amount in month.by_zone(*_GROSS).items() if amount > 0}
    paid = paid or {month.case.areas.root.name: 1}
    exact = {name: Fraction(total * amount, sum(paid.values())) for name, amount in paid.items()}
    for name, amount in apportion(total, exact).items():
        label = "The zone's share of import penalties"
        _to_load(month, codes.IMPORT_PENALTY_CREDIT, name, zones[name], amount, label)


def _to_load(month: Month, code: Code, name: str, zone: ZoneLoad, total: int, label: str) -> None:
    month.share(
        code,
        total,
        {(owner, name): mw for owner, mw in zone.obligations.items()},
        lambda key, whole: {
            "Capacity Load Obligation": megawatts(zone.obligations[key[0]]),
            f"{label}, for each MW of load obligation": per_megawatt(total, whole),
        },
        rate_in=name,
    )
