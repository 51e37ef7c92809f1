"""A settlement's lines in columns, a day at a time."""

from collections.abc import Iterator

import pyarrow as pa

from energy.rules.settle import EnergyResult, SettledDay
from market.columns import lines_table
from market.hourly_lines import hourly_lines
from market.tables.series.arrays import text_array, to_arrow


def day_lines(settled: SettledDay) -> pa.Table:
    """Return a day's lines in the ledger's columns."""
    participants = text_array(settled.day.network.participants)
    return pa.concat_tables(
        hourly_lines(
            block.code.name,
            participants.take(to_arrow(block.participants)),
            text_array(block.labels).take(to_arrow(block.subjects)),
            settled.day.hours,
            block.cents,
            block.mwh,
        )
        for block in settled.blocks
    )


def all_lines(result: EnergyResult) -> Iterator[pa.Table]:
    """Yield each day's lines, by settling it again, and then the lines of the months' close."""
    yield from map(day_lines, result.settler.each_day())
    if result.close.lines:
        yield lines_table(result.close.lines)
