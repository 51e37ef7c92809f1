"""A case of `benchmarks.real_time` on nempy, run in its own environment. It prints JSON."""

import json
import sys
from pathlib import Path

import pandas as pd
from nempy.markets import SpotMarket


def main(case: Path) -> None:
    assets, limits, offers, lines, demand = (
        pd.read_csv(case / f"{name}.csv").rename(columns={"asset": "unit", "location": "region"})
        for name in ("assets", "unit_offers", "energy_offers", "lines", "demand")
    )
    offers["band"] = (offers.groupby("unit").cumcount() + 1).astype(str)
    offers["width"] = offers.groupby("unit")["mw"].diff().fillna(offers["mw"])
    volumes, prices = (
        offers.pivot(index="unit", columns="band", values=name).astype(float).reset_index()
        for name in ("width", "price")
    )
    links = lines.rename(
        columns={"line": "interconnector", "from_location": "from_region"}
        | {"to_location": "to_region", "limit_mw": "max"}
    ).drop(columns="reactance")
    links["min"] = -links["max"]
    hourly = 60.0 * limits["ramp_mw_per_min"]
    ramps = limits[["unit"]].assign(
        initial_output=limits["initial_mw"], ramp_up_rate=hourly, ramp_down_rate=hourly
    )
    found = []
    for _, load in demand.groupby("interval_start"):
        market = SpotMarket(list(load["region"]), assets[["unit", "region"]].copy())
        market.set_unit_volume_bids(volumes.copy())
        market.set_unit_price_bids(prices.copy())
        market.set_unit_ramp_rate_constraints(ramps.copy())
        market.set_demand_constraints(load[["region"]].assign(demand=load["mw"]))
        market.set_interconnectors(links.copy())
        market.dispatch()
        dispatch = market.get_unit_dispatch().set_index("unit")["dispatch"]
        ramps["initial_output"] = ramps["unit"].map(dispatch)
        lmps = market.get_energy_prices().set_index("region")["price"]
        found.append({"dispatch": dispatch.to_dict(), "lmp": lmps.to_dict()})
    print(json.dumps(found))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
