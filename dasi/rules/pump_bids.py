"""The pumps' day-ahead Demand Bids, as NCPC reads them: one price in each hour (III.F.2.4.7)."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from datetime import UTC, datetime
from itertools import accumulate
from typing import Any

from market.grid.terms import Asset, AssetKind

Row = Mapping[str, Any]


def pump_bids(
    bids: Iterable[Row], schedules: Iterable[Row], assets: Mapping[str, Asset]
) -> list[dict[str, Any]]:
    """Return rows of `pump_bids`, from rows of `energy_bids` and `day_ahead` (III.F.2.4.7).

    A block with no price is a Self-Schedule.
    """
    blocks: dict[tuple[str, datetime], list[Row]] = defaultdict(list)
    for row in bids:
        if row["asset"] and assets[row["asset"]].kind is AssetKind.STORAGE_LOAD:
            blocks[row["asset"], row["hour_start"].astimezone(UTC)].append(row)
    cleared = Counter[tuple[str, datetime]]()
    for row in schedules:
        cleared[row["asset"], row["hour_start"].astimezone(UTC)] -= row["mwh"]
    found = []
    for (asset, hour), own in blocks.items():
        fixed = any(row["price"] is None for row in own)
        price = 0 if fixed else _next_price(own, cleared[asset, hour])
        found.append({"asset": asset, "hour_start": hour, "price": price, "self_scheduled": fixed})
    return found


def _next_price(blocks: Iterable[Row], cleared: int) -> int:
    """Return the price of the first block not wholly cleared, which values any extra pumping.

    >>> blocks = [{"mw": 30, "price": 20}, {"mw": 50, "price": 35}]
    >>> [_next_price(blocks, cleared) for cleared in (0, 49, 50, 80)]
    [35, 35, 20, 20]
    """
    ordered = sorted(blocks, key=lambda row: -row["price"])
    tops = zip(accumulate(row["mw"] for row in ordered), ordered, strict=True)
    return int(next((row for top, row in tops if top > cleared), ordered[-1])["price"])
