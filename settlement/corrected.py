"""Refusing peak contributions that correct a Meter Data Error too late (III.3.8(d))."""

from collections.abc import Mapping
from datetime import date, datetime

from billing.loaders.inputs import Held, Rows, current_versions, held_rows
from billing.loaders.runs import issued_runs
from billing.queries.bills import reopened_months
from billing.rules import corrected_data_deadlines
from market.calendar import period_of, period_start, show_time
from market.faults import Fault, Refusal
from settlement.loaders.held import MARKET
from settlement.tables.costs import DAILY_PEAK_CONTRIBUTIONS
from settlement.tables.load import PEAK_CONTRIBUTIONS


def check_peaks_in_time(tables: Mapping[Held, Mapping[date, Rows]], now: datetime) -> None:
    """Refuse late changes to peak contributions, in a month that a Meter Data Error reopens."""
    peaks = [
        each for each in tables if each.table in (PEAK_CONTRIBUTIONS, DAILY_PEAK_CONTRIBUTIONS)
    ]
    faults = []
    for month in reopened_months(MARKET) if peaks else ():
        issued = [run.issue.entry.at for run in issued_runs(MARKET, month)]
        _, due, _ = corrected_data_deadlines(month, issued).values()
        message = f"corrected data for {month:%B %Y} was due before {show_time(due)}"
        faults += [
            Fault(message, held.table.name, rule="III.3.8(d)")
            for held in peaks
            if now >= due and _changes(held, tables[held], month)
        ]
    if faults:
        raise Refusal(faults)


def _changes(held: Held, filed: Mapping[date, Rows], month: date) -> bool:
    """Return whether a month would read other values. An earlier month's rows may last into it."""
    name, first = held.table.name, month
    if held.lasts == "period":
        stored = current_versions(MARKET, [held], month)[name]
        first = stored[-1].month if stored else period_start(period_of(month))
    if not (reaching := [each for each in filed if first <= each <= month]):
        return False
    old, new = (
        {
            frozenset((row | {"month": month}).items())
            for row in rows
            if row.get("month") in (None, month)
        }
        for rows in (held_rows(MARKET, [held], month)[name], filed[max(reaching)])
    )
    return old != new
