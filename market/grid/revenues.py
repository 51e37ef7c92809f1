"""The table by which ancillary settlement tells NCPC what each asset has already earned."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime

from market.grid.tables import HOUR_START, asset_column
from market.tables import Column, Table
from market.tables.columns import MONEY

ANCILLARY_REVENUES = Table(
    "ancillary_revenues",
    "For NCPC, on a day with no `ancillary_prices`: each asset's FER credit, plus its awards' "
    "margins over its offers. `settle_ancillary --out` writes it.",
    [
        asset_column(),
        HOUR_START,
        Column(
            "amount",
            replace(MONEY, minimum=-(10**14)),
            "The whole asset's, in dollars. Blank if it is not known. Below zero, it counts as 0.",
            blank=True,
        ),
    ],
    key=["asset", "hour_start"],
    optional=True,
)


def revenue_rows(cents: Mapping[tuple[str, datetime], int | None]) -> list[dict[str, object]]:
    """Return the rows of `ancillary_revenues`, from cents by asset and hour."""
    return [
        {"asset": asset, "hour_start": hour, "amount": amount}
        for (asset, hour), amount in sorted(cents.items())
    ]
