"""The tables of a real-time case."""

from dataclasses import replace

from dasi.rules.products import BidKind
from dasi.tables import declarations as day_ahead
from dasi.tables.mitigation import LEVEL_TABLES
from dasi.tables.monitor_findings import WITHHELD_OUTPUT
from market.grid.claims import AUDITED_CLAIMS
from market.grid.inaccurate_meters import INACCURATE_METERS
from market.grid.offers import DAILY_MWH, ENERGY_OFFERS, HOURS, SOME_MW, UNIT_OFFERS
from market.grid.restrictions import AUDITED_LIMITS
from market.grid.tables import (
    ASSETS,
    DAY_AHEAD,
    HOUR_START,
    INTERVAL_START,
    LEAD_PARTICIPANTS,
    LMP,
    OWNERSHIP,
    PARTICIPANT,
    PRICES,
    ZONED_LOCATIONS,
    asset_column,
    location_column,
)
from market.grid.terms import SHARE_PLACES, WHOLE
from market.tables import Choice, Column, Date, Fixed, Instant, Name, Settings, Table, YesNo
from market.tables.columns import optional

_START = Column("start", Instant(), "The start of its first interval.")

SETTINGS = day_ahead.SETTINGS.extended(
    optional("system_zone", Name(), "Rest-of-Pool's name in the `scarcity` result.", "ROP"),
    optional(
        "external_schedule_minutes",
        Fixed(0, 5, 60),
        "How long an External Transaction's schedule stands: 5, 15, 30 or 60.",
        5,
    ),
    optional(
        "commit_slow_units",
        YesNo(),
        "First add the slow units that meet each hour's peak `demand` and reserve at least cost.",
        False,
    ),
    optional("slow_unit_notice_hours", HOURS, "As `notice_hours`, for those slow units."),
)
DEMAND = Table(
    "demand",
    "The load that is not dispatched. Its five-minute intervals are the case's, with none left "
    "out, and `requirements` must have their hours.",
    [location_column(), INTERVAL_START, Column("mw", day_ahead.POOL_MW, "Never negative.")],
    key=["location", "interval_start"],
)
COMMITMENTS = Table(
    "commitments",
    "When each unit is online. If this has any rows, no other unit is, and `day_ahead` is not "
    "used. A row may lie before the case, to show how long a unit has been on or off.",
    [
        asset_column(),
        _START,
        Column("end", Instant(), "The start of the first interval after it."),
        optional("self_scheduled", YesNo(), "If not, the ISO committed it.", False),
        optional("for_reliability", YesNo(), "Not for load or reserve (III.A.5.5.6.1).", False),
    ],
    key=["asset", "start"],
    optional=True,
)
SCHEDULE = Table(
    DAY_AHEAD.name,
    "The day-ahead market's result table. A unit is online in each hour that it has a row for.",
    DAY_AHEAD.columns,
    optional=True,
)
REDECLARATIONS = Table(
    "redeclarations",
    "Outages, and limits that change within the day. Of two that overlap, the later start holds.",
    [
        asset_column(),
        _START,
        optional("end", Instant(), "The start of the first interval after it, if it ends."),
        Column("eco_max_mw", SOME_MW, "Its new maximum. At 0 it trips, or cannot start."),
        optional("eco_min_mw", SOME_MW, "Its new minimum. By default, as offered if that fits."),
        optional("declared_at", Instant(), "When the look-ahead learns of it, if before `start`."),
    ],
    key=["asset", "start"],
    optional=True,
)
MANUAL_DISPATCH = Table(
    "manual_dispatch",
    "When the operators hold a committed unit up by hand (III.A.5.5.3). Of two rows that overlap, "
    "the later start holds.",
    [
        *(asset_column(), _START),
        Column("end", Instant(), "The start of the first interval after it."),
        Column("mw", SOME_MW, "The least that it is to give, within its maximum and its ramp."),
    ],
    key=["asset", "start"],
    optional=True,
)
OUTPUT_REQUESTS = Table(
    "output_requests",
    "Requests for a stated output or consumption, made too late to re-offer, that the ISO "
    "honours (III.1.10.9(f)). That much is offered at the floor, or bid at the cap.",
    [
        *(asset_column("A generator, or dispatchable demand."), HOUR_START),
        Column("mw", SOME_MW, "At most what it offers or bids in the hour."),
    ],
    key=["asset", "hour_start"],
    optional=True,
)
LATE_REOFFERS = Table(
    "late_reoffers",
    "Changes to an offer's fees or blocks after the Re-Offer Period. Costs give the Reference "
    "Levels of the day's hours that start from then (III.A.7.2.2(f)).",
    [
        asset_column(),
        Column("day", Date(), "The Operating Day."),
        Column("submitted_at", Instant(), "When the first change was submitted."),
    ],
    key=["asset", "day"],
    optional=True,
)
OFFER_DATA = day_ahead.OFFER_DATA
INITIAL_STATE = Table(
    "initial_state",
    "Units and ponds just before the first interval, in place of what `unit_offers` and `storage` "
    "say. An asset with no offer is passed over.",
    [
        asset_column(),
        Column("online", YesNo(), "Whether it was on."),
        Column("mw", SOME_MW, "Its output."),
        optional("hours", HOURS, "How long it had been on or off, if that could matter."),
        optional("pond_mwh", DAILY_MWH, "What its pond held. Any above its capacity is spilled."),
    ],
    key=["asset"],
    optional=True,
)
ENERGY_BIDS = replace(
    day_ahead.ENERGY_BIDS,
    doc="Dispatchable demand, pumps and External Transactions, beyond `demand`. Each block of a "
    "bid has a row. Its kind is `price_sensitive`, `import` or `export`. With `day_ahead`, it "
    "may be that market's own table, of which only transactions and assets' priced bids carry in.",
)
_QUARTER = Column("start", Instant(), "The start of its quarter of an hour.")
INTERFACE_BIDS = Table(
    "interface_bids",
    "Coordinated External Transactions (III.1.10.7.A). At their node, no other is scheduled.",
    [
        *(Column("bid", Name(), "Its name."), PARTICIPANT, location_column("An external node.")),
        *(Column("kind", Choice(BidKind), "`import` or `export`."), _QUARTER),
        Column("mw", SOME_MW, "Its size, always positive."),
        Column("price", LMP, "It flows if the price where it goes is at least this much higher."),
    ],
    key=["bid", "participant", "start"],
    optional=True,
)
NEIGHBOUR_PRICES = Table(
    "neighbour_prices",
    "For `interface_bids`: the neighbouring Control Area's forecast of its own price.",
    [location_column("An external node."), _QUARTER, Column("price", LMP, "In $/MWh.")],
    key=["location", "start"],
    optional=True,
)
EXPORT_SUPPORT = Table(
    "export_support",
    "The unit that an export designates. While both are Self-Scheduled and it gives as much, the "
    "export is cut only with load (III.1.10.7(i)). The optional columns help to give its type.",
    [
        *(Column("bid", Name(), "As `energy_bids` names it."), PARTICIPANT, asset_column()),
        Column("unobligated_mw", SOME_MW, "The unit's MW without a Capacity Supply Obligation."),
        optional("cleared_export_mw", SOME_MW, "The unit's Export Bid that cleared in the FCA.", 0),
        optional(
            "through_constrained_zone",
            YesNo(),
            "The node is only in an import-constrained Capacity Zone whose price separated, and "
            "the unit is outside that.",
            False,
        ),
        optional(
            "separated", YesNo(), "An interface from the unit to the node bound in the FCA.", False
        ),
        optional("late", YesNo(), "It was submitted after the Re-Offer Period.", False),
    ],
    key=["bid", "participant"],
    optional=True,
)
EXPECTED_EMERGENCIES = Table(
    "expected_emergencies",
    "Hours in which the ISO expects an Emergency. Of the transactions that would worsen it, only "
    "what `day_ahead` cleared and supported exports flow (III.1.10.7(c), III.1.10.7.A(e)).",
    [
        HOUR_START,
        Column("kind", Choice(BidKind), "`export` if supply is short, or `import` if in excess."),
    ],
    key=["hour_start"],
    optional=True,
)
LOAD_WEIGHTS = Table(
    "load_weights",
    "The load that weights a zone's price in an interval, without Asset Related Demand "
    "(III.2.7(a)). In an interval for which a zone has no row, `aggregates` weights it.",
    [
        location_column("A location in `aggregates`."),
        location_column("One of its buses. One that is left out has no load.", "bus"),
        INTERVAL_START,
        Column("mw", day_ahead.POOL_MW, "As the State Estimator gives it."),
    ],
    key=["location", "bus", "interval_start"],
    optional=True,
)
LOAD_WEIGHT_REQUESTS = Table(
    "load_weight_requests",
    "On the server: customers' requests to leave a node out of the published load weights "
    "(III.2.7). Once loaded, for any day, a row holds for all. Load it again to change it.",
    [
        location_column("The node.", "bus"),
        Column("received", Date(), "By the 10th, it also covers the month before."),
        optional("customers", Fixed(0, 1, 10**7), "At the node. Two or fewer grant it."),
        optional(
            "share",
            Fixed(SHARE_PLACES, 0, WHOLE),
            "The customer's, of the node's annual load. Over 0.75 grants it. Until both figures "
            "deny it, the node is left out.",
        ),
        optional("ended", Date(), "The first day to publish again, if it was not confirmed."),
    ],
    key=["bus", "received"],
    optional=True,
)
DAY_AHEAD_PRICES = Table(
    PRICES.name,
    "The day-ahead market's result table. Its `da` rows are only copied into the result's.",
    PRICES.columns,
    optional=True,
)
CAPACITY_ZONES = Table(
    "capacity_zones",
    "For `scarcity`: the Capacity Zone that is scarce when a Reserve Zone is. If this has any "
    "rows, a Reserve Zone without one makes none scarce. Otherwise each has its own name.",
    [
        Column("reserve_zone", Name(), "As `locations` names it."),
        Column("zone", Name(), "As a capacity case names it."),
    ],
    key=["reserve_zone"],
    optional=True,
)
RESOURCE_ASSETS = Table(
    "resource_assets",
    "For pay for performance: what each capacity resource is made of.",
    [
        Column("resource", Name(), "As a capacity case names it."),
        asset_column("One of its assets.", needed=False),
        optional("participant", Name(), "For an import: whose net imports it is."),
        replace(location_column("With that: the external node."), optional=True),
    ],
    key=["asset", "participant", "location"],
    optional=True,
)

SHARED = (
    *(ZONED_LOCATIONS, AUDITED_CLAIMS, AUDITED_LIMITS),
    *(ASSETS, OWNERSHIP, day_ahead.REQUIREMENTS, UNIT_OFFERS, ENERGY_OFFERS, day_ahead.STORAGE),
    *(day_ahead.LINES, day_ahead.INTERFACES, day_ahead.AGGREGATES, day_ahead.LOSS_FACTORS),
    *(day_ahead.CONTINGENCIES, day_ahead.TRANSMISSION_STORAGE, OFFER_DATA),
    *(day_ahead.HISTORIC_OFFERS, day_ahead.THRESHOLD_TERMS, day_ahead.DEMAND_LIMITS),
    *(day_ahead.EXTERNAL_LIMITS, day_ahead.ZONAL_REQUIREMENTS, *LEVEL_TABLES),
)
"""Those that are just as in a day-ahead case."""
TABLES: tuple[Table | Settings, ...] = (
    *(SETTINGS, *SHARED, DEMAND, COMMITMENTS, SCHEDULE),
    *(REDECLARATIONS, MANUAL_DISPATCH, LATE_REOFFERS, ENERGY_BIDS, LEAD_PARTICIPANTS),
    *(INITIAL_STATE, OUTPUT_REQUESTS),
    *(INTERFACE_BIDS, NEIGHBOUR_PRICES, EXPORT_SUPPORT, EXPECTED_EMERGENCIES, LOAD_WEIGHTS),
    *(DAY_AHEAD_PRICES, CAPACITY_ZONES, RESOURCE_ASSETS, WITHHELD_OUTPUT),
    *(LOAD_WEIGHT_REQUESTS, INACCURATE_METERS),
)
