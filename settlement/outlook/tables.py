"""The tables of a revenue outlook."""

from market.positions.holders import Source
from market.positions.tables import SIGNED_MW
from market.tables import (
    MW,
    PRICE,
    Choice,
    Column,
    Fixed,
    Integer,
    Month,
    Name,
    Settings,
    Table,
    YesNo,
)
from market.tables.columns import SIGNED_PRICE, optional, resource_column
from settlement.tables import declarations
from settlement.tables.supply import PERIOD, PRICE_INDEX

PLACES = 6
ONE = 10**PLACES
_RATIO = Fixed(PLACES, 0, 2 * ONE)
_SCENARIO = Column("scenario", Name(), "The scenario.", refers_to=("scenarios", "scenario"))

SETTINGS = Settings(
    "What holds in every period.",
    [each for each in declarations.SETTINGS.columns if each.name == "performance_rate"],
)
PERIODS = Table(
    "periods",
    "The commitment periods to look at, from 2018 on.",
    [
        Column("period", PERIOD, "2025 means June 2025 to May 2026."),
        Column("starting_price", PRICE, "That of its auction. It sets both stop-losses."),
    ],
    key=["period"],
)
CLEARING_PRICES = Table(
    "clearing_prices",
    "The Capacity Clearing Price, known or forecast, of each resource's zone in each period.",
    [
        Column("period", PERIOD, "The period."),
        Column("zone", Name(), "The zone, or an import's interface."),
        Column("price", PRICE, "It sets the annual stop-loss, even for a locked price."),
    ],
    key=["period", "zone"],
)
RESOURCES = Table(
    "resources",
    "Your resources.",
    [
        Column("resource", Name(), "The resource's identifier."),
        Column("zone", Name(), "Its zone, as `clearing_prices` names it."),
        optional(
            "performance",
            _RATIO,
            "The share of the month's obligation that it provides, unless `provided` says.",
            ONE,
        ),
        optional("energy_efficiency", YesNo(), "If so, it has no score from June 2020.", False),
    ],
    key=["resource"],
)
OBLIGATIONS = Table(
    "obligations",
    "What they hold. A resource's obligation in a month is the sum of its rows.",
    [
        resource_column(),
        Column("period", PERIOD, "The period, or the first of several."),
        optional("last_period", PERIOD, "The last of several."),
        optional("month", Month(), "Blank for every month."),
        optional(
            "source", Choice(Source), "Where it came from. Self-supply is unpaid.", Source.FCA
        ),
        Column("mw", SIGNED_MW, "Negative when it was shed."),
        optional("price", SIGNED_PRICE, "Blank gives an `fca` row each period's clearing price."),
        optional(
            "locked_in",
            PERIOD,
            "A locked price's first period. With it, the price follows `price_index`.",
        ),
    ],
)
SCENARIOS = Table(
    "scenarios",
    "What may happen over all the periods. One with no events has no scarcity.",
    [
        Column("scenario", Name(), "Its name."),
        optional(
            "probability",
            Fixed(PLACES, 0, ONE),
            "They add up to 1. If all are blank, the scenarios are equally likely.",
        ),
    ],
    key=["scenario"],
)
EVENTS = Table(
    "events",
    "Each scenario's scarcity: a row for an event, or for a month's events together.",
    [
        _SCENARIO,
        optional("event", Name(), "A name, for `provided` to use. Rows may share one.", ""),
        Column("month", Month(), "The month."),
        optional("day", Integer(1, 31), "Needed only if the ratio's cap begins in that month."),
        optional("hours", Fixed(PLACES, 1, 745 * ONE), "How long it lasts."),
        optional("minutes", Integer(1, 745 * 60), "The same, in place of `hours`."),
        Column(
            "balancing_ratio", _RATIO, "Load and the reserve requirement, over all obligations."
        ),
        optional("zone", Name(), "Only this zone's resources are scored. Blank for the system."),
        optional("every_year", YesNo(), "Whether it recurs in each later period.", False),
    ],
    optional=True,
)
PROVIDED = Table(
    "provided",
    "What a resource provides in a scenario, in place of its usual share.",
    [
        _SCENARIO,
        optional("event", Name(), "Blank for each event that has no row of its own.", ""),
        resource_column(),
        Column("mw", MW, "Its energy and designated reserve, throughout the event."),
    ],
    key=["scenario", "event", "resource"],
    optional=True,
)
TABLES: tuple[Table | Settings, ...] = (
    *(SETTINGS, PERIODS, CLEARING_PRICES, RESOURCES, OBLIGATIONS, PRICE_INDEX),
    *(SCENARIOS, EVENTS, PROVIDED),
)
