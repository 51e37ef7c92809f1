"""Demand response whose metering is known to be inaccurate (III.3.2.2(c)(iii))."""

from collections.abc import Iterator, Mapping

from market.calendar import is_on_the_hour
from market.faults import Fault
from market.grid.tables import asset_column
from market.grid.terms import Asset, AssetKind
from market.tables import Case, Column, Date, Instant, Table
from market.tables.columns import optional

RULE = "III.3.2.2(c)(iii)"
INACCURATE_METERS = Table(
    "inaccurate_meters",
    "Demand response whose meter or telemetry is inaccurate. Until it is mended, it is not "
    "dispatched, and its reductions and reserve count for nothing (III.3.2.2(c)(iii)).",
    [
        asset_column(),
        Column("start", Instant(), "The start of the hour in which that became known."),
        optional("end", Instant(), "The start of the first hour after it was mended."),
        optional("expected", Date(), "When it should be mended. Blank asks to retire the asset."),
    ],
    key=["asset", "start"],
    optional=True,
)


def inaccuracy_faults(case: Case, assets: Mapping[str, Asset]) -> Iterator[Fault]:
    """Yield a fault for each row that is not for demand response, or not for whole hours."""
    for row in (row for row in case.rows(INACCURATE_METERS) if row.ok):
        asset = assets.get(row["asset"])
        if asset and asset.kind is not AssetKind.DEMAND_RESPONSE:
            yield row.fault("asset", "this is not demand response", RULE)
        for column in ("start", "end"):
            if row[column] and not is_on_the_hour(row[column]):
                yield row.fault(column, "this must be the start of an hour")
        if row["end"] and row["end"] <= row["start"]:
            yield row.fault("end", "this must be after the start")
