"""Stacks and areas in the solver's terms, for the final clearing and for a zone's cover."""

from collections.abc import Iterable, Mapping, Sequence

from fca.rules.book import Book
from fca.rules.offers import Block, Place, Stack
from fca.rules.solver.problem import NOBODY, Goal, Limit, Pick, Piece, Problem, Unit
from fca.rules.solver.ties import optimise
from market.areas import Area, AreaKind
from market.auction_inputs.demand import UNLIMITED, DemandCurve
from market.units import Kilowatts


def contests(
    book: Book, stacks: Mapping[Place, Stack], places: Iterable[Place]
) -> list[tuple[Place, ...]]:
    """Each site with a block that may clear: its rivals, down to the first that is firm."""
    found = {}
    for place in places:
        if stacks[place].blocks:
            rivals = book.sites.get(place, (place,))
            last = next((i for i, r in enumerate(rivals) if stacks[r].firm), len(rivals))
            if place in rivals[: last + 1]:
                found[rivals[0]] = rivals[: last + 1]
    return list(found.values())


def site_unit(
    area: Area, rivals: Sequence[Stack], floor: Kilowatts, ranks: Mapping[Block, int]
) -> Unit:
    """The awards that a site may have, measured from its firm capacity, `floor`."""
    ceiling = area.limit if area.kind is AreaKind.INTERFACE else UNLIMITED
    pieces, goals = [], []
    for member, stack in enumerate(rivals):
        cost = 0
        if stack.firm or len(rivals) == 1:
            pieces.append(Piece(0, 0, 0, 0, member))
        for block, bottom, top in stack.steps():
            low = min(top, max(bottom + 1, stack.least_rationed)) if block.rationable else top
            piece = Piece(
                low - floor, top - floor, cost + block.cost * (low - bottom), block.cost, member
            )
            # No import enters the rationing at more than the limit (III.13.2.7.3A(b)).
            pieces += piece.clipped(-UNLIMITED, ceiling - floor) if top > ceiling else [piece]
            goals.append(Goal(ranks[block], member, bottom - floor, top - floor))
            cost += block.cost * block.size
    if len(rivals) > 1 and not floor:
        pieces.append(Piece(0, 0, 0, 0, NOBODY))
    return Unit(area.name, tuple(pieces), tuple(goals))


def site_awards(rivals: Sequence[Place], floor: Kilowatts, pick: Pick) -> dict[Place, Kilowatts]:
    """Each rival's MW under the solver's pick for their site."""
    return {
        place: floor + pick.quantity if member == pick.member else 0
        for member, place in enumerate(rivals)
    }


class AreaLimits:
    """The bounds on what some units may add to the firm MW of each area in `firm`."""

    def __init__(
        self, book: Book, firm: Mapping[str, Kilowatts], units: Mapping[int, Unit]
    ) -> None:
        areas = self.areas = book.areas
        self.units = units
        self.requirements: dict[str, Kilowatts] = {}
        """What each import-constrained zone must hold: its requirement, or the most it can."""
        self.offsets: dict[str, Kilowatts] = {}
        """Each area's supply, less the total of the units inside it."""
        self.limits: dict[str, Limit] = {}
        own = dict.fromkeys(areas, 0) | dict(firm)
        for area in (each for each in areas.bottom_up() if each.name in firm):
            offset = self.offsets[area.name] = own[area.name]
            if area.parent is None:
                break
            room = area.limit - offset
            if area.has_floor:
                low = min(room, self._most(area.name, room))
                self.limits[area.name] = Limit(area.parent, low, UNLIMITED)
                self.requirements[area.name] = offset + low
                if not book.settings.is_zonal:
                    # A zone that falls short still counts for its requirement.
                    offset += room - low
            else:
                self.limits[area.name] = Limit(area.parent, -UNLIMITED, room)
            own[area.parent] += offset
        self.limits = {name: self.limits[name] for name in areas if name in self.limits}

    def _most(self, zone: str, enough: Kilowatts) -> Kilowatts:
        """The most that the units in a zone can add, or any amount that is enough."""
        inside = self.areas.inside(zone)
        capped = {n for n in inside if any(area.has_ceiling for area in self.areas.enclosing(n))}
        most = sum(
            max(piece.high for piece in unit.pieces)
            for unit in self.units.values()
            if unit.area in inside - capped
        )
        if most >= enough or not capped:
            return most
        # Under a ceiling it is a packing problem: price every kilowatt alike, and buy all there is.
        units = {
            key: Unit(
                unit.area, tuple(p._replace(cost=p.low, slope=1) for p in unit.pieces), unit.goals
            )
            for key, unit in self.units.items()
            if unit.area in capped
        }
        limits = {
            name: self.limits[name] if name in capped else Limit(self.limits[name].parent)
            for name in inside - {zone}
        }
        packed = optimise(Problem(DemandCurve([(0, 2)]), zone, limits, units, base=0))
        assert packed is not None
        return most + packed.counted
