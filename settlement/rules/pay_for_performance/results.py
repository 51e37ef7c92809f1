"""What pay for performance gives for a month. A `Fraction` of money is in exact cents."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from market.units import Cents, Kilowatts, round_half_away
from settlement.rules.pay_for_performance.events import ScarcityEvent
from settlement.rules.pay_for_performance.scores import EventScore
from settlement.rules.scarcity_inputs import ToDate


@dataclass(slots=True)
class ResourcePerformance:
    """One resource's scores, payment and stop-losses in a month."""

    obligation: Kilowatts
    scores: Sequence[EventScore]
    above: Fraction
    """What it earned above its obligation, which no stop-loss counts."""
    rest: Fraction
    before: ToDate
    """Its earlier months' limited payments, and its highest obligation with this month's."""
    monthly_floor: Fraction
    annual_floor: Fraction
    floor: Fraction
    """The least that the two allow this month."""
    stopped: bool
    limited: Cents
    """`rest`, held to the floor."""
    payment: Cents
    escaped: Cents
    """What the stop-loss spared it."""
    reallocation: Cents = 0
    deficit: Cents = 0
    """What it was charged within `reallocation`, as a positive amount."""

    @property
    def monthly_left(self) -> Cents:
        """How much more it could have lost before the monthly stop-loss."""
        return self.limited - self.deficit - round_half_away(self.monthly_floor)

    @property
    def annual_left(self) -> Cents:
        """How much more it can lose in the period, at its highest obligation so far."""
        return max(0, self.before.payments + self.limited - round_half_away(self.annual_floor))


class MonthPerformance(NamedTuple):
    """A month's scarcity events, and the resources that were scored in them."""

    rate: Cents | None
    """For a MWh. None if there was no event."""
    events: Sequence[ScarcityEvent]
    resources: Mapping[str, ResourcePerformance]
