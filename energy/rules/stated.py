"""What the ISO works out for a co-owner from offers that only the unit's lead may see."""

from collections.abc import Collection, Iterator

import numpy as np

from energy.rules import codes
from energy.rules.inputs import Stated
from energy.rules.ncpc_codes import CHARGES, CREDITS, RT, Category
from energy.rules.settle import SettledDay

_BY_OFFERS = {
    *(codes.EMERGENCY_PURCHASE_CHARGE.name, codes.EMERGENCY_SALE_CREDIT.name),
    *(CHARGES[RT, each].name for each in (Category.ECONOMIC, Category.MINIMUM_GENERATION)),
}
"""The codes that are shared by quantities which depend on a unit's offers and dispatch."""


def stated_figures(
    settled: SettledDay, participant: str, withheld: Collection[str], *, weights: bool
) -> Iterator[Stated]:
    """Yield a participant's credits for `withheld` units and, with `weights`, such quantities.

    Its statement shows each of them.
    """
    hours, number = settled.day.hours, settled.day.network.participant_number.get(participant)
    credits = (cost.credit for cost in settled.uplift.costs) if settled.uplift else ()
    subjects = {e.subject for e in credits if e.resource in withheld and not e.participant}
    for block in (each for each in settled.blocks if each.code in CREDITS.values()):
        for row in np.flatnonzero(block.participants == number).tolist():
            if (subject := block.labels[block.subjects[row]]) in subjects:
                for hour in np.flatnonzero(block.cents[row]).tolist():
                    cents = int(block.cents[row, hour])
                    yield Stated(block.code.name, subject, hours[hour], cents, None)
    for (code, subject), shared in settled.shared.items():
        if weights and number is not None and code in _BY_OFFERS:
            for hour in np.flatnonzero(shared.cents).tolist():
                yield Stated(code, subject, hours[hour], None, int(shared.weights[number, hour]))
