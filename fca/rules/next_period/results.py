"""The next period's case, and how it differs from the one that was cleared."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from market.auction_inputs.inputs import Auction
from market.reasons import Reason
from market.units import Kilowatts


class ChangeKind(StrEnum):
    BECOMES_EXISTING = "becomes_existing"
    STAYS_NEW = "stays_new"
    LEAVES = "leaves"
    LEAVES_IN_PART = "leaves_in_part"
    RETAINED = "retained"
    LOCKED = "locked"
    LOCK_ENDS = "lock_ends"
    SELF_SUPPLY_ENDS = "self_supply_ends"
    COMPOSITE_CONTINUES = "composite_continues"
    COMPOSITE_ENDS = "composite_ends"
    CARRIED_FORWARD = "carried_forward"

    @property
    def label(self) -> str:
        return self.replace("self_", "self-").replace("_", " ").capitalize()


class Change(NamedTuple):
    """What becomes of some MW of a resource or a zone, and why."""

    subject: str
    kind: ChangeKind
    mw: Kilowatts
    reason: Reason


@dataclass(frozen=True)
class NextPeriod:
    """The case that an auction leads to."""

    before: Auction
    case: Auction
    changes: Sequence[Change]
    """The zones' and then the resources', by name."""
    review: Sequence[Reason]
    """What no rule can give, and the case takes from the earlier period for now."""
