"""What trades do to each zone and interface (III.13.5.1.1.3(b))."""

from collections.abc import Iterator
from datetime import date
from functools import cache
from typing import NamedTuple

from bilaterals.rules.trades import RELIABILITY
from market.positions.holders import Positions
from market.positions.limits import Breach
from market.units import Kilowatts, show_mw


class Step(NamedTuple):
    """One trade, or one group of trades, as tested against the areas' limits."""

    bilaterals: tuple[str, ...]
    approved: bool
    headroom: dict[str, Kilowatts]
    """In each area that it moves: what it leaves, or would have left."""


class Headroom:
    """The room in each limited area, term by term, as trades use it up or add to it."""

    def __init__(self, positions: Positions) -> None:
        self.positions = positions
        self.of = cache(lambda month: positions.headroom(positions.places(month)))
        self._effects = cache(self._crossed)

    def after(self, source: str, sink: str, month: date | None, mw: Kilowatts) -> dict[str, int]:
        """Return the room that a transfer would leave in each area that it affects."""
        holders, room = self.positions.holders, self.of(month)
        effects = self._effects(holders[source].zone, holders[sink].zone)
        return {area: room[area] + sign * mw for area, sign in effects}

    def apply(self, month: date | None, after: dict[str, Kilowatts]) -> None:
        """Record the room that an approved transfer leaves."""
        self.of(month).update(after)

    def breaches(self, after: dict[str, Kilowatts]) -> Iterator[Breach]:
        """Yield a breach for each area whose room would be negative (III.13.5.1.1.3(b))."""
        for name, room in after.items():
            if room < 0:
                way = "fall below what it must keep"
                if self.positions.areas[name].has_ceiling:
                    way = "rise above what it may hold"
                yield Breach(RELIABILITY, f"{name} would {way}, by {show_mw(-room)}", -room)

    def _crossed(self, source: str, sink: str) -> tuple[tuple[str, int], ...]:
        """Return each area that a transfer leaves or enters: 1 if it gains room, or else -1."""
        left, entered = (self.positions.areas.enclosing(zone) for zone in (source, sink))
        return tuple(
            (area.name, gain if area.has_floor else -gain)
            for path, others, gain in ((left, entered, -1), (entered, left, 1))
            for area in path
            if area not in others and area.has_limit
        )
