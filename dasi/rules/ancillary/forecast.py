"""Physical supply earns the FER price, and exports pay it (III.3.2.1(q)(4))."""

from collections import defaultdict
from collections.abc import Mapping
from typing import TypeAlias

import numpy as np

from dasi.rules.ancillary import codes
from dasi.rules.ancillary.sheet import Sheet
from market.exact import Integers, scaled
from market.faults import Fault
from market.grid.amounts import PER_CENT, energy_text, price_text
from market.grid.terms import Cleared
from market.lines import Code
from market.sheets import Block

_Parts: TypeAlias = dict[tuple[str, str], dict[str, Integers]]
"""For each participant and subject, hourly quantities under their labels."""
_SUPPLY = {
    Cleared.GENERATION: "Day-ahead generation",
    Cleared.DEMAND_REDUCTION: "Day-ahead demand reduction, with avoided losses",
}
_IMPORTS, _EXPORTS = "Day-ahead imports", "Day-ahead exports"
_LABELS = _SUPPLY | {Cleared.IMPORT: _IMPORTS, Cleared.EXPORT: _EXPORTS}


def settle_forecast_energy(sheet: Sheet) -> Integers:
    """Post the FER price to physical supply and to exports (III.3.2.1(q)(4)).

    Return each hour's credits less what exports pay. Virtual bids have no part.
    """
    supply: _Parts = defaultdict(dict)
    exports: _Parts = defaultdict(dict)
    for each in (each for each in sheet.energy.schedules if each.kind in _LABELS):
        asset = each.asset if each.kind in _SUPPLY else ""
        key, label = (each.participant, asset or each.location), _LABELS[each.kind]
        parts = (exports if each.kind is Cleared.EXPORT else supply)[key]
        parts[label] = parts.get(label, 0) + each.mwh

    earning = {}
    for key, parts in supply.items():
        physical = [parts[label] for label in _SUPPLY.values() if label in parts]
        imported = [_eligible(sheet, key, parts)] if _IMPORTS in parts else []
        earning[key] = np.sum([*physical, *imported], axis=0)
    credits = _post(sheet, codes.FER_CREDIT, earning, supply)
    charges = _post(sheet, codes.FER_CHARGE, {k: p[_EXPORTS] for k, p in exports.items()}, exports)
    net: Integers = credits.sum(axis=0) + charges.sum(axis=0)
    return net


def _eligible(sheet: Sheet, key: tuple[str, str], parts: dict[str, Integers]) -> Integers:
    """Return the lesser of an import's cleared and real-time offered MWh, noting it in `parts`.

    Where no offer is given, what flowed stands in, since at least that much was offered.
    """
    cleared, given = parts[_IMPORTS], sheet.by_hour(sheet.published.import_offers, key, -1)
    offered = np.where(given < 0, sheet.energy.imports.get(key, 0), given)
    parts["Offered in real time"] = offered
    if hours := int(((given < 0) & (offered < cleared) & (sheet.prices["fer"] > 0)).sum()):
        message = (
            f"{key[0]}'s import at {key[1]} has no real-time offer in {hours} of the hours of "
            f"{sheet.energy.day}, so only what flowed earns the FER price"
        )
        sheet.warnings.append(Fault(message, "import_offers", rule="III.3.2.1(q)(4)(ii)"))
    return np.minimum(cleared, offered)


def _post(
    sheet: Sheet, code: Code, quantities: Mapping[tuple[str, str], Integers], parts: _Parts
) -> Integers:
    rows, price = list(quantities), sheet.prices["fer"]
    mwh = np.array(list(quantities.values()), np.int64).reshape(-1, len(sheet.hours))

    def explain(row: int, hour: int) -> dict[str, str]:
        own = {label: energy_text(each[hour]) for label, each in parts[rows[row]].items()}
        return own | {"FER price": price_text(price[hour])}

    cents = scaled(mwh, price, PER_CENT)
    sheet.blocks.append(Block(code, rows, cents, mwh, explain))
    return cents
