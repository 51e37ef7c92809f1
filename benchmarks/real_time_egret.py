"""A case of `benchmarks.real_time` on Egret's DC optimal power flow, in its own environment.

That model has no ramps, so each interval's limits are narrowed to them. It prints JSON.
"""

import json
import sys
from importlib import import_module
from pathlib import Path
from typing import Any

import pandas as pd


def main(case: Path) -> None:
    dcopf, data = import_module("egret.models.dcopf"), import_module("egret.data.model_data")
    assets, limits, offers, lines, demand = (
        pd.read_csv(case / f"{name}.csv")
        for name in ("assets", "unit_offers", "energy_offers", "lines", "demand")
    )
    units = {row["asset"]: row for row in assets.merge(limits).to_dict("records")}
    last = {name: unit["initial_mw"] for name, unit in units.items()}
    curves = {name: [(0.0, 0.0)] for name in units}
    for name, top, price in zip(offers["asset"], offers["mw"], offers["price"], strict=True):
        mw, cost = curves[name][-1]
        curves[name].append((top, cost + (top - mw) * price))
    branches = {
        row["line"]: {"from_bus": row["from_location"], "to_bus": row["to_location"]}
        | {"branch_type": "line", "resistance": 0.0, "charging_susceptance": 0.0}
        | {"reactance": row["reactance"] / 100, "rating_long_term": row["limit_mw"]}
        for row in lines.to_dict("records")
    }

    def generator(name: str) -> dict[str, Any]:
        unit, ramp = units[name], 5 * units[name]["ramp_mw_per_min"]
        cost = {"data_type": "cost_curve", "cost_curve_type": "piecewise", "values": curves[name]}
        low, high = max(0, last[name] - ramp), min(unit["eco_max_mw"], last[name] + ramp)
        return {"bus": unit["location"], "pg": 0.0, "p_min": low, "p_max": high, "p_cost": cost}

    found = []
    for _, rows in demand.groupby("interval_start"):
        load = dict(zip(rows["location"], rows["mw"], strict=True))
        elements = {
            "bus": {bus: {"vm": 1.0, "va": 0.0} for bus in load},
            "load": {bus: {"bus": bus, "p_load": mw, "q_load": 0.0} for bus, mw in load.items()},
            "generator": {name: generator(name) for name in units},
            "branch": branches,
        }
        system = {"baseMVA": 100.0, "reference_bus": min(load), "reference_bus_angle": 0.0}
        solved = dcopf.solve_dcopf(
            data.ModelData({"elements": elements, "system": system}),
            "highs",
            solver_tee=False,
            dcopf_model_generator=dcopf.create_btheta_dcopf_model,
        ).data["elements"]
        last = {name: each["pg"] for name, each in solved["generator"].items()}
        lmps = {bus: each["lmp"] for bus, each in solved["bus"].items()}
        found.append({"dispatch": last, "lmp": lmps})
    print(json.dumps(found))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
