"""The locations near rights' paths, as the table that energy settlement reads."""

from collections.abc import Sequence
from dataclasses import replace

from market.declaration import Output
from market.tables import csv_text

_COLUMNS = ("source", "sink", "location", "end")


def with_near_locations(output: Output, rows: Sequence[Sequence[str]]) -> Output:
    records = [dict(zip(_COLUMNS, row, strict=True)) for row in rows]
    return replace(
        output,
        record=lambda: output.record() | {"near_locations": records},
        files=lambda: {**output.files(), "near_locations.csv": csv_text(_COLUMNS, rows)},
    )
