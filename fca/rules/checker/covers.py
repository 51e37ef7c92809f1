"""Checks on what each zone that came down to its requirement counted for in its parent."""

from collections.abc import Iterator

from fca.rules.checker.arithmetic import Arithmetic
from fca.rules.results import Cover


def check_covers(sums: Arithmetic) -> Iterator[str]:
    """Yield a finding for each zone whose cover is missing, not called for, or wrong."""
    final = sums.supplies(sums.count(sums.result.cleared))
    for name, area in sums.areas.items():
        cover = sums.result.areas[name].cover
        came_down = area.has_floor and sums.supplies_at(sums.last_price[name])[name] <= area.limit
        if cover and came_down:
            yield from _check_cover(sums, name, cover, final[name] >= area.limit)
        elif cover:
            yield f"{name} has a cover, but did not come down to a requirement"
        elif came_down and final[name] >= area.limit:
            yield f"{name} can meet its requirement, but has no cover"


def _check_cover(sums: Arithmetic, zone: str, cover: Cover, cleared_enough: bool) -> Iterator[str]:
    """Check that a cover is enough, has no block to spare, and costs no more than what cleared."""
    mw, awards, proved = cover
    inside = [name for name in sums.areas if zone in sums.around[name]]
    last = sums.last_price[zone]
    offered = sums.supplies_at(last)
    full = {n for n in inside if sums.areas[n].has_ceiling and offered[n] > sums.areas[n].limit}
    places = [place for place in sums.stacks if place.area in inside]
    chosen = {place: sums.offered(place, last) for place in places} | dict(awards)
    own = sums.count(chosen)
    supply = sums.supplies(own)
    ceilings = [n for n in inside if sums.areas[n].has_ceiling and n not in full]
    floors = [name for name in inside if sums.areas[name].has_floor]
    if (
        not all(sums.permits(place, award) for place, award in awards.items())
        or any(supply[name] > sums.areas[name].limit for name in ceilings)
        or not sums.areas[zone].limit <= supply[zone] == mw
    ):
        yield f"{zone}: its cover is not a choice of blocks that meets its requirement"
        return
    if not proved:
        return

    for place, award in awards.items():
        top = sums.top_block(place, award)
        if top is None or place in sums.ahead:
            continue
        less = sums.supplies({**own, place.area: own[place.area] - award + top[1]})
        if all(less[name] >= min(supply[name], sums.areas[name].limit) for name in floors):
            yield f"{zone}: its cover does not need all that it has of {place.resource}"
    cost = sum(sums.cost(place, award) for place, award in awards.items())
    cleared_cost = sum(sums.cost(place, sums.result.cleared[place]) for place in places)
    if cleared_enough and not full and cleared_cost < cost:
        yield f"{zone}: its cover is not the cheapest"
