"""A window takes submissions between two times.

Its phase follows from those times, so it opens and closes with no task.
"""

from datetime import datetime
from enum import StrEnum
from typing import NamedTuple

from market.calendar import show_time
from market.faults import Conflict, Fault


class Phase(StrEnum):
    """Where a window stands. It ends in one of the last four."""

    ANNOUNCED = "announced"
    OPEN = "open"
    PAUSED = "paused"
    CLOSED = "closed"
    PUBLISHED = "published"
    REVIEWED = "reviewed"
    FINAL = "final"
    CANCELLED = "cancelled"

    @property
    def label(self) -> str:
        return self.capitalize()


class Timing(NamedTuple):
    """A window's times. It is open from `opens_at` until just before `closes_at`.

    >>> from market.calendar import EASTERN
    >>> noon = datetime(2018, 4, 5, 12, tzinfo=EASTERN)
    >>> Timing("Round 1", opens_at=None, closes_at=noon).phase(noon).label
    'Closed'
    """

    name: str
    """How a message begins, such as "Round 1"."""
    opens_at: datetime | None
    """None if it is open from the first."""
    closes_at: datetime
    paused_at: datetime | None = None
    ended: Phase | None = None
    """Its last phase, once it is cancelled or has a result."""

    def phase(self, now: datetime) -> Phase:
        if self.ended:
            return self.ended
        if self.paused_at and self.paused_at <= now:
            return Phase.PAUSED
        if self.opens_at and now < self.opens_at:
            return Phase.ANNOUNCED
        return Phase.OPEN if now < self.closes_at else Phase.CLOSED

    def require(self, now: datetime, *phases: Phase) -> None:
        """Raise `Conflict` unless the window is in one of the phases.

        To use its submissions, require `CLOSED` at the time that `arrivals.wait_for` returns.
        """
        if self.phase(now) not in phases:
            raise Conflict(f"{self.name} {self._state(now)}, so that cannot be done now.")

    def require_open(self, arrived_at: datetime, rule: str = "") -> None:
        """Raise `Conflict` unless a submission arrived while the window was open."""
        if self.phase(arrived_at) is not Phase.OPEN:
            message = f"{self.name} {self._state(arrived_at)}, so this was not accepted"
            raise Conflict([Fault(message, rule=rule)])

    def _state(self, now: datetime) -> str:
        match phase := self.phase(now):
            case Phase.ANNOUNCED if self.opens_at:
                return f"opens at {show_time(self.opens_at)}"
            case Phase.OPEN:
                return f"is open until {show_time(self.closes_at)}"
            case Phase.CLOSED:
                return f"closed at {show_time(self.closes_at)}"
            case Phase.PUBLISHED | Phase.REVIEWED:
                return f"has been {phase}"
            case _:
                return f"is {phase}"
