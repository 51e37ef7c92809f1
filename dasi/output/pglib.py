"""The answer to a pglib-uc instance, as JSON."""

from decimal import ROUND_HALF_UP, Decimal
from typing import Any

from dasi.rules.pglib.solve import Solution


def solution_record(found: Solution) -> dict[str, Any]:
    return {
        "total_cost": str(found.cost.quantize(Decimal("0.01"), ROUND_HALF_UP)),
        "gap": f"{found.gap:.6f}",
        "status": found.status.value,
        "thermal_generators": {
            name: {"on": each.on, "mw": _texts(each.mw), "reserve_mw": _texts(each.reserve)}
            for name, each in found.schedules.items()
        },
        "renewable_generators": {name: {"mw": _texts(mw)} for name, mw in found.renewables.items()},
    }


def _texts(figures: list[Decimal]) -> list[str]:
    return [f"{each:f}" for each in figures]
