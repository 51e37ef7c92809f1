"""A day cleared from the ISO's own offers and requirements, beside the prices that it published.

python -m benchmarks.day_ahead_real_day OFFERS.csv RESERVES.json HUB_PRICES.csv CASE

The files are the ISO's day-ahead historical offer report, its day-ahead reserve data, and a third
party's copy of the Hub prices, in the column `da_lmp`. No published price enters the case. These
assumptions were fixed before the first prices were worked out:

- There is one bus with no losses, whose price is set beside the Hub's.
- Demand is fixed, and equals the Forecast Energy Requirement. There are no virtual bids.
- The net import is 3,000 MW in every hour, a round guess that `--imports` changes. The offers alone
  cannot cover the peak and its reserves.
- Every available unit offers its maximum, for all four products, at $2.52. That is the expected
  close-out of a strike $10 above the forecast, if the error is normal with the ISO's reported root
  mean square of $15.77. Nothing is mitigated.
- A unit ramps by 2% of its highest maximum each minute. This limits its reserves, but not its
  hourly moves. A fast-start unit has no limit.
- There are no minimum run or down times, and every start is cold.
- At midnight an available unit is online at its minimum, unless it is fast-start and not
  Self-Scheduled.
- Nothing pumps. Storage is a generator with its daily limits.
- The one published thirty-minute requirement is both the minimum total and the total.
- A daily limit that a Self-Schedule exceeds is raised, since fcm would refuse the offer.

docs/studies.md gives the results.
"""

import csv
import io
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from decimal import Decimal
from pathlib import Path
from statistics import NormalDist, correlation, fmean
from typing import Any

from benchmarks import toy_inputs
from benchmarks.day_ahead import cleared, parser_for, summary, write_case
from benchmarks.options import parse
from dasi.iso_files import converting as reserve_files
from dasi.rules.products import PRICE_NAMES, Product
from energy.iso_files import converting as offer_files
from energy.iso_files.offer_reports import DAILY
from energy.iso_files.offer_tables import NOWHERE

IMPORTS_MW = 3_000
RAMP = Decimal("0.02")
"""The part of its highest maximum that a unit which is not fast-start moves in a minute."""
STRIKE_ADDER, FORECAST_ERROR = 10, 15.77
"""In $/MWh. The second is the root mean squared error that the ISO reports for its model."""
Rows = list[dict[str, Any]]


def close_out() -> float:
    """The mean of max(0, price − strike), if the forecast's error is normal."""
    error = NormalDist(0, FORECAST_ERROR)
    above = 1 - error.cdf(STRIKE_ADDER)
    return round(error.variance * error.pdf(STRIKE_ADDER) - STRIKE_ADDER * above, 2)


def _rows(text: str) -> Rows:
    return list(csv.DictReader(io.StringIO(text)))


def _complete_units(units: Rows, starts: Sequence[str]) -> Iterator[dict[str, Any]]:
    """Adds ramps and initial states to the rows, and gives each unit's ancillary offers.

    A daily limit is raised to the unit's Self-Schedule, which it would otherwise contradict.
    """
    by_asset: dict[str, dict[datetime | None, dict[str, Any]]] = defaultdict(dict)
    for row in units:
        hour = datetime.fromisoformat(row["hour_start"]) if row.get("hour_start") else None
        by_asset[row["asset"]][hour] = row
    prices = dict.fromkeys(map(str, Product), close_out())
    for asset, own in by_asset.items():
        hourly = [own.get(datetime.fromisoformat(start)) or own[None] for start in starts]
        most = [Decimal(row["eco_max_mw"]) for row in hourly]
        fast = any(Decimal(row[f"claim{n}_mw"]) for row in hourly for n in (10, 30))
        running = most[0] and (hourly[0]["must_run"] == "yes" or not fast)
        initial = max(Decimal(hourly[0]["eco_min_mw"]), Decimal("0.001")) if running else 0
        scheduled = sum(Decimal(row["eco_min_mw"]) for row in hourly if row["must_run"] == "yes")
        for row in own.values():
            for limit in DAILY:
                if row.get(limit) and Decimal(row[limit]) < scheduled:
                    row[limit] = scheduled
            row.update(initial_mw=initial, ramp_mw_per_min="" if fast else max(most) * RAMP)
        for start, mw in zip(starts, most, strict=True):
            if mw:
                yield {"asset": asset, "hour_start": start, "mw": mw, **prices}


def build(offers: Path, reserves: Path, case: Path, imports_mw: int = IMPORTS_MW) -> Rows:
    """Gives the published ancillary prices, which are kept out of the case."""
    files = {
        **offer_files.convert({offers.name: offers.read_bytes()}).tables,
        **reserve_files.convert({reserves.name: reserves.read_bytes()}).tables,
    }
    tables = {name.removesuffix(".csv"): _rows(str(text)) for name, text in files.items()}
    published, hours = tables.pop("ancillary_prices"), tables["requirements"]
    starts = [hour["hour_start"] for hour in hours]
    tables["ancillary_offers"] = list(_complete_units(tables["unit_offers"], starts))
    tables["locations"].append({"location": "Ties", "kind": "external"})
    tables["energy_bids"] = [
        {"bid": kind, "participant": "Assumed", "location": location, "kind": kind}
        | {"hour_start": hour["hour_start"], "mw": mw}
        for hour in hours
        for kind, location, mw in (
            ("fixed", NOWHERE.location, hour["forecast_mw"]),
            ("import", "Ties", imports_mw),
        )
    ]
    write_case(case, tables)
    return published


def comparison(ours: Sequence[Mapping[str, Any]], theirs: Rows) -> Iterator[str]:
    """Two tables: the prices by hour, and their errors."""
    pairs = [
        {name: (float(our[name]), float(their[name])) for name in ("lmp", *PRICE_NAMES)}
        for our, their in zip(ours, theirs, strict=True)
    ]
    for hour in pairs:
        hour["lmp + fer"] = (hour["lmp"][0] + hour["fer"][0], hour["lmp"][1] + hour["fer"][1])
    shown = ("lmp", *PRICE_NAMES)
    yield f"| Hour ending | {' | '.join(f'{n.upper()} | ISO' for n in shown)} |\n{'|---' * 11}|"
    for ending, hour in enumerate(pairs, 1):
        yield f"| {ending} | {' | '.join(f'{p:.2f}' for name in shown for p in hour[name])} |"
    yield "\n| Price | Our mean | The ISO's | Mean absolute error | Largest error | Correlation |"
    yield f"{'|---' * 6}|"
    for name in pairs[0]:
        our, their = ([hour[name][side] for hour in pairs] for side in (0, 1))
        errors = [abs(first - second) for first, second in zip(our, their, strict=True)]
        figures = (fmean(our), fmean(their), fmean(errors), max(errors))
        varied = len(set(our)) > 1 and len(set(their)) > 1
        alike = f"{correlation(our, their):.2f}" if varied else "none"
        yield f"| {name.upper()} | {' | '.join(f'{each:.2f}' for each in figures)} | {alike} |"


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("offers", type=Path, help="the day-ahead historical offer report")
    parser.add_argument("reserves", type=Path, help="the day's reserve data, as JSON")
    parser.add_argument("hub", type=Path, help="a CSV with each hour's da_lmp, in order")
    parser.add_argument("case", type=Path, help="a new folder for the case")
    parser.add_argument("--imports", type=int, default=IMPORTS_MW, metavar="MW")
    options = parse(parser, toy_inputs.real_day)
    published = build(options.offers, options.reserves, options.case, options.imports)
    for hour, hub in zip(published, _rows(options.hub.read_text()), strict=True):
        hour["lmp"] = hub["da_lmp"]
    result, taken = cleared(options.case, options)
    ours = [hour | {"lmp": hour["lmp"][NOWHERE.location]} for hour in result["hours"]]
    print(*comparison(ours, published), "", summary(result, taken), sep="\n")


if __name__ == "__main__":
    main()
