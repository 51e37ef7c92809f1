"""The monitor's findings on withholding and on virtual bids, in a day-ahead case."""

from market.grid.offers import SOME_MW
from market.grid.tables import PARTICIPANT, asset_column, location_column
from market.tables import Column, Date, Table
from market.tables.columns import optional

UNEXPLAINED = Table(
    "unexplained_withholding",
    "The units whose withholding was not explained to the monitor. The market is cleared again "
    "with all of their `capabilities` offered, to measure the effect on prices (III.A.4.3).",
    [asset_column()],
    key=["asset"],
    optional=True,
)
VIRTUAL_LIMITS = Table(
    "virtual_limits",
    "The monitor's limits on virtual bids (III.A.11.3). A case whose bids pass one is refused.",
    [
        PARTICIPANT,
        location_column(),
        Column("start", Date(), "The first Operating Day of its six months."),
        optional("mw", SOME_MW, "The most in an hour, of increments or of decrements.", 0),
    ],
    key=["participant", "location", "start"],
    optional=True,
)
TABLES = (UNEXPLAINED, VIRTUAL_LIMITS)
