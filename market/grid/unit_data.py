"""Offers and flags in arrays, and which of them applies in each hour.

It loads NumPy, so a module that every command imports should import it inside a function.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from market.calendar import day_hours
from market.exact import Flags, Integers
from market.grid.terms import EnergyMarket

EVERY = -1
"""In place of a day or an hour."""
NONE = -1
"""In place of an entry. It picks the last row of each of `values`, which holds the defaults."""


@dataclass(frozen=True)
class UnitData:
    """One table's entries, in order of day. An energy offer's entry has all of its blocks."""

    assets: Sequence[str]
    asset: Integers
    day: Integers
    """As an ordinal."""
    hour: Integers
    """Counted from the start of its day."""
    real_time: Flags
    values: Mapping[str, Integers]
    """By column. A blank is `MISSING`, a yes is 1, and a choice is `number_of` it."""

    def __len__(self) -> int:
        return len(self.asset)

    def of_day(self, ordinal: int) -> "UnitData":
        """Return only the entries that are dated so."""
        first, last = np.searchsorted(self.day, [ordinal, ordinal + 1]).tolist()
        asset, day, hour = (each[first:last] for each in (self.asset, self.day, self.hour))
        values = {name: each[np.r_[first:last, NONE]] for name, each in self.values.items()}
        return UnitData(self.assets, asset, day, hour, self.real_time[first:last], values)

    def entries(
        self, rows: Mapping[str, int], days: Sequence[date]
    ) -> dict[EnergyMarket, Integers]:
        """Return, for each market, the entry that applies to each of `rows` in each hour.

        An hour's entry overrides a day's, and that an undated one. Day-ahead entries carry into
        real time unless replaced.
        """
        places = np.array([rows.get(name, -1) for name in self.assets], np.int64)
        found: dict[EnergyMarket, list[Integers]] = {market: [] for market in EnergyMarket}
        for day in days:
            applying = np.full((len(rows), len(day_hours(day))), NONE, np.int64)
            for market in EnergyMarket:
                applying = applying.copy()
                for own in self._candidates(day, market):
                    own = own[places[self.asset[own]] >= 0]
                    whole, hourly = own[self.hour[own] == EVERY], own[self.hour[own] != EVERY]
                    applying[places[self.asset[whole]]] = whole[:, None]
                    applying[places[self.asset[hourly]], self.hour[hourly]] = hourly
                found[market].append(applying)
        return {market: np.hstack(parts) for market, parts in found.items()}

    def _candidates(self, day: date, market: EnergyMarket) -> Iterator[Integers]:
        for ordinal in (EVERY, day.toordinal()):
            first, last = np.searchsorted(self.day, [ordinal, ordinal + 1]).tolist()
            chosen = self.real_time[first:last] == (market is EnergyMarket.REAL_TIME)
            yield first + np.flatnonzero(chosen)


class Curves:
    """Energy offers, in any shape of array."""

    def __init__(self, offers: UnitData, entries: Integers) -> None:
        self.tops, self.prices = offers.values["mw"][entries], offers.values["price"][entries]

    def cost(self, low: Integers, high: Integers) -> Integers:
        """Return the area under each offer from `low` to `high`, in energy × price.

        It is negative if `high` is the lower.
        """
        found = np.zeros(self.tops.shape[:-1], np.int64)
        before: Integers | int = 0
        for n in range(self.tops.shape[-1]):
            top = self.tops[..., n] if n + 1 < self.tops.shape[-1] else np.iinfo(np.int64).max
            within = np.minimum(high, top) - np.minimum(low, top)
            found += (within - before) * self.prices[..., n]
            before = within
        return found

    def price_at(self, output: Integers) -> Integers:
        """Return each offer's price at that output. At the top of a block, it is that block's."""
        block = (self.tops[..., :-1] < output[..., None]).sum(axis=-1, keepdims=True)
        return np.take_along_axis(self.prices, block, axis=-1)[..., 0]

    def output_at(self, price: Integers) -> Integers:
        """Return all that each offer has at that price or less."""
        found: Integers = (self.tops * (self.prices <= price[..., None])).max(axis=-1)
        return found
