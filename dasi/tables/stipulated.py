"""Lowering offers to their Stipulated Variable Cost (III.A.14)."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from dasi.rules.inputs import Fleet
from dasi.tables.mitigation import STIPULATED_COSTS
from market.tables import Case


def stipulated_costs(case: Case) -> dict[str, dict[str, int]]:
    """Return, by asset, the most that its price and each stipulated fee may be."""
    rows = case.rows(STIPULATED_COSTS) if STIPULATED_COSTS.name in case.tables else ()
    names = [column.name for column in STIPULATED_COSTS.columns[1:]]
    return {r["asset"]: {n: r[n] for n in names if r[n] is not None} for r in rows if r.ok}


def lower_fleet(case: Case, fleet: Fleet) -> None:
    """Lower the fleet's prices and fees in place."""
    costs = stipulated_costs(case)
    for unit, asset in enumerate(fleet.names):
        for name, most in costs.get(asset, {}).items():
            offered = (fleet.prices if name == "price" else fleet.terms[name])[unit]
            np.minimum(offered, most, out=offered)


def lowered_row(row: Mapping[str, Any], costs: Mapping[str, Mapping[str, int]]) -> dict[str, Any]:
    """Return a row of either table of offers, with nothing above its asset's cost."""
    own = costs.get(row["asset"], {})
    return {**row, **{n: min(row[n], most) for n, most in own.items() if row.get(n) is not None}}
