"""A fit as JSON, as tables and for a terminal."""

from typing import Any

from dasi.rules.strikes.fitting import Fitted, Strike
from dasi.rules.strikes.scores import PERCENTILES, Score
from dasi.tables.published import STRIKES
from market.calendar import show_hour
from market.grid.tables import HOUR_START, LMP
from market.rulebook import ENERGY, Provenance
from market.tables import csv_text, table_text

_PERCENTILES = [f"percentile_{each}" for each in PERCENTILES]
_MOST_HOURS = 25
_LABELS = {
    "mixture": "The mixture",
    "yesterday": "Yesterday's price",
    "latest_known": "Latest known price",
    "yesterday_day_ahead": "Yesterday's day-ahead price",
}


def fit_record(fitted: Fitted) -> dict[str, Any]:
    mixture = fitted.mixture
    return {
        **Provenance(ENERGY.first).record(),
        "hours": [_hour(each) for each in fitted.strikes],
        "model": {
            "training_hours": len(fitted.trained_on),
            "first_training_hour": HOUR_START.write(fitted.trained_on[0]),
            "last_training_hour": HOUR_START.write(fitted.trained_on[-1]),
            "inputs": fitted.inputs,
            "weights": [_figure(each) for each in mixture.weights],
            "deviations": [_figure(each) for each in mixture.deviations],
            "converged": mixture.converged,
            "likelihood_at_most_expected": _figure(fitted.likelihood),
        },
        "scores": {name: _score(each) for name, each in fitted.scores.items()},
    }


def result_files(fitted: Fitted) -> dict[str, str]:
    rows = (
        [HOUR_START.write(each.hour_start), *map(LMP.write, each.percentiles)]
        for each in fitted.strikes
    )
    return {
        "strikes.csv": table_text(STRIKES, (each._asdict() for each in fitted.strikes)),
        "percentiles.csv": csv_text(["hour_start", *_PERCENTILES], rows),
    }


def show_fit(fitted: Fitted, stream: Any, *, everything: bool) -> None:
    from market.terminal import console_on, print_table

    console, trained = console_on(stream), fitted.trained_on
    console.print(
        f"Trained on {len(trained):,} hours, from {show_hour(trained[0])} to "
        f"{show_hour(trained[-1])}.\nThe close-out is capped at {fitted.likelihood:.3f} × the "
        "greater of $100 and the expected price (III.A.8.2.1(b))."
    )
    listed = fitted.strikes[: None if everything else _MOST_HOURS]
    cut = f": the first {len(listed)} of {len(fitted.strikes):,} hours. --all lists the rest"
    print_table(
        console,
        "Strikes, in $/MWh" + (cut if len(listed) < len(fitted.strikes) else ""),
        ["Hour", ">Strike", ">Expected", ">Close-out", *(f">{each}%" for each in PERCENTILES)],
        map(_strike_cells, listed),
    )
    if not fitted.scores:
        return
    print_table(
        console,
        f"Errors over the {fitted.scores['mixture'].hours:,} hours that have a price, in $/MWh",
        ["Forecast", ">Correlation", ">MAE", ">RMSE", ">Bias", ">Expected close-out", ">Actual"],
        ([_LABELS[name], *_error_cells(each)] for name, each in fitted.scores.items()),
    )
    print_table(
        console,
        "The share of prices at or under each percentile",
        ["Forecast", *(f">{each}%" for each in PERCENTILES)],
        (
            [_LABELS[name], *(f"{share:.1%}" for share in each.shares_below)]
            for name, each in fitted.scores.items()
        ),
    )


def _strike_cells(row: Strike) -> list[str]:
    prices = (row.strike, row.expected_price, row.expected_close_out, *row.percentiles)
    return [show_hour(row.hour_start), *(LMP.write(each).removesuffix("0") for each in prices)]


def _error_cells(score: Score) -> list[str]:
    errors = (score.mean_absolute_error, score.root_mean_squared_error, score.bias)
    figures = (score.correlation, *errors, score.expected_close_out, score.actual_close_out)
    return ["" if each is None else f"{each:.2f}" for each in figures]


def _hour(row: Strike) -> dict[str, Any]:
    return {
        "hour_start": HOUR_START.write(row.hour_start),
        "strike": LMP.write(row.strike),
        "expected_price": LMP.write(row.expected_price),
        "expected_close_out": LMP.write(row.expected_close_out),
        "capped": row.capped,
    } | dict(zip(_PERCENTILES, map(LMP.write, row.percentiles), strict=True))


def _score(score: Score) -> dict[str, Any]:
    figures = score._asdict()
    shares = dict(zip(_PERCENTILES, map(_figure, figures.pop("shares_below")), strict=True))
    written = {name: _figure(value) for name, value in figures.items()}
    return written | {"hours": score.hours, "shares_below": shares}


def _figure(value: float | None) -> str | None:
    return None if value is None else f"{value:.4f}"
