"""Rows of text as CSV that a spreadsheet opens safely."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice

from market.tables.formulas import guard

# A spreadsheet set to split on semicolons or tabs must not find a formula after one.
_NEEDS_QUOTES = re.compile(r'[,;\t"\r\n]')
_ROWS_A_PIECE = 5_000


def csv_text(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return _text(chain([header], rows))


@dataclass(frozen=True)
class CsvFile:
    """The same as UTF-8, in pieces. Its rows are made again each time that it is read."""

    header: Sequence[str]
    rows: Callable[[], Iterable[Sequence[str]]]

    def __iter__(self) -> Iterator[bytes]:
        rows = chain([self.header], self.rows())
        while text := _text(islice(rows, _ROWS_A_PIECE)):
            yield text.encode(errors="replace")


def _text(rows: Iterable[Sequence[str]]) -> str:
    return "".join(",".join(map(csv_cell, row)) + "\n" for row in rows)


def csv_cell(text: str) -> str:
    text = guard(text)
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
