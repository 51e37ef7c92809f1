"""A day's lines in the ledger's columns."""

import pyarrow as pa

from market.columns import SCHEMA
from market.hourly_lines import hourly_lines
from market.sheets import Block, DaySheet
from market.tables.series.arrays import text_array


def day_lines(sheet: DaySheet) -> pa.Table:
    def table(block: Block) -> pa.Table:
        names, subjects = (text_array([row[n] for row in block.rows]) for n in (0, 1))
        return hourly_lines(block.code.name, names, subjects, sheet.hours, block.cents, block.mwh)

    tables = [table(block) for block in sheet.blocks if block.cents.any()]
    return pa.concat_tables(tables) if tables else SCHEMA.empty_table()
