"""`fcm settle_reserves --totals` on a month of New England.

python -m benchmarks.reserve_settlement

The case is the energy sample's grid, readings and trades, in four Reserve Zones. Each of 400
generators is designated every product in every interval, and every interval has a price, which is
more work than a real month. It is one run, and has no baseline.
"""

import csv
import json
import random
from datetime import datetime
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.processes import compile_sources, run
from benchmarks.site import FCM
from energy.reserves.tables import TABLES
from energy.rules.inputs import INTERVAL
from energy.samples import sample_files
from market.calendar import day_hours, days_of_month, operating_day
from market.grid.reserves import RESERVE_DESIGNATIONS, RESERVE_PRICES
from market.grid.terms import INTERVALS
from market.tables import csv_text, write_files
from market.tables.schema import header_names

ZONES, GENERATORS = ("ROS", "CT", "SWCT", "NEMA"), 400


def write_case(folder: Path) -> None:
    wanted, rng = {f"{table.name}.csv" for table in TABLES}, random.Random(1)
    write_files({folder / name: each for name, each in sample_files().items() if name in wanted})
    with (folder / "locations.csv").open() as file:
        header, *rows = csv.reader(file)
    zoned = csv_text([*header, "reserve_zone"], ([*row, rng.choice(ZONES)] for row in rows))
    (folder / "locations.csv").write_text(zoned)
    with (folder / "assets.csv").open() as file:
        units = [row["asset"] for row in csv.DictReader(file) if row["kind"] == "generator"]
    with (folder / "meters.csv").open() as file:
        month = operating_day(datetime.fromisoformat(next(csv.DictReader(file))["hour_start"]))
    hours = [hour for day in days_of_month(month) for hour in day_hours(day)]
    starts = [(hour + n * INTERVAL).isoformat() for hour in hours for n in range(INTERVALS)]
    figures = [",".join(f"{rng.uniform(0, 50):.2f}" for _ in range(3)) for _ in range(10_000)]
    for table, names in ((RESERVE_DESIGNATIONS, units[:GENERATORS]), (RESERVE_PRICES, ZONES)):
        with (folder / f"{table.name}.csv").open("w") as file:
            file.write(csv_text(header_names(table), ()))
            file.writelines(f"{n},{at},{rng.choice(figures)}\n" for at in starts for n in names)
        print(f"{table.name}: {len(names) * len(starts):,} rows")


def main() -> None:
    compile_sources()
    with TemporaryDirectory() as folder:
        write_case(Path(folder))
        cost = run(*FCM, "settle_reserves", folder, "--totals", "--json", keep=True)
    result = json.loads(cost.output)
    print(f"{result['hours']} hours, {len(result['totals'])} participants")
    print(f"{cost.processor:.2f} s of processor time, {cost.megabytes:.0f} MB")


if __name__ == "__main__":
    main()
