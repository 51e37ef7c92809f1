"""The administrative rules and the obligations, written from docs/rules/auction.md.

It imports nothing from the product. The auctions are too small for 300 MW of entry, so a zone whose
existing offers are short always lacks competition.
"""

from typing import NamedTuple


class Rates(NamedTuple):
    condition: str
    price: int
    new: int
    existing: int


def rates(brute, awards):
    """Each area's condition, price and rates, given what the optimisation chose."""
    own, found, rules = brute.own_prices(awards, brute.supply(awards)), {}, {}
    for name, area in brute.areas.items():
        price, rules[name] = own[name], []
        if area.parent:
            price = (max if area.has_floor else min)(price, found[area.parent].price)
        if area.has_floor:
            price, rules[name] = zone_rules(brute, awards, name, price, found[area.parent].price)
        new = existing = price
        under = {rule for outer in brute.path(name) for rule in rules[outer]}
        if "inadequate_supply" in under:
            new, existing = brute.start, max(brute.net_cone, own[brute.root])
        elif "insufficient_competition" in under:
            existing = min(price, max(brute.net_cone, own[brute.root]))
        found[name] = Rates([*rules[name], "competitive"][0], price, new, existing)
    return found


def zone_rules(brute, awards, zone, price, parent_price):
    area, inside = brute.areas[zone], {name: brute.resources[name] for name in brute.within(zone)}
    at_start = {name: r.offers(brute.start) for name, r in inside.items()}
    new = {name: at_start[name] for name, r in inside.items() if r.new}
    listed = {name: r.qualified for name, r in inside.items() if not r.new}
    for name in listed:
        for block in inside[name].curve:
            if block.kind == "permanent" and block.price >= brute.start and not block.retained:
                listed[name] -= block.size

    def short(offers):
        return area.limit - brute.supply(brute.one_to_a_site(offers))[zone]

    if short(listed) > 0 and short(listed | new) > 0:
        return brute.start, ["inadequate_supply"]
    rules, need, withdrawals = [], short(listed), []
    for name, resource in inside.items():
        for block, bottom, top in brute.left(name):
            if block.kind == "permanent":
                need += max(0, top - max(bottom, awards[name]))
            if resource.new and awards[name] <= bottom:
                withdrawals.append(block.price - 10)
    if need <= 0 < need + area.carried:
        price = max(parent_price, min([brute.net_cone, *withdrawals]))
        rules.append("carry_forward")
    if short({name: at_start[name] for name in listed}) > 0:
        rules.append("insufficient_competition")
    return price, rules


def rate_of(resource, found):
    return found[resource.zone].new if resource.new else found[resource.zone].existing


def obligations(brute, awards, found):
    """Each resource's MW at its rate, before grandfathered imports go first."""
    offers = {name: r.offers(rate_of(r, found)) for name, r in brute.resources.items()}
    obliged = {name: min(mw, offers[name]) for name, mw in awards.items()}
    for first, second in brute.pairs:
        barred = brute.resources[second].new and brute.firm[first]
        if awards[first] and not obliged[first] and not barred:
            trial = obliged | {second: min(brute.firm[second], offers[second])}
            supply = brute.supply(trial)
            if all(supply[n] <= a.limit for n, a in brute.areas.items() if a.has_ceiling):
                obliged = trial
    return obliged
