"""The tables of a window's trades, and how they become the rules' inputs."""

from dataclasses import replace
from datetime import date

from bilaterals.rules.trades import Bilateral, Window
from market.positions import tables as position_tables
from market.positions.tables import ANNUAL, Term
from market.tables import (
    MW,
    PRICE,
    Case,
    Column,
    Instant,
    Name,
    Row,
    Table,
    Text,
)
from market.tables.columns import optional, resource_column

TRADED_MW = replace(MW, minimum=1, rule="III.13.5.1.1.2")

SETTINGS = position_tables.SETTINGS.extended(
    optional("closes_at", Instant(), "When the window closed. A later confirmation is rejected.")
)
BILATERALS = Table(
    "bilaterals",
    "The Capacity Supply Obligation Bilaterals of one submittal window.",
    [
        Column("bilateral", Name(), "The trade's identifier."),
        resource_column("The resource that sheds the obligation.", "transferring"),
        resource_column("The resource that takes it on.", "acquiring"),
        Column("term", Term(), "A window's trades are all annual, or all monthly."),
        Column("mw", TRADED_MW, "How much."),
        Column("confirmed_at", Instant(), "Blank if it was never confirmed.", blank=True),
        optional("price", PRICE, "In $/kW-month.", 0),
        optional("local_need", Text(), "Why the ISO rejects it for local reliability.", ""),
    ],
    key=["bilateral"],
)
TABLES = (SETTINGS, *position_tables.POSITION_TABLES, BILATERALS)


def window_from(case: Case) -> Window:
    positions = position_tables.read_positions(case)
    rows = [row for row in case.rows(BILATERALS) if row.ok]
    _check(case, rows)
    if positions:
        position_tables.check_terms(case, BILATERALS, positions.rules)
    case.raise_faults()
    assert positions
    trades = [
        Bilateral(
            v["bilateral"],
            v["transferring"],
            v["acquiring"],
            v["term"] if isinstance(v["term"], date) else None,
            v["mw"],
            v["confirmed_at"],
            v["price"],
            v["local_need"],
        )
        for row in rows
        for v in [row.values]
    ]
    return Window(positions, trades, case.settings["closes_at"], case.settings["description"])


def _check(case: Case, rows: list[Row]) -> None:
    for row in rows:
        if row["transferring"] == row["acquiring"]:
            case.faults.append(row.fault("acquiring", "a resource cannot trade with itself"))
    if odd := [row for row in rows if (row["term"] == ANNUAL) != (rows[0]["term"] == ANNUAL)]:
        message = (
            f"line {rows[0].line} has the other kind of term: annual and monthly trades have "
            "separate windows, and a case holds one"
        )
        case.faults.append(odd[0].fault("term", message, "III.13.5.1.1.1"))
    first: dict[object, Row] = {}
    for row in rows:
        if row["confirmed_at"] and first.setdefault(row["confirmed_at"], row) is not row:
            message = "trades that share a time, as this does, go in the order of their identifiers"
            case.warnings.append(row.fault("confirmed_at", message))
            break
