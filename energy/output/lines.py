"""A settlement's lines in columns, a day at a time."""

from collections.abc import Iterator

import pyarrow as pa

from energy.rules.settle import EnergyResult, SettledDay
from market.columns import lines_table
from market.hourly_lines import hourly_lines
from market.tables.series.arrays import text_array, to_arrow

MOST_ROWS = 4_000
"""Of a block, in one table. Each row has a line for each hour."""


def day_lines(settled: SettledDay) -> pa.Table:
    """Return a day's lines in the ledger's columns."""
    return pa.concat_tables(_stretches(settled))


def _stretches(settled: SettledDay) -> Iterator[pa.Table]:
    participants = text_array(settled.day.network.participants)
    for block in settled.blocks:
        labels = text_array(block.labels)
        for start in range(0, max(1, len(block.cents)), MOST_ROWS):
            rows = slice(start, start + MOST_ROWS)
            yield hourly_lines(
                block.code.name,
                participants.take(to_arrow(block.participants[rows])),
                labels.take(to_arrow(block.subjects[rows])),
                settled.day.hours,
                block.cents[rows],
                None if block.mwh is None else block.mwh[rows],
            )


def all_lines(result: EnergyResult) -> Iterator[pa.Table]:
    """Yield each day's lines in short tables, by settling it again, and then the months' close."""
    for settled in result.settler.each_day():
        yield from _stretches(settled)
    if result.close.lines:
        yield lines_table(result.close.lines)
