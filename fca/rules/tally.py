"""Adding up supply through the tree of areas (III.13.2.3.3)."""

from collections.abc import Mapping

from fca.rules.book import Book
from fca.rules.offers import Place
from fca.rules.results import Cover
from market.areas import Area
from market.units import Kilowatts


class Tally:
    """Each area's supply for some quantities, kept current as they change."""

    def __init__(
        self,
        book: Book,
        quantities: Mapping[Place, Kilowatts],
        covers: Mapping[str, Cover] | None = None,
    ) -> None:
        """Add up the quantities. Give `covers` only for offered MW: cleared MW include theirs."""
        self.book, self.quantities, self._covers = book, dict(quantities), covers or {}
        self.supply = supply = dict.fromkeys(book.areas, 0)
        self._emergency = dict.fromkeys(book.areas, 0)
        for place, quantity in self.quantities.items():
            supply[place.area] += quantity
        for place in book.sites:
            if self.holder(place) != place:
                self.supply[place.area] -= self.quantities.get(place, 0)
        for place in book.emergency_generation:
            self._emergency[place.area] += self.quantities.get(place, 0)
        for area in book.areas.bottom_up():
            if area.parent:
                self.supply[area.parent] += self._counts_for(area, self.supply[area.name])

    @property
    def emergency_generation(self) -> Kilowatts:
        """The MW of emergency generation, before its cap."""
        return sum(self._emergency.values())

    @property
    def total(self) -> Kilowatts:
        """Total System Capacity."""
        root, cap = self.book.areas.root.name, self.book.settings.emergency_generation_cap
        if self.emergency_generation <= cap:
            return self.supply[root]
        # What a limit has already kept out of the total is not taken off a second time.
        reaching = dict(self._emergency)
        for area in self.book.areas.bottom_up():
            if area.parent:
                kept_out = max(0, self.supply[area.name] - area.limit) if area.has_ceiling else 0
                reaching[area.parent] += max(0, reaching[area.name] - kept_out)
        return self.supply[root] - max(0, reaching[root] - cap)

    def holder(self, place: Place) -> Place | None:
        """The one place at a site that counts: the first in its queue that offers anything."""
        rivals = self.book.sites.get(place, (place,))
        return next((rival for rival in rivals if self.quantities.get(rival)), None)

    def counted(self, place: Place) -> Kilowatts:
        """Return a place's MW, or 0 if a rival ahead of it holds the site."""
        outranked = place in self.book.sites and self.holder(place) != place
        return 0 if outranked else self.quantities[place]

    def change(self, place: Place, amount: Kilowatts) -> None:
        """Add an amount to a place's MW, and update the supply of each area around it."""
        if place in self.book.emergency_generation:
            self._emergency[place.area] += amount
        before = self._at_site(place)
        self.quantities[place] += amount
        amount = self._at_site(place) - before
        for area in self.book.areas.enclosing(place.area):
            before = self.supply[area.name]
            self.supply[area.name] += amount
            amount = self._counts_for(area, before + amount) - self._counts_for(area, before)

    def _counts_for(self, area: Area, supply: Kilowatts) -> Kilowatts:
        """What an area's supply counts for in its parent.

        A zone with no cover counts for its requirement even when short, so that the shortfall does
        not lift prices elsewhere (III.13.2.8.1.1(c)). Under zonal curves it counts for what it has.
        """
        if not area.has_floor:
            return min(area.limit, supply)
        if supply > area.limit or self.book.settings.is_zonal:
            return supply
        return self._covers[area.name].mw if area.name in self._covers else area.limit

    def _at_site(self, place: Place) -> Kilowatts:
        holder = self.holder(place)
        return self.quantities[holder] if holder else 0
