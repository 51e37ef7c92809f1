"""An auction as the files of a case, which read back as the same auction."""

from dataclasses import asdict

from fca.rules.inputs import Auction
from fca.tables.declarations import (
    BIDS,
    DEMAND_CURVES,
    RESOURCE_COLUMNS,
    RESOURCES,
    ROUNDS,
    SETTINGS,
    ZONES,
)
from market.tables import table_text


def case_files(auction: Auction) -> dict[str, str]:
    """Each file's name and text."""
    zones = [
        {
            "zone": name,
            "kind": area.kind,
            "parent": area.parent,
            "limit_mw": area.limit if area.parent else None,
            "carried_forward_mw": auction.carried_forward.get(name, 0),
            "export_limit_mw": auction.export_limits.get(name),
        }
        for name, area in auction.areas.items()
    ]
    root = auction.areas.root.name
    tables = (
        (SETTINGS, [{**asdict(auction.settings), "net_icr_mw": auction.settings.net_icr}]),
        (ZONES, zones),
        (DEMAND_CURVES, [{"zone": root, "mw": mw, "price": p} for mw, p in auction.curve.points]),
        (ROUNDS, [{"round": n, "end_price": p} for n, p in enumerate(auction.end_prices, start=1)]),
        (
            RESOURCES,
            [
                {column: getattr(resource, field) for field, column in RESOURCE_COLUMNS.items()}
                for resource in auction.resources.values()
            ],
        ),
        (BIDS, [asdict(bid) for bid in auction.bids]),
    )
    return {f"{table.name}.csv": table_text(table, rows) for table, rows in tables}
