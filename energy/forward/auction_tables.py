"""The tables of a Forward Reserve Auction, and those that it hands to settlement."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from energy.forward import announcement_tables
from energy.forward.announcement_tables import MW, RESERVE_ZONE, announced, announcement_faults
from energy.rules.forward.announcement import Announcement
from energy.rules.forward.periods import procurement_start
from energy.rules.forward.terms import SYSTEM, Auction, Offer, Product, Zone
from market.faults import Fault
from market.grid.tables import PARTICIPANT
from market.parameters.forward_reserve import ENDED, MARKET_ENDS, OFFER_CAP
from market.rulebook import ENERGY
from market.tables import Case, Choice, Column, Date, Integer, Name, Row, Settings, Table
from market.tables.columns import MONEY, optional
from market.tables.editions import rules_setting
from market.units import show_money

MOST_ZONES = 20

HEAT_RATE = Integer(1, 100_000)
START = Column("start", Date(), "The procurement period's first day: 1 June or 1 October.")
PRODUCT = Column("product", Choice(Product), "Ten-minute non-spinning, or thirty-minute reserve.")
_REQUIREMENTS = (
    Column("ten_minute_mw", MW, "What only TMNSR can meet.", blank=True, default=0),
    Column("total_mw", MW, "What both products can meet. It includes `ten_minute_mw`."),
    optional("parent", Name(), "The Reserve Zone that it lies in, if there is one."),
)
_ZONE_OR_SYSTEM = replace(RESERVE_ZONE, doc=f"A Reserve Zone, or `{SYSTEM}`, which needs a row.")

SETTINGS = Settings(
    "The auction's period.", [START, rules_setting(ENERGY), *announcement_tables.SETTING_COLUMNS]
)
OFFERS = Table(
    "reserve_offers",
    "The offers. Any part of one may clear.",
    [
        Column("offer", Name(), "Its identifier."),
        PARTICIPANT,
        RESERVE_ZONE,
        PRODUCT,
        Column("mw", MW, "Its size."),
        Column("price", MONEY, "In $/MW-month, up to the Forward Reserve Offer Cap."),
    ],
    key=["offer"],
)
REQUIREMENTS = Table(
    "forward_requirements",
    "What is to be bought. A zone has no requirement unless it has a row here, or a history.",
    [
        replace(RESERVE_ZONE, doc=f"A Reserve Zone, or `{SYSTEM}`."),
        _REQUIREMENTS[0],
        replace(_REQUIREMENTS[1], blank=True, doc=f"{_REQUIREMENTS[1].doc} Blank if worked out."),
        _REQUIREMENTS[2],
    ],
    key=["reserve_zone"],
    optional=True,
)
TABLES = (SETTINGS, OFFERS, REQUIREMENTS, *announcement_tables.TABLES)

PRICES = Table(
    "forward_prices",
    "Each auction's prices, in $/MW-month, and requirements. `clear_forward_reserve --out` "
    "writes it.",
    [
        START,
        _ZONE_OR_SYSTEM,
        *(Column(each.value, MONEY, f"The clearing price of {each.name}.") for each in Product),
        *_REQUIREMENTS,
        *(
            optional(f"proxy_{each}", MONEY, f"For `{SYSTEM}`: the proxy price of {each.name}.")
            for each in Product
        ),
        optional("heat_rate", HEAT_RATE, f"For `{SYSTEM}`: the period's, in Btu/kWh."),
    ],
    key=["start", "reserve_zone"],
    optional=True,
)
OBLIGATIONS = Table(
    "forward_obligations",
    "What each participant cleared. `clear_forward_reserve --out` writes it.",
    [START, PARTICIPANT, RESERVE_ZONE, PRODUCT, Column("mw", MW, "Its obligation.")],
    key=["start", "participant", "reserve_zone", "product"],
    optional=True,
)


def auction_from(case: Case) -> tuple[Auction, Announcement]:
    """Return a case's auction and what was worked out for it, or raise `Refusal`."""
    dated = check_start(case, case.settings)
    for row in case.rows(OFFERS):
        if (row["reserve_zone"] or "").upper() == SYSTEM:
            case.faults.append(row.fault("reserve_zone", "this must be a Reserve Zone", "III.9.3"))
        if dated and (row["price"] or 0) > (cap := OFFER_CAP.on(case.settings["start"])):
            message = f"this is above the Forward Reserve Offer Cap, {show_money(cap)}"
            case.faults.append(row.fault("price", message, "III.9.3"))
    case.faults += announcement_faults(case)
    if not dated or not all(map(case.is_sound, announcement_tables.TABLES)):
        case.raise_faults()
    worked_out, announcement = announced(case)
    zones = zones_from(case, REQUIREMENTS, case.rows(REQUIREMENTS), worked_out)
    case.raise_faults()
    offers = [Offer(**row.values) for row in case.rows(OFFERS)]
    return Auction(case.settings["start"], offers, zones), announcement


def check_start(case: Case, row: Row) -> bool:
    """Return whether a row's `start` begins a procurement period. If not, add a fault."""
    start = row["start"]
    if start is None:
        return False
    if start < MARKET_ENDS and start == procurement_start(start):
        return True
    message = ENDED if start >= MARKET_ENDS else "a period starts on 1 June or 1 October"
    case.faults.append(row.fault("start", message, "III.9.1"))
    return False


def zones_from(
    case: Case, table: Table, rows: Sequence[Row], worked_out: Mapping[str, Zone]
) -> dict[str, Zone]:
    """Return one period's requirements, given or worked out, and add their faults to the case."""
    parents = dict.fromkeys(worked_out) | {row["reserve_zone"]: row["parent"] for row in rows}
    if case.is_sound(table) and SYSTEM not in parents:
        case.faults.append(Fault(f"there is no row for {SYSTEM}", table.name, rule="III.9.2.1"))
    if len(parents) > MOST_ZONES + 1:
        case.faults.append(Fault(f"a period may have at most {MOST_ZONES} zones", table.name))
    sound = [row for row in rows if row.ok]
    for row in sound:
        if row["reserve_zone"] in worked_out:
            if row["total_mw"] is not None or row["ten_minute_mw"]:
                message = "this is worked out from its history or contingencies, so leave it blank"
                case.faults.append(row.fault("total_mw", message, "III.9.2"))
        elif row["total_mw"] is None:
            case.faults.append(row.fault("total_mw", "give this, or the means to work it out"))
        elif row["total_mw"] < row["ten_minute_mw"]:
            message = "this includes ten_minute_mw, so cannot be less"
            case.faults.append(row.fault("total_mw", message, "III.9.2.1"))
        outer = row["parent"]
        if outer and row["reserve_zone"] == SYSTEM:
            case.faults.append(row.fault("parent", "the system lies in no zone"))
        elif outer and outer not in parents:
            case.faults.append(row.fault("parent", "this zone has no row"))
        else:
            for _ in range(MOST_ZONES + 1):
                outer = None if outer == SYSTEM else parents.get(outer)
            if outer:
                case.faults.append(row.fault("parent", "these zones lie inside each other"))
    return {
        row["reserve_zone"]: Zone(row["ten_minute_mw"], row["total_mw"], row["parent"])
        for row in sound
    } | {name: zone._replace(parent=parents[name]) for name, zone in worked_out.items()}
