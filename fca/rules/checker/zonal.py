"""Checks under zonal demand curves: the curves that were used, the closings and the prices."""

from collections.abc import Iterator, Mapping

from fca.rules.checker.arithmetic import Arithmetic
from fca.rules.checker.clearing import needed_by
from market.resources import Condition


def check_curves(sums: Arithmetic) -> Iterator[str]:
    """Yield a finding for each zone whose curve is not the case's, moved by exports through it."""
    auction = sums.result.auction
    away = [
        (sums.around[stack.resource.zone], sums.around[place.area], stack.entered)
        for place, stack in sums.stacks.items()
        if place.area != stack.resource.zone
    ]
    for name, area in sums.areas.items():
        given, used = auction.zone_curves.get(name), sums.zone_curves.get(name)
        if area.has_floor:
            shift = sum(mw for home, zone, mw in away if name in zone and name not in home)
        else:
            shift = -sum(mw for home, zone, mw in away if name in home and name not in zone)
        points = [(mw + shift, price) for mw, price in given.points] if given else []
        if points != list(used.points if used else ()) or (given and area.has_limit):
            yield f"{name} was not cleared on its own demand curve"


def check_closings(sums: Arithmetic) -> Iterator[str]:
    """Yield a finding for each area that closed while it plainly offered more than was wanted.

    Whether whole blocks had to keep an area open longer is not checked.
    """
    for name, area in sums.areas.items():
        price, areas = sums.last_price[name], sums.result.areas
        if price == sums.settings.lowest_price:
            continue
        supply = sums.supplies_at(price)
        outer = (sums.areas[each] for each in sums.around[name])
        needed = any(each.has_floor and supply[each.name] < each.limit for each in outer)
        early = not needed and sums.worth(name, supply) < price
        if area.has_ceiling and area.parent:
            early |= (
                supply[name] > area.limit or areas[name].closed_in < areas[area.parent].closed_in
            )
        if early:
            yield f"{name} closed too soon"


def check_prices(sums: Arithmetic) -> Iterator[str]:
    """Yield a finding for each wrong price or rate, and each award that its price does not pay."""
    result, start = sums.result, sums.settings.starting_price
    supply = sums.supplies(sums.count(result.cleared))
    tops, over = needed_by(sums, result.cleared, supply), _rationed(sums, supply)
    for name in sums.top_down:
        area, terms = sums.areas[name], result.areas[name].terms
        parent = result.areas[area.parent].price if area.parent else 0
        if area.parent is None:
            plain = sums.worth(name, supply)
        elif name in sums.zone_curves:
            plain = parent + sums.worth(name, supply) - sums.worth(area.parent, supply)
        elif area.has_floor:
            plain = start if supply[name] < area.limit else parent
        else:
            plain = min([parent, *_left_out(sums, name, supply, over)])
        costs = [
            block.cost
            for block, zones in tops
            if name in sums.around[block.place.area] and set(zones) <= set(sums.around[name])
        ]
        price = max([min(plain, start), sums.last_price[name], *costs])
        given = (terms.pricing.price, terms.new_rate, terms.existing_rate, terms.penalty_rate)
        if (terms.condition, *given) != (Condition.COMPETITIVE, price, price, price, None):
            yield f"{name}: its price and rates should be {price}, and competitive"
        if (area.has_floor and price < parent) or (area.has_ceiling and price > parent):
            yield f"{name}: its price is on the wrong side of its parent's"
    for place in sums.with_blocks:
        if result.cleared[place] > sums.offered(place, result.areas[place.area].price):
            yield f"{place.resource} cleared more than it offered at its price"


def _rationed(sums: Arithmetic, cleared: Mapping[str, int]) -> set[str]:
    """The areas whose firm capacity passes their limits, once those inside have been rationed."""
    held, over = sums.count({place: stack.firm for place, stack in sums.stacks.items()}), set()
    for name in reversed(sums.top_down):
        area = sums.areas[name]
        if area.has_ceiling and held[name] > area.limit:
            over.add(name)
        held[area.parent or ""] += cleared[name] if name in over else held[name]
    return over


def _left_out(
    sums: Arithmetic, name: str, supply: Mapping[str, int], over: set[str]
) -> Iterator[int]:
    """Yield each price of an area above which more would be offered than its limit can take."""
    cleared = sums.result.cleared
    if name in over:
        yield 0
    for place in sums.with_blocks:
        around = sums.around[place.area]
        if name not in around or over.intersection(around):
            continue
        rivals = [p for p in sums.ahead if place in sums.ahead[p] or p in sums.ahead.get(place, ())]
        step = sums.next_block(place, cleared[place])
        if step is None or any(cleared[rival] for rival in rivals):
            continue
        more = step[1] - cleared[place]
        full = [
            n
            for n in around
            if sums.areas[n].has_ceiling and supply[n] + more > sums.areas[n].limit
        ]
        if full[:1] == [name]:
            yield step[0].price + sums.worth(name, supply) - sums.worth(place.area, supply)
