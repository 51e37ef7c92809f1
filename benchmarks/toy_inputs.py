"""Tiny synthetic files in the layouts of those that the studies read. Every figure is made up.

Each function writes to a folder, and returns a benchmark's arguments.
"""

import json
from collections.abc import Iterable, Sequence
from datetime import date
from pathlib import Path
from random import Random

from market.calendar import DAY, EASTERN, day_hours, days_from

ZONES = ("ME", "NH", "VT", "CT", "RI", "SEMA", "WCMA", "NEMA")
_HOURLY = (
    "Date,Hr_End,DA_Demand,RT_Demand,DA_LMP,DA_EC,DA_CC,DA_MLC,RT_LMP,RT_EC,RT_CC,RT_MLC,"
    "Dry_Bulb,Dew_Point,System_Load"
)
_OFFERS = (
    "H,Day,Trading Interval,Masked Lead Participant ID,Masked Asset ID,Must Take Energy,"
    "Maximum Daily Energy Available,Economic Maximum,Economic Minimum,Cold Startup Price,"
    "Intermediate Startup Price,Hot Startup Price,No Load Price,Claim 10,Claim 30,Unit Status,"
) + ",".join(f"Segment {n} Price,Segment {n} MW" for n in range(1, 11))


def _write(path: Path, *lines: str) -> Path:
    path.parent.mkdir(exist_ok=True)
    path.write_text("\n".join([*lines, ""]), encoding="utf-8")
    return path


def _hourly(folder: Path, places: Iterable[str], days: Sequence[date]) -> None:
    """Write the ISO's hourly history, and the price of gas from a month before."""
    random = Random(1)
    for year in {day.year for day in days}:
        rows = [
            f"{day},{hour},{mw},{mw},{price},{price},0,0,{price},{price},0,0,{mw // 3},30,{mw}"
            for day in days
            if day.year == year
            for hour in range(1, 25)
            for mw, price in [(random.randint(100, 200), random.randint(20, 60))]
        ]
        for place in places:
            _write(folder / f"{year}_smd_hourly_{place}.csv", _HOURLY, *rows)
    prices = (f"{day},3.{day.day:02}" for day in days_from(days[0] - 30 * DAY, days[-1]))
    _write(folder / "henry_hub_daily.csv", "Date,Price", *prices)


def strikes(folder: Path) -> list[Path]:
    _hourly(folder, ["ISONE_CA"], list(days_from(date(2018, 11, 15), date(2019, 1, 2))))
    return [folder]


def eight_zones(folder: Path) -> list[Path]:
    _hourly(folder, ZONES, [date(2019, 7, 1)])
    _write(folder / "generator_data.csv", "Unit", "Example,ME,2000,Gas,1,1,2000,10,10,20,0.001")
    lines = (f"{n},ME,{zone},0.05" for n, zone in enumerate(ZONES[1:]))
    _write(folder / "gridDetails.csv", "Line", *lines)
    return [folder, folder, folder / "case"]


def ninth_auction(folder: Path) -> list[Path]:
    for places, year in ((ZONES, 2019), (["ISONE_CA"], 2018)):
        _hourly(folder / "hourly", places, list(days_from(date(year, 1, 1), date(2019, 5, 1))))
    zones = ("CT", "NEMA-Boston", "SEMA-RI")
    for name, lines in {
        "settings": [
            *("name,value", "period,2018", "cone,14", "net_cone,11"),
            "dynamic_delist_threshold,4",
        ],
        "zones": [
            *("zone,kind,parent,limit_mw", "Rest-of-Pool,rest_of_pool,,"),
            *(f"{zone},import_constrained,Rest-of-Pool,50" for zone in zones),
        ],
        "demand_curves": ["zone,mw,price", "Rest-of-Pool,350,17.6", "Rest-of-Pool,450,0"],
        "resources": [
            "resource,participant,zone,type,status,qualified_mw",
            *(f"{z} unit,Example,{z},generator,existing,90" for z in ("Rest-of-Pool", *zones)),
            "Saving,Example,CT,on_peak_demand,existing,40",
        ],
    }.items():
        _write(folder / "fca9" / f"{name}.csv", *lines)
    return [folder]


def offer_report(folder: Path) -> list[Path]:
    rows = [
        f"D,06/24/2025,{hour:02},1,{unit},0,0,{mw},0,0,0,0,0,{mw},{mw},{status},20,{mw}"
        for unit, mw, status in ((1, 9_000, "ECONOMIC"), (2, 500, "UNAVAILABLE"))
        for hour in range(1, 25)
    ]
    title = "C,Day-Ahead Energy Market Historical Offer Report"
    head = title, "C,Report for: 06/24/2025 - 06/24/2025", _OFFERS, "H,String"
    return [_write(folder / "offers.csv", *head, *rows, f"T,{len(rows)} lines")]


def real_day(folder: Path) -> list[Path]:
    starts = [hour.astimezone(EASTERN).isoformat() for hour in day_hours(date(2025, 6, 24))]
    needs = ("ten_min_spin", "total_ten_min", "total_thirty_min")
    hours = [
        {
            "market_hour": {"local_day": start, "local_hour_end": f"{ending:02}"},
            "forecasted_energy_req_mw": 5_000,
            **{f"{name}_req_mw": 100 for name in needs},
            **{f"{name}_clearing_price": 1 for name in ("tmsr", "tmnsr", "tmor", "fer")},
            **{f"{name}_designation_mw": 100 for name in ("tmsr", "tmnsr", "tmor", "eir")},
        }
        for ending, start in enumerate(starts, 1)
    ]
    reserves = {"day_ahead_reserves": {"market_day": starts[0], "day_ahead_reserve": hours}}
    return [
        *offer_report(folder),
        _write(folder / "reserves.json", json.dumps({"isone_web_services": reserves})),
        _write(folder / "hub.csv", "da_lmp", *["25"] * len(hours)),
        folder / "case",
    ]


def later_auctions(folder: Path) -> list[Path]:
    years = [f"{year}-{year + 1}" for year in (2020, 2021, 2022)]
    points = enumerate(("0,16", "33000,16", "35000,7", "37000,0"))
    _write(
        folder / "demand_curve_neiso.csv",
        "delivery_year,metric,point_index,x_value,y_value",
        *(f"{year},{figure}" for year in years for figure in ("net_cone,,,10", "price_cap,,,16")),
        *(f"{years[0]},curve_point,{n},{point}" for n, point in points),
    )
    _write(
        folder / "auction_price_neiso.csv",
        "delivery_year,area_type,cleared_mw,clearing_price",
        *(f"{year},rto,36000,3.5" for year in years),
    )
    _write(
        folder / "fca_clearing_prices.csv",
        "fca_number,capacity_zone_name,clearing_price_per_kw_month",
        *("15,Rest-of-Pool,3", "15,Southeast New England,4"),
    )
    return [folder]


def pglib_instance(folder: Path) -> list[Path]:
    def unit(cost: int) -> dict[str, object]:
        return {
            **dict.fromkeys(("must_run", "unit_on_t0", "time_up_t0", "power_output_t0"), 0),
            **dict.fromkeys(("time_down_t0", "time_up_minimum", "time_down_minimum"), 1),
            **{f"ramp_{each}_limit": 50 for each in ("up", "down", "startup", "shutdown")},
            "power_output_minimum": 10,
            "power_output_maximum": 50,
            "startup": [{"lag": 1, "cost": 40}],
            "piecewise_production": [{"mw": mw, "cost": mw * cost} for mw in (10, 50)],
        }

    instance = {
        "time_periods": 3,
        "demand": [30, 80, 40],
        "reserves": [5, 5, 5],
        "thermal_generators": {"Cheap": unit(20), "Dear": unit(30)},
        "renewable_generators": {},
    }
    return [_write(folder / "toy.json", json.dumps(instance))]
