"""How one participant's delivered megawatts meet its obligations (III.9.6.5(e))."""

from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

from energy.rules.forward.inputs import ZERO
from energy.rules.forward.terms import SYSTEM, Product, Zone, enclosing

Place = tuple[str, Product]
"""A Reserve Zone and a product."""
_SERVED_BY = {Product.TMNSR: [Product.TMNSR], Product.TMOR: [Product.TMOR, Product.TMNSR]}


class Applied(NamedTuple):
    """Megawatts that were delivered in one zone, and count for an obligation."""

    source: str
    obligation: Place
    mw: Fraction


def apply_deliveries(
    zones: Mapping[str, Zone],
    obligations: Mapping[Place, Fraction],
    delivered: Mapping[Place, Fraction],
) -> list[Applied]:
    """Meet each zone's obligations from that zone, TMNSR first, and then from the others.

    A surplus can be delivered to a zone if it counts for every requirement that the zone's own
    reserve would. The zones that the fewest others can reach are served first.
    """
    left, owed, found = dict(delivered), dict(obligations), []

    def constraining(zone: str) -> set[str]:
        return {e for e in enclosing(zones, zone) if e != SYSTEM and zones.get(e, Zone()).total_mw}

    def meet(place: Place, sources: list[str]) -> None:
        for product in _SERVED_BY[place[1]]:
            for source in sources:
                if mw := min(owed[place], left.get((source, product), ZERO)):
                    owed[place] -= mw
                    left[source, product] -= mw
                    found.append(Applied(source, place, mw))

    order = sorted(owed, key=lambda at: (at[1] is Product.TMOR, -len(constraining(at[0])), at[0]))
    for place in order:
        meet(place, [place[0]])
    sources = sorted({zone for zone, _ in left}, key=lambda zone: (len(constraining(zone)), zone))
    for place in order:
        meet(place, [each for each in sources if constraining(place[0]) <= constraining(each)])
    return found
