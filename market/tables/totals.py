"""A spreadsheet's row of totals, which would pass for a participant with half of everything."""

import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import takewhile

from market.tables.case import Case, Row
from market.tables.kinds import Fixed, Name
from market.tables.schema import Table
from market.tables.spelling import words

TOTAL = "this row looks like a total of others: remove it, or if this is a name, write it in full"
_MENTION = re.compile(r"total|(?<![a-z])(?:sum|all)(?![a-z])", re.IGNORECASE)
_LABELS = {"total", "totals", "subtotal", "subtotals", "grandtotal", "sum"}
_FILLERS = {"grand", "sub", "all", "of", "for", "the", "system", "pool", "load", "mw", "mwh"}
_MOST_ROWS = 20
"""How many rows of a column are compared with sums, which takes a pass over the table each."""


def is_label(name: str) -> bool:
    """Whether a name says no more than that its row is a total.

    >>> [is_label(name) for name in ("Grand total:", "ROP Total", "Total load", "Total Power")]
    [True, True, True, False]
    """
    said = [word for word in words(name) if word not in _FILLERS] if _MENTION.search(name) else []
    return bool(said) and said[-1] in _LABELS


def check_totals(case: Case) -> None:
    """Refuse each row that its name and its figures show may be a total."""
    for name, rows in case.read.items():
        table = case.tables[name]
        if not isinstance(table, Table):
            continue
        for column in table.columns:
            is_free = isinstance(column.kind, Name) and not column.refers_to
            if is_free and not column.optional and (column.name in table.key or not table.key):
                found = _totals(table, rows, column.name)
                case.faults += [row.fault(column.name, TOTAL) for row in found]


@lru_cache(maxsize=4_096)  # a sweep checks the same names in every scenario
def _mentions(name: str) -> bool:
    return bool(_MENTION.search(name))


def _totals(table: Table, rows: list[Row], column: str) -> Iterator[Row]:
    names = {name for name in {row.values[column] for row in rows} if name and _mentions(name)}
    if not names:
        return
    others = [row for row in rows if row[column] not in names]
    numbers = {c.name: c.kind for c in table.columns if isinstance(c.kind, Fixed)}
    for at in [at for at, row in enumerate(rows) if row[column] in names][:_MOST_ROWS]:
        row, label = rows[at], is_label(rows[at][column])
        figures = {name: kind for name, kind in numbers.items() if row[name]}
        # A total covers the table, the rows next to it, or those that share a cell with it.
        groups = [
            others,
            list(takewhile(lambda each: each[column] not in names, reversed(rows[:at]))),
            list(takewhile(lambda each: each[column] not in names, rows[at + 1 :])),
            *([r for r in others if r[c] == row[c]] for c in row.values if c not in numbers),
        ]
        if label:
            # A filter or a later edit can hide what it adds up, but not make it the smaller.
            is_total = bool(others) and (
                not figures
                or any(abs(row[n]) > max(abs(r[n] or 0) for r in others) for n in figures)
                or any(_adds_up(row, g, n, figures[n]) for g in groups if g for n in figures)
            )
        else:
            is_total = bool(figures) and any(
                all(_adds_up(row, group, name, kind) for name, kind in figures.items())
                for group in groups
                if len(group) > 1
            )
        if is_total:
            yield row


def _adds_up(row: Row, group: list[Row], column: str, kind: Fixed) -> bool:
    """Whether a figure is the group's sum, if each was rounded as the sheet showed it."""
    values: list[int] = [row[column], *(each[column] or 0 for each in group)]
    step = next(10**n for n in range(kind.places, -1, -1) if not any(v % 10**n for v in values))
    gap = abs(values[0] - sum(values[1:]))
    return 2 * gap <= step * len(values) and 20 * gap <= abs(values[0])
