"""Who pays each category of NCPC (III.F.3)."""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from functools import partial

import numpy as np

from energy.rules.day import DAY_AHEAD_LOADS, Day
from energy.rules.inputs import EmergencyKind
from energy.rules.ncpc.credits import Cost
from energy.rules.ncpc.deviations import deviations, owned
from energy.rules.ncpc.inputs import Condition
from energy.rules.ncpc.units import Units
from energy.rules.ncpc_codes import CHARGES, DA, EMERGENCY_BUYERS, RT, SCHEDULES, Category
from energy.rules.pools import Shared
from energy.rules.postings import Block, Postings
from market.allocation import largest_remainder
from market.calendar import show_start
from market.exact import Flags, Integers, shared
from market.faults import Fault
from market.grid.amounts import energy_text
from market.grid.terms import WHOLE, EnergyMarket
from market.lines import Code
from market.shadow.books import AMOUNT, SYSTEM, Pool
from market.units import round_half_away, show_money

_NOT_EXEMPT = "generation that is not exempt"


def post_charges(units: Units, postings: Postings, costs: Sequence[Cost]) -> None:
    """Post the charges that recover the credits, by market, category and region (III.F.3)."""
    day = units.day
    pools: dict[tuple[EnergyMarket, Category, str], list[Cost]] = defaultdict(list)
    for cost in costs:
        local = cost.category is Category.SECOND_CONTINGENCY
        if local and not cost.credit.region:
            message = (
                f"{cost.credit.resource} protects a Reliability Region, but its location has none"
            )
            day.faults.append(Fault(message, "locations", column="region", rule="III.F.3.1"))
        else:
            region = cost.credit.region if local else ""
            pools[cost.credit.market, cost.category, region].append(cost)
    for (market, category, region), own in sorted(pools.items()):
        hourly = np.sum([cost.cents for cost in own], axis=0)
        if category in SCHEDULES:
            postings.funds[SCHEDULES[category]] -= int(hourly.sum())
            continue
        code = CHARGES[market, category]
        if category is Category.MINIMUM_GENERATION:
            weights = partial(_not_exempt, units, own)
            postings.share(code, -hourly, weights, _NOT_EXEMPT)
        else:
            sold = _sold(day, region, hourly != 0) if region and market is RT else None
            parts = _daily_weights(units, market, region)
            _for_the_day(postings, code, int(hourly.sum()), region or SYSTEM, parts, sold)


def take_charges(units: Units, postings: Postings, costs: Sequence[Cost]) -> None:
    """Post one participant's charges, as its shares of the pool's totals (III.F.3)."""
    day = units.day

    def weights(market: EnergyMarket, region: str) -> Integers:
        found: Integers = np.sum(list(_daily_weights(units, market, region).values()), axis=0)
        return found[:, None]

    for market in EnergyMarket if day.settled.any() else ():
        for region in sorted({"", *day.network.in_region}):
            category = Category.SECOND_CONTINGENCY if region else Category.ECONOMIC
            if not region or day.network.in_region[region].any():
                basis = "load obligation" if region or market is DA else "real-time deviation"
                own = partial(weights, market, region)
                postings.take_share(CHARGES[market, category], region or SYSTEM, [0], own, basis)

    code, books = CHARGES[RT, Category.MINIMUM_GENERATION], day.case.books
    paid = [cost for cost in costs if cost.category is Category.MINIMUM_GENERATION]
    declarations = day.case.operations.declarations
    declared = {e.hour_start for e in declarations if e.kind is Condition.MINIMUM_GENERATION}
    hours = np.flatnonzero(day.settled).tolist()
    postings.take_share(code, SYSTEM, hours, partial(_not_exempt, units, paid), _NOT_EXEMPT)
    for pool in (Pool(code.name, SYSTEM, day.hours[hour]) for hour in hours):
        # Only the declaration says where the emergency was, and so who pays.
        if books and books.figure(pool, AMOUNT) and pool.start not in declared:
            postings.missing.append(pool)


def _daily_weights(units: Units, market: EnergyMarket, region: str) -> dict[str, Integers]:
    """Return the quantities that share a day's charge, by label and participant."""
    day, inside = units.day, _inside(units.day, [region])
    if market is DA:
        load = day.load_weights(day.cleared(*DAY_AHEAD_LOADS) * inside)
        return {"Day-Ahead Load Obligation": load.sum(axis=1)}
    if region:
        load = day.load_weights(day.load_obligation * inside)
        return {"Real-Time Load Obligation": load.sum(axis=1)}
    return {f"deviation of {kind}": mwh for kind, mwh in deviations(units).items()}


def _inside(day: Day, regions: Collection[str]) -> Flags:
    """Flag the positions in those regions. A blank name means everywhere."""
    found = np.full(len(day.network.positions), "" in regions)
    for region in regions:
        found |= day.network.in_region.get(region, False)
    return found[:, None]


def _for_the_day(
    postings: Postings,
    code: Code,
    total: int,
    subject: str,
    parts: Mapping[str, Integers],
    sold: Mapping[str, int] | None = None,
) -> None:
    """Post a day's charge, in its first hour, shared by the sum of `parts`.

    `sold` is emergency energy by node, in millionths of its unit, whose buyers also take a share.
    """
    bought = round_half_away(sum(sold.values()), WHOLE) if sold else 0
    day, weights = postings.day, np.append(np.sum(list(parts.values()), axis=0), bought)
    if not weights.any():
        basis = next(iter(parts)) if len(parts) == 1 else "real-time deviation"
        message = (
            f"{show_money(total)} of {code.name} for {subject} has nobody to charge: there is no "
            f"{basis} on {day.day}"
        )
        day.faults.append(Fault(message, rule=code.rule))
        return
    cents = np.zeros((len(weights), len(day.hours)), np.int64)
    cents[:, :1] = shared(np.array([-total]), weights[:, None])
    sums = np.array([-total]), weights.sum(keepdims=True)
    postings.shared[code.name, subject] = Shared(*sums, weights[:-1, None])
    if sold and bought:
        postings.funds[EMERGENCY_BUYERS] += int(cents[-1, 0])
        for node, due in largest_remainder(-int(cents[-1, 0]), sold).items():
            postings.buyers[node, subject] += due

    def explain(row: int, _hour: int) -> dict[str, str]:
        return {
            "The day's credits": show_money(total),
            **{f"Its {label}": energy_text(mwh[row]) for label, mwh in parts.items()},
            "Everyone's, for the day": energy_text(weights.sum()),
        }

    everyone = np.arange(len(weights) - 1)
    postings.blocks.append(Block(code, everyone, 0 * everyone, [subject], cents[:-1], explain))


def _sold(day: Day, region: str, costly: Flags) -> Counter[str]:
    """Return each node's emergency sales that count as a region's load in the `costly` hours."""
    hours, sold = {hour for hour, has in zip(day.hours, costly, strict=True) if has}, Counter[str]()
    for sale in day.case.emergencies:
        if sale.kind is EmergencyKind.SALE and sale.hour_start in hours:
            shares = {
                each.region: each.share
                for each in day.case.operations.sale_regions
                if each.location == sale.location
            } or {day.case.locations[sale.location].region: WHOLE}
            if "" in shares:
                message = (
                    f"the sale at {sale.location} for {show_start(sale.hour_start)} shares in "
                    "second contingency costs, but that node has no region"
                )
                day.faults.append(Fault(message, "sale_regions", rule="III.F.3.2.16"))
            sold[sale.location] += sale.mwh * shares.get(region, 0)
    return sold


def _not_exempt(units: Units, costs: Sequence[Cost]) -> Integers:
    """Return each participant's generation in the emergency's area, less what was credited."""
    day, paid = units.day, np.zeros((len(units.names), len(units.day.hours)), bool)
    for cost in costs:
        paid[units.number[cost.credit.resource]] = cost.cents != 0
    regions: list[list[str]] = [[] for _ in day.hours]
    for each in day.case.operations.declarations:
        if each.kind is Condition.MINIMUM_GENERATION and each.hour_start in day.hours:
            regions[day.hours.index(each.hour_start)].append(each.region)
    inside = np.hstack([_inside(day, each) for each in regions])
    exempt = owned(units, (units.output - units.eco_min)[:, units.today] * paid)
    own = day.network.by_participant.sum((day.generation_obligation - exempt) * inside)
    return np.maximum(0, own)
