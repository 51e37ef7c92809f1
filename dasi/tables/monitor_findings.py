"""The monitor's findings on withholding and on virtual bids, in a day-ahead case."""

from market.grid.offers import SOME_MW
from market.grid.tables import HOUR_START, PARTICIPANT, asset_column, location_column
from market.tables import Column, Date, Name, Table, YesNo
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
CONSTRAINED_PATHS = Table(
    "constrained_paths",
    "The paths of transmission rights. The result lists the locations that are near the ends of "
    "each, as `near_locations` for energy settlement (III.A.12).",
    [
        location_column("Where the right starts.", "source"),
        location_column("Where it ends.", "sink"),
        Column("constraint", Name(), "The line or interface that limits it."),
    ],
    key=["source", "sink"],
    optional=True,
)
TABLES = (UNEXPLAINED, VIRTUAL_LIMITS, CONSTRAINED_PATHS)
WITHHELD_OUTPUT = Table(
    "withheld_output",
    "Withholding in real time that was not explained to the monitor. The case is dispatched "
    "again with these maximums, to measure the effect on prices (III.A.4.3).",
    [
        asset_column(),
        HOUR_START,
        Column("able_mw", SOME_MW, "The economic maximum that it should have had."),
        optional("congested", YesNo(), "Whether it was in a constrained area.", False),
    ],
    key=["asset", "hour_start"],
    optional=True,
)
