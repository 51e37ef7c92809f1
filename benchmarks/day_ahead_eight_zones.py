"""The eight-zone New England test system of Krishnamurthy, Li and Tesfatsion, with congestion.

python -m benchmarks.day_ahead_eight_zones SYSTEM_FOLDER HOURLY_FOLDER CASE

The system is by Dheepak Krishnamurthy, Wanning Li and Leigh Tesfatsion (© 2015, under a modified
BSD licence), as kept in the GitHub repository `xb00dx/ISO-NE-8Zone-Test-System`. SYSTEM_FOLDER
holds its `generator_data.csv` and `gridDetails.csv`. HOURLY_FOLDER holds the ISO's hourly history
for each zone, such as `2019_smd_hourly_CT.csv`.

Capacities, fees, minimum times, ramps and reactances are the system's own. These are assumed:

- NEMA-NH carries 1,000 MW, and every other line 1,500 MW. These are not real ratings: they were
  chosen so that a line in a loop binds.
- Load is each zone's day-ahead demand on 1 July 2019, as fixed bids.
- An offer has four equal blocks, each at the mean slope of the unit's quadratic cost.
- An economic minimum is 30% of capacity.
- At midnight a unit whose cost starts under $30/MWh runs at 80% of capacity. The rest are off.
- There are no requirements and no losses.

docs/studies.md gives the results.
"""

import csv
from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Any

from benchmarks import toy_inputs
from benchmarks.day_ahead import cleared, parser_for, summary, write_case
from benchmarks.options import parse
from market.calendar import day_hours

DAY = date(2019, 7, 1)
LIMIT_MW, TIGHTER = 1_500, {"NEMA-NH": 1_000}
"""The second is in a loop, so that the zones in the loop all have their own prices."""
MINIMUM, INITIAL = Decimal("0.3"), Decimal("0.8")
"""As parts of a unit's capacity."""
RUNNING_UNDER = 30
"""A unit whose cost starts below this, in $/MWh, is online at midnight."""
BLOCKS = 4
ZONES = ("ME", "NH", "VT", "CT", "RI", "SEMA", "WCMA", "NEMA")
_NAMES = {"SEMASS": "SEMA", "WCMASS": "WCMA", "NEMASSBOST": "NEMA"}


def limit_mw(line: str) -> int:
    return TIGHTER.get(line, LIMIT_MW)


def _records(path: Path) -> list[list[str]]:
    with path.open(newline="", encoding="utf-8-sig") as file:
        rows = [[cell.strip() for cell in row] for row in csv.reader(file) if row]
    return [[_NAMES.get(cell, cell) for cell in row] for row in rows[1:]]


def _units(system: Path) -> Iterator[tuple[str, dict[str, Any]]]:
    for name, zone, size, _, up, down, *figures in _records(system / "generator_data.csv"):
        most, ramp, start, no_load, a, b = map(Decimal, (size, *figures))
        yield "assets", {"asset": name, "kind": "generator", "location": zone}
        yield "ownership", {"asset": name, "participant": name, "share": 1}
        terms = {
            "eco_min_mw": most * MINIMUM,
            "eco_max_mw": most,
            "start_fee": round(start, 2),
            "no_load_fee": round(no_load, 2),
            "min_run_hours": up,
            "min_down_hours": down,
            "ramp_mw_per_min": round(ramp / 60, 6),
            "initial_mw": most * INITIAL if a < RUNNING_UNDER else 0,
        }
        yield "unit_offers", {"asset": name, **terms}
        for n in range(BLOCKS):
            # The mean slope of a × MW + b × MW² over the block.
            bottom, top = most * n / BLOCKS, most * (n + 1) / BLOCKS
            price = round(a + b * (bottom + top), 3)
            yield "energy_offers", {"asset": name, "mw": top, "price": price}


def build(system: Path, hourly: Path, case: Path, hours: int = 24) -> None:
    tables: dict[str, list[dict[str, Any]]] = defaultdict(list)
    for table, row in _units(system):
        tables[table].append(row)
    for _, start, end, *_, reactance in _records(system / "gridDetails.csv"):
        line = f"{start}-{end}"
        ends = {"line": line, "from_location": start, "to_location": end}
        tables["lines"].append(ends | {"reactance": reactance, "limit_mw": limit_mw(line)})
    starts = [each.isoformat() for each in day_hours(DAY)[:hours]]
    none = dict.fromkeys(("spinning_mw", "ten_minute_mw", "minimum_total_mw", "total_mw"), 0)
    tables["requirements"] = [{"hour_start": start, **none} for start in starts]
    for zone in ZONES:
        tables["locations"].append({"location": zone, "kind": "load_zone"})
        bid = {"bid": zone, "participant": "Load", "location": zone, "kind": "fixed"}
        tables["energy_bids"] += [
            {**bid, "hour_start": starts[int(ending) - 1], "mw": round(Decimal(demand), 1)}
            for day, ending, demand, *_ in _records(hourly / f"{DAY.year}_smd_hourly_{zone}.csv")
            if day == DAY.isoformat() and int(ending) <= hours
        ]
    write_case(case, tables)


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("system", type=Path, help="holds generator_data.csv and gridDetails.csv")
    parser.add_argument("hourly", type=Path, help="holds 2019_smd_hourly_CT.csv and the like")
    parser.add_argument("case", type=Path, help="a new folder for the case")
    options = parse(parser, toy_inputs.eight_zones)
    build(options.system, options.hourly, options.case)
    result, taken = cleared(options.case, options)
    print(f"| Hour ending | {' | '.join(ZONES)} | Lines at their limit |\n{'|---' * 10}|")
    for ending, hour in enumerate(result["hours"], 1):
        prices = " | ".join(f"{Decimal(hour['lmp'][zone]):.2f}" for zone in ZONES)
        full = [n for n, mw in hour["flows"].items() if round(abs(Decimal(mw)), 2) == limit_mw(n)]
        print(f"| {ending} | {prices} | {', '.join(full)} |")
    print(f"\n{summary(result, taken)}")


if __name__ == "__main__":
    main()
