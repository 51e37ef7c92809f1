"""Rationing an area that is still over its limit when the clock stops (III.13.2.7.3A)."""

from collections.abc import Callable, Mapping

from fca.rules.clearing.prorata import Claim, ration
from fca.rules.offers import Place, Stack
from market.areas import Areas
from market.units import Kilowatts


def ration_overflow(
    areas: Areas,
    stacks: Mapping[Place, Stack],
    firm: dict[Place, Kilowatts],
    precedence: Callable[[Place], tuple[Kilowatts, Place]],
) -> tuple[dict[str, str], set[str]]:
    """Cut `firm` to each limit, innermost first.

    Return the area that bound each affected area, and those for which the solver ran out of work.
    """
    overflowed: dict[str, str] = {}
    unproved = set()
    for area in areas.bottom_up():
        if not area.has_ceiling:
            continue
        inside = areas.inside(area.name)
        places = [place for place, mw in firm.items() if mw and place.area in inside]
        if sum(firm[place] for place in places) <= area.limit:
            continue
        overflowed |= dict.fromkeys(inside, area.name)
        places.sort(key=precedence)
        room = area.limit
        for grandfathered in (True, False):
            group = [p for p in places if stacks[p].resource.grandfathered is grandfathered]
            claims = [
                Claim(
                    area.name,
                    size=firm[place] if grandfathered else min(firm[place], area.limit),
                    minimum=min(stacks[place].least_rationed, firm[place]),
                )
                for place in group
            ]
            shares, proved = ration(room, claims, area.name)
            if not proved:
                unproved.add(area.name)
            firm.update(zip(group, shares, strict=True))
            room -= sum(shares)
    return overflowed, unproved
