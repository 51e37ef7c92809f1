"""A long CSV file. Arrow splits its regular blocks, and the ordinary reader all the others."""

import io
import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import IO, cast

import numpy as np
import pyarrow as pa
from pyarrow import csv

from market.faults import MOST_FAULTS, Fault
from market.progress import ProgressCallback
from market.tables import limits
from market.tables.case import Case
from market.tables.decoding import decode
from market.tables.delimited import add_rows, split_lines, text_grid
from market.tables.grid import INVISIBLE, Grid, Unreadable
from market.tables.layout import find_layout
from market.tables.schema import LongTable, header_names
from market.tables.series.arrays import Integers, text_lengths, text_list, to_arrow
from market.tables.series.blocks import as_utf8, blocks, count_lines, next_block
from market.tables.series.gathering import Gathered, Part
from market.threads import in_order

HEAD_BYTES = 64_000
BLOCK_BYTES = 6_000_000
PIECE_BYTES = 400_000  # fewer than `limits.ROWS`, since the ordinary reader may be given one

_Split = tuple[Part, int, Integers | None]
"""A block's rows, its number of lines, and which of them are not empty if any are."""


def gather_delimited(
    file: IO[bytes], table: LongTable, progress: ProgressCallback, *, plain: bool, stored: bool
) -> Gathered:
    """Read a long table from delimited text, a block at a time.

    With `plain`, the file's first numbers settle which mark the others are read with.
    """
    with as_utf8(file) as text:
        size = text.seek(0, io.SEEK_END)
        text.seek(0)
        reader = _Reader(next_block(text, HEAD_BYTES), table, plain, stored)
        if not reader.layout.unusable:
            reader.read(blocks(text, BLOCK_BYTES), lambda: progress(text.tell(), size))
        progress(size, size)
    return reader.gathered


class _Reader:
    def __init__(self, head: bytes, table: LongTable, plain: bool, stored: bool) -> None:
        self.stored = stored
        text, warnings = decode(head, stored=stored)
        grid = text_grid(text, header_names(table))
        self.gathered = gathered = Gathered(table, grid.delimiter)
        self.layout = layout = find_layout(grid, table, gathered.findings)
        self.warned = set(map(_gist, gathered.findings.warnings))
        self._warn(warnings)
        if layout.unusable:
            return
        self.header = grid.rows[grid.lines.index(layout.header_line)]
        self.line = count_lines(head) + 1
        if plain:
            places = [at for name, at in layout.positions.items() if name in gathered.numbers]
            numbers = "".join(cells[at] for cells in layout.rows for at in places)
            gathered.mark = "," if numbers.count(",") > numbers.count(".") else "."
        gathered.add_layout(grid, layout)

    def read(self, source: Iterable[bytes], tick: Callable[[], None]) -> None:
        for block, split in in_order(self._split_if_plain, source):
            tick()
            if split:
                self._add(*split)
                continue
            text = self._decode(block)
            for piece in blocks(io.BytesIO(text.encode()), PIECE_BYTES):
                if split := self._split(piece):
                    self._add(*split)
                else:
                    self._add_irregular(piece)
            if len(self.gathered.findings.faults) > MOST_FAULTS:
                message = "so many rows do not fit the header that the rest is not read"
                self.gathered.findings.faults.append(Fault(message, self.gathered.table.name))
                return

    def _decode(self, block: bytes) -> str:
        try:
            text, warnings = decode(block, stored=self.stored)
        except Unreadable as problem:
            raise Unreadable(problem.message, (problem.line or 1) + self.line - 1) from None
        self._warn(replace(each, line=(each.line or 1) + self.line - 1) for each in warnings)
        return text

    def _split_if_plain(self, block: bytes) -> _Split | None:
        is_plain = block.isascii() and b"\x00" not in block and not block.endswith(b"\x1a")
        return self._split(block) if is_plain else None

    def _split(self, block: bytes) -> _Split | None:
        """A block's cells, or None if the ordinary reader might see or say anything else."""
        delimiter, quoted = self.gathered.delimiter, b'"' in block
        if (
            not delimiter.isascii()
            or delimiter == " "
            or (quoted and _odd_quotes(block, delimiter))
        ):
            return None
        names = [str(position) for position in range(len(self.header))]
        try:
            table = csv.read_csv(
                cast(IO[bytes], pa.BufferReader(block)),
                csv.ReadOptions(use_threads=False, block_size=len(block) + 1, column_names=names),
                csv.ParseOptions(
                    delimiter=delimiter, ignore_empty_lines=False, newlines_in_values=quoted
                ),
                csv.ConvertOptions(
                    check_utf8=False, column_types=dict.fromkeys(names, pa.string())
                ),
            )
        except pa.ArrowInvalid:
            return None
        if quoted and len(table) != count_lines(block):
            return None
        columns = table.combine_chunks().to_batches()[0].columns
        lengths = [text_lengths(column) for column in columns]
        for heading, each in zip(self.header, lengths, strict=True):
            if each.max() > (limits.CELL_LENGTH if heading.strip(INVISIBLE) else 0):
                return None
        cells, filled = {name: columns[at] for name, at in self.layout.positions.items()}, None
        if not any(each.all() for each in lengths):
            filled = np.flatnonzero(sum(lengths))
            cells = {name: column.take(to_arrow(filled)) for name, column in cells.items()}
        part = self.gathered.part(cells)
        return None if self._may_skip_a_row(part) else (part, len(table), filled)

    def _may_skip_a_row(self, part: Part) -> bool:
        """Whether every column has a blank or its own heading, as a row that is not data would."""
        distinct = {name: each.heads.dictionary for name, each in part.texts.items()}
        for name in sorted(distinct, key=lambda name: len(distinct[name])):
            idle = "", self.header[self.layout.positions[name]].strip(INVISIBLE)
            if not any(text.strip(INVISIBLE) in idle for text in text_list(distinct[name])):
                return False
        return True

    def _add(self, part: Part, count: int, filled: Integers | None) -> None:
        lines = range(self.line, self.line + count) if filled is None else filled + self.line
        self.gathered.add(part, lines)
        self.line += count

    def _add_irregular(self, piece: bytes) -> None:
        grid = Grid(self.gathered.delimiter, [self.header], [self.layout.header_line])
        add_rows(grid, split_lines(piece.decode(), self.line), self.line)
        found, findings = Case([self.gathered.table]), self.gathered.findings
        self.gathered.add_layout(grid, find_layout(grid, self.gathered.table, found))
        findings.faults += found.faults
        findings.unlisted += found.unlisted
        self._warn(found.warnings)
        self.line += count_lines(piece)

    def _warn(self, warnings: Iterable[Fault]) -> None:
        """Keep the first warning of each kind."""
        for warning in warnings:
            if _gist(warning) not in self.warned:
                self.warned.add(_gist(warning))
                self.gathered.findings.warnings.append(
                    replace(warning, table=self.gathered.table.name)
                )


def _gist(warning: Fault) -> str:
    return warning.message.partition(" (and ")[0]


def _odd_quotes(block: bytes, delimiter: str) -> bool:
    """Whether a quotation mark is left open, or opens a cell after spaces."""
    if block.count(b'"') % 2:
        return True
    spaced = rb"(?:^|[\r\n" + re.escape(delimiter).encode() + rb']) +"'
    return b' "' in block and re.search(spaced, block) is not None
