"""Arrays as the rows of a long table."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any

import numpy as np

from energy.rules.inputs import INTERVAL
from market.exact import Flags, Integers
from market.frames import Columns
from market.grid.terms import INTERVALS


def intervals(hours: Sequence[datetime]) -> list[datetime]:
    return [hour + n * INTERVAL for hour in hours for n in range(INTERVALS)]


def long_rows(
    keys: Mapping[str, Sequence[Any]],
    time: str,
    times: Sequence[datetime],
    values: Mapping[str, Integers],
    keep: Flags | None = None,
) -> Columns:
    """Return arrays indexed by key and time as the columns of a long table, in order of time."""
    shape = next(iter(values.values())).shape
    when, row = np.nonzero((np.ones(shape, bool) if keep is None else keep).T)
    return {
        **{name: (row, each) for name, each in keys.items()},
        time: (when, times),
        **{name: each[row, when] for name, each in values.items()},
    }
