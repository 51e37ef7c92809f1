"""An energy settlement as an analyst would write it in pandas: floats, merges and groupbys.

python -m tests.energy.in_pandas CASE

It prints each participant's totals, with their numbers of lines. It shares no code with fcm, checks
no input, and handles only what the sample has. It leaves out NCPC and the sharing of emergency
costs, so it does less than fcm.
"""

import json
import sys
from pathlib import Path
from typing import Any

import pandas as pd

Frame = Any
PARTS = ["energy", "congestion", "loss"]
LINE, PLACE = ["participant", "location", "hour"], ["location", "hour"]
LOADS = ["load", "unmetered_load", "storage_load"]
LOSS_FACTOR = 1.055
TIMES = {"hour_start": "hour", "interval_start": "interval"}


class Case:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.types: dict[str, Any] = {"market": "category", "kind": "category"}
        # Names become shared categories, so that merges compare integers.
        for name in ("location", "asset"):
            self.types[name] = pd.CategoricalDtype(pd.read_csv(folder / f"{name}s.csv")[name])

    def read(self, name: str) -> Frame:
        table = pd.read_csv(self.folder / f"{name}.csv", engine="pyarrow")
        table = table.astype({key: kind for key, kind in self.types.items() if key in table})
        for column in TIMES.keys() & set(table):
            codes, times = pd.factorize(table.pop(column))
            table[TIMES[column]] = pd.to_datetime(times, utc=True).as_unit("s")[codes]
        if "interval" in table:
            table["hour"] = table.interval.dt.floor("h")
        return table


def quantities(case: Case, assets: Frame) -> Frame:
    """Each asset's MWh in each five minutes."""
    telemetry, key = case.read("telemetry"), ["asset", "hour"]
    means = telemetry.groupby(key, as_index=False).agg(mean=("mw", "mean"))
    meters = case.read("meters").merge(means, how="left").merge(assets[["asset", "site", "tie"]])
    fine = case.read("five_minute_meters")
    summed = fine.groupby(key, as_index=False).mwh.sum().merge(means, how="left")
    both = pd.concat([meters, summed.merge(assets[["asset", "site"]])], ignore_index=True)
    both["mean"] = both["mean"].fillna(both.mwh)
    net = both.groupby(["site", "hour"])[["mwh", "mean"]].transform("sum")[: len(meters)]
    gap = (net["mean"] - net.mwh).abs()
    far = (gap > 0.2 * net.mwh.abs()) & (gap > 10)
    scaled = meters["mean"].fillna(0).ne(0) & ~far & ~meters.tie
    meters["scale"] = (meters.mwh / meters["mean"]).where(scaled, 1)
    meters["lift"] = (meters.mwh - meters["mean"]).where(meters.tie, 0)
    shaped = telemetry.merge(meters.loc[scaled | meters.tie, [*key, "scale", "lift"]])
    shaped["mwh"] = (shaped.mw * shaped.scale + shaped.lift) / 12
    steps = pd.DataFrame({"step": pd.to_timedelta(range(0, 60, 5), "min").as_unit("s")})
    flat = meters.loc[~scaled & ~meters.tie, [*key, "mwh"]].merge(steps, how="cross")
    flat = flat.assign(interval=flat.hour + flat.step, mwh=flat.mwh / 12)
    columns = [*key, "interval", "mwh"]
    found = pd.concat([each[columns] for each in (shaped, flat, fine)])

    found = found.merge(assets[["asset", "location", "factor", "domain", "from_domain"]])
    found["mwh"] *= found.pop("factor")
    into, out = (found.groupby([d, "interval"]).mwh.sum() for d in ("domain", "from_domain"))
    rest = out.rename_axis(into.index.names).sub(into, fill_value=0).reset_index()
    rest = rest.merge(assets.loc[assets.kind == "unmetered_load", ["asset", "location", "domain"]])
    rest["hour"] = rest.interval.dt.floor("h")
    return pd.concat([each[[*columns, "location"]] for each in (found, rest)])


def read_assets(case: Case) -> Frame:
    assets, locations = case.read("assets"), case.read("locations")
    reducing = assets.kind == "demand_response"
    domains = pd.CategoricalDtype(assets.domain.unique())
    return assets.assign(
        site=pd.factorize(assets.paired_with.fillna(assets.asset.astype(str)))[0],
        tie=assets.location.isin(locations.location[locations.kind == "external"]),
        factor=(reducing & (assets.net_supply == "no")).map({True: LOSS_FACTOR, False: 1.0}),
        domain=assets.domain.astype(domains).mask(reducing),
        from_domain=assets.from_domain.astype(domains),
    )


def in_force(terms: Frame, hours: Frame) -> Frame:
    """A row for each hour of each term."""
    found = terms.merge(hours[["day"]].drop_duplicates(), how="cross")
    start, end = (pd.to_datetime(found.pop(each)) for each in ("start", "end"))
    return found[~(found.day < start) & ~(found.day >= end)].merge(hours)


def priced(rows: Frame, prices: Frame) -> Frame:
    found = rows.groupby(LINE, as_index=False).mwh.sum().merge(prices, on=PLACE)
    found[PARTS] = found[PARTS].mul(found.mwh, axis=0)
    return found


def settle(case: Case) -> dict[str, Frame]:
    """By code, dollars for each line, indexed by participant and hour at least."""
    prices, assets = case.read("prices"), read_assets(case)
    ahead = prices.loc[prices.market == "da", [*PLACE, *PARTS]]
    real = prices.loc[prices.market == "rt", [*PLACE, "interval", *PARTS]]
    del prices
    mean = real.groupby(PLACE, as_index=False)[PARTS].mean()
    hours = ahead[["hour"]].drop_duplicates()
    clock = hours.hour.dt.tz_convert("America/New_York").dt.tz_localize(None)
    working = (clock.dt.day_of_week < 5) & (clock.dt.strftime("%m-%d") != "07-04")
    hours = hours.assign(day=clock.dt.normalize(), peak=working & clock.dt.hour.between(7, 22))

    values = quantities(case, assets).merge(real.drop(columns="hour"), on=["location", "interval"])
    values[PARTS] = values[PARTS].mul(values.mwh, axis=0)
    values = values.groupby(["asset", "hour"], as_index=False)[["mwh", *PARTS]].sum()
    values = values.merge(assets[["asset", "kind", "location", "tie"]])
    owned = values.merge(in_force(case.read("ownership"), hours), on=["asset", "hour"])
    owned[["mwh", *PARTS]] = owned[["mwh", *PARTS]].mul(owned.share, axis=0)

    cleared = case.read("day_ahead").merge(assets[["asset", "factor"]], how="left")
    cleared["mwh"] *= cleared.factor.fillna(1)
    external, trades = case.read("external_schedules"), case.read("internal_bilaterals")
    sold = trades.assign(participant=trades.seller, mwh=-trades.mwh)
    trades = pd.concat([trades.assign(participant=trades.buyer), sold])
    undone, reduced = cleared.assign(mwh=-cleared.mwh), cleared.kind == "demand_reduction"
    reducing = owned.kind == "demand_response"

    def by_line(*parts: Frame) -> Frame:
        return pd.concat([each[LINE + PARTS] for each in parts]).groupby(LINE).sum()

    da = priced(pd.concat([cleared, trades[trades.market == "da"]]), ahead).set_index(LINE)
    level = pd.concat([external, trades[trades.market == "rt"], undone[~reduced]])
    rt = by_line(owned[~reducing], priced(level, mean))
    lines = {f"DA_{part.upper()}": da[part].round(2) for part in PARTS}
    lines |= {f"RT_{part.upper()}": rt[part].round(2) for part in PARTS}
    response = by_line(owned[reducing], priced(undone[reduced], mean))
    lines["RT_DEMAND_RESPONSE"] = response.sum(axis=1).round(2)

    def hourly(*codes: str) -> Frame:
        return sum(lines[code].groupby("hour").sum() for code in codes)

    def net(*parts: Frame) -> Frame:
        return pd.concat(parts).groupby(["participant", "hour"]).mwh.sum()

    def share(code: str, totals: Frame, weights: Frame) -> None:
        fractions = weights / weights.groupby("hour").transform("sum")
        lines[code] = fractions.mul(totals, level="hour").fillna(0).round(2)

    lmp = mean.set_index(PLACE).sum(axis=1).rename("lmp")
    emergency = case.read("emergency_energy").join(lmp, on=PLACE)
    emergency["mwh"] = emergency.mwh.mask(emergency.kind == "sale", -emergency.mwh)
    flows = pd.concat([external.join(lmp, on=PLACE), emergency]).eval("value = mwh * lmp")
    inadvertent = values[values.tie].groupby("hour")[PARTS].sum().sum(axis=1)
    inadvertent -= flows.groupby("hour").value.sum()
    cheap = (emergency.kind == "security") & (emergency.price < emergency.lmp)
    worth = (emergency.mwh * emergency.lmp.mask(cheap, emergency.price)).groupby(emergency.hour)
    outside = inadvertent.add(worth.sum(), fill_value=0)

    sharing = external[external.transaction != "coordinated"]
    exports, imports = (sharing[sharing.kind == each] for each in ("export", "import"))
    moved, loads = trades[trades.kind == "load"], owned[owned.kind.isin(LOADS)]
    weights = -net(loads, exports, moved, trades[trades.kind == "market_and_losses"]).clip(upper=0)
    share("DA_LOSS_REVENUE", -hourly("DA_ENERGY", "DA_LOSS"), weights)
    share("RT_LOSS_REVENUE", -hourly("RT_ENERGY", "RT_LOSS") - outside, weights)
    weights = -net(loads[loads.kind != "storage_load"], moved).clip(upper=0)
    share("RT_DEMAND_RESPONSE_CHARGE", -hourly("RT_DEMAND_RESPONSE"), weights)
    supply = net(owned[owned.kind == "generator"], imports)
    sizes = pd.concat([net(loads, exports, moved), supply, net(owned[reducing])]).abs()
    share("INADVERTENT_ENERGY", inadvertent, sizes.groupby(["participant", "hour"]).sum())

    revenue = -hourly("DA_CONGESTION", "RT_CONGESTION").sum()
    return lines | {"FTR_CREDIT": rights(case, hours, ahead, revenue)}


def rights(case: Case, hours: Frame, ahead: Frame, revenue: float) -> Frame:
    ends = dict.fromkeys(["source", "sink"], case.types["location"])
    held = in_force(case.read("ftrs").astype(ends | {"hours": "category"}), hours)
    held = held[(held.hours == "all") | ((held.hours == "on_peak") == held.peak)]
    held = held.groupby(["participant", *ends, "hour"], as_index=False).mw.sum()
    for end in ends:
        held = held.merge(
            ahead[[*PLACE, "congestion"]].set_axis([end, "hour", f"at_{end}"], axis=1)
        )
    targets = held.set_index(["participant", "hour"]).eval("mw * (at_sink - at_source)").round(2)
    positive = targets.clip(lower=0)
    paid = min(1, max(0, revenue - (targets - positive).sum()) / positive.sum())
    return targets - positive * (1 - paid)


def main() -> None:
    lines = settle(Case(Path(sys.argv[1])))
    totals = {
        code: amounts.groupby("participant").agg(["sum", "size"]).to_dict("index")
        for code, amounts in lines.items()
    }
    print(json.dumps(totals))


if __name__ == "__main__":
    main()
