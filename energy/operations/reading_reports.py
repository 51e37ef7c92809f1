"""The reports of a month's readings, on its 66th and 86th days (M-28, 9.1)."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, datetime

from django.utils import timezone

from energy.loaders.series import READINGS, stored_series
from energy.rules.deadlines import correction_deadline
from market.calendar import DAY, add_months, days_of_month, operating_day
from market.grid.terms import MWH_PLACES, AssetKind
from market.series import MISSING
from market.units import fixed_text
from registry import audit
from registry.loaders.grid import current_ownership
from registry.loaders.readers import Readers, domain_hosts
from registry.models import Asset, Notice, Participant
from registry.notices import Draft, notify

_MONTHS_BACK = 4


def send_reports() -> None:
    """Send each report that is due today, once."""
    today = operating_day(timezone.now())
    for month in (add_months(today, -back) for back in range(1, _MONTHS_BACK + 1)):
        for profiled in (False, True):
            due = operating_day(correction_deadline(month, AssetKind.LOAD, profiled).at) + DAY
            key = f"readings of {month:%Y-%m} on {due}"
            if due != today or Notice.objects.filter(key=key).exists():
                continue
            if drafts := list(_drafts(month, profiled, key)):
                with audit.operation("reading reports") as now:
                    notify(now, drafts)


def _drafts(month: date, profiled: bool, key: str) -> Iterator[Draft]:
    """Yield each participant's report: what it reads or hosts, and what it owns of that kind."""
    days = days_of_month(month)
    totals = _totals(days)
    assets = {each.code: each for each in Asset.objects.all() if each.code in totals}
    shown = defaultdict(set)
    readers, numbers = Readers(), dict(Participant.objects.values_list("name", "pk"))
    hosts = {day: domain_hosts(readers, day) for day in days}
    for code, each in assets.items():
        daily = (
            {readers.on(code, day), hosts[day].get(each.domain), hosts[day].get(each.from_domain)}
            for day in days
        )
        for name in filter(None, set.intersection(*daily)):
            shown[numbers[name]].add(code)
    shares = current_ownership().values_list("participant", "asset__code", "start", "end")
    for owner, code, start, end in shares:
        # A part of the month's total would be another owner's.
        whole = (start or date.min) <= days[0] and days[-1] < (end or date.max)
        if whole and code in assets and assets[code].profiled == profiled:
            shown[owner].add(code)
    kind = "profiled load" if profiled else "directly metered assets"
    for participant, codes in shown.items():
        lines = [f"Corrections for {kind} have closed. The month's readings come to:"]
        lines += [f"{code}: {fixed_text(totals[code], MWH_PLACES)} MWh" for code in sorted(codes)]
        yield Draft(participant, key, f"Readings for {month:%B %Y}: {kind}", "\n".join(lines))


def _totals(days: Sequence[date]) -> Counter[str]:
    """Return each asset's energy. An hour's five-minute readings stand in place of its own."""
    totals = Counter[str]()
    for day in days:
        hourly: dict[tuple[str, datetime], int] = {}
        for series in stored_series(day, day, kinds=READINGS).values():
            own = Counter[tuple[str, datetime]]()
            starts = [series.start + n * series.step for n in range(series.values.shape[1])]
            hours = [start.replace(minute=0) for start in starts]
            for name, values in zip(series.names, series.values.tolist(), strict=True):
                for hour, mwh in zip(hours, values, strict=True):
                    if mwh != MISSING:
                        own[name, hour] += mwh
            hourly |= own
        for (name, _), mwh in hourly.items():
            totals[name] += mwh
    return totals
