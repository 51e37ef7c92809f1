"""What cleared day-ahead of a priced External Transaction is Self-Scheduled (III.1.10.7(b))."""

from collections.abc import Iterable
from typing import Any

Row = dict[str, Any]


def self_scheduled(cleared: Iterable[tuple[Row, int]]) -> list[Row]:
    """Return real-time rows of `energy_bids`, from each day-ahead row and the MW that it cleared.

    What cleared loses its price, and the rest keeps it.
    """
    priced, fixed = [], dict[tuple[object, ...], Row]()
    for row, mw in sorted(cleared, key=lambda each: each[0]["price"] is not None):
        firm = row["mw"] if row["price"] is None else mw
        key = row["bid"], row["participant"], row["hour_start"]
        own = fixed.setdefault(key, row | {"price": None, "mw": 0}) if firm else row
        # A bid has one row with no price, so a block that flows elsewhere keeps its price.
        if firm and (own["location"], own["kind"]) == (row["location"], row["kind"]):
            own["mw"] += firm
        else:
            firm = 0
        if row["mw"] > firm:
            priced.append(row | {"mw": row["mw"] - firm})
    return [*fixed.values(), *priced]
