"""Making a frame from rows that are already read or stored."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from market.frames import Batch, Frame
from market.series import MISSING
from market.tables.kinds import Fixed
from market.tables.schema import Table


def frame_of_values(
    table: Table, rows: Sequence[Mapping[str, Any]], numbers: Sequence[int] = ()
) -> Frame:
    vocabularies, cells = {}, {}
    for column in table.columns:
        values = [row[column.name] for row in rows]
        if isinstance(column.kind, Fixed):
            cells[column.name] = np.array([MISSING if v is None else v for v in values], np.int64)
        else:
            codes: dict[Any, int] = {}
            cells[column.name] = np.array(
                [codes.setdefault(v, len(codes)) for v in values], np.int64
            )
            vocabularies[column.name] = list(codes)
    lines = np.array(numbers or range(2, len(rows) + 2), np.int64)
    return Frame(table.name, vocabularies, [Batch(lines, cells)] if rows else [])
