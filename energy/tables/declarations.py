"""The tables of an energy settlement's case."""

from dataclasses import replace

from dasi.tables.ancillary import AWARD_ROWS
from dasi.tables.declarations import ANCILLARY_OFFERS
from dasi.tables.published import ANCILLARY_PRICES
from energy.rules.inputs import Direction, EmergencyKind, End, Hours, Transaction, Transfer
from energy.tables.ncpc import LOGGED
from market.grid.inaccurate_meters import INACCURATE_METERS
from market.grid.offers import UNIT_TABLES
from market.grid.revenues import ANCILLARY_REVENUES
from market.grid.tables import (
    ASSETS,
    DAY_AHEAD,
    DISPATCH,
    HOUR_START,
    INTERVAL_START,
    LEAD_PARTICIPANTS,
    LMP,
    LOCATIONS,
    MWH,
    OWNERSHIP,
    PARTICIPANT,
    POWER,
    PRICES,
    asset_column,
    location_column,
)
from market.grid.terms import MWH_PLACES, SHARE_PLACES, WHOLE, EnergyMarket
from market.grid.transactions import TRANSACTIONS
from market.rulebook import ENERGY
from market.shadow.tables import BOOKS_SETTINGS, POOL_TOTALS
from market.tables import (
    Choice,
    Column,
    Date,
    Fixed,
    Instant,
    LongTable,
    Month,
    Name,
    Settings,
    Table,
    Text,
    YesNo,
)
from market.tables.columns import MONEY, optional
from market.tables.editions import rules_setting

_SIGNED_MONEY = replace(MONEY, minimum=-(10**14))
_SOME_MWH, _SOME_MW = replace(MWH, minimum=0), replace(POWER, minimum=0)

SETTINGS = Settings(
    "None is needed.",
    [
        optional(
            "distribution_loss_factor",
            Fixed(SHARE_PLACES, WHOLE, 3 * WHOLE // 2),
            "What grosses up demand reductions. By default, 1.055.",
        ),
        optional("congestion_fund", _SIGNED_MONEY, "What the fund holds from earlier months.", 0),
        optional("description", Text(), "A line that heads the result.", ""),
        rules_setting(ENERGY),
        optional("first_day", Date(), "The first to settle. Earlier days are the units' history."),
        optional("last_day", Date(), "The last. The next shows how runs past midnight went on."),
        optional(
            "preliminary",
            YesNo(),
            "Whether to leave the months open, so that rights are not prorated. By default, no.",
        ),
        optional(
            "first_settlement",
            YesNo(),
            "Whether to hold back the credits that only a resettlement pays. By default, no.",
        ),
        *BOOKS_SETTINGS,
    ],
    removed={
        "net_ancillary_revenues": "NCPC always counts the FER credit and an ancillary award's "
        "margin over its offer, and never a close-out. Give ancillary_prices and ancillary_awards, "
        "and do not use an ancillary_revenues that release 0.2.0 wrote"
    },
)
METERS = LongTable(
    "meters",
    "Revenue quality readings. Every asset in service needs one for each hour that is settled.",
    [asset_column(), HOUR_START, Column("mwh", MWH, "Load is negative.")],
)
FIVE_MINUTE_METERS = LongTable(
    "five_minute_meters",
    "Five-minute revenue quality readings, in place of an hourly one.",
    [asset_column(), INTERVAL_START, Column("mwh", MWH, "The interval's energy, not its MW.")],
    optional=True,
)
CONSENTS = Table(
    "consents",
    "Who has agreed to the revised tie line readings that come with it.",
    [
        Column("asset", Name(), "The tie line."),
        Column("month", Month(), "The month whose readings are revised."),
        Column("given_by", Name(), "The Host Participant that agreed, or `ISO`."),
    ],
    key=["asset", "month", "given_by"],
    optional=True,
)
TELEMETRY = LongTable(
    "telemetry",
    "Five-minute telemetry, which gives an hourly reading its shape.",
    [asset_column(), INTERVAL_START, Column("mw", POWER, "The interval's average.")],
    optional=True,
)
EXTERNAL_SCHEDULES = LongTable(
    "external_schedules",
    "Real-time External Transactions, after any curtailment. With no row, none flowed.",
    [
        PARTICIPANT,
        location_column("The external node."),
        Column("kind", Choice(Direction), "Which way."),
        HOUR_START,
        Column("mwh", MWH, "An export is negative."),
        optional(
            "transaction",
            Choice(Transaction),
            "A `coordinated` one shares in no allocation. Nor does `through` service, which is an "
            "import at its source and an export at its sink.",
            Transaction.ORDINARY,
        ),
    ],
    optional=True,
)
INTERNAL_BILATERALS = LongTable(
    "internal_bilaterals",
    "Confirmed Internal Bilaterals. Rows with the same parties, place and hour add up.",
    [
        Column("market", Choice(EnergyMarket), "A day-ahead one carries into real time."),
        Column("seller", Name(), "The participant that supplies the energy, or takes the load."),
        Column("buyer", Name(), "The other."),
        location_column(),
        HOUR_START,
        Column("mwh", _SOME_MWH, "How much."),
        optional(
            "kind",
            Choice(Transfer),
            "One for `load` moves real-time load obligation, and all that is shared by it. "
            "`market_and_losses` moves only the share of loss revenue with the energy.",
            Transfer.MARKET,
        ),
        optional("reference", Name(), "The trade's name.", ""),
    ],
    optional=True,
)
FTRS = Table(
    "ftrs",
    "Financial Transmission Rights.",
    [
        PARTICIPANT,
        location_column("Where it starts.", "source"),
        location_column("Where it ends.", "sink"),
        Column("mw", _SOME_MW, "How many."),
        optional(
            "hours", Choice(Hours), "On-peak hours end at 8 to 23 on working days.", Hours.ALL
        ),
        optional("start", Date(), "Its first day, if it has one."),
        optional("end", Date(), "The first day after it, if it has one."),
        optional(
            "paid",
            _SIGNED_MONEY,
            "What a month of it cost at auction, in dollars. Without this it is never capped.",
        ),
    ],
    optional=True,
)
NEAR_LOCATIONS = Table(
    "near_locations",
    "Where a virtual transaction is near an end of a right's path, for the cap on its revenue.",
    [
        location_column("Where the path starts.", "source"),
        location_column("Where it ends.", "sink"),
        location_column("At least 75% of its energy is reflected in the constrained path."),
        Column("end", Choice(End), "Which end it is near."),
    ],
    key=["source", "sink", "location"],
    optional=True,
)
CONGESTION_YEAR = Table(
    "congestion_year",
    "The calendar year's earlier months, for its end. `--out` writes the next month's.",
    [
        PARTICIPANT,
        optional("deficiency", MONEY, "What proration has taken from its rights, in dollars.", 0),
        optional("net_congestion", _SIGNED_MONEY, "Its congestion credits, less its charges.", 0),
    ],
    key=["participant"],
    optional=True,
)
EMERGENCY_ENERGY = Table(
    "emergency_energy",
    "What the ISO bought or sold in an emergency, or bought from New Brunswick for security.",
    [
        Column("kind", Choice(EmergencyKind), "Which."),
        location_column("The external node."),
        HOUR_START,
        Column("mwh", _SOME_MWH, "How much."),
        Column("price", LMP, "The agreed price, or the participant's offer, in $/MWh."),
        optional("participant", Name(), "Who sold it, if not another Control Area."),
    ],
    key=["kind", "location", "hour_start", "participant"],
    optional=True,
)
EMERGENCY_OFFERS = Table(
    "emergency_offers",
    "Participants' offers of emergency energy. One that is chosen is taken as delivered, unless "
    "`emergency_energy` has its seller, node and hour.",
    [
        PARTICIPANT,
        location_column("The external node."),
        HOUR_START,
        Column("mwh", _SOME_MWH, "The most that it would sell."),
        Column("price", LMP, "Its offer, in $/MWh."),
    ],
    key=["participant", "location", "hour_start"],
    optional=True,
)
EMERGENCY_NEEDS = Table(
    "emergency_needs",
    "What the ISO sought from those offers. The cheapest are chosen.",
    [HOUR_START, Column("mwh", _SOME_MWH, "How much.")],
    key=["hour_start"],
    optional=True,
)
NETWORK_LOAD = Table(
    "network_load",
    "Regional Network Load, which pays for security energy.",
    [
        PARTICIPANT,
        Column("mw", _SOME_MW, "Its load."),
        optional("month", Month(), "Blank for every month."),
    ],
    key=["participant", "month"],
    optional=True,
)
STATED = Table(
    "stated",
    "With the setting `participant`: figures from its statement that its own books cannot give, "
    "since they come of the offers of a unit that it owns but does not lead.",
    [
        Column("code", Name(), "An NCPC credit, or a shared code."),
        Column("subject", Text(), "The line's subject."),
        Column("hour_start", Instant(), "The hour, or the first of a day or a month."),
        optional("amount", MONEY, "For a credit, its own line in dollars."),
        optional(
            "quantity",
            Fixed(MWH_PLACES, 0, 10**18),
            "For a shared code, its own MWh. For `FTR_MAKE_UP`, its deficiency in dollars.",
        ),
    ],
    key=["code", "subject", "hour_start"],
    optional=True,
)

ANCILLARY = (
    replace(ANCILLARY_PRICES, optional=True),
    AWARD_ROWS,
    ANCILLARY_OFFERS,
    ANCILLARY_REVENUES,
)
"""What NCPC counts as day-ahead revenue, besides the LMP."""

LONG = (
    PRICES,
    DAY_AHEAD,
    METERS,
    FIVE_MINUTE_METERS,
    TELEMETRY,
    DISPATCH,
    EXTERNAL_SCHEDULES,
    INTERNAL_BILATERALS,
)
TABLES: tuple[Table | Settings, ...] = (
    *(SETTINGS, LOCATIONS, ASSETS, OWNERSHIP, LEAD_PARTICIPANTS),
    *LONG,
    *(FTRS, NEAR_LOCATIONS, CONGESTION_YEAR),
    *(EMERGENCY_ENERGY, EMERGENCY_OFFERS, EMERGENCY_NEEDS, NETWORK_LOAD),
    *UNIT_TABLES,
    *LOGGED,
    *ANCILLARY,
    *TRANSACTIONS,
    INACCURATE_METERS,
    *(POOL_TOTALS, STATED),
)
