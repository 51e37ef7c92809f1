"""Fit the mixture, and set each hour's strike (III.1.8.2) and close-out (III.A.8.2.1).

The estimates are floats until they are rounded to the cent here. What is published is exact.
"""

from collections.abc import Sequence
from datetime import date, datetime
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from dasi.rules.strikes.history import Days, History, morning_before
from dasi.rules.strikes.inputs import Inputs, inputs_for
from dasi.rules.strikes.mixture import Floats, Mixture, fit
from dasi.rules.strikes.scores import PERCENTILES, Score, score, score_baseline
from market.calendar import day_hours, operating_day, show_hour
from market.faults import Fault, Refusal
from market.grid.terms import HIGHEST_PRICE
from market.parameters.dasi import CLOSE_OUT_CAP_PRICE, DOLLAR, STRIKE_ADDER
from market.units import round_half_away

FEWEST_HOURS = 28 * 24


class Strike(NamedTuple):
    """One hour's strike and forecast. Prices are whole cents, in thousandths of a dollar a MWh."""

    hour_start: datetime
    strike: int
    expected_price: int
    expected_close_out: int
    capped: bool
    percentiles: tuple[int, ...]


class Fitted(NamedTuple):
    """The strikes to publish, with the model that gave them and its scores."""

    strikes: list[Strike]
    mixture: Mixture
    inputs: list[str]
    trained_on: list[datetime]
    likelihood: float
    """That the price is at most its expected value, averaged over the training hours."""
    scores: dict[str, Score]
    """The mixture's and each baseline's. Empty if no published hour has a price yet."""
    warnings: list[Fault]


def strike_for(expected: int, day: date) -> int:
    """Return the strike: the expected price plus the adder, and at least zero (III.1.8.2)."""
    return max(0, expected + STRIKE_ADDER.on(day))


def close_out_cap(expected: int, likelihood: float, day: date) -> int:
    """Return the most that an hour's expected close-out may be (III.A.8.2.1).

    It is the greater of $100 and the `expected` price, × the `likelihood` that a price is at most
    its expected value.
    """
    return _to_cent(likelihood * max(CLOSE_OUT_CAP_PRICE.on(day), expected) / DOLLAR)


def fit_strikes(history: History, train: Days, publish: Days, seed: int = 0) -> Fitted:
    """Fit the model on the `train` days, and return strikes for the `publish` days (III.1.8.2).

    Raises `Refusal` if the history is not enough.
    """
    known = morning_before(publish.first)
    inputs = inputs_for(history, Days(min(train.first, publish.first), publish.last), known)
    hours = [hour for day in publish.each() for hour in day_hours(day)]
    training, warnings = _training_hours(history, inputs, train, known)
    past, coming = inputs.matrix(training), inputs.matrix(hours)
    _check_known(coming, hours, list(inputs.named))

    centre, spread = past.mean(axis=0), past.std(axis=0)
    spread[spread < 1e-9] = np.inf  # an input that never varied says nothing

    def standard(matrix: Floats) -> Floats:
        return np.column_stack([np.ones(len(matrix)), (matrix - centre) / spread])

    prices, level = _prices(history, training), inputs.at(inputs.level, training)
    mixture = fit(standard(past), prices / level, seed)
    if not mixture.converged:
        warnings.append(Fault("the fit was still improving when it reached its limit of steps"))
    trained = mixture.given(standard(past), level)
    likelihood = float(trained.below(trained.mean()).mean())

    forecast = mixture.given(standard(coming), inputs.at(inputs.level, hours))
    days = [operating_day(hour) for hour in hours]
    expected = _to_cents(forecast.mean())
    strikes = list(map(strike_for, expected, days))
    close_outs = _to_cents(forecast.close_out(np.array(strikes) / DOLLAR))
    quantiles = [_to_cents(forecast.quantile(each / 100)) for each in PERCENTILES]
    rows = []
    for n, (hour, day) in enumerate(zip(hours, days, strict=True)):
        cap = close_out_cap(expected[n], likelihood, day)
        spanned = tuple(each[n] for each in quantiles)
        if max(map(abs, (strikes[n], expected[n], *spanned))) > HIGHEST_PRICE:
            raise Refusal(f"the forecast for {show_hour(hour)} is beyond any price: check units")
        close_out = min(close_outs[n], cap)
        rows.append(Strike(hour, strikes[n], expected[n], close_out, close_outs[n] > cap, spanned))
    scores = _scores(history, inputs, rows, training)
    return Fitted(rows, mixture, list(inputs.named), training, likelihood, scores, warnings)


def _training_hours(
    history: History, inputs: Inputs, train: Days, known: datetime
) -> tuple[list[datetime], list[Fault]]:
    hours = [hour for day in train.each() for hour in day_hours(day) if hour < known]
    whole = np.isfinite(inputs.matrix(hours).sum(axis=1) + _prices(history, hours))
    usable = [hour for hour, ok in zip(hours, whole, strict=True) if ok]
    if len(usable) < FEWEST_HOURS:
        raise Refusal(
            f"training needs {FEWEST_HOURS} hours, and {train.first} to {train.last} has "
            f"{len(usable)}. Each needs its price, a recent gas price, any forecasts that are "
            "used, and the eight days of history before it"
        )
    if len(usable) == len(hours):
        return usable, []
    first = show_hour(hours[int(whole.argmin())])
    message = "lack a price, an input or the eight days before them, and were left out"
    return usable, [Fault(f"{len(hours) - len(usable):,} training hours, from {first}, {message}")]


def _check_known(matrix: Floats, hours: Sequence[datetime], names: Sequence[str]) -> None:
    missing = np.isnan(matrix)
    if len(lacking := np.flatnonzero(missing.any(axis=1))):
        first = int(lacking[0])
        which = ", ".join(name for name, gap in zip(names, missing[first], strict=True) if gap)
        raise Refusal(
            f"the history is not enough for {len(lacking):,} hour(s) to publish. The first is "
            f"{show_hour(hours[first])}, which lacks these inputs: {which}"
        )


def _scores(
    history: History, inputs: Inputs, rows: Sequence[Strike], training: Sequence[datetime]
) -> dict[str, Score]:
    """Return the scores of the mixture and of each baseline, all on the same hours."""
    hours = [row.hour_start for row in rows]
    actual = _prices(history, hours)
    baselines = {name: inputs.at(values, hours) for name, values in inputs.baselines.items()}
    seen = np.isfinite(actual + sum(baselines.values()))
    if not seen.any():
        return {}
    table = [(r.expected_price, r.strike, r.expected_close_out, *r.percentiles) for r in rows]
    columns = np.array(table)[seen].T / DOLLAR
    scores = {"mixture": score(actual[seen], columns[0], columns[1], columns[2], columns[3:])}
    adder = STRIKE_ADDER.on(operating_day(hours[0])) / DOLLAR
    for name, values in baselines.items():
        errors = _prices(history, training) - inputs.at(inputs.baselines[name], training)
        scores[name] = score_baseline(actual[seen], values[seen], errors, adder)
    return scores


def _prices(history: History, hours: Sequence[datetime]) -> Floats:
    return np.array([history.price.get(hour, np.nan) for hour in hours])


def _to_cents(dollars: Floats) -> list[int]:
    return [_to_cent(each) for each in dollars.tolist()]


def _to_cent(dollars: float) -> int:
    """Round a float of dollars to the cent, and return it in thousandths of a dollar."""
    return int(round_half_away(Fraction(dollars * 100)) * DOLLAR // 100)
