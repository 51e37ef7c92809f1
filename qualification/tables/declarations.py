"""The tables of a qualification case. Those that it shares with the auction pass through."""

from dataclasses import replace

from market.auction_inputs.tables import declarations as auction
from market.rulebook import AUCTIONS, PROMPT_AUCTION
from market.tables import MW, Column, Date, Fixed, Name, Settings, Table, YesNo
from market.tables.columns import optional
from qualification.tables.projects import BID_COSTS, MILESTONES, PROJECT_COSTS, PROJECTS
from qualification.tables.records import (
    ADJUSTMENTS,
    AUDIT_READINGS,
    AUDITS,
    HOURLY_OUTPUT,
    IMPORT_CONTRACTS,
    OPERATION,
    RATINGS,
    SHORTAGE_HOURS,
)

__all__ = [
    "ADJUSTMENTS",
    "AUDITS",
    "AUDIT_READINGS",
    "BID_COSTS",
    "HOURLY_OUTPUT",
    "IMPORT_CONTRACTS",
    "MILESTONES",
    "OPERATION",
    "PROJECTS",
    "PROJECT_COSTS",
    "RATINGS",
    "SHORTAGE_HOURS",
    "TABLES",
]

FACTOR_PLACES = 6
PRICES = ("cone", "net_cone", "dynamic_delist_threshold")
_AUCTION = {column.name: column for column in auction.SETTINGS.columns}

SETTINGS = Settings(
    "The period and its requirement. The monitor's reviews and `--out` need the prices.",
    [
        _AUCTION["period"],
        Column("net_icr_mw", MW, "The Installed Capacity Requirement, net of HQICCs."),
        *(replace(_AUCTION[name], optional=True) for name in PRICES),
        optional("as_of", Date(), "Audits and output count up to here. By default, the auction."),
        optional(
            "avoided_loss_factor",
            Fixed(FACTOR_PLACES, 10**FACTOR_PLACES, 2 * 10**FACTOR_PLACES),
            "What grosses up demand reductions. By default, 1.08.",
        ),
        optional("renewable_carried_mw", MW, "Renewable exemption unused in earlier auctions.", 0),
        _AUCTION["description"],
        _AUCTION["rules"],
    ],
)

_QUALIFIED = Column("qualified_mw", MW, "Blank to have it computed. Else it is final.", blank=True)
RESOURCES = replace(
    auction.RESOURCES,
    columns=[_QUALIFIED if c.name == _QUALIFIED.name else c for c in auction.RESOURCES.columns],
).extended(
    optional("controlled_by", Name(), "Who directs its offers, if not its participant."),
    optional(
        "commercial",
        YesNo(),
        "From period 2028, whether it has reached Commercial Operation by the auction. If not, it "
        "does not qualify.",
        True,
    ),
    optional("cnr_mw", MW, "From period 2028, its CNR Capability: the most that is deliverable."),
)

AFFILIATES = Table(
    "affiliates",
    "Participants that the monitor's tests take as one supplier.",
    [
        Column("participant", Name(), "A participant."),
        Column("supplier", Name(), "The name of its group."),
    ],
    key=["participant"],
    optional=True,
)

ZONES, ROUNDS, BIDS = auction.ZONES, auction.ROUNDS, auction.BIDS
COMPOSITE_OFFERS = auction.COMPOSITE_OFFERS
DEMAND_CURVES = replace(auction.DEMAND_CURVES, optional=True)

TABLES: tuple[Table | Settings, ...] = (
    SETTINGS,
    ZONES,
    RESOURCES,
    AFFILIATES,
    RATINGS,
    AUDITS,
    AUDIT_READINGS,
    OPERATION,
    HOURLY_OUTPUT,
    SHORTAGE_HOURS,
    IMPORT_CONTRACTS,
    ADJUSTMENTS,
    COMPOSITE_OFFERS,
    PROJECTS,
    MILESTONES,
    PROJECT_COSTS,
    BIDS,
    BID_COSTS,
    DEMAND_CURVES,
    ROUNDS,
    auction.DEACTIVATIONS,
)


def price_names(rules: str) -> tuple[str, ...]:
    """Return the settings that are an edition's auction prices. The prompt one has no threshold."""
    return PRICES[:2] if PROMPT_AUCTION in AUCTIONS.named(rules).parts else PRICES
