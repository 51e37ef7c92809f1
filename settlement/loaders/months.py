"""A month's rows, from the uploads and the registry together."""

from datetime import date, datetime

from billing.loaders.inputs import Rows, held_rows
from billing.loaders.runs import issued_runs, last_rules
from market.calendar import period_of
from market.corrections import initial_deadline
from market.parameters.settlement import ZONES_MERGE
from market.rulebook import CAPACITY, SHORTAGE_EVENTS, Edition
from registry.loaders.cleared import starting_price_of
from settlement.loaders.asset_peaks import with_asset_peaks
from settlement.loaders.held import BY_NAME, HELD, MARKET
from settlement.loaders.registered import (
    add_designations,
    add_lock_elections,
    has_ledger,
    registered_rows,
)
from settlement.tables.scarcity import PERFORMANCE


def month_rows(month: date) -> dict[str, Rows]:
    """Return a month's input tables: the uploads, overridden by what the registry holds.

    It leaves out `performance` and the trades in scores, which `scores` reads.
    """
    tables = held_rows(MARKET, [each for each in HELD if each.table is not PERFORMANCE], month)
    if not any(row["rules"] for row in tables["settings"]) and (rules := last_rules(MARKET, month)):
        # A month is resettled under the edition that settled it.
        tables["settings"] = [{**next(iter(tables["settings"]), {}), "rules": rules}]
    if has_ledger(month):
        rents = {row["zone"]: row["average_monthly_per"] for row in tables["zones"]}
        dispatched = {row["resource"] for row in tables["demand_hours"] if row["instructed_mw"]}
        tables |= registered_rows(month, trades_deadline(month), dispatched)
        if tables["scarcity"] and (price := starting_price_of(period_of(month))):
            tables["settings"] = [{**next(iter(tables["settings"]), {}), "starting_price": price}]
        add_designations(tables["availability"])
        add_lock_elections(tables["proration_elections"], period_of(month))
        if ZONES_MERGE.on(month):
            tables["settings"] = [{**next(iter(tables["settings"]), {}), "merge_zones": True}]
        for row in tables["zones"]:
            row["average_monthly_per"] = rents.get(row["zone"])
    daily, usual = tables["daily_peak_contributions"], tables["peak_contributions"]
    return tables | {"daily_peak_contributions": with_asset_peaks(month, daily, usual)}


def trades_deadline(month: date) -> datetime | None:
    """Return when a trade must have been confirmed to count. A resettlement takes them all."""
    return None if issued_runs(MARKET, month).exists() else initial_deadline(month)


def edition_of(month: date) -> Edition:
    """Return the edition under which a month would be settled now."""
    uploaded = held_rows(MARKET, [BY_NAME["settings"]], month)["settings"]
    named = next((row["rules"] for row in uploaded), None)
    return month_edition(month, named or last_rules(MARKET, month))


def unused_tables(edition: Edition) -> set[str]:
    """Return the names of the tables that an edition does not read."""
    unused = {name for part in CAPACITY.lacking(edition) for name in part.tables}
    return unused if SHORTAGE_EVENTS in edition.parts else unused | {"supplemental_bilaterals"}


def month_edition(month: date, rules: str | None) -> Edition:
    """Return the edition that a month's settings name, or else that of its date."""
    return CAPACITY.named(rules) if rules else CAPACITY.on(month)
