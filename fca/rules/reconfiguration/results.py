"""What a reconfiguration auction decides, and its lines in the ledger."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from fca.rules.reconfiguration.inputs import IsoStep, Reconfiguration, Side, Step
from market.positions.holders import LedgerLine, Source
from market.reasons import Reason
from market.units import Kilowatts, Price


class Fill(NamedTuple):
    """One step, with how much of it entered the auction and how much cleared."""

    step: Step | IsoStep
    area: str
    entered: Kilowatts
    """The step's size, less what the emergency generation cap kept out."""
    cleared: Kilowatts = 0


class AreaResult(NamedTuple):
    """An area's price, the MW that its resources took on and shed, and the reasons."""

    price: Price
    bought: Kilowatts
    """What the area's own resources take on, without the areas inside it."""
    shed: Kilowatts
    reasons: tuple[Reason, ...]


class Award(NamedTuple):
    """The net change in one resource's obligation, with its price and reasons."""

    area: str
    mw: Kilowatts
    """Negative when it is shed."""
    price: Price
    reasons: tuple[Reason, ...]


@dataclass(frozen=True)
class ClearedReconfiguration:
    """The result of a reconfiguration auction (III.13.4)."""

    case: Reconfiguration
    fills: Sequence[Fill]
    areas: Mapping[str, AreaResult]
    awards: Mapping[str, Award]
    """For every resource that bid."""

    def cleared(self, side: Side, kind: type[Step | IsoStep] = Step) -> Kilowatts:
        """Return the MW that cleared on one side, of participants' steps or of the ISO's."""
        own = (fill for fill in self.fills if isinstance(fill.step, kind))
        return sum(fill.cleared for fill in own if fill.step.side is side)

    @property
    def surplus(self) -> int:
        """What the cleared demand bid, less what the cleared supply asked, in tick-kilowatts."""
        return -sum(fill.step.side.sign * fill.step.price * fill.cleared for fill in self.fills)


def ledger_lines(result: ClearedReconfiguration, basis: str) -> Iterator[LedgerLine]:
    """Yield a ledger line for each award that is not zero, in each month of the auction."""
    case = result.case
    for name, award in result.awards.items():
        if award.mw:
            for month in [case.month] if case.month else case.positions.months:
                yield LedgerLine(name, month, Source.RECONFIGURATION, basis, award.mw, award.price)
