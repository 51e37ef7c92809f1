"""The tables that forward reserve adds to a reserve settlement's case."""

from dataclasses import replace

from energy.forward.announcement_tables import RESERVE_ZONE
from energy.forward.auction_tables import HEAT_RATE, OBLIGATIONS, PRICES, PRODUCT
from market.grid.offers import ENERGY_OFFERS, SOME_MW, UNIT_OFFERS
from market.grid.tables import HOUR_START, LMP, asset_column
from market.tables import Column, Date, Fixed, Instant, Integer, Name, Table, YesNo
from market.tables.columns import optional

_SPAN = (
    Column("start", Instant(), "The start of its first hour. A date is that day's midnight."),
    Column("end", Instant(), "The end of its last hour."),
)

BILATERALS = Table(
    "forward_bilaterals",
    "Internal bilaterals that move a Forward Reserve Obligation, with its credits and penalties.",
    [
        Column("from_participant", Name(), "Who gives the obligation up."),
        Column("to_participant", Name(), "Who takes it on."),
        RESERVE_ZONE,
        PRODUCT,
        *_SPAN,
        Column("mw", SOME_MW, "In each hour of delivery."),
    ],
    optional=True,
)
THRESHOLDS = Table(
    "forward_thresholds",
    "What makes each day's Forward Reserve Threshold Price.",
    [
        Column("day", Date(), "The Operating Day."),
        optional(
            "heat_rate", HEAT_RATE, "The period's, in Btu/kWh, unless `forward_prices` has it."
        ),
        Column("fuel_index", Fixed(4, 0, 10**7), "In $/MMBtu."),
    ],
    key=["day"],
    optional=True,
)
ASSIGNMENTS = Table(
    "forward_assignments",
    "The MW assigned to each resource, for all of its owners. Its rows may not overlap.",
    [
        asset_column("A generator, demand response, or a load that can be dispatched."),
        *_SPAN,
        Column("tmnsr_mw", SOME_MW, "Assigned as TMNSR.", blank=True, default=0),
        Column("tmor_mw", SOME_MW, "Assigned as TMOR, besides that.", blank=True, default=0),
        optional("online", YesNo(), "Its state. By default, from its activation or its meter."),
        optional(
            "committed_for_reliability",
            YesNo(),
            "It has no day-ahead schedule, and runs for second contingency protection or, if it is "
            "a generator, for voltage.",
            False,
        ),
        optional("reducible_mw", SOME_MW, "For demand response: the load that it can reduce."),
        optional("net_supply_mw", SOME_MW, "With that: its Net Supply Capability.", 0),
        optional("assigned_by", Name(), "Who assigned it. It must be the resource's lead."),
        optional(
            "assigned_at", Instant(), "When. It counts for no day whose re-offers had closed."
        ),
        optional(
            "ineligible_mw",
            SOME_MW,
            "The part that the ISO has removed (III.9.7.3).",
            0,
        ),
        optional(
            "start_minutes",
            Integer(0, 10**6),
            "Its Notification Time and Start-Up Time together, from cold.",
            0,
        ),
    ],
    optional=True,
)
SALES = Table(
    "forward_external_sales",
    "What an assigned resource was offered to support of External Transaction sales.",
    [
        asset_column(),
        HOUR_START,
        Column("mw", SOME_MW, "For all of the hour's sales, whether or not they were scheduled."),
        Column("cso_mw", SOME_MW, "Its Capacity Supply Obligation."),
    ],
    key=["asset", "hour_start"],
    optional=True,
)
DEMAND_BIDS = Table(
    "forward_demand_bids",
    "The real-time bid of an assigned or designated load, with or without forward reserve. Other "
    "resources have `unit_offers` and `energy_offers`.",
    [
        asset_column(),
        *_SPAN,
        Column("min_mw", SOME_MW, "Its Minimum Consumption Limit."),
        Column("max_mw", SOME_MW, "Its Maximum Consumption Limit."),
        Column("price", LMP, "In $/MWh."),
        optional("ramp_mw_per_min", SOME_MW, "Its ramp rate, if that limits it."),
    ],
    optional=True,
)
ACTIVATIONS = Table(
    "forward_activations",
    "Calls on TMNSR in a contingency, and on TMOR while ten-minute reserve is binding or short. "
    "A load's consumption is positive here.",
    [
        asset_column(),
        replace(HOUR_START, doc="The hour of the Dispatch Instruction."),
        PRODUCT,
        Column("initial_mw", SOME_MW, "Where it was at activation. 0 is offline."),
        Column("dispatch_mw", SOME_MW, "Its lowest Desired Dispatch Point, or a load's highest."),
        Column("reached_mw", SOME_MW, "Where it was after 10 minutes, or 30 for TMOR."),
        Column("lmp", LMP, "The hour's real-time price at its node, in $/MWh."),
        optional("claim_mw", SOME_MW, "Its audited CLAIM10 or CLAIM30, if below the offered one."),
        optional("response_mw_per_min", SOME_MW, "Its Manual Response Rate, if not its ramp rate."),
        optional("net_supply_mw", SOME_MW, "For demand response: the Net Supply that it gave.", 0),
        optional("became_unavailable", YesNo(), "Within 60 minutes of the instruction.", False),
        optional("failed_to_start", YesNo(), "If so, it delivers nothing until restored.", False),
        optional("restored", Instant(), "When its participant said that it could deliver again."),
    ],
    key=["asset", "hour_start", "product"],
    optional=True,
)

OFFER_TABLES = (UNIT_OFFERS, ENERGY_OFFERS)
TABLES = (
    *(PRICES, OBLIGATIONS, BILATERALS, THRESHOLDS),
    *(ASSIGNMENTS, SALES, DEMAND_BIDS, ACTIVATIONS),
)
"""A case with a row in any of these has forward reserve."""
