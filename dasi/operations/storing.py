"""What is published for a day, as changes to the stored series."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import UTC, date, datetime
from itertools import product
from typing import Any

from dasi.loaders.published import AWARDS, JOIN, PRICES, STRIKES, hourly_values
from dasi.rules.products import PRICE_NAMES, Product
from market.calendar import HOUR, day_hours, is_on_the_hour, operating_day
from market.grid import series as names
from market.grid.terms import COMPONENTS
from market.series import MISSING, Series
from registry.loaders.series import SeriesChange, load_series

Rows = Iterable[Mapping[str, Any]]
_Values = dict[tuple[str, datetime], int]


def ancillary_changes(
    *, strikes: Rows = (), awards: Rows = (), prices: Rows = ()
) -> Iterator[SeriesChange]:
    """Yield the changes that store rows of the tables in `dasi.tables.published`.

    A day that has prices or awards here loses every award that is not given again.
    """
    priced = {(name, _hour(row)): row[name] for row in prices for name in PRICE_NAMES}
    named = {(f"{row['asset']}{JOIN}{Product(row['product'])}", _hour(row)): row for row in awards}
    awarded = {key: row["mwh"] for key, row in named.items()}
    adders = {key: row["zonal_adder"] for key, row in named.items() if row.get("zonal_adder")}
    days = {operating_day(hour) for hour in {hour for _, hour in (*priced, *awarded)}}
    withdrawn = {(name, hour): 0 for day in days for name, hour, _ in hourly_values(AWARDS, day)}
    earlier = (each for day in days for each in hourly_values(PRICES, day))
    priced |= {(name, hour): 0 for name, hour, _ in earlier if JOIN in name} | adders
    yield _change(STRIKES, {("strike", _hour(row)): row["strike"] for row in strikes})
    yield _change(AWARDS, withdrawn | awarded)
    yield _change(PRICES, priced)


def energy_changes(day: date, *, prices: Rows, schedules: Rows) -> Iterator[SeriesChange]:
    """Yield the changes that store `prices` and `day_ahead`, and zero what no longer clears."""
    priced = {(row["location"], row["interval_start"].astimezone(UTC)): row for row in prices}
    for kind, component in zip(names.DA_PRICES, COMPONENTS, strict=True):
        yield _change(kind, {key: row[component] for key, row in priced.items()})
    cleared = {
        (names.JOIN.join(row[c] or "" for c in names.KEYS["day_ahead"]), _hour(row)): row["mwh"]
        for row in schedules
    }
    earlier = load_series("day_ahead", None, step=HOUR, days=(day, day)).names
    every = product({*earlier, *(name for name, _ in cleared)}, day_hours(day))
    yield _change("day_ahead", dict.fromkeys(every, 0) | cleared)


def _hour(row: Mapping[str, Any]) -> datetime:
    hour: datetime = row["hour_start"].astimezone(UTC)
    if not is_on_the_hour(hour):
        raise ValueError(f"{hour} is not the start of an hour")
    return hour


def _change(kind: str, values: _Values) -> SeriesChange:
    import numpy as np

    if not values:
        return SeriesChange(kind, Series.empty(HOUR))
    rows = {name: row for row, name in enumerate(sorted({name for name, _ in values}))}
    first, last = (pick(hour for _, hour in values) for pick in (min, max))
    grid = np.full((len(rows), (last - first) // HOUR + 1), MISSING, np.int64)
    for (name, hour), value in values.items():
        grid[rows[name], (hour - first) // HOUR] = value
    return SeriesChange(kind, Series(tuple(rows), first, HOUR, grid))
