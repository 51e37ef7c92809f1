"""The tables of what resources are paid."""

from market import capacity_tables
from market.calendar import FIRST_PERIOD, HOUR
from market.positions import tables as position_tables
from market.resources import Condition
from market.tables import (
    MW,
    PRICE,
    Choice,
    Column,
    Date,
    Fixed,
    Instant,
    Integer,
    Month,
    Name,
    SeriesTable,
    Table,
    YesNo,
)
from market.tables.columns import ENERGY_PRICE, optional, resource_column, zone_column
from settlement.rules.inputs import Basis

FINE_PLACES = 6
FACTOR = Fixed(FINE_PLACES, 10**FINE_PLACES, 2 * 10**FINE_PLACES)
RENT = Fixed(FINE_PLACES, 0, 1_000 * 10**FINE_PLACES)
PERIOD = Integer(FIRST_PERIOD - 1, 2200)
EVERY_MONTH = optional("month", Month(), "Blank for every month that is settled.")

ZONES = capacity_tables.ZONES.extended(
    Column(
        "price",
        PRICE,
        "The Capacity Clearing Price. Blank gives an interface its zone's.",
        blank=True,
    ),
    optional("average_monthly_per", RENT, "In $/kW-month, if it is not to be worked out."),
    optional(
        "condition",
        Choice(Condition),
        "It sets the penalty rate, unless that is given.",
        Condition.COMPETITIVE,
    ),
    optional("existing_rate", PRICE, "What existing resources are paid, if not the price."),
    optional("prorated_price", PRICE, "The price, if it was prorated at the auction's floor."),
    optional(
        "penalty_rate",
        PRICE,
        "The auction's rate for availability penalties. Blank gives an interface its zone's.",
    ),
    optional(
        "emergency_generation_mw",
        MW,
        "How much cleared here. If every zone leaves it blank, the obligations are added up.",
    ),
)
RESOURCES = capacity_tables.RESOURCES.extended(
    optional("settlement_only", YesNo(), "If so, its available MW are its metered output.", False),
    optional("cnr_capability_mw", MW, "The most that it can have available."),
)
RESOURCE_TERMS = Table(
    "resource_terms",
    "What only some resources need.",
    [
        resource_column(),
        optional("locked_in", PERIOD, "The period in whose auction it locked its price."),
        optional("awaiting_transmission", YesNo(), "Built, but its line is not in service.", False),
        optional("audited_mw", MW, "What such a resource is paid for. Blank if it has no audit."),
        optional(
            "reliability_region", Name(), "Whose load pays if it is retained. By default, its zone."
        ),
        optional("dispatch_zone", Name(), "For dispatched demand. By default, its zone."),
        optional("capacity_value_factor", FACTOR, "For demand with an earlier auction's factor."),
        optional(
            "slow_in_2006",
            YesNo(),
            "Whether it took over 12 hours to start on June 16, 2006. It has 16 until May 2015.",
            False,
        ),
        optional(
            "energy_efficiency",
            YesNo(),
            "Whether on-peak or seasonal peak demand is that, and so has no score from June 2020.",
            True,
        ),
    ],
    key=["resource"],
    optional=True,
)
OBLIGATIONS = position_tables.OBLIGATIONS.extended(
    optional(
        "basis",
        Choice(Basis),
        "Why an `fca` row has its price. `make_whole` marks a `substitution` row that was shed at "
        "its own bid, below the price.",
        Basis.AUCTION,
    ),
    optional("reference", Name(), "The trade or auction, for the statement.", ""),
    optional("locked_in", PERIOD, "A locked price's first period, if not in `resource_terms`."),
    optional(
        "load_entity",
        Name(),
        "Whose load a `self_supply` row serves. By default, the resource's participant's.",
    ),
)
PRICE_INDEX = Table(
    "price_index",
    "The Handy-Whitman index, for locked prices.",
    [
        Column("year", PERIOD, "The index is that of December 31."),
        Column("index", Fixed(3, 1, 10**9), "Its value."),
    ],
    key=["year"],
    optional=True,
)
EXPORTS = Table(
    "exports",
    "Export bids that cleared in the auction.",
    [
        resource_column(),
        Column("interface", Name(), "The interface.", refers_to=("zones", "zone")),
        Column("mw", MW, "How much cleared."),
    ],
    key=["resource", "interface"],
    optional=True,
)

MONTHLY_PER = Table(
    "monthly_per",
    "Peak Energy Rent that is already known. It stands in for that month's hourly prices.",
    [zone_column(), Column("month", Month(), "The month."), Column("per", RENT, "In $/kW.")],
    key=["zone", "month"],
    optional=True,
)
REAL_TIME_PRICES = SeriesTable(
    "real_time_prices",
    "Hourly real-time prices, for the twelve months before each that is settled.",
    [
        zone_column("Rest-of-Pool has the Hub's price, and another zone its load-weighted one."),
        Column("hour_start", Instant(), "The start of the hour."),
        Column("price", ENERGY_PRICE, "In $/MWh."),
    ],
    step=HOUR,
    optional=True,
)
SYSTEM_LOAD = SeriesTable(
    "system_load",
    "The system's hourly load, for Peak Energy Rent and seasonal peak hours.",
    [
        zone_column("Rest-of-Pool, which stands for the system."),
        Column("hour_start", Instant(), "The start of the hour."),
        Column("mw", MW, "The load."),
    ],
    step=HOUR,
    optional=True,
)
_FUEL = Fixed(FINE_PLACES, -(10**9), 10**10)
FUEL_PRICES = Table(
    "fuel_prices",
    "The proxy unit's fuels, in $/MMBtu, for every day that has hourly prices.",
    [
        Column("day", Date(), "The Operating Day."),
        Column("gas", _FUEL, "Day-ahead gas at the Algonquin City Gate."),
        Column("oil", _FUEL, "Ultra low-sulfur No. 2 oil at New York Harbor, before the markup."),
    ],
    key=["day"],
    optional=True,
)
PEAK_FORECASTS = Table(
    "peak_forecasts",
    "The 50/50 forecasts of the system's peak load.",
    [
        Column("period", PERIOD, "The commitment period."),
        Column("summer_mw", Fixed(MW.places, 1, MW.maximum, unit="MW"), "The summer peak."),
        optional("winter_mw", MW, "The winter peak, for seasonal peak hours."),
        optional("demand_resources_mw", MW, "What comes off the summer peak for the rent.", 0),
    ],
    key=["period"],
    optional=True,
)
