"""The tables of cost allocation and of Annual Reconfiguration Transactions."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from typing import Any

from market.areas import AreaKind, Areas
from market.resources import ResourceType
from market.tables import MW, PRICE, Case, Column, Date, Name, Table
from market.tables.columns import optional, resource_column, zone_column
from market.tables.typed import typed
from market.units import Kilowatts, Price
from settlement.rules import codes, inputs
from settlement.tables.supply import EVERY_MONTH

_TRANSACTIONS = codes.RECONFIGURATION_TRANSACTION.rule

RECONFIGURATION_PRICES = Table(
    "reconfiguration_prices",
    "The prices of the period's annual reconfiguration auctions.",
    [
        Column("auction", Name(), "Its name, which its `obligations` give as their reference."),
        zone_column("Every Capacity Zone needs a row. An interface without one has its zone's."),
        Column("price", PRICE, "In $/kW-month."),
    ],
    key=["auction", "zone"],
    optional=True,
)
RECONFIGURATION_TRANSACTIONS = Table(
    "reconfiguration_transactions",
    "Annual Reconfiguration Transactions. Each settles in every month of the period.",
    [
        Column("transaction", Name(), "Its identifier."),
        Column("auction", Name(), "Its auction in `reconfiguration_prices`."),
        resource_column("The resource that means to shed an obligation.", "transferring"),
        resource_column("The resource that means to take one on.", "acquiring"),
        Column("mw", replace(MW, minimum=1, rule=_TRANSACTIONS), "How much."),
        Column("price", PRICE, "The agreed price, in $/kW-month."),
    ],
    key=["transaction"],
    optional=True,
)
DAILY_PEAK_CONTRIBUTIONS = Table(
    "daily_peak_contributions",
    "The days on which a participant's contribution is not that of `peak_contributions`.",
    [
        Column("participant", Name(), "The participant."),
        zone_column(),
        Column("day", Date(), "The Operating Day."),
        Column("prior_year_mw", MW, "That day's, already net of any dispatchable demand."),
    ],
    key=["participant", "zone", "day"],
    optional=True,
)
SUMMER_AWARDS = Table(
    "summer_awards",
    "Intermittent resources whose `fca` obligations change with the season.",
    [resource_column(), Column("mw", MW, "Those obligations in summer.")],
    key=["resource"],
    optional=True,
)
DEMONSTRATED_OUTPUT = Table(
    "demonstrated_output",
    "The most that resources have shown they can provide. One with no row covers its obligation.",
    [
        resource_column(),
        Column("mw", MW, "Any obligation above this is charged as a failure to cover."),
        optional(
            "rate", PRICE, "In $/kW-month. By default, its zone's highest forward or annual price."
        ),
        EVERY_MONTH,
    ],
    key=["resource", "month"],
    optional=True,
)


def check_costs(case: Case, areas: Areas, resources: Mapping[str, inputs.Supplier]) -> None:
    """Record a fault for each row of these tables that the rest of the case contradicts."""
    _check_auctions(case, areas)
    for row in case.rows(DAILY_PEAK_CONTRIBUTIONS):
        if row.ok and areas[row["zone"]].kind is AreaKind.INTERFACE:
            case.faults.append(row.fault("zone", "this is an interface, not a Capacity Zone"))
    for row in case.rows(SUMMER_AWARDS):
        resource = resources.get(row["resource"])
        if resource and resource.type is not ResourceType.INTERMITTENT:
            message = "this is not an intermittent resource"
            case.faults.append(row.fault("resource", message, codes.ALLOCATION))
    rows = [row for row in case.rows(DEMONSTRATED_OUTPUT) if row.ok]
    always = {row["resource"]: row.line for row in rows if not row["month"]}
    for row in rows:
        if row["month"] and (line := always.get(row["resource"])):
            case.faults.append(row.fault("month", f"line {line} already covers every month"))


def _check_auctions(case: Case, areas: Areas) -> None:
    auctions = defaultdict(list)
    for row in case.rows(RECONFIGURATION_PRICES):
        auctions[row["auction"]].append(row)
    zones = {name for name, area in areas.items() if area.kind is not AreaKind.INTERFACE}
    if case.is_sound(RECONFIGURATION_PRICES):
        for rows in auctions.values():
            if lacking := sorted(zones - {row["zone"] for row in rows}):
                message = f"this auction has no price for {', '.join(lacking)}"
                case.faults.append(rows[0].fault("auction", message, "III.13.4"))
    for row in case.rows(RECONFIGURATION_TRANSACTIONS):
        if row.ok and row["auction"] not in auctions:
            message = "reconfiguration_prices has no such auction"
            case.faults.append(row.fault("auction", message, _TRANSACTIONS))
        if row.ok and row["transferring"] == row["acquiring"]:
            message = "a resource cannot trade with itself"
            case.faults.append(row.fault("acquiring", message, _TRANSACTIONS))


def read_costs(case: Case, areas: Areas) -> dict[str, Any]:
    """Return the fields of `Capacity` that these tables give."""
    prices: dict[str, dict[str, Price]] = defaultdict(dict)
    for row in case.rows(RECONFIGURATION_PRICES):
        prices[row["auction"]][row["zone"]] = row["price"]
    for auction in prices.values():
        for name, area in areas.items():
            if area.parent:
                auction.setdefault(name, auction[area.parent])
    daily: dict[tuple[str, date], dict[str, Kilowatts]] = defaultdict(dict)
    for row in case.rows(DAILY_PEAK_CONTRIBUTIONS):
        daily[row["zone"], row["day"]][row["participant"]] = row["prior_year_mw"]
    return {
        "reconfiguration_prices": dict(prices),
        "transactions": sorted(typed(case, RECONFIGURATION_TRANSACTIONS, inputs.Transaction)),
        "daily_peak_contributions": dict(daily),
        "summer_awards": {row["resource"]: row["mw"] for row in case.rows(SUMMER_AWARDS)},
        "demonstrated_output": typed(case, DEMONSTRATED_OUTPUT, inputs.DemonstratedOutput),
    }
