"""What the annual stop-loss needs of a period's earlier months, from their issued runs."""

from collections import Counter
from collections.abc import Collection, Iterator
from datetime import date
from typing import Any

from billing.loaders.inputs import Rows, held_rows
from billing.loaders.runs import issued_runs
from market.calendar import months_from, next_month, period_months, period_of
from market.faults import Fault, Refusal
from market.tables import read_stored, table_text
from settlement.loaders.held import BY_NAME, MARKET
from settlement.rules.scarcity_inputs import ToDate
from settlement.rules.settle import CapacityResult
from settlement.tables.scarcity import PERFORMANCE_TO_DATE as TO_DATE

_ADDED = "added_to_date"


def earlier_months(month: date) -> list[date]:
    """Return the months of a period before one of them."""
    return [each for each in period_months(period_of(month)) if each < month]


def added_to_date(result: CapacityResult) -> dict[str, str]:
    """Return what a run keeps for later months: its own limited payments, and the highest CSO."""
    if not result.performance:
        return {}
    before = result.case.scarcity.to_date
    rows = (
        {"resource": name, "payments": payments - before.get(name, ToDate()).payments}
        | {"max_cso_mw": highest}
        for name, (payments, highest) in sorted(result.to_date.items())
    )
    return {_ADDED: table_text(TO_DATE, rows)}


def to_date_rows(month: date, resources: Collection[str]) -> Rows:
    """Return a month's `performance_to_date`. Raises `Refusal` if an earlier month is unknown."""
    payments, highest = Counter[str](), Counter[str]()
    for row in _earlier_rows(month):
        name = row["resource"]
        payments[name] += row["payments"]
        highest[name] = max(highest[name], row["max_cso_mw"])
    return [
        {"resource": name, "payments": payments[name], "max_cso_mw": highest[name]}
        for name in sorted(payments)
        if name in resources
    ]


def missing_months(month: date) -> list[date]:
    """Return a period's earlier months that have no issued run under pay for performance."""
    return [each for each, added in _added(month).items() if added is None]


def _added(month: date) -> dict[date, str | None]:
    return {
        each: issued_runs(MARKET, each).values_list(f"details__{_ADDED}", flat=True).last()
        for each in earlier_months(month)
    }


def _earlier_rows(month: date) -> Iterator[dict[str, Any]]:
    """Yield each earlier month's rows. An upload stands in only for months that have no run."""
    added = _added(month)
    if missing := [each for each, text in added.items() if text is None]:
        opened, rows = _opening(missing, month)
        added = {each: text for each, text in added.items() if each >= opened}
        yield from rows
    for text in added.values():
        case = read_stored({f"{TO_DATE.name}.csv": text or ""}, [TO_DATE])
        case.raise_faults()
        yield from (row.values for row in case.rows(TO_DATE))


def _opening(missing: list[date], month: date) -> tuple[date, Rows]:
    """Return the first month after the missing ones that has an upload, and its rows."""
    for each in months_from(next_month(missing[-1]), month):
        if rows := held_rows(MARKET, [BY_NAME[TO_DATE.name]], each)[TO_DATE.name]:
            return each, rows
    names = ", ".join(f"{each:%B %Y}" for each in missing)
    message = (
        f"the annual stop-loss needs the period's earlier months. Issue {names} first, or load "
        f"this table for {month:%B %Y}"
    )
    raise Refusal([Fault(message, TO_DATE.name, rule="III.13.7.3.2")])
