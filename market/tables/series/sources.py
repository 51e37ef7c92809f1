"""Gathering a long table from whatever holds it."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import IO

from market.progress import ProgressCallback
from market.tables.grid import Grid
from market.tables.layout import find_layout
from market.tables.parsing import survey
from market.tables.schema import LongTable
from market.tables.series.delimited import gather_delimited
from market.tables.series.gathering import Gathered


def gather_grid(grid: Grid, table: LongTable) -> Gathered:
    gathered = Gathered(table, grid.delimiter)
    gathered.findings.warnings += [replace(each, table=table.name) for each in grid.warnings]
    gathered.add_layout(grid, find_layout(grid, table, gathered.findings))
    return gathered


def gather_file(
    file: IO[bytes], table: LongTable, progress: ProgressCallback, *, stored: bool
) -> Gathered:
    """Read CSV or Parquet, judged by content."""
    gather: Callable[..., Gathered] = partial(gather_delimited, stored=stored)
    if file.read(4) == b"PAR1":
        from market.tables.series.parquet import gather_parquet

        gather = gather_parquet
    file.seek(0)
    gathered = gather(file, table, progress, plain=True)
    if _mark_holds(gathered):
        return gathered
    del gathered
    file.seek(0)
    return gather(file, table, progress, plain=False)


def _mark_holds(gathered: Gathered) -> bool:
    """Whether the whole table bears out the decimal mark that its plain numbers were read with."""
    odd = {name: gathered.texts(name) for name in gathered.numbers}
    commas = any("," in "".join(texts) for texts in odd.values())
    if not odd or (gathered.mark == "." and gathered.delimiter != ";" and not commas):
        return True
    columns = [column for column in gathered.table.columns if column.name in odd]
    texts = {name: dict.fromkeys([*each, *gathered.witnesses]) for name, each in odd.items()}
    return survey(columns, texts, gathered.delimiter).decimal_marks == {gathered.mark}
