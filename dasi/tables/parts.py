"""The tables as the server stores them: in parts, each of which is replaced whole."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from dasi.tables import declarations as tables
from dasi.tables.monitor_findings import UNEXPLAINED, VIRTUAL_LIMITS
from market.grid.offers import ENERGY_OFFERS, UNIT_OFFERS
from market.grid.tables import asset_column
from market.tables import Settings, Table

Rows = list[dict[str, Any]]
Key = tuple[str, str, str]
"""A part's table, bidder and name."""
BIDS = tables.ENERGY_BIDS.name
BY_ASSET = (UNIT_OFFERS.name, ENERGY_OFFERS.name, tables.ANCILLARY_OFFERS.name)
OFFERED = (*BY_ASSET, BIDS)
RESERVED = {
    UNIT_OFFERS.name: ("reference_level", "reserve_eligible", "transmission_constrained"),
    tables.ANCILLARY_OFFERS.name: (
        *("avoidable_input_cost", "heat_rate", "gas_price", "consulted_benchmark"),
        "round_trip_efficiency",
    ),
}
"""The columns that no participant may set."""
MONITOR_INPUTS = Table(
    "monitor_inputs",
    "What the monitor and staff hold of an asset. It overrides the offers' own columns all day.",
    [
        asset_column(),
        *(
            replace(column, default=None)
            for table in (UNIT_OFFERS, tables.ANCILLARY_OFFERS)
            for column in table.columns
            if column.name in RESERVED[table.name]
        ),
    ],
    key=["asset"],
    optional=True,
)
# Long tables are read as rows here, since each row is kept, and a fault must name its line.
STORED_TABLES: dict[str, Table | Settings] = {
    each.name: each
    if isinstance(each, Settings)
    else Table(each.name, each.doc, each.columns, key=each.key, optional=each.optional)
    for each in (*tables.TABLES, MONITOR_INPUTS, VIRTUAL_LIMITS, UNEXPLAINED)
}


def key_of(table: str, row: Mapping[str, Any]) -> Key:
    """Return the part that a row belongs to: one bid, one asset's rows, or a whole table."""
    if table == BIDS:
        return table, row["participant"], row["bid"]
    return table, "", row["asset"] if table in (*BY_ASSET, MONITOR_INPUTS.name) else ""


def cells_of(table: str, row: Mapping[str, Any]) -> dict[str, str]:
    """Return a row as text cells, without those that are their column's default."""
    return {
        c.name: c.write(row[c.name])
        for c in STORED_TABLES[table].columns
        if row[c.name] != c.default
    }
