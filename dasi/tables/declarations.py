"""The tables of a day-ahead clearing's case."""

from dataclasses import replace

from dasi.rules.products import BidKind, Facility, Product
from dasi.tables.published import SOME_PRICE, STRIKES
from market.grid.claims import AUDITED_CLAIMS
from market.grid.offers import DAILY_MWH, ENERGY_OFFERS, FEE, HOURS, SOME_MW, UNIT_OFFERS
from market.grid.restrictions import AUDITED_LIMITS
from market.grid.tables import (
    ASSETS,
    HOUR_START,
    LMP,
    OWNERSHIP,
    PARTICIPANT,
    ZONED_LOCATIONS,
    asset_column,
    location_column,
)
from market.grid.terms import MWH, SHARE_PLACES, WHOLE
from market.rulebook import ENERGY
from market.tables import Choice, Column, Date, Fixed, Instant, Name, Settings, Table, Text, YesNo
from market.tables.columns import optional
from market.tables.editions import rules_setting

SHARE = Fixed(SHARE_PLACES, 0, WHOLE)
POOL_MW = replace(SOME_MW, maximum=1_000_000 * MWH)
RESERVE_COLUMNS = ("spinning_mw", "ten_minute_mw", "minimum_total_mw", "total_mw")

SETTINGS = Settings(
    "None is needed. The first three turn contingencies into requirements.",
    [
        optional("non_performance_factor", Fixed(SHARE_PLACES, 0, 2 * WHOLE), "By default, 1.2."),
        optional("spinning_share", SHARE, "Of ten-minute reserve. By default, 0.25."),
        optional("replacement_reserve_mw", SOME_MW, "By default, 160."),
        optional(
            "reference_location", Name(), "The bus with no congestion. By default, the first."
        ),
        optional("description", Text(), "A line that heads the result.", ""),
        rules_setting(ENERGY),
        optional(
            "demand_reduction_threshold",
            LMP,
            "In $/MWh. Demand response that is offered lower counts as offered at this.",
        ),
        optional(
            "notice_hours",
            HOURS,
            "From the day-ahead results to the first hour: 10.5 from 1:30 p.m. If it is given, a "
            "unit that is off first serves its Notification Time and Start-Up Time.",
        ),
        optional(
            "carry_offers",
            YesNo(),
            "On a server, starting a day-ahead run first carries the offers that stand.",
            False,
        ),
    ],
)
REQUIREMENTS = Table(
    "requirements",
    "The hours to clear, with none left out. Each reserve requirement includes those before it, "
    "and one of zero is absent. Give all four, or else the two contingencies.",
    [
        HOUR_START,
        optional("forecast_mw", POOL_MW, "The Forecast Energy Requirement.", 0),
        optional("spinning_mw", SOME_MW, "Ten-minute spinning reserve."),
        optional("ten_minute_mw", SOME_MW, "All ten-minute reserve."),
        optional("minimum_total_mw", SOME_MW, "The least of all reserve."),
        optional("total_mw", SOME_MW, "All reserve, with replacement reserve."),
        optional("first_contingency_mw", SOME_MW, "The largest loss of supply."),
        optional("second_contingency_mw", SOME_MW, "The next largest."),
    ],
    key=["hour_start"],
)
ZONAL_REQUIREMENTS = Table(
    "zonal_requirements",
    "What a Reserve Zone needs of any reserve inside it. With no row it needs none.",
    [
        Column("reserve_zone", Name(), "As `locations` names it."),
        HOUR_START,
        Column("mw", SOME_MW, "The requirement."),
        optional(
            "interface",
            Name(),
            "The interface into it, if what that could still carry counts. The same in each row.",
        ),
    ],
    key=["reserve_zone", "hour_start"],
    optional=True,
)
ENERGY_BIDS = Table(
    "energy_bids",
    "Demand, virtual bids and External Transactions. Each block of a bid has a row.",
    [
        Column("bid", Name(), "Its name."),
        PARTICIPANT,
        location_column(),
        Column("kind", Choice(BidKind), "What it is."),
        HOUR_START,
        Column("mw", SOME_MW, "The block's size, always positive."),
        optional("price", LMP, "In $/MWh. Blank for fixed demand, or a fixed import or export."),
        asset_column("The load, if it is for one. With a price it is dispatchable.", needed=False),
        optional(
            "min_consumption_mw",
            SOME_MW,
            "With an asset and a price: the hour's, in place of that in `demand_limits`. Of an "
            "asset's blocks, the largest holds. So it is with the next two.",
        ),
        optional("min_run_hours", HOURS, "Day-ahead, the day's longest holds."),
        optional("min_down_hours", HOURS, "The same."),
    ],
    key=["bid", "participant", "hour_start", "price"],
    optional=True,
)
ANCILLARY_OFFERS = Table(
    "ancillary_offers",
    "Day-Ahead Ancillary Services Offers. The columns on costs are the market monitor's.",
    [
        asset_column(),
        HOUR_START,
        Column("mw", SOME_MW, "One limit on all four products."),
        *(optional(each, LMP, f"Its {each.name} price, if it offers that.") for each in Product),
        optional("avoidable_input_cost", SOME_PRICE, "In $/MWh, such as a store's."),
        optional(
            "heat_rate", Fixed(3, 0, 100_000), "A gas unit's, in MMBtu/MWh, to work that out."
        ),
        optional("gas_price", SOME_PRICE, "Its expected price of gas, in $/MMBtu."),
        optional("consulted_benchmark", SOME_PRICE, "A Benchmark Level agreed by consultation."),
        optional("demand_ramp_mw_per_min", SOME_MW, "How fast a `load` can cut its demand."),
        optional(
            "round_trip_efficiency",
            replace(SHARE, minimum=1),
            "A store's, to work out its input cost.",
        ),
    ],
    optional=True,
)
STORAGE = Table(
    "storage",
    "Ponds and batteries. Their pumps' demand is in `energy_bids`.",
    [
        asset_column("The generator."),
        asset_column("The `storage_load` asset that fills it.", "pump"),
        Column("capacity_mwh", DAILY_MWH, "What it can generate when full."),
        Column("initial_mwh", DAILY_MWH, "What it holds at the start."),
        Column("efficiency", replace(SHARE, minimum=1), "What a MWh of pumping adds."),
        optional("final_mwh", DAILY_MWH, "The least that it must end with.", 0),
        optional(
            "facility",
            Choice(Facility),
            "How it is registered. Its day-ahead offers must then meet III.1.10.6.",
        ),
    ],
    key=["asset"],
    optional=True,
)
OFFER_DATA = Table(
    "offer_data",
    "What the ISO holds of an asset beyond its offers and bids.",
    [
        asset_column(),
        optional(
            "start_minutes",
            Fixed(0, 0, 30),
            "In real time, a fast-start unit's Notification Time and Start-Up Time together.",
            0,
        ),
        optional("ramp_mw_per_min", SOME_MW, "A unit's audited ramp rate, or a `load`'s own."),
        optional(
            "flexible_dne",
            YesNo(),
            "It is a DNE Dispatchable Generator, and starts within 30 minutes.",
            False,
        ),
        optional(
            "non_spinning",
            YesNo(),
            "It has generation behind the meter, or turbines whose state the ISO cannot tell.",
            False,
        ),
        optional("one_minute_telemetry", YesNo(), "Demand response may lack it.", True),
        optional(
            "dispatchable",
            YesNo(),
            "On the server, this `load`'s priced bid carries into real time, as a pump's does. "
            "Leave what that bid takes out of `demand`.",
            False,
        ),
    ],
    key=["asset"],
    optional=True,
)
DEMAND_LIMITS = Table(
    "demand_limits",
    "How dispatchable demand is committed. They limit its priced blocks, which lie above any "
    "fixed one. A `load`'s ramp is in `offer_data`. A bid may give an hour's own limits.",
    [
        asset_column("A `load` or a `storage_load`."),
        optional("min_consumption_mw", SOME_MW, "Its Minimum Consumption Limit.", 0),
        optional("min_run_hours", HOURS, "Its Minimum Run Time. It needs a minimum.", 0),
        optional("min_down_hours", HOURS, "Its Minimum Down Time. So does this.", 0),
        optional("initial_mw", SOME_MW, "What it took before the first hour. 0 is off.", 0),
        optional("initial_hours", HOURS, "How long it has been on or off, if that could matter."),
    ],
    key=["asset"],
    optional=True,
)
LINES = Table(
    "lines",
    "A DC network. The locations that its lines join are its buses.",
    [
        Column("line", Name(), "Its name."),
        location_column("Where a positive flow starts.", "from_location"),
        location_column("Where it ends.", "to_location"),
        Column("reactance", Fixed(SHARE_PLACES, 1, 10**6 * WHOLE), "In any one unit."),
        optional("limit_mw", SOME_MW, "In either direction, if it has one."),
        optional("emergency_limit_mw", SOME_MW, "After a contingency. By default, `limit_mw`."),
    ],
    key=["line"],
    optional=True,
)
INTERFACES = Table(
    "interfaces",
    "Limits on the sum of some lines' flows, in one direction. Each line has a row.",
    [
        Column("interface", Name(), "Its name."),
        Column("line", Name(), "One of its lines.", refers_to=("lines", "line")),
        Column("limit_mw", SOME_MW, "The same in each of its rows."),
        optional("reversed", YesNo(), "Whether the line is drawn against the interface.", False),
    ],
    key=["interface", "line"],
    optional=True,
)
CONTINGENCIES = Table(
    "contingencies",
    "Losses of lines, after each of which the others must be within their emergency limits.",
    [
        Column("contingency", Name(), "Its name."),
        Column("line", Name(), "A line that it takes out.", refers_to=("lines", "line")),
    ],
    key=["contingency", "line"],
    optional=True,
)
AGGREGATES = Table(
    "aggregates",
    "Where a location that is not a bus lies on the network, such as a zone or the Hub.",
    [
        location_column(),
        location_column("One of its buses.", "bus"),
        optional("weight", SHARE, "A location's weights add up to 1.", WHOLE),
    ],
    key=["location", "bus"],
    optional=True,
)
LOSS_FACTORS = Table(
    "loss_factors",
    "The part of a MW injected at a bus that is lost on its way to the reference.",
    [
        location_column("A bus, or with no lines, any location."),
        Column("factor", Fixed(SHARE_PLACES, -WHOLE // 2, WHOLE // 2), "Negative near load."),
    ],
    key=["location"],
    optional=True,
)
EXTERNAL_LIMITS = Table(
    "external_limits",
    "The most that imports and exports may clear at an external node, net (III.2.6.1(a)). "
    "It adds nothing to the node's price.",
    [
        location_column("An external node."),
        optional("import_limit_mw", SOME_MW, "On imports less exports, if it has one."),
        optional("export_limit_mw", SOME_MW, "On exports less imports, if it has one."),
        optional("hour_start", Instant(), "The hour that the row is for. Blank is every other."),
    ],
    key=["location", "hour_start"],
    optional=True,
)
CAPABILITIES = Table(
    "capabilities",
    "What the market monitor holds each generator or demand response able to offer (III.A.4.2).",
    [
        asset_column(),
        Column("capacity_mw", SOME_MW, "Its capacity."),
        optional("ancillary_mw", SOME_MW, "Its ancillary services capability.", 0),
        optional("outage_mw", SOME_MW, "What a forced outage or ISO maintenance excuses.", 0),
        optional("congested", YesNo(), "If its area is, any MW withheld is reported.", False),
        optional("hour_start", Instant(), "The hour that the row is for. Blank is every other."),
    ],
    key=["asset", "hour_start"],
    optional=True,
)
TRANSMISSION_STORAGE = Table(
    "transmission_storage",
    "The Nodes of storage that serves only as transmission. Nothing trades there (III.1.7.21).",
    [location_column()],
    key=["location"],
    optional=True,
)
HISTORIC_OFFERS = Table(
    "historic_offers",
    "Generators' and imports' real-time blocks in the same month of last year. They give the "
    "Demand Reduction Threshold Price, unless `settings` states it. Sum them by price if you like.",
    [Column("price", LMP, "In $/MWh."), Column("mw", POOL_MW, "The block's size.")],
    optional=True,
)
_POSITIVE = replace(LMP, minimum=1)
THRESHOLD_TERMS = Table(
    "threshold_terms",
    "One row, for `historic_offers`. Fitting the sample with an exponential is our reading.",
    [
        Column("sample_from", _POSITIVE, "The lowest price to fit, in $/MWh."),
        Column("sample_to", _POSITIVE, "The highest."),
        Column("gas_then", _POSITIVE, "That month's index of natural gas, in $/MMBtu."),
        Column("oil_then", _POSITIVE, "And of heating oil. The lesser counts."),
        Column("gas_now", _POSITIVE, "This month's index of natural gas."),
        Column("oil_now", _POSITIVE, "And of heating oil."),
    ],
    optional=True,
)
FEE_SPECIFICATIONS = Table(
    "fee_specifications",
    "The fees that a unit has on file (III.1.9.7). In their period, its day-ahead offer may ask "
    "for each of them or for nothing. A unit with no row is not checked.",
    [
        asset_column(),
        Column("first_day", Date(), "The first Operating Day of the period."),
        Column("last_day", Date(), "Its last."),
        Column("start_fee", FEE, "Its Start-Up Fee from cold."),
        Column("no_load_fee", FEE, "Its No-Load Fee for an hour."),
        optional("hot_start_fee", FEE, "If that is not `start_fee`."),
        optional("intermediate_start_fee", FEE, "If that is not `start_fee`."),
    ],
    key=["asset", "first_day"],
    optional=True,
)

TABLES: tuple[Table | Settings, ...] = (
    *(SETTINGS, ZONED_LOCATIONS, ASSETS, OWNERSHIP, REQUIREMENTS, UNIT_OFFERS, ENERGY_OFFERS),
    *(ENERGY_BIDS, ANCILLARY_OFFERS, STRIKES, STORAGE, LINES, INTERFACES, AGGREGATES, LOSS_FACTORS),
    *(
        CONTINGENCIES,
        EXTERNAL_LIMITS,
        ZONAL_REQUIREMENTS,
        AUDITED_CLAIMS,
        AUDITED_LIMITS,
        CAPABILITIES,
        TRANSMISSION_STORAGE,
        FEE_SPECIFICATIONS,
        HISTORIC_OFFERS,
        THRESHOLD_TERMS,
        OFFER_DATA,
        DEMAND_LIMITS,
    ),
)
