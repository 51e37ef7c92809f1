"""The tables that change what an auction's obligations are paid, and what they must agree on."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from market.calendar import period_label, period_of
from market.positions.holders import Source
from market.tables import PRICE, Case, Column, Date, Name, Table, YesNo
from market.tables.columns import MONEY, optional, resource_column
from market.tables.typed import typed
from settlement.rules import proration
from settlement.rules.inputs import Basis, Retention, StationCost, Supplier, Zone
from settlement.rules.retention import RULE
from settlement.tables import supply

RETENTION_TERMS = Table(
    "retention_terms",
    "Resources held for reliability that are not simply paid their bids, and their stations' "
    "other resources. Amounts are dollars for a month.",
    [
        resource_column(),
        optional(
            "retirement", YesNo(), "Whether a request to retire all of it was rejected.", False
        ),
        optional("cost_of_service", MONEY, "What its approved agreement pays."),
        optional("capital_cost", MONEY, "What the Commission approved for improvements.", 0),
        optional("station", Name(), "Its station, if that has common costs."),
        optional("going_forward_cost", MONEY, "Its retained assets' own, at such a station."),
        optional("notified_on", Date(), "When the ISO told it that it is no longer needed."),
        optional("first_period", supply.PERIOD, "When it was first held. By default, this period."),
        supply.EVERY_MONTH,
    ],
    key=["resource", "month"],
    optional=True,
)
STATION_COSTS = Table(
    "station_costs",
    "Station Going Forward Common Costs, for a station where only retained resources remain.",
    [
        Column("station", Name(), "The station."),
        Column("common_cost", MONEY, "In dollars for a month."),
        supply.EVERY_MONTH,
    ],
    key=["station", "month"],
    optional=True,
)
PRORATION_ELECTIONS = Table(
    "proration_elections",
    "Resources that chose to prorate their MW at the price floor. Give `obligations` as awarded.",
    [
        resource_column(),
        optional("rejected", YesNo(), "Whether the ISO rejected that for reliability.", False),
        optional("floor_price", PRICE, "In a price lock's later periods, its auction's price."),
    ],
    key=["resource"],
    optional=True,
)


def check_retention(case: Case, month: date) -> None:
    rows = (row for row in case.rows(supply.OBLIGATIONS) if row.ok)
    held = {row["resource"] for row in rows if row["basis"] is Basis.RELIABILITY}
    for row in (row for row in case.rows(RETENTION_TERMS) if row.ok):
        if row["notified_on"] and not row["retirement"] and row["resource"] not in held:
            message = "with no retirement and no reliability obligation there is nothing to release"
            case.faults.append(row.fault("notified_on", message, RULE))
        if row["capital_cost"] and not row["retirement"]:
            message = "only a resource whose whole retirement was rejected recovers this"
            case.faults.append(row.fault("capital_cost", message, "III.13.2.5.2.5.2"))
        if row["going_forward_cost"] is not None:
            if row["retirement"] or row["cost_of_service"] is not None:
                message = "this is for a de-list bid with no cost-of-service agreement"
                case.faults.append(row.fault("going_forward_cost", message, f"{RULE}(e)"))
            elif not row["station"]:
                case.faults.append(row.fault("station", "a value is needed here", f"{RULE}(e)"))
        if (row["first_period"] or 0) > period_of(month):
            message = f"this is after {period_label(period_of(month))}"
            case.faults.append(row.fault("first_period", message))


def check_elections(
    case: Case, zones: Mapping[str, Zone], resources: Mapping[str, Supplier]
) -> None:
    """Refuse an election that would change nothing, since its award was not prorated."""
    awarded = {
        (row["resource"], row["price"])
        for row in case.rows(supply.OBLIGATIONS)
        if row["source"] is Source.FCA and row["basis"] is Basis.AUCTION
    }
    locked = {
        row["resource"]: row["price"]
        for row in case.rows(supply.OBLIGATIONS)
        if row["source"] is Source.FCA and row["basis"] is Basis.PRICE_LOCK
    }
    for row in case.rows(PRORATION_ELECTIONS):
        if (floor := row["floor_price"]) is not None:
            if row["rejected"] or locked.get(row["resource"], floor) >= floor:
                message = "this needs an election that stood, and a price_lock obligation below it"
                case.faults.append(row.fault("floor_price", message, f"{proration.RULE}(v)"))
            continue
        zone = zones[resources[row["resource"]].zone]
        if (
            zone.adjusted_price == zone.price
            or (row["resource"], zone.prorated_price) not in awarded
        ):
            message = "it has no fca obligation at its zone's prorated_price"
            case.faults.append(row.fault("resource", message, proration.RULE))


def read_retention(case: Case) -> dict[str, Any]:
    return {
        "retentions": typed(case, RETENTION_TERMS, Retention),
        "station_costs": typed(case, STATION_COSTS, StationCost),
        "proration_rejected": {
            row["resource"]: row["rejected"] for row in case.rows(PRORATION_ELECTIONS)
        },
        "lock_floors": {
            row["resource"]: row["floor_price"]
            for row in case.rows(PRORATION_ELECTIONS)
            if row["floor_price"]
        },
    }
