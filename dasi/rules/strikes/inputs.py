"""The model's inputs for each hour, from what is known on the morning before.

Everything here is an array of days × 24 clock hours, with NaN for what the history lacks.
"""

from collections.abc import Sequence
from datetime import date, datetime
from typing import NamedTuple

import numpy as np

from dasi.rules.strikes.history import KNOWN_HOURS, OLDEST_GAS_DAYS, Days, History, Hourly
from dasi.rules.strikes.mixture import Floats
from market.calendar import DAY, EASTERN, day_hours, nerc_holidays

LOOK_BACK = 8 * DAY
_LEAST_LEVEL = 10.0  # $/MWh
_COLD, _HOT = 50.0, 70.0  # °F


class Inputs(NamedTuple):
    """The model's named inputs, and the baseline forecasts, from the day `first` on."""

    first: date
    named: dict[str, Floats]
    level: Floats
    """The recent price. The model is of the price over this, so its spread grows with it."""
    baselines: dict[str, Floats]

    def at(self, values: Floats, hours: Sequence[datetime]) -> Floats:
        """Return those hours' values, from an array that is by day and clock hour."""
        local = [hour.astimezone(EASTERN) for hour in hours]
        days = np.array([(each.date() - self.first).days for each in local], dtype=int)
        return np.asarray(values[..., days, np.array([each.hour for each in local], dtype=int)])

    def matrix(self, hours: Sequence[datetime]) -> Floats:
        """Return a row for each of those hours, with a column for each named input."""
        return self.at(np.stack(list(self.named.values())), hours).T


def inputs_for(history: History, span: Days, known_before: datetime) -> Inputs:
    """Return the model's inputs for a span of days.

    An optional series is used if it has any value before `known_before`.
    """
    days = Days(span.first - LOOK_BACK, span.last).each()
    clock = [_clock_hours(day) for day in days]
    blank = np.zeros((len(days), 24))

    def grid(series: Hourly) -> Floats:
        return np.array([[series.get(hour, np.nan) for hour in hours] for hours in clock])

    def given(series: Hourly) -> bool:
        return any(hour < known_before for hour in series)

    price = grid(history.price)
    latest = _latest(price)
    day_mean = blank + latest.mean(axis=1, keepdims=True)
    week_mean = np.mean([_earlier(day_mean, n) for n in range(7)], axis=0)
    baselines = {"yesterday": _earlier(price, 1), "latest_known": latest}
    prices = {"latest_price": latest, "day_mean_price": day_mean, "week_mean_price": week_mean}
    recent = day_mean
    if given(history.day_ahead_price):
        # Yesterday's day-ahead market cleared two days ago, so all its hours are known.
        cleared = _earlier(grid(history.day_ahead_price), 1)
        recent = blank + cleared.mean(axis=1, keepdims=True)
        prices |= {"day_ahead_price": cleared, "mean_day_ahead_price": recent}
        baselines["yesterday_day_ahead"] = cleared
    prices["gas"] = blank + np.array([[_gas(history, day)] for day in days])
    level = np.maximum((recent + week_mean) / 2, _LEAST_LEVEL)
    named = {name: values / level for name, values in prices.items()}

    load = grid(history.load)
    named |= {"latest_load": _latest(load), "week_ago_load": _earlier(load, 7)}
    expected = named["latest_load"]
    if given(history.load_forecast):
        expected = named["load_forecast"] = grid(history.load_forecast)
    named["load_squared"] = expected**2
    temperatures = {"latest": _latest(grid(history.temperature))}
    if given(history.temperature_forecast):
        temperatures["forecast"] = grid(history.temperature_forecast)
    for name, degrees in temperatures.items():
        named[f"{name}_cold"] = np.maximum(_COLD - degrees, 0)
        named[f"{name}_heat"] = np.maximum(degrees - _HOT, 0)

    for name, back in (("day_off", 0), ("day_off_yesterday", 1)):
        named[name] = blank + np.array([[_is_day_off(day - back * DAY)] for day in days])
    for cycles in (1, 2):
        angle = blank + np.arange(24) * cycles * np.pi / 12
        named |= {f"hour_sine_{cycles}": np.sin(angle), f"hour_cosine_{cycles}": np.cos(angle)}
    return Inputs(days[0], named, level, baselines)


def _clock_hours(day: date) -> list[datetime]:
    """The hour that spring skips is the one before it. Autumn's repeat is left out."""
    hours = day_hours(day)
    return hours if len(hours) == 24 else hours[:2] + hours[-22:]


def _earlier(values: Floats, days: int) -> Floats:
    return np.concatenate([np.full((days, 24), np.nan), values[: len(values) - days]])


def _latest(values: Floats) -> Floats:
    """The same clock hour yesterday if it has ended by the morning, or else the day before."""
    return np.where(np.arange(24) < KNOWN_HOURS, _earlier(values, 1), _earlier(values, 2))


def _gas(history: History, day: date) -> float:
    """Yesterday's trading has not closed by the morning."""
    traded = (day - back * DAY for back in range(2, OLDEST_GAS_DAYS + 1))
    return next((history.gas[each] for each in traded if each in history.gas), np.nan)


def _is_day_off(day: date) -> bool:
    return day.weekday() >= 5 or day in nerc_holidays(day.year)
