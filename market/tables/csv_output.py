"""Rows of text as CSV that a spreadsheet opens safely."""

import re
from collections.abc import Iterable, Sequence
from itertools import chain

from market.tables.formulas import guard

# A spreadsheet set to split on semicolons or tabs must not find a formula after one.
_NEEDS_QUOTES = re.compile(r'[,;\t"\r\n]')


def csv_text(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "".join(",".join(map(csv_cell, row)) + "\n" for row in chain([header], rows))


def csv_cell(text: str) -> str:
    text = guard(text)
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
