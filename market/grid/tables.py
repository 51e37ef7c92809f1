"""The tables of locations, assets, prices and day-ahead schedules."""

from collections import defaultdict
from datetime import date
from enum import StrEnum

from market.faults import Fault
from market.grid.terms import (
    COMPONENTS,
    HIGHEST_PRICE,
    LMP_PLACES,
    MOST_MWH,
    MWH_PLACES,
    REST_OF_SYSTEM,
    SHARE_PLACES,
    WHOLE,
    AssetKind,
    Cleared,
    EnergyMarket,
    LocationKind,
)
from market.tables import (
    Case,
    Choice,
    Column,
    Date,
    Fixed,
    Instant,
    LongTable,
    Name,
    Row,
    Table,
    Text,
    YesNo,
)
from market.tables.columns import optional
from market.units import trimmed_text

MWH = Fixed(MWH_PLACES, -MOST_MWH, MOST_MWH, unit="MWh")
POWER = Fixed(MWH_PLACES, -MOST_MWH, MOST_MWH, unit="MW")
LMP = Fixed(LMP_PLACES, -HIGHEST_PRICE, HIGHEST_PRICE)
HOUR_START = Column("hour_start", Instant(), "The start of the hour.")
INTERVAL_START = Column("interval_start", Instant(), "The start of the interval.")
PARTICIPANT = Column("participant", Name(), "The participant.")


class Minutes(StrEnum):
    """The length of a price's interval."""

    FIVE = "5"
    SIXTY = "60"


def location_column(doc: str = "The location.", name: str = "location") -> Column:
    """Return a column that names a row of `locations`."""
    return Column(name, Name(), doc, refers_to=("locations", "location"))


def asset_column(doc: str = "The asset.", name: str = "asset", *, needed: bool = True) -> Column:
    """Return a column that names a row of `assets`."""
    return Column(name, Name(), doc, optional=not needed, refers_to=("assets", "asset"))


LOCATIONS = Table(
    "locations",
    "Where energy is priced.",
    [
        Column("location", Name(), "Its identifier."),
        Column("kind", Choice(LocationKind), "What it is."),
        optional("name", Text(), "A name for people.", ""),
        optional("region", Name(), "Its Reliability Region. A Load Zone is its own.", ""),
    ],
    key=["location"],
)
ZONED_LOCATIONS = LOCATIONS.extended(
    optional(
        "reserve_zone", Name(), "Its Reserve Zone. `ROS` is the Rest of System.", REST_OF_SYSTEM
    )
)
"""`locations`, for the markets that price reserve by zone (III.2.7(c), (d))."""
ASSETS = Table(
    "assets",
    "What is metered.",
    [
        Column("asset", Name(), "Its identifier."),
        Column("kind", Choice(AssetKind), "An `unmetered_load` is worked out, and has no meter."),
        location_column("Where it settles. A tie line at an external node measures interchange."),
        optional("domain", Name(), "Its metering domain. A tie line's flow enters it.", ""),
        optional("from_domain", Name(), "The domain that a tie line's flow leaves.", ""),
        asset_column(
            "The other half of a Continuous Storage Facility.", "paired_with", needed=False
        ),
        optional("net_supply", YesNo(), "Demand response that avoids no losses.", False),
        optional("profiled", YesNo(), "A Profiled Load Asset, which is corrected later.", False),
        optional("reader", Name(), "The participant that is its Assigned Meter Reader."),
    ],
    key=["asset"],
)
OWNERSHIP = Table(
    "ownership",
    "Each asset's owners. On any day its shares add up to 1, or it is out of service.",
    [
        asset_column(),
        PARTICIPANT,
        Column("share", Fixed(SHARE_PLACES, 0, WHOLE), "0.75 is 75%."),
        optional("start", Date(), "The first day, if it has one."),
        optional("end", Date(), "The first day after it, if it has one."),
    ],
    key=["asset", "participant", "start"],
)
LEAD_PARTICIPANTS = Table(
    "lead_participants",
    "The Lead Market Participant of a jointly owned asset, which alone sees its offers. From "
    "files, an asset with no row is led by its largest owner. On the server, by nobody.",
    [
        asset_column(),
        Column("participant", Name(), "One of its owners."),
        optional("start", Date(), "The first day. If it is blank, every day, past and future."),
    ],
    key=["asset", "start"],
    optional=True,
)
GRID_KEYS = {LOCATIONS.name: "location", ASSETS.name: "asset", OWNERSHIP.name: "asset"}
"""The registry's tables, each with the column that says what a row is about."""
PRICES = LongTable(
    "prices",
    "Locational Marginal Prices by component, in $/MWh. A location that is not used needs none.",
    [
        Column("market", Choice(EnergyMarket), "Day-ahead or real time."),
        location_column(),
        INTERVAL_START,
        Column("minutes", Choice(Minutes), "A 60-minute real-time row covers twelve intervals."),
        *(Column(name, LMP, f"The {name} component.") for name in COMPONENTS),
    ],
)
DISPATCH = LongTable(
    "dispatch",
    "Desired Dispatch Points. A row with no day-ahead schedule is a commitment by the ISO.",
    [asset_column(), HOUR_START, Column("desired_mw", POWER, "The hour's average.")],
    optional=True,
)
DAY_AHEAD = LongTable(
    "day_ahead",
    "What cleared day-ahead.",
    [
        PARTICIPANT,
        location_column(),
        Column("kind", Choice(Cleared), "A demand reduction is given before losses."),
        HOUR_START,
        Column("mwh", MWH, "The owner's share. Load, decrements and exports are negative."),
        asset_column("The asset, if it is for one.", needed=False),
    ],
    optional=True,
)


def check_ownership(case: Case, *, every_owner: bool = True) -> None:
    """Add faults for bad dates, shares that do not add up to 100%, and assets with no owner."""
    groups: dict[str, list[Row]] = defaultdict(list)
    for row in case.rows(OWNERSHIP):
        if row.ok and (row["end"] or date.max) <= (row["start"] or date.min):
            case.faults.append(row.fault("end", "this must be after the start"))
        groups[row["asset"]].append(row)
    for name, rows in groups.items():
        spans = [(row["start"] or date.min, row["end"] or date.max, row) for row in rows]
        for day in (
            sorted({d for span in spans for d in span[:2]}) if all(r.ok for r in rows) else ()
        ):
            current = [row for start, end, row in spans if start <= day < end]
            total = sum(row["share"] for row in current)
            if total > WHOLE or (current and every_owner and total < WHOLE):
                when = f" from {day}" if day != date.min else ""
                percent = trimmed_text(total, SHARE_PLACES - 2)
                message = f"the shares of {name} add up to {percent}%{when}, not 100%"
                case.faults.append(current[-1].fault("share", message))
                break
    for row in case.rows(ASSETS) if case.is_sound(OWNERSHIP) else ():
        if row.ok and row["kind"] is not AssetKind.TIE_LINE and row["asset"] not in groups:
            case.faults.append(
                Fault("this has no owner", "assets", row.line, "asset", row["asset"])
            )


def check_leads(case: Case) -> None:
    """Add a fault for each Lead Market Participant that never owns its asset."""
    owners = {(row["asset"], row["participant"]) for row in case.rows(OWNERSHIP)}
    for row in case.rows(LEAD_PARTICIPANTS) if case.is_sound(OWNERSHIP) else ():
        if row.ok and (row["asset"], row["participant"]) not in owners:
            message = f"this is not among the owners of {row['asset']}"
            case.faults.append(row.fault("participant", message))


def check_domains(case: Case, *, balanced: bool = True) -> None:
    """Add faults for storage pairs, and domains without one Unmetered Load Asset (M-28, 12.2)."""
    rows = [row for row in case.rows(ASSETS) if row.ok]
    balancing: dict[str, Row] = {}
    for row in rows if balanced else ():
        if row["kind"] is AssetKind.UNMETERED_LOAD:
            if not row["domain"]:
                case.faults.append(row.fault("domain", "an unmetered load needs its domain"))
            elif (first := balancing.setdefault(row["domain"], row)) is not row:
                case.faults.append(row.fault("domain", f"line {first.line} already balances this"))
        if row["from_domain"] and row["kind"] is not AssetKind.TIE_LINE:
            case.faults.append(row.fault("from_domain", "only a tie line has this"))
    partners: dict[str, str] = {}
    for row in (row for row in rows if row["paired_with"]):
        pair = (row["asset"], row["paired_with"])
        if pair[0] == pair[1] or any(partners.setdefault(a, b) != b for a, b in (pair, pair[::-1])):
            case.faults.append(row.fault("paired_with", "a facility has exactly two halves"))
    for row in rows if balanced else ():
        for column in ("domain", "from_domain"):
            if row[column] and row[column] not in balancing:
                case.faults.append(row.fault(column, "this domain has no unmetered_load asset"))
