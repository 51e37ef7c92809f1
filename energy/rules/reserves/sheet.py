"""One Operating Day's designations and reserve prices, beside its energy."""

from collections.abc import Sequence

import numpy as np

from energy.rules.day import Day
from energy.rules.day_reader import filled, window
from energy.rules.network import numbered, numbers
from energy.rules.reserves.codes import RT_RESERVE_CHARGE, RT_RESERVE_CREDIT
from energy.rules.reserves.inputs import PRODUCTS, Reserves
from energy.rules.reserves.room import within_room
from market.calendar import show_start
from market.exact import Flags, Integers
from market.grid.terms import INTERVALS
from market.series import MISSING, Series
from market.sheets import DaySheet


class Sheet(DaySheet):
    """A day's inputs, with the lines and faults that the rules add."""

    def __init__(self, energy: Day, reserves: Reserves) -> None:
        super().__init__(energy.day, energy.settled, reserves.books)
        self.energy, self.reserves, network = energy, reserves, energy.network
        self.faults = energy.faults
        self.zones = sorted(set(reserves.zones.values()))
        number = numbered(self.zones)
        self.location_zone = numbers(number[reserves.zones[name]] for name in network.locations)
        self.asset_zone = self.location_zone[network.asset_location]

        given = set(reserves.designations[0].names if reserves.designations else ())
        self.assets = numbers(n for n, name in enumerate(network.assets) if name in given)
        """The numbers of the assets that the case designates."""
        names = [network.assets[n] for n in self.assets]
        self.given = filled(self._read(reserves.designations, names))
        """By those assets, product, hour and interval. `designated` is what is paid for."""
        limits = reserves.offers.get("unit_offers")
        self.designated = within_room(
            energy, energy.profiles.quantities, limits, self.assets, self.given, reserves.minimums
        )
        prices = self._read(reserves.prices, self.zones)
        self.unpriced: Flags = prices[:, 0] == MISSING
        self.prices = filled(prices)
        """By Reserve Zone, product, hour and interval. A gap is zero: call `require_prices`."""
        if self.books:
            # An obligation settles in every hour that the pool did, with or without a reading.
            pools = [self.pool(RT_RESERVE_CHARGE, PRODUCTS[0], n) for n in range(len(self.hours))]
            published = np.array([pool in self.books.totals for pool in pools])
            priced = ~self.unpriced.all(axis=(0, 2))
            self.settled = self.settled | (published if published.any() else priced)

    @property
    def priced_span(self) -> Flags:
        """Flag, by hour and interval, the time from the case's first price to its last."""
        if self.energy.case.whole_days or not self.reserves.prices:
            return np.ones((len(self.hours), INTERVALS), bool)
        series = self.reserves.prices[0]
        places = series.index(self.hours[0]) + np.arange(len(self.hours) * INTERVALS)
        inside: Flags = (places >= 0) & (places < series.width)
        return inside.reshape(-1, INTERVALS)

    def require_prices(self, needed: Flags) -> None:
        """Add a fault for each Reserve Zone with a gap in the intervals that `needed` flags."""
        self.energy.report(
            needed & self.unpriced,
            "reserve_prices",
            RT_RESERVE_CREDIT.rule,
            lambda row, at: f"{self.zones[row]} has no price for {show_start(at)}",
        )

    def _read(self, products: Sequence[Series], names: Sequence[str]) -> Integers:
        shape = (len(names), len(PRODUCTS), len(self.hours), INTERVALS)
        if not products:
            return np.full(shape, MISSING, np.int64)
        places = numbered(products[0].names)
        rows, count = numbers(places.get(n, -1) for n in names), len(self.hours) * INTERVALS
        found = [window(each, rows, self.hours[0], count) for each in products]
        return np.stack(found, axis=1).reshape(shape)
