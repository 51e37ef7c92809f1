"""The tables of pay for performance."""

from market.positions.tables import SIGNED_MW
from market.tables import MW, Column, Fixed, Instant, LongTable, Name, Table
from market.tables.columns import SIGNED_MONEY, optional, resource_column, zone_column

RATIO = Fixed(6, 0, 1_000 * 10**6)
_INTERVAL = Column("interval_start", Instant(), "The start of the five-minute interval.")

SCARCITY = Table(
    "scarcity",
    "Each five-minute interval of a Capacity Scarcity Condition.",
    [
        zone_column("Where. It includes the areas inside, so Rest-of-Pool is the system."),
        _INTERVAL,
        Column("load_mw", MW, "The load there."),
        Column("reserve_requirement_mw", MW, "For a zone, net of reserve support from outside."),
        optional("published_ratio", RATIO, "The ISO's balancing ratio. It is only checked."),
    ],
    key=["zone", "interval_start"],
    optional=True,
)
PERFORMANCE = LongTable(
    "performance",
    "What resources provided. One with an obligation needs a row for each interval in which its "
    "area is scarce. One without provides nothing where it has no row.",
    [
        resource_column(),
        _INTERVAL,
        Column("energy_mw", SIGNED_MW, "Output, net import or reduction. Below 0, it counts as 0."),
        Column("reserve_mw", MW, "Its designated reserve."),
    ],
    key=["resource", "interval_start"],
    optional=True,
)
PERFORMANCE_BILATERALS = Table(
    "performance_bilaterals",
    "Transfers of score between two resources in the same scarcity.",
    [
        resource_column("The resource that gives up score.", "seller"),
        resource_column("The resource that receives it.", "buyer"),
        _INTERVAL,
        Column("mw", MW, "How much. A seller's rows may add up to its own positive score."),
        optional("agreed_mw", MW, "What was agreed, if `mw` has been cut. It gives a warning."),
        optional("reference", Name(), "The trade's name.", ""),
    ],
    optional=True,
)
PERFORMANCE_TO_DATE = Table(
    "performance_to_date",
    "The period's earlier months, for the annual stop-loss. `--out` writes the next month's.",
    [
        resource_column(),
        Column(
            "payments",
            SIGNED_MONEY,
            "Its payments after the stop-losses, without reallocations or what it earned above "
            "its obligation. A charge is negative.",
        ),
        Column("max_cso_mw", MW, "Its highest obligation in any of those months."),
    ],
    key=["resource"],
    optional=True,
)
