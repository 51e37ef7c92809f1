"""The tables of the operators' log and of External Transaction offers, for NCPC."""

from dasi.rules.products import Product
from energy.rules.inputs import Direction
from energy.rules.ncpc.inputs import Cause, Condition
from market.grid.offers import FEE, HOURS, SOME_MW
from market.grid.tables import HOUR_START, LMP, MWH, PARTICIPANT, asset_column, location_column
from market.grid.terms import LMP_PLACES, SHARE_PLACES, WHOLE, EnergyMarket, Reason, StartState
from market.tables import Choice, Column, Date, Fixed, Instant, Name, Table, YesNo
from market.tables.columns import optional

SHUTDOWNS = Table(
    "shutdowns",
    "Why a unit stopped early. One that stops while still dispatched, with no row, has tripped.",
    [
        asset_column(),
        Column("at", Instant(), "When."),
        Column("cause", Choice(Cause), "A `waiver` is of the rest of its Minimum Run Time."),
        optional("restart_requested", YesNo(), "The ISO asked it back after its trip.", False),
    ],
    key=["asset", "at"],
    optional=True,
)
CANCELLED_STARTS = Table(
    "cancelled_starts",
    "Starts that the ISO ordered after the day-ahead market, and then cancelled.",
    [
        asset_column(),
        Column("start_at", Instant(), "When it was to be synchronized."),
        Column("cancelled_at", Instant(), "When the order was cancelled."),
        Column("hours_to_start", HOURS, "Its Time to Start. At most 24 count."),
        optional("reason", Choice(Reason), "Why the ISO had wanted it.", Reason.ECONOMIC),
        optional("start_state", Choice(StartState), "In place of what its time offline gives."),
    ],
    key=["asset", "start_at"],
    optional=True,
)
CONDENSING = Table(
    "condensing",
    "Pool-scheduled periods as a Synchronous Condenser.",
    [
        asset_column(),
        Column("start", Instant(), "When it began."),
        Column("end", Instant(), "When it stopped."),
        optional("from_offline", YesNo(), "Whether it had to start, for a fee.", False),
        optional("voltage_support", YesNo(), "Whether it is flagged for VAR.", False),
    ],
    key=["asset", "start"],
    optional=True,
)
DECLARATIONS = Table(
    "declarations",
    "The hours of a system-wide capacity shortage, or of a Minimum Generation Emergency.",
    [
        Column("kind", Choice(Condition), "Which."),
        HOUR_START,
        optional("region", Name(), "A Reliability Region, if it was not everywhere.", ""),
    ],
    key=["kind", "hour_start", "region"],
    optional=True,
)
CLAIM_LETTERS = Table(
    "claim_letters",
    "When each claim for a Minimum Generation Emergency Credit came. A late one earns none.",
    [
        asset_column(),
        Column("day", Date(), "The Operating Day that it claims for."),
        Column("billed", Date(), "When the first bill for that day was issued."),
        Column("received", Date(), "When the ISO received the claim."),
    ],
    key=["asset", "day"],
    optional=True,
)
COST_RECOVERY = Table(
    "cost_recovery",
    "Additional costs that the monitor or the Commission granted, for an offer that was capped "
    "or mitigated (III.A.15). They are paid and charged as NCPC is, or as their `product` is.",
    [
        asset_column(),
        Column("market", Choice(EnergyMarket), "The one whose dispatch it is for."),
        HOUR_START,
        Column("amount", Fixed(2, 1, 10**11), "In dollars."),
        Column("billed", Date(), "When the first bill for that day, or for a denial, came."),
        Column("requested", Date(), "When the monitor was asked. A late request earns nothing."),
        optional("filed", Date(), "When it was filed with the Commission, if that granted it."),
        optional("reason", Choice(Reason), "Why the ISO had run it.", Reason.ECONOMIC),
        optional("product", Choice(Product), "For an ancillary offer. It needs `filed`."),
    ],
    key=["asset", "market", "hour_start", "product"],
    optional=True,
)
_FUEL_INDEX = Fixed(LMP_PLACES, 1, 10_000 * 10**LMP_PLACES)
DUAL_FUEL = Table(
    "dual_fuel",
    "The fuels of dual fuel units. An offer on a much dearer fuel, with no evidence in time, is "
    "settled at the other fuel's Reference Levels (III.A.3.2).",
    [
        asset_column(),
        Column("day", Date(), "The Operating Day."),
        Column("offered_price", _FUEL_INDEX, "The index of the fuel offered, in $/MMBtu."),
        Column("other_price", _FUEL_INDEX, "The index of its other fuel."),
        optional("evidence", Date(), "When it showed why, and that, it burnt the fuel offered."),
        optional("start_fee", FEE, "The level on the other fuel, which limits each start's fee."),
        optional("no_load_fee", FEE, "The same, for its No-Load Fee."),
    ],
    key=["asset", "day"],
    optional=True,
)
OTHER_FUEL_LEVELS = Table(
    "other_fuel_levels",
    "The Reference Levels of a dual fuel unit's energy, on the fuel that it did not offer.",
    [
        asset_column(),
        Column("day", Date(), "The Operating Day."),
        Column("mw", SOME_MW, "The top of the block."),
        Column("price", LMP, "Its level, in $/MWh."),
    ],
    key=["asset", "day", "mw"],
    optional=True,
)
EXTERNAL_OFFERS = Table(
    "external_offers",
    "Dispatchable External Transactions. Their energy is also in the participant's schedules.",
    [
        Column("transaction", Name(), "Its name."),
        PARTICIPANT,
        location_column("The external node."),
        Column("kind", Choice(Direction), "Which way."),
        HOUR_START,
        Column("price", LMP, "Its offer or bid, in $/MWh."),
        optional("day_ahead_mwh", MWH, "What cleared. An export is negative.", 0),
        optional("real_time_mwh", MWH, "What was scheduled in real time.", 0),
        optional("real_time_price", LMP, "Its offer in real time, if that is another."),
        optional("protects_region", Name(), "For an import flagged for second contingency.", ""),
    ],
    key=["participant", "transaction", "hour_start"],
    optional=True,
)
SALE_REGIONS = Table(
    "sale_regions",
    "The regions whose load an emergency sale joins. A node with no row has its own region.",
    [
        location_column("The external node."),
        Column("region", Name(), "A Reliability Region."),
        Column("share", Fixed(SHARE_PLACES, 0, WHOLE), "A node's shares add up to 1."),
    ],
    key=["location", "region"],
    optional=True,
)

LOGGED = (
    *(SHUTDOWNS, CANCELLED_STARTS, CONDENSING, DECLARATIONS),
    *(CLAIM_LETTERS, COST_RECOVERY, DUAL_FUEL, OTHER_FUEL_LEVELS, EXTERNAL_OFFERS, SALE_REGIONS),
)
