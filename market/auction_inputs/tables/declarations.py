"""The tables of an auction case."""

from market import capacity_tables
from market.auction_inputs.tables.substitution import SUBSTITUTION_TABLES
from market.calendar import FIRST_PERIOD
from market.resources import BidKind
from market.rulebook import AUCTIONS
from market.tables import (
    MW,
    PRICE,
    Choice,
    Column,
    Date,
    Integer,
    Name,
    Settings,
    Table,
    Text,
    YesNo,
)
from market.tables.columns import SIGNED_PRICE, optional
from market.tables.editions import rules_setting


def _rival(name: str, doc: str) -> Column:
    return Column(name, Name(), doc, optional=True, refers_to=("resources", "resource"))


SETTINGS = Settings(
    "The auction's period and its published prices, in $/kW-month.",
    [
        Column("period", Integer(FIRST_PERIOD, 2200), "2018 means June 2018 to May 2019."),
        Column("cone", PRICE, "The Cost of New Entry."),
        Column("net_cone", PRICE, "Net CONE."),
        optional(
            "dynamic_delist_threshold",
            PRICE,
            "Dynamic De-List Bids must be below this. It is needed up to period 2027, and refused "
            "in the prompt auction.",
        ),
        optional(
            "net_icr_mw",
            MW,
            "The Installed Capacity Requirement, net of HQICCs. Used only at the price floor of "
            "the periods 2013 to 2016; by default, the curve's quantity at that floor.",
        ),
        optional(
            "allow_extra_pairs",
            YesNo(),
            "Lifts the limit of five pairs in a round. An export sets it if a round that was wider "
            "than planned took more than five from a proxy.",
            False,
        ),
        optional("description", Text(), "A line that heads the result and the report.", ""),
        rules_setting(AUCTIONS),
    ],
)

ZONES = capacity_tables.ZONES.extended(
    optional(
        "carried_forward_mw",
        MW,
        "What an import-constrained zone bought above its requirement in the last auction, "
        "because of rationing.",
        0,
    ),
    optional("export_limit_mw", MW, "An interface's limit on exports, if it is not `limit_mw`."),
)

DEMAND_CURVES = Table(
    "demand_curves",
    "The demand curves: points joined by straight lines, and flat beyond their ends.",
    [
        Column(
            "zone",
            Name(),
            "Rest-of-Pool, for the system's curve. From period 2020, also a constrained zone.",
            refers_to=("zones", "zone"),
        ),
        Column("mw", MW, "The point's quantity, with that of the areas inside."),
        Column(
            "price",
            SIGNED_PRICE,
            "Its price, which may not rise with the quantity. A zone's is added to its parent's: "
            "zero or less if it is export-constrained, and otherwise zero or more.",
        ),
    ],
    key=["zone", "mw", "price"],
)

ROUNDS = Table(
    "rounds",
    "Each round's End-of-Round Price. Where the table runs out, each round falls by $2. "
    "The prompt auction, from period 2028, has none.",
    [
        Column("round", Integer(1, 1_000), "Counted from 1, with no gaps."),
        Column("end_price", PRICE, "Below that of the round before."),
    ],
    key=["round"],
    optional=True,
)

RESOURCES = capacity_tables.RESOURCES.extended(
    optional("winter_mw", MW, "Its winter Qualified Capacity, if that is not `qualified_mw`."),
    optional("eco_min_mw", MW, "Its Economic Minimum Limit, or an import's minimum flow.", 0),
    optional("rationable", YesNo(), "Whether it has elected to be rationed.", False),
    optional("rationing_minimum_mw", MW, "An elected level below which it is not rationed.", 0),
    optional("offer_floor", PRICE, "A new resource is offered at this price and gone below it."),
    optional("offer_cap", PRICE, "An ordinary new import may leave only below this."),
    optional(
        "grandfathered", YesNo(), "Whether an existing import has priority on its interface.", False
    ),
    _rival("replaces", "The existing resource that this one repowers."),
    _rival("yields_to", "The new resource that has queue priority at this one's site."),
    optional("self_supply_mw", MW, "It stays in, down to any offer floor, and is not paid.", 0),
    optional(
        "price_lock_periods",
        Integer(1, 100),
        "For how many periods in all a new resource elects to keep its obligation and rate.",
        1,
    ),
    optional("locked_mw", MW, "Capacity still under such an election from an earlier auction.", 0),
    optional("locked_rate", PRICE, "The rate of that capacity."),
    optional("locked_through", Integer(FIRST_PERIOD, 2300), "The last period of that election."),
    optional("load_entity", Name(), "Whose load its self-supply serves. By default, its owner's."),
)

BIDS = Table(
    "bids",
    "Each resource's whole curve, a pair to a row. A resource with no row stays in at any price.",
    [
        Column("resource", Name(), "Whose bid it is.", refers_to=("resources", "resource")),
        Column(
            "kind",
            Choice(BidKind),
            "New resources make offers. Existing ones make the rest or, in the prompt auction, "
            "only offers.",
        ),
        Column(
            "price",
            PRICE,
            "The price at which the quantity changes. An administrative export and a retirement "
            "leave at the starting price, and need none.",
            blank=True,
        ),
        Column("mw", MW, "What is still offered at that price and below."),
        optional(
            "needed_for_reliability", YesNo(), "Whether the ISO keeps this capacity in.", False
        ),
        Column(
            "interface",
            Name(),
            "The interface that an export uses.",
            optional=True,
            refers_to=("zones", "zone"),
        ),
    ],
    optional=True,
)

COMPOSITE_OFFERS = Table(
    "composite_offers",
    "Winter capacity that one resource lends to another, and whose winter obligation it takes.",
    [
        Column("resource", Name(), "The summer resource.", refers_to=("resources", "resource")),
        Column("winter_resource", Name(), "The lender.", refers_to=("resources", "resource")),
        Column("mw", MW, "How much it lends, from October to May."),
    ],
    key=["resource", "winter_resource"],
    optional=True,
)

DEACTIVATIONS = Table(
    "deactivations",
    "From period 2028, notices that resources leave for good. One that goes before the period "
    "ends takes no part.",
    [
        Column("resource", Name(), "All of it leaves.", refers_to=("resources", "resource")),
        Column("notified_on", Date(), "The day of the notice."),
        Column("deactivates_on", Date(), "Its first day out of service, at least a year later."),
    ],
    key=["resource"],
    optional=True,
)

TABLES = (
    *(SETTINGS, ZONES, DEMAND_CURVES, ROUNDS, RESOURCES, BIDS, COMPOSITE_OFFERS, DEACTIVATIONS),
    *SUBSTITUTION_TABLES,
)

RESOURCE_COLUMNS = {
    "name": "resource",
    "participant": "participant",
    "zone": "zone",
    "type": "type",
    "status": "status",
    "qualified": "qualified_mw",
    "label": "name",
    "winter_qualified": "winter_mw",
    "eco_min": "eco_min_mw",
    "rationable": "rationable",
    "rationing_minimum": "rationing_minimum_mw",
    "offer_floor": "offer_floor",
    "offer_cap": "offer_cap",
    "grandfathered": "grandfathered",
    "replaces": "replaces",
    "yields_to": "yields_to",
    "self_supply": "self_supply_mw",
    "price_lock_periods": "price_lock_periods",
    "locked": "locked_mw",
    "locked_rate": "locked_rate",
    "locked_through": "locked_through",
    "load_entity": "load_entity",
}
"""The column that holds each field of a `Resource`."""
