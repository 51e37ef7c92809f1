"""The tables that only the monitor's screens read."""

from market.grid.tables import asset_column
from market.grid.terms import LMP_PLACES
from market.tables import Column, Date, Fixed, Instant, Table
from market.tables.columns import optional

_INDEX = Fixed(LMP_PLACES, 1, 10_000 * 10**LMP_PLACES)
_DAY = Column("day", Date(), "The Operating Day.")

CONSULTATIONS = Table(
    "consultations",
    "Participants' requests to change a unit's Reference Levels or benchmarks (III.A.3.1).",
    [asset_column(), _DAY, Column("received", Instant(), "When it came, with all its data.")],
    key=["asset", "day", "received"],
    optional=True,
)
DUAL_FUEL = Table(
    "dual_fuel",
    "The fuels of dual fuel units (III.A.3.2).",
    [
        asset_column(),
        _DAY,
        Column("offered_price", _INDEX, "The index of the fuel that its offer named, in $/MMBtu."),
        Column("other_price", _INDEX, "The index of its other fuel."),
        optional("evidence", Date(), "When it showed why, and that, it burnt the fuel named."),
    ],
    key=["asset", "day"],
    optional=True,
)
