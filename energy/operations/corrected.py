"""Refusing the data that corrects a Meter Data Error, once it is too late (III.3.8(d))."""

from collections.abc import Iterable, Iterator
from datetime import date, datetime

from billing.loaders.runs import issued_runs
from billing.queries.bills import reopened_months
from billing.rules import corrected_data_deadlines
from energy.loaders import MARKET
from energy.loaders.series import label_of
from energy.operations.consents import check_consents
from market.calendar import show_time
from market.faults import MOST_FAULTS, Fault, Refusal
from market.tables import Case
from registry.loaders.series import SeriesChange
from registry.models import Asset

_TRADES = "internal_bilaterals"
_CORRECTED = ("meters", "five_minute_meters", _TRADES)


def check_corrections_in_time(series: Iterable[SeriesChange], upload: Case, now: datetime) -> None:
    """Refuse late or unaccepted changes, in a month that a Meter Data Error reopens."""
    changes = [each for each in series if each.kind in _CORRECTED and each.changed]
    months = reopened_months(MARKET) if changes else []
    if faults := [fault for month in months for fault in _late(changes, month, now)]:
        raise Refusal(list(dict.fromkeys(faults))[:MOST_FAULTS])
    revised = [
        (name, day)
        for change in changes
        for day in change.days
        if change.kind != _TRADES and day.replace(day=1) in months
        for name in change.names_on(day)
    ]
    if revised:
        check_consents(revised, upload, by_staff=True)


def _late(changes: Iterable[SeriesChange], month: date, now: datetime) -> Iterator[Fault]:
    issued = [run.issue.entry.at for run in issued_runs(MARKET, month)]
    metered_due, profiled_due, trades_due = corrected_data_deadlines(month, issued).values()
    profiled = set(Asset.objects.filter(profiled=True).values_list("code", flat=True))
    for change in changes:
        days = [day for day in change.days if day.replace(day=1) == month]
        for name in sorted({name for day in days for name in change.names_on(day)}):
            due = profiled_due if name in profiled else metered_due
            due, whose = (trades_due, "") if change.kind == _TRADES else (due, f" of {name}")
            if now >= due:
                message = f"corrected data{whose} for {month:%B %Y} was due before {show_time(due)}"
                yield Fault(message, label_of(change.kind), rule="III.3.8(d)")
