"""The tables that only the monitor's screens read."""

from market.grid.tables import asset_column
from market.tables import Column, Date, Instant, Table

_DAY = Column("day", Date(), "The Operating Day.")

CONSULTATIONS = Table(
    "consultations",
    "Participants' requests to change a unit's Reference Levels or benchmarks (III.A.3.1).",
    [asset_column(), _DAY, Column("received", Instant(), "When it came, with all its data.")],
    key=["asset", "day", "received"],
    optional=True,
)
