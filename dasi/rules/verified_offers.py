"""Supply offers as NCPC is to pay them (III.1.9.1.1)."""

from dataclasses import replace
from datetime import date

import numpy as np

from market.grid.unit_data import UnitData
from market.parameters.dasi import VERIFIED_ABOVE
from market.series import MISSING


def with_reference_levels(units: UnitData, blocks: UnitData, day: date) -> UnitData:
    """Return the offers with $1,000 as the Reference Level of any dearer one that has none.

    That is the price at which such an offer cleared (III.1.9.1.1).
    """
    least, levels = VERIFIED_ABOVE.on(day), units.values["reference_level"].copy()
    dear = {blocks.assets[n] for n in blocks.asset[blocks.values["price"][:-1].max(axis=1) > least]}
    entries = np.flatnonzero([units.assets[n] in dear for n in units.asset])
    levels[entries[levels[entries] == MISSING]] = least
    return replace(units, values={**units.values, "reference_level": levels})
