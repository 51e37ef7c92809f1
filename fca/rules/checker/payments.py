"""Checks on each area's price and rates, and on each award."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from math import floor
from operator import attrgetter

from fca.rules.checker.arithmetic import Arithmetic
from fca.rules.checker.clearing import needed_by
from fca.rules.offers import Block, Place
from fca.rules.results import PortionKind
from market.parameters import auction as parameters
from market.resources import BidKind, Condition, ResourceType

_MW = attrgetter("mw")
_PRECEDENCE = (
    Condition.INADEQUATE_SUPPLY,
    Condition.CARRY_FORWARD,
    Condition.INSUFFICIENT_COMPETITION,
)


def check_prices(sums: Arithmetic) -> Iterator[str]:
    """Yield a finding for each area whose price, rates or administrative condition is wrong."""
    result, start = sums.result, sums.settings.starting_price
    tops = needed_by(sums, result.cleared, sums.supplies(sums.own_cleared))
    plain: dict[str, int] = {}
    found: dict[str, set[Condition]] = {}
    for name in sums.top_down:
        area, terms = sums.areas[name], result.areas[name].terms
        inside = [(block, zones) for block, zones in tops if name in sums.around[block.place.area]]
        costs = [b.last_offered for b, zones in inside if set(zones) <= set(sums.around[name])]
        own = max([sums.clock_price[name], *costs])
        if area.parent is None:
            plain[name] = max(own, min(start, floor(sums.curve.height(result.counted))))
            price, found[name] = plain[name], set()
        elif area.has_floor:
            plain[name] = max(own, plain[area.parent])
            if plain[name] > plain[area.parent] and not all(zones for _, zones in inside):
                yield f"{name} separates but holds a block that is not needed"
            price, found[name] = _zone_terms(sums, name, own, result.areas[area.parent].price)
        else:
            plain[name] = min(own, plain[area.parent])
            price, found[name] = min(own, result.areas[area.parent].price), set()
        condition = next((c for c in _PRECEDENCE if c in found[name]), Condition.COMPETITIVE)
        under = set().union(*(found[outer] for outer in sums.around[name]))
        expected = (condition, price, *_rates(sums, price, under))
        given = (terms.pricing.price, terms.new_rate, terms.existing_rate, terms.penalty_rate)
        if (terms.condition, *given) != expected:
            yield f"{name}: its condition, price and rates should be {expected}"
    for place in sums.with_blocks:
        if result.cleared[place] > sums.offered(place, plain[place.area]):
            yield f"{place.resource} cleared more than it offered at its price"


def _rates(sums: Arithmetic, price: int, under: set[Condition]) -> tuple[int, int, int | None]:
    """The rates for new capacity, existing capacity and penalties, under some conditions."""
    capped = max(sums.settings.net_cone, sums.result.areas[sums.root].price)
    penalty = parameters.ADMINISTRATIVE_PENALTY_RATE.on(sums.settings.first_day)
    if Condition.INADEQUATE_SUPPLY in under:
        return sums.settings.starting_price, capped, penalty
    if Condition.INSUFFICIENT_COMPETITION in under:
        return price, min(price, capped), min(price, penalty)
    return price, price, None


def _zone_terms(sums: Arithmetic, name: str, own: int, parent: int) -> tuple[int, set[Condition]]:
    """An import-constrained zone's price, and the conditions that hold in the zone itself."""
    settings, limit, day = sums.settings, sums.areas[name].limit, sums.settings.first_day
    stacks = {p: s for p, s in sums.stacks.items() if name in sums.around[p.area]}
    at_start = {place: sums.offered(place, settings.starting_price) for place in stacks}
    new = {place: mw for place, mw in at_start.items() if stacks[place].resource.is_new}
    listed = {place: stack.entered for place, stack in stacks.items() if place not in new}
    for place in listed:
        for block in stacks[place].set_aside:
            if block.bid.kind in (BidKind.RETIREMENT, BidKind.PERMANENT) and not block.retained:
                listed[place] -= block.size

    def supply(quantities: Mapping[Place, int]) -> int:
        return sums.supplies(sums.count(quantities))[name]

    required = limit - supply(listed)
    if required > 0 and supply(listed | new) < limit:
        return settings.starting_price, {Condition.INADEQUATE_SUPPLY}

    price, found = max(own, parent), set()
    out = [
        (block.bid, top - max(bottom, sums.result.cleared[place]))
        for place, stack in stacks.items()
        for block, bottom, top in stack.steps()
        if sums.result.cleared[place] < top
    ]
    need = required + sum(mw for bid, mw in out if bid.kind is BidKind.PERMANENT)
    if need <= 0 < need + sums.result.auction.carried_forward.get(name, 0):
        discount = parameters.CARRY_FORWARD_DISCOUNT.on(day)
        withdrawals = [
            block.bid.price - discount
            for place in new
            for block, bottom, _ in stacks[place].steps()
            if sums.result.cleared[place] <= bottom
        ]
        price = max(parent, min([settings.net_cone, *withdrawals]))
        found.add(Condition.CARRY_FORWARD)

    if supply({place: at_start[place] for place in listed}) < limit:
        local = {
            p: mw for p, mw in new.items() if stacks[p].resource.type is not ResourceType.IMPORT
        }
        offered = sum(mw for key, mw in sums.count(local).items() if key in sums.areas)
        least = max(
            parameters.COMPETITIVE_NEW_CAPACITY.on(day),
            parameters.COMPETITIVE_MULTIPLE.on(day) * required,
        )
        sponsor = {place: stacks[place].resource.participant for place in new}
        if offered < least or any(
            supply({p: mw for p, mw in at_start.items() if sponsor.get(p) != each}) < limit
            for each in set(sponsor.values())
        ):
            found.add(Condition.INSUFFICIENT_COMPETITION)
    return price, found


def check_awards(sums: Arithmetic) -> Iterator[str]:
    """Yield a finding for each award whose MW or rates are wrong, and for each wrong area total."""
    result, settings, lowest = sums.result, sums.settings, sums.settings.lowest_price
    owed: defaultdict[str, int] = defaultdict(int)
    kept: dict[str, list[tuple[Block, int]]] = {}
    rates: defaultdict[str, list[int]] = defaultdict(list)
    at_floor = 0
    for (place, stack), rate in zip(sums.stacks.items(), sums.rates.values(), strict=True):
        name, obliged = place.resource, result.obliged[place]
        owed[name] += obliged
        rates[name].append(rate)
        for block in stack.set_aside + stack.unreached:
            if block.retained and block.bid.kind is not BidKind.RETIREMENT:
                kept.setdefault(name, []).append((block, rate))
        if rate == lowest:
            at_floor += obliged

    floor_ratio: Fraction | int = 1
    if 0 < lowest == result.areas[sums.root].price and at_floor:
        excess = sum(owed.values()) - (settings.net_icr or result.auction.curve.demand(lowest))
        floor_ratio = 1 - Fraction(min(max(excess, 0), at_floor), at_floor)
    scaled = {n for n, r in result.auction.resources.items() if r.is_emergency_generation}
    emergency = sum(owed[name] for name in scaled)
    cap = settings.emergency_generation_cap
    emergency_ratio = Fraction(cap, emergency) if emergency > cap else 1

    zones: defaultdict[str, int] = defaultdict(int)
    auction = PortionKind.AUCTION
    for name, resource in result.auction.resources.items():
        award = result.awards[name]
        zones[resource.zone] += award.cso
        if not award.cso == owed[name] == sum(map(_MW, award.portions)):
            yield f"{name}: its award is not its obligation"
        scale, market = emergency_ratio if name in scaled else 1, rates[name]
        if scale != 1 or floor_ratio != 1:
            market = [
                (2 * rate * scale * (floor_ratio if rate == lowest else 1) + 1) // 2
                for rate in market
            ]
        retained = []
        if name in kept:
            retained = [block for block, rate in kept[name] if block.bid.price >= rate * scale]
        if retained and _held(result.obliged, retained) > sum(
            portion.mw for portion in award.portions if portion.kind is not PortionKind.AUCTION
        ):
            yield f"{name}: its retained capacity is not paid its bid"
        for kind, mw, rate in award.portions:
            if kind is auction:
                fair = rate in market
            elif kind is PortionKind.RELIABILITY:
                fair = any(b.bid.price == rate and mw <= b.size for b in retained)
            elif kind is PortionKind.PRICE_LOCK:
                fair = rate == resource.locked_rate and mw <= resource.locked
            else:
                fair = rate == 0 and mw <= resource.self_supply
            if not fair:
                yield f"{name}: its {kind} capacity is paid the wrong rate"
    for name, area in result.areas.items():
        if area.cleared != zones[name]:
            yield f"{name}: its cleared MW are not the sum of its awards"


def _held(obliged: Mapping[Place, int], retained: Sequence[Block]) -> int:
    """Return the MW of some retained blocks that are obliged."""
    return sum(
        min(obliged[place], sum(block.size for block in retained if block.place == place))
        for place in {block.place for block in retained}
    )
