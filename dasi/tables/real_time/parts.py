"""The real-time tables as the server takes them, and how later rows replace earlier ones."""

from collections.abc import Iterable, Mapping
from datetime import UTC
from typing import Any

from dasi.tables.mitigation import LEVEL_TABLES
from dasi.tables.parts import BIDS, Rows
from dasi.tables.real_time.declarations import INTERFACE_BIDS, REDECLARATIONS, TABLES
from market.grid.offers import ENERGY_OFFERS, UNIT_OFFERS
from market.tables import Settings, Table

OFFERS = (UNIT_OFFERS, ENERGY_OFFERS)
BY_ASSET = (*(each.name for each in OFFERS), REDECLARATIONS.name)
"""The tables whose rows add to those that are stored, whoever sends them."""
BY_BID = (BIDS, INTERFACE_BIDS.name)
"""The tables in which a participant replaces only its own rows."""
PARTICIPANTS = (*BY_ASSET, *BY_BID)
"""The tables that a participant may send."""
MONITORS = tuple(each.name for each in LEVEL_TABLES)
# Long tables are read as rows here, since each row is kept, and a fault must name its line.
STORED_TABLES: dict[str, Table | Settings] = {
    each.name: each
    if isinstance(each, Settings)
    else Table(each.name, each.doc, each.columns, key=each.key, optional=each.optional)
    for each in TABLES
}


def laid_over(table: str, earlier: Rows, later: Rows) -> Rows:
    """Return a table's rows once `later` has been sent."""
    return [*outlasting(table, earlier, later), *later]


def bid_hour(row: Mapping[str, Any]) -> tuple[object, ...]:
    """Return what the blocks of one bid in one hour, or an Interface Bid's quarter, share."""
    return row["participant"], row["bid"], (row.get("hour_start") or row["start"]).astimezone(UTC)


def rebid(earlier: Rows, later: Rows) -> Rows:
    """Return a table of bids once a participant has sent `later`, for some hours of some bids."""
    replaced = set(map(bid_hour, later))
    return [*(row for row in earlier if bid_hour(row) not in replaced), *later]


def outlasting(table: str, earlier: Rows, later: Iterable[Mapping[str, Any]]) -> Rows:
    """Return the rows of `earlier` that `later` does not replace.

    An offer replaces its asset's for the same hour, or for all of the day, and a redeclaration the
    one with the same start. Any other table is replaced whole.
    """
    if table == REDECLARATIONS.name:
        starts = {(row["asset"], row["start"]) for row in later}
        return [row for row in earlier if (row["asset"], row["start"]) not in starts]
    if table not in BY_ASSET:
        return []
    replaced = {(row["asset"], row["market"], row["hour_start"]) for row in later}
    return [
        row
        for row in earlier
        if replaced.isdisjoint((row["asset"], row["market"], h) for h in (row["hour_start"], None))
    ]


def cells_of(table: str, row: Mapping[str, Any]) -> dict[str, str]:
    """Return a row as text cells, without those that are their column's default."""
    columns = STORED_TABLES[table].columns
    return {c.name: c.write(row[c.name]) for c in columns if row[c.name] != c.default}
