"""The CLAIM10 and CLAIM30 that the ISO has worked out, which bound what a resource offers."""

from collections.abc import Iterable, Mapping
from datetime import date
from typing import Any

from market.grid.offers import SOME_MW
from market.tables import Column, Date, Name, Table

CLAIM_COLUMNS = ("claim10_mw", "claim30_mw")
AUDITED_CLAIMS = Table(
    "audited_claims",
    "An offered claim counts up to these (III.9.5.3). `calculate_claims --out` writes it. An "
    "asset with no row is taken at its offer.",
    [
        Column("asset", Name(), "The generator or Demand Response Resource."),
        Column("effective", Date(), "The first day. It holds until the asset's next row."),
        Column(CLAIM_COLUMNS[0], SOME_MW, "Its CLAIM10."),
        Column(CLAIM_COLUMNS[1], SOME_MW, "Its CLAIM30."),
    ],
    key=["asset", "effective"],
    optional=True,
)


def claims_on(rows: Iterable[Mapping[str, Any]], day: date) -> dict[str, Mapping[str, Any]]:
    """Return the audited row that holds for each asset on a day."""
    begun = (row for row in rows if row["effective"] <= day)
    return {row["asset"]: row for row in sorted(begun, key=lambda row: row["effective"])}
