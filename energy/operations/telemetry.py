"""What a demand response asset's lead reports beside its readings (III.3.2.2(c))."""

from collections.abc import Iterator, Sequence
from datetime import UTC, date, datetime

from energy.queries.telemetry import Measure, led_demand
from energy.rules.deadlines import correction_limit
from market.calendar import operating_day, show_start
from market.faults import MOST_FAULTS, Conflict, Fault, Refusal
from market.series import EPOCH, MISSING, Series
from registry import arrivals, audit
from registry.access import require
from registry.loaders.series import SeriesChange, series_digest
from registry.models import User
from registry.models.people import BIDDING_ROLES

RULE = "III.3.2.2(c)"
_Values = Sequence[tuple[datetime, int]]


def report_telemetry(*, actor: User, asset: str, measure: Measure, values: _Values) -> date:
    """Store values from one Operating Day, all or none, and return the day."""
    import numpy as np

    require(actor, *BIDDING_ROLES)
    if len(days := {operating_day(start) for start, _ in values}) != 1:
        raise Refusal([Fault("send the values of one Operating Day", column="values")])
    (day,) = days
    values = [(start.astimezone(UTC), mw) for start, mw in values]
    with arrivals.submission(in_order=True) as now, audit.operation():
        if not led_demand(actor, asset, day):
            message = f"you lead no demand response asset of this name on {day}"
            raise Refusal([Fault(message, column="asset", value=asset)])
        if faults := list(_faults(measure, values, now)):
            raise Refusal(faults[:MOST_FAULTS])
        if now >= (limit := correction_limit(day)).at:
            raise Conflict([Fault(f"for {day:%B %Y}, {limit}", rule=RULE)])
        (first, _), (last, _) = min(values), max(values)
        row = np.full((1, (last - first) // measure.step + 1), MISSING, np.int64)
        for start, mw in values:
            row[0, (start - first) // measure.step] = mw
        series = Series((asset,), first, measure.step, row)
        if change := SeriesChange(measure.kind, series):
            facts = {"asset": asset, measure.value: series_digest(series)}
            subject = f"telemetry of {actor.participant}"
            change.store(audit.record(now, actor, "telemetry.reported", subject, **facts))
    return day


def _faults(measure: Measure, values: _Values, now: datetime) -> Iterator[Fault]:
    seen = set()
    for line, (start, mw) in enumerate(values, 1):
        wrong = {
            "is not the start of an interval": bool((start - EPOCH) % measure.step),
            "is repeated": start in seen,
            "is in the future": start > now,
            "has a negative output": measure is Measure.GENERATION and mw < 0,
        }
        seen.add(start)
        for words in filter(wrong.get, wrong):
            yield Fault(f"{show_start(start)} {words}", "values", line, rule=RULE)
