"""Amounts by row and hour, as lines in the columns of `market.columns`."""

from collections.abc import Sequence
from datetime import datetime

import numpy as np
import pyarrow as pa

from market.columns import SCHEMA
from market.exact import Integers
from market.tables.series.arrays import Cells, text_array, to_arrow


def hourly_lines(
    code: str,
    participants: Cells,
    subjects: Cells,
    hours: Sequence[datetime],
    cents: Integers,
    mwh: Integers | None,
) -> pa.Table:
    """Return a table with a line for each nonzero amount in `cents`, which is by row and hour.

    `participants` and `subjects` name the rows.
    """
    starts = np.array([int(hour.timestamp()) for hour in hours], np.int64)
    rows, places = np.nonzero(cents)
    columns = [
        participants.take(to_arrow(rows)),
        text_array([code]).take(to_arrow(np.zeros_like(rows))),
        subjects.take(to_arrow(rows)),
        to_arrow(starts[places], SCHEMA.field("start").type),
        to_arrow(cents[rows, places]),
        pa.nulls(len(rows), pa.int64()) if mwh is None else to_arrow(mwh[rows, places]),
        pa.nulls(len(rows), pa.string()),
    ]
    return pa.Table.from_arrays(columns, schema=SCHEMA)
