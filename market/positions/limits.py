"""Whether a resource may shed or take on an obligation (III.13.5.1). Both kinds of trade ask."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple

from market.positions.holders import ConfirmedTrade, Holder, Positions
from market.units import Kilowatts, show_mw


class Breach(NamedTuple):
    """A limit that a trade or offer breaks: its section, the reason, and by how many MW."""

    rule: str
    text: str
    missed: Kilowatts | None = None
    resource: str = ""
    """Whose private position it tells of. Blank if both parties may read it."""


class Room(NamedTuple):
    """One resource's limits in the tightest month of a term, before any trade in it.

    A trade that awaits review may yet be rejected, so it takes room and never makes any.
    """

    holder: Holder
    month: date | None
    held: Kilowatts
    unobligated: Kilowatts
    unshed: Kilowatts
    """`held`, less what confirmed trades would shed."""
    unsold: Kilowatts
    """`unobligated`, less what confirmed trades would take on."""
    undesignated: Kilowatts | None
    """What it can take on and still cover its designations. None if it has none."""
    owed: Kilowatts
    """How far below zero its obligation stays, after what confirmed trades would take on."""
    retained: Kilowatts
    """How much of `unshed` it must keep for reliability."""

    @classmethod
    def of(
        cls,
        positions: Positions,
        name: str,
        month: date | None,
        trades: Sequence[ConfirmedTrade] | None = None,
    ) -> "Room":
        """Return a resource's limits for a month, or for the whole period if `month` is None.

        `trades` are the confirmed trades that hold its MW: by default, all of them.
        """
        holder, places = positions.holders[name], positions.places(month)
        least, most = list(holder.held), list(holder.held)
        for trade in positions.trades_of(name) if trades is None else trades:
            for place in positions.places(trade.month):
                if trade.transferring == name:
                    least[place] -= trade.mw
                else:
                    most[place] += trade.mw
        undesignated = [
            holder.capability(place) - most[place] - holder.designated[place]
            for place in places
            if holder.designated[place]
        ]
        unshed = min(least[place] for place in places)
        return cls(
            holder,
            month,
            holder.least_held(places),
            holder.least_unobligated(places),
            unshed,
            min(holder.qualified(place) - most[place] for place in places),
            min(undesignated, default=None),
            -min(most[place] for place in places),
            unshed - min(least[place] - holder.retained_in(place) for place in places),
        )

    def shedding(self, mw: Kilowatts, gained: Kilowatts = 0) -> Iterator[Breach]:
        """Yield each limit that shedding `mw` would break (III.13.5.1).

        `gained` is what earlier trades in the same window have added to its obligation, net.
        """
        name, held = self.holder.name, self.unshed + gained
        if mw > held:
            text = f"{name} holds only {show_mw(held)} in its lowest month"
            yield Breach("III.13.5.1(b)", text + _after(self.held - self.unshed), mw - held, name)
        elif mw > held - self.retained:
            text = (
                f"{show_mw(self.retained)} of {name}'s obligation was retained for "
                "reliability when it asked to leave for good, and may not be traded"
            )
            yield Breach("III.13.2.5.2.5(e)", text, mw - held + self.retained, name)

    def acquiring(self, mw: Kilowatts, gained: Kilowatts = 0) -> Iterator[Breach]:
        """Yield each limit that taking on `mw` would break (III.13.5.1)."""
        holder, free = self.holder, self.unsold - gained
        name = holder.name
        if mw > free:
            text = f"{name} has only {show_mw(max(0, free))} unobligated in its lowest month"
            text += _after(self.unobligated - self.unsold)
            yield Breach("III.13.5.1(b)", text, mw - free, name)
        elif mw > free - holder.exported:
            text = f"{show_mw(holder.exported)} of {name}'s unobligated capacity is exported"
            yield Breach("III.13.5.1(c)", text, mw - free + holder.exported, name)
        if self.month in holder.outages:
            yield Breach("III.13.5.1(i)", f"{name} is on an approved outage that month", mw, name)
        owed = max(0, self.owed - gained)
        if self.month and not holder.commercial and mw > owed:
            text = f"{name} has not achieved Commercial Operation"
            yield Breach("III.13.5.1(j)", text, mw - owed, name)
        if self.undesignated is not None and mw > (left := self.undesignated - gained):
            text = (
                f"{name} can take on only {show_mw(max(0, left))} and still cover what it has "
                "designated as supplemental"
            )
            yield Breach("III.13.5.3.1.1", text, mw - left, name)
        if holder.poorly_performing:
            yield Breach("III.13.7.1.1.5", f"{name} is a Poorly Performing Resource", mw, name)

    def most_shed(self) -> Kilowatts:
        """Return the most that `shedding` allows."""
        return max(0, self.unshed - self.retained)

    def most_acquired(self) -> Kilowatts:
        """Return the most that `acquiring` allows."""
        most = max(0, self.unsold)
        return max(0, most - max((each.missed or 0 for each in self.acquiring(most)), default=0))


def _after(mw: Kilowatts) -> str:
    return f", after {show_mw(mw)} that is held for its confirmed trades" if mw else ""
