"""What a zone that has come down to its requirement counts for in its parent (III.13.2.3.3(b))."""

from collections.abc import Mapping

from fca.rules.offers import Place, Stack
from fca.rules.results import Cover
from fca.rules.solver.problem import Problem
from fca.rules.solver.ties import best_found
from fca.rules.solver.work import Work
from fca.rules.tally import Tally
from fca.rules.units import AreaLimits, contests, site_awards, site_unit
from market.areas import Area
from market.auction_inputs.demand import DemandCurve


def find_cover(zone: Area, stacks: Mapping[Place, Stack], tally: Tally) -> Cover | None:
    """The cheapest choice of blocks that meets a zone's requirement, or None if none does.

    `stacks` holds the places inside the zone, and `tally` what they still offer. Of two choices
    that cost the same, the one with more MW is taken, as it would be in the final clearing.
    """
    assert zone.parent is not None
    areas = tally.book.areas
    firm = dict.fromkeys(areas.inside(zone.name), 0)
    # An area still over its ceiling goes on to lower prices, so it is taken as full.
    full = {n for n in firm if areas[n].has_ceiling and tally.supply[n] > areas[n].limit}
    still_open = set().union(*(areas.inside(name) for name in full))
    for name in full:
        if areas[name].parent not in still_open:
            firm[name] = areas[name].limit
    places = [place for place in stacks if place.area not in still_open]
    for place in places:
        firm[place.area] += tally.counted(place)

    sites = contests(tally.book, stacks, places)
    floors = [sum(tally.counted(place) for place in rivals) for rivals in sites]
    blocks = (block for place in places for block in stacks[place].blocks)
    ranks = {block: rank for rank, block in enumerate(blocks)}
    units = {
        key: site_unit(areas[rivals[0].area], [stacks[p] for p in rivals], floors[key], ranks)
        for key, rivals in enumerate(sites)
    }
    bounds = AreaLimits(tally.book, firm, units)
    if bounds.requirements[zone.name] < zone.limit:
        return None

    # Under a curve that values nothing, the greatest surplus is the least cost.
    worthless, base = DemandCurve([(0, 0)]), bounds.offsets[zone.name]
    cheapest = best_found(Problem(worthless, zone.parent, bounds.limits, units, base), Work())
    assert cheapest is not None
    awards: dict[Place, int] = {}
    for key, pick in sorted(cheapest.picks.items()):
        awards |= site_awards(sites[key], floors[key], pick)
    chosen = {place: mw for place, mw in awards.items() if mw > stacks[place].firm}
    return Cover(cheapest.counted, chosen, proved=cheapest.gap is None)
