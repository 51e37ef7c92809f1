"""Train the strike model on 2018, and test it on 2019.

    python -m benchmarks.strikes FOLDER

FOLDER holds the ISO's hourly system history of both years, and Henry Hub's daily prices.

These stand in for the inputs of the ISO's own model:

- For the Hub price, the history's final LMP, where the morning would have only a preliminary one.
- For a load forecast, the latest known load at that hour, and the load a week ago.
- For a weather forecast, the latest known temperature at that hour.
- For gas and oil prices, Henry Hub gas, which misses New England's winter premium.

The baseline of yesterday's price has an advantage, since most of it is not yet known in the
morning. The fit with hindsight takes the actual load and temperature as forecasts, to show how much
real forecasts might add. docs/studies.md gives the results.
"""

import argparse
import json
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from benchmarks import toy_inputs
from benchmarks.options import parse

_FILES = ("2018_smd_hourly_ISONE_CA.csv", "2019_smd_hourly_ISONE_CA.csv", "henry_hub_daily.csv")
_RANGES = ("--train", "2018-01-01", "2018-12-31", "--publish", "2019-01-01")
_ERRORS = ("correlation", "mean_absolute_error", "root_mean_squared_error", "bias")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    options = parse(parser, toy_inputs.strikes)
    folder, ranges = options.folder, (*_RANGES, "2019-01-02" if options.toy else "2019-12-31")
    with TemporaryDirectory() as temporary:
        case = Path(temporary)
        _fcm("convert", "--for-strikes", *(folder / name for name in _FILES), "--out", case)
        started = time.perf_counter()
        result = json.loads(_fcm("fit_strikes", case, *ranges, "--json"))
        seconds = time.perf_counter() - started
        scores = result["scores"]
        # What happened, passed off as forecasts: a bound on what real ones could add.
        (case / "forecasts.csv").write_bytes((case / "hub_history.csv").read_bytes())
        hindsight = json.loads(_fcm("fit_strikes", case, *ranges, "--json"))
        scores["mixture, with hindsight"] = hindsight["scores"]["mixture"]
    print("Forecast | Correlation | MAE | RMSE | Bias | Close-out | Actual | Under each percentile")
    for name, score in scores.items():
        print(name, *_cells(score), sep=" | ")
    capped = sum(hour["capped"] for hour in result["hours"])
    likelihood = result["model"]["likelihood_at_most_expected"]
    print(f"{len(result['hours']):,} hours in {seconds:.1f} s. {capped} capped, at {likelihood}")


def _cells(score: dict[str, Any]) -> list[str]:
    names = (*_ERRORS, "expected_close_out", "actual_close_out")
    shares = " ".join(f"{float(share):.1%}" for share in score["shares_below"].values())
    return [*(f"{float(score[name]):.2f}" for name in names), shares]


def _fcm(*arguments: object) -> str:
    program = [sys.executable, str(Path(__file__).parents[1] / "manage.py")]
    run = subprocess.run([*program, *map(str, arguments)], capture_output=True, text=True)
    if run.returncode:
        sys.exit(run.stderr)
    return run.stdout


if __name__ == "__main__":
    main()
