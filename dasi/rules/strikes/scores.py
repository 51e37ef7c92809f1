"""How good a forecast was. Errors are in $/MWh, and are the forecast less what happened."""

from typing import NamedTuple

import numpy as np

from dasi.rules.strikes.mixture import Floats

PERCENTILES = (10, 25, 50, 75, 90)


class Score(NamedTuple):
    """A forecast's errors and mean close-outs, over some hours."""

    hours: int
    correlation: float | None
    mean_absolute_error: float
    root_mean_squared_error: float
    bias: float
    expected_close_out: float
    actual_close_out: float
    shares_below: tuple[float, ...]
    """The share of hours whose price was at or under each percentile."""


def score(
    actual: Floats, expected: Floats, strikes: Floats, close_outs: Floats, quantiles: Floats
) -> Score:
    """Return a forecast's score against the actual prices."""
    error = expected - actual
    varies = np.ptp(actual) > 0 and np.ptp(expected) > 0
    return Score(
        len(actual),
        float(np.corrcoef(actual, expected)[0, 1]) if varies else None,
        float(np.abs(error).mean()),
        float(np.sqrt((error**2).mean())),
        float(error.mean()),
        float(close_outs.mean()),
        float(np.maximum(actual - strikes, 0).mean()),
        tuple((actual <= quantiles).mean(axis=1).tolist()),
    )


def score_baseline(actual: Floats, expected: Floats, misses: Floats, adder: float) -> Score:
    """Return the score of a simple forecast, such as yesterday's price.

    A baseline's distribution is its value plus one of its `misses` in the training hours.
    """
    misses = np.sort(misses[np.isfinite(misses)])
    strikes = np.maximum(expected + adder, 0)
    margins = strikes - expected
    start = np.searchsorted(misses, margins)
    tails = np.append(np.cumsum(misses[::-1])[::-1], 0)
    close_outs = (tails[start] - margins * (len(misses) - start)) / len(misses)
    quantiles = expected + np.percentile(misses, PERCENTILES)[:, None]
    return score(actual, expected, strikes, close_outs, quantiles)
