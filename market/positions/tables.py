"""The tables of resources, obligations and limits after the auction, and how they are read."""

from collections import defaultdict
from dataclasses import replace
from datetime import date
from typing import Any

from market import capacity_tables
from market.calendar import FIRST_PERIOD, next_month, period_label, period_months, period_start
from market.capacity_tables import MOST_CAPACITY, check_limits, check_resources, read_areas
from market.positions.holders import MONTHS, ConfirmedTrade, Holder, Positions, Source
from market.rulebook import (
    ANNUAL_BILATERALS,
    AUCTIONS,
    RECONFIGURATION_TRANSACTIONS,
    SUBSTITUTION,
    Edition,
)
from market.tables import (
    MW,
    BadCell,
    Case,
    Choice,
    Column,
    Date,
    Fixed,
    Instant,
    Integer,
    Month,
    Name,
    Row,
    Settings,
    Table,
    Text,
    YesNo,
)
from market.tables.columns import SIGNED_PRICE, optional, resource_column
from market.tables.editions import read_edition, rules_setting
from market.tables.spelling import Speller
from market.tables.style import Style
from market.units import MW_PLACES

SIGNED_MW = Fixed(MW_PLACES, -MOST_CAPACITY, MOST_CAPACITY, MW.rule, unit="MW")
ANNUAL = "annual"


class Term(Month):
    """A whole commitment period, or one month."""

    def read(self, text: str, style: Style) -> Any:
        if text.casefold() == ANNUAL:
            return ANNUAL
        try:
            return super().read(text, style)
        except BadCell as error:
            raise BadCell(
                f"this must be annual or a month: {error.message}", "III.13.5.1(a)"
            ) from None

    def write(self, value: Any) -> str:
        return ANNUAL if value == ANNUAL else super().write(value)

    def describe(self) -> str:
        return f"`{ANNUAL}`, or a {super().describe()}"


SETTINGS = Settings(
    "The period.",
    [
        Column("period", Integer(FIRST_PERIOD, 2200), "2018 means June 2018 to May 2019."),
        optional("description", Text(), "A line that heads the result.", ""),
        rules_setting(AUCTIONS),
    ],
)
ZONES = capacity_tables.ZONES
RESOURCES = capacity_tables.RESOURCES.extended(
    optional("winter_mw", MW, "Its Qualified Capacity from October to May, if that differs."),
    optional("exported_mw", MW, "What is unobligated because an export bid cleared.", 0),
    optional("commercial", YesNo(), "Whether it has achieved Commercial Operation.", True),
    optional("poorly_performing", YesNo(), "If so, it may take on no obligation.", False),
    optional("cnr_mw", MW, "A generator's CNR Capability. By default, its Qualified Capacity."),
    optional(
        "retained_mw",
        MW,
        "What was retained for reliability against a retirement or a permanent de-list bid. "
        "It may not be shed.",
        0,
    ),
    optional("released_from", Month(), "The month from which `retained_mw` has left the market."),
    optional("retired_on", Date(), "From that day's month, it may take on no obligation."),
)
OBLIGATIONS = Table(
    "obligations",
    "The ledger. A resource's Capacity Supply Obligation in a month is the sum of its rows.",
    [
        resource_column(),
        Column("source", Choice(Source), "Where the obligation came from."),
        Column("mw", SIGNED_MW, "Negative when it was shed."),
        Column(
            "price", SIGNED_PRICE, "In $/kW-month. Negative only for `substitution`.", blank=True
        ),
        optional("month", Month(), "Blank for every month of the period."),
    ],
)
OUTAGES = Table(
    "outages",
    "Approved outages. A resource on one may not take on that month's obligation.",
    [resource_column(), Column("month", Month(), "The month.")],
    key=["resource", "month"],
    optional=True,
)
FINANCIAL_ASSURANCE = Table(
    "financial_assurance",
    "Participants' standing under the Financial Assurance Policy. One with no row complies.",
    [Column("participant", Name(), "The participant."), Column("compliant", YesNo(), "Whether.")],
    key=["participant"],
    optional=True,
)
DESIGNATIONS = Table(
    "designations",
    "Supplemental capacity. A resource may not take on an obligation with those MW.",
    [
        resource_column(),
        Column("month", Month(), "The month."),
        Column("mw", MW, "The most that is designated on any one of its days."),
    ],
    key=["resource", "month"],
    optional=True,
)
CONFIRMED_TRADES = Table(
    "confirmed_trades",
    "Supply bilaterals that await another review. Each holds its MW against later sales.",
    [
        Column("bilateral", Name(), "The trade's identifier."),
        resource_column("The resource that sheds the obligation.", "transferring"),
        resource_column("The resource that takes it on.", "acquiring"),
        Column("term", Term(), "The whole period, or one of its months."),
        Column("mw", replace(MW, minimum=1), "How much."),
        Column("confirmed_at", Instant(), "It holds nothing against a trade confirmed by then."),
    ],
    key=["bilateral"],
    optional=True,
)
POSITION_TABLES = (
    *(ZONES, RESOURCES, OBLIGATIONS, OUTAGES, FINANCIAL_ASSURANCE),
    *(DESIGNATIONS, CONFIRMED_TRADES),
)
"""Every table but the settings, which each command extends."""


def read_positions(case: Case) -> Positions | None:
    """Return the case's positions, or None if its period or zones are at fault."""
    areas = read_areas(case)
    check_resources(case, areas)
    if (period := case.settings["period"]) is None:
        return None
    edition = read_edition(case, AUCTIONS, period_start(period))
    check_limits(case, edition)
    check_substituted(case, edition)
    rules = edition.name
    places = {month: place for place, month in enumerate(period_months(period))}
    held: dict[str, list[int]] = defaultdict(lambda: [0] * MONTHS)
    outages: dict[str, set[date]] = defaultdict(set)
    for row in _in_period(case, OBLIGATIONS, period):
        for place in [places[row["month"]]] if row["month"] else range(MONTHS):
            held[row["resource"]][place] += row["mw"]
    for row in _in_period(case, OUTAGES, period):
        outages[row["resource"]].add(row["month"])
    designated: dict[str, list[int]] = defaultdict(lambda: [0] * MONTHS)
    for row in _in_period(case, DESIGNATIONS, period):
        designated[row["resource"]][places[row["month"]]] = row["mw"]
    confirmed = _confirmed(case, period)
    check_terms(case, CONFIRMED_TRADES, rules)
    holders = {
        name: Holder(
            name,
            row["participant"],
            row["zone"],
            row["type"],
            row["qualified_mw"],
            row["qualified_mw"] if row["winter_mw"] is None else row["winter_mw"],
            tuple(held[name]),
            row["exported_mw"],
            row["commercial"],
            row["poorly_performing"],
            frozenset(outages[name]),
            row["cnr_mw"],
            tuple(designated[name]),
            row["retained_mw"],
            sum(month < (row["released_from"] or date.max) for month in places),
            sum(next_month(month) <= (row["retired_on"] or date.max) for month in places),
        )
        for row in case.rows(RESOURCES)
        if row.ok
        for name in [row["resource"]]
    }
    in_default = _in_default(case, {each.participant for each in holders.values()})
    if areas is None:
        return None
    return Positions(period, areas, dict(sorted(holders.items())), in_default, rules, confirmed)


def why_no_annual_bilaterals(rules: str) -> str | None:
    """Say why the edition of that name takes no annual bilateral, if it takes none."""
    parts = AUCTIONS.named(rules).parts
    if ANNUAL_BILATERALS in parts:
        return None
    advice = "monthly bilaterals"
    if RECONFIGURATION_TRANSACTIONS in parts:
        advice = f"an Annual Reconfiguration Transaction, or {advice}"
    return f"the {rules} rules have no annual bilaterals. Use {advice}"


def check_terms(case: Case, table: Table, rules: str) -> None:
    """Record a fault for each annual trade in a table, if the edition has none."""
    if why := why_no_annual_bilaterals(rules):
        annual = (row for row in case.rows(table) if row["term"] == ANNUAL)
        case.faults += [r.fault("term", why, RECONFIGURATION_TRANSACTIONS.section) for r in annual]


def check_substituted(case: Case, edition: Edition) -> None:
    """Refuse a `substitution` row in an edition that has none, and any other's negative price."""
    for row in (each for each in case.rows(OBLIGATIONS) if each.ok):
        if row["source"] is not Source.SUBSTITUTION:
            if (row["price"] or 0) < 0:
                case.faults.append(row.fault("price", "only a substitution row's may be negative"))
        elif SUBSTITUTION not in edition.parts:
            message = f"the {edition.name} rules have no substitution auction"
            case.faults.append(row.fault("source", message, SUBSTITUTION.section))


def trade_row(trade: Any) -> dict[str, Any]:
    """Return a `ConfirmedTrade` or a `Bilateral` as a row of its table."""
    return {**trade._asdict(), "bilateral": trade.name, "term": trade.month or ANNUAL}


def _confirmed(case: Case, period: int) -> list[ConfirmedTrade]:
    trades = []
    for row in _in_period(case, CONFIRMED_TRADES, period, "term"):
        name, source, sink = row["bilateral"], row["transferring"], row["acquiring"]
        if source == sink:
            case.faults.append(row.fault("acquiring", "a resource cannot trade with itself"))
        month = None if row["term"] == ANNUAL else row["term"]
        trades.append(ConfirmedTrade(name, source, sink, month, row["mw"], row["confirmed_at"]))
    return trades


def _in_period(case: Case, table: Table, period: int, column: str = "month") -> list[Row]:
    months, rows = {None, ANNUAL, *period_months(period)}, []
    for row in case.rows(table):
        if row.ok and row[column] not in months:
            case.faults.append(row.fault(column, f"this is not in {period_label(period)}"))
        elif row.ok:
            rows.append(row)
    return rows


def _in_default(case: Case, participants: set[str]) -> frozenset[str]:
    rows = [row for row in case.rows(FINANCIAL_ASSURANCE) if row.ok]
    for row in rows:
        if row["participant"] not in participants and case.is_sound(RESOURCES):
            hint = Speller(participants).hint(row["participant"])
            case.faults.append(row.fault("participant", f"this has no resource in resources{hint}"))
    return frozenset(row["participant"] for row in rows if not row["compliant"])
