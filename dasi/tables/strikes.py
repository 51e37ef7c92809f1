"""The tables of a history, and reading them."""

from collections.abc import Sequence
from datetime import date, datetime
from typing import NamedTuple

from dasi.rules.strikes.history import Days, History
from market.calendar import DAY, is_on_the_hour, operating_day
from market.faults import Fault, Refusal
from market.grid.tables import HOUR_START, LMP
from market.rulebook import ENERGY
from market.tables import Case, Column, Date, Fixed, Integer, Settings, Table
from market.tables.columns import optional
from market.tables.editions import rules_setting

MOST_DAYS = 7_500
_YEARS = range(1990, 2200)
LOAD = Fixed(3, 0, 1_000_000_000, unit="MW")
DEGREES = Fixed(2, -10_000, 15_000)
GAS = Fixed(4, -(10**7), 10**7)

SETTINGS = Settings(
    "The days to train on and to publish. `--train` and `--publish` replace them.",
    [
        optional("first_training_day", Date(), "By default, the history's first."),
        optional("last_training_day", Date(), "By default, the day before `first_day`."),
        optional("first_day", Date(), "The first day to publish."),
        optional("last_day", Date(), "The last. By default, the same day."),
        optional("seed", Integer(0, 2**32), "Chooses the fit's starting points.", 0),
        rules_setting(ENERGY),
    ],
)
HUB_HISTORY = Table(
    "hub_history",
    "What happened in each hour.",
    [
        HOUR_START,
        Column("price", LMP, "The real-time Hub price.", blank=True),
        optional("day_ahead_price", LMP, "The day-ahead Hub price."),
        Column("load_mw", LOAD, "The system's load.", blank=True),
        Column("temperature", DEGREES, "In °F.", blank=True),
    ],
    key=["hour_start"],
)
GAS_PRICES = Table(
    "gas_prices",
    "The price of gas, in $/MMBtu.",
    [Column("day", Date(), "The trading day."), Column("price", GAS, "Its price.", blank=True)],
    key=["day"],
)
FORECASTS = Table(
    "forecasts",
    "Each hour's forecasts, as they stood on the morning before.",
    [
        HOUR_START,
        optional("load_mw", LOAD, "The load forecast."),
        optional("temperature", DEGREES, "In °F."),
    ],
    key=["hour_start"],
    optional=True,
)
TABLES: tuple[Table | Settings, ...] = (SETTINGS, HUB_HISTORY, GAS_PRICES, FORECASTS)


class StrikeCase(NamedTuple):
    """The arguments of a fit."""

    history: History
    train: Days
    publish: Days
    seed: int


def strike_case_from(
    case: Case, train: Sequence[date] | None = None, publish: Sequence[date] | None = None
) -> StrikeCase:
    """Return a case's history and days, or raise `Refusal`.

    `train` and `publish` are a first and a last day, and replace the settings.
    """
    for row in (*case.rows(HUB_HISTORY), *case.rows(FORECASTS)):
        if row.ok and not is_on_the_hour(row["hour_start"]):
            case.faults.append(row.fault("hour_start", "this is not the start of an hour"))
    case.raise_faults()

    def hourly(table: Table, name: str, kind: Fixed) -> dict[datetime, float]:
        rows = (row for row in case.rows(table) if row[name] is not None)
        return {row["hour_start"]: row[name] / 10**kind.places for row in rows}

    traded = (row for row in case.rows(GAS_PRICES) if row["price"] is not None)
    history = History(
        hourly(HUB_HISTORY, "price", LMP),
        hourly(HUB_HISTORY, "day_ahead_price", LMP),
        hourly(HUB_HISTORY, "load_mw", LOAD),
        hourly(HUB_HISTORY, "temperature", DEGREES),
        {row["day"]: row["price"] / 10**GAS.places for row in traded},
        hourly(FORECASTS, "load_mw", LOAD),
        hourly(FORECASTS, "temperature", DEGREES),
    )
    if not history.price:
        raise Refusal([Fault("there is no price to train on", HUB_HISTORY.name)])
    settings = case.settings
    first, last = publish or (settings["first_day"], settings["last_day"])
    if first is None:
        raise Refusal("say which days to publish, with --publish or the setting first_day")
    published = _days("to publish", first, last or first)
    first, last = train or (settings["first_training_day"], settings["last_training_day"])
    first = first or operating_day(min(history.price))
    training = _days("to train on", first, last or published.first - DAY)
    if training.last >= published.first:
        raise Refusal(f"training must end before {published.first}, the first day to publish")
    if (published.last - training.first).days >= MOST_DAYS:
        raise Refusal(f"training and publishing may span at most {MOST_DAYS:,} days")
    for name, values in (
        ("day_ahead_price", history.day_ahead_price),
        ("load_mw of the forecasts", history.load_forecast),
        ("temperature of the forecasts", history.temperature_forecast),
    ):
        if values and operating_day(min(values)) > training.last:
            raise Refusal(f"the {name} starts after training ends, so it cannot be used")
    return StrikeCase(history, training, published, settings["seed"])


def _days(purpose: str, first: date, last: date) -> Days:
    if first.year not in _YEARS or last.year not in _YEARS:
        raise Refusal(f"the days {purpose} must lie in {_YEARS[0]} to {_YEARS[-1]}")
    if last < first:
        raise Refusal(f"the days {purpose} end on {last}, before they start on {first}")
    return Days(first, last)
