"""A month's rows, from the uploads and the registry together."""

from datetime import date

from billing.loaders.inputs import Rows, held_rows
from billing.loaders.runs import issued_runs, last_rules
from market.corrections import initial_deadline
from market.faults import Fault, Refusal
from market.rulebook import CAPACITY, Edition
from market.tables.editions import no_edition
from settlement.loaders.held import BY_NAME, HELD, MARKET
from settlement.loaders.registered import has_ledger, registered_rows


def month_rows(month: date) -> dict[str, Rows]:
    """Return a month's input tables: the uploads, overridden by what the registry holds."""
    tables = held_rows(MARKET, HELD, month)
    if not any(row["rules"] for row in tables["settings"]) and (rules := last_rules(MARKET, month)):
        # A month is resettled under the edition that settled it.
        tables["settings"] = [{**next(iter(tables["settings"]), {}), "rules": rules}]
    if has_ledger(month):
        rents = {row["zone"]: row["average_monthly_per"] for row in tables["zones"]}
        dispatched = {row["resource"] for row in tables["demand_hours"] if row["instructed_mw"]}
        first_bill = not issued_runs(MARKET, month).exists()
        tables |= registered_rows(
            month, initial_deadline(month) if first_bill else None, dispatched
        )
        for row in tables["zones"]:
            row["average_monthly_per"] = rents.get(row["zone"])
    return tables


def edition_of(month: date) -> Edition:
    """Return the edition under which a month would be settled now."""
    uploaded = held_rows(MARKET, [BY_NAME["settings"]], month)["settings"]
    named = next((row["rules"] for row in uploaded), None)
    return month_edition(month, named or last_rules(MARKET, month))


def month_edition(month: date, rules: str | None) -> Edition:
    """Return the edition that a month's settings name, or else that of its date."""
    if edition := CAPACITY.named(rules) if rules else CAPACITY.on(month):
        return edition
    raise Refusal([Fault(no_edition(CAPACITY), "settings", None, "month", f"{month:%Y-%m}")])
