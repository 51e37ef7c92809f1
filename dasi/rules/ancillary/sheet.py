"""One Operating Day's lines as they are worked out, and what is found wrong with it."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any

import numpy as np

from dasi.rules.ancillary.inputs import Published
from dasi.rules.products import PRICE_NAMES
from market.exact import Flags, Integers
from market.grid.obligations import Obligations
from market.sheets import DaySheet


class Sheet(DaySheet):
    """A day's inputs, with the lines, faults and warnings that the rules add."""

    def __init__(self, energy: Obligations, published: Published) -> None:
        super().__init__(energy.day, energy.settled, published.books)
        self.energy, self.published = energy, published
        self.prices = {name: self.by_hour(published.prices, name) for name in PRICE_NAMES}

    def by_hour(
        self, values: Mapping[datetime, Mapping[Any, int]], key: object, missing: int = 0
    ) -> Integers:
        """Return one key's value in each of the day's hours, or `missing`."""
        return np.array([values.get(hour, {}).get(key, missing) for hour in self.hours], np.int64)

    def lacking(self, values: Mapping[datetime, object]) -> Flags:
        """Flag the day's hours that are not in `values`."""
        return np.array([hour not in values for hour in self.hours], bool)
