"""Retirements outside an auction, from the table `operation` to the registry (III.13.2.5.2.5.3)."""

from collections.abc import Iterable, Mapping
from datetime import date, datetime
from typing import Any

from django.db.models import Sum

from market.faults import Refusal
from market.tables import Row
from market.units import show_mw
from qualification.rules.retired import RULE
from registry import audit
from registry.loaders.positions import retirement_days
from registry.models import Obligation, Resource, Retirement, User


def check_obligations_shed(rows: Iterable[Row]) -> None:
    """Refuse a retirement while its resource still has an obligation in that month or later."""
    faults = []
    for row in (each for each in rows if each["retired_on"]):
        lines = Obligation.objects.filter(
            resource__code=row["resource"], month__gte=row["retired_on"].replace(day=1)
        )
        totals = lines.values_list("month").annotate(total=Sum("mw")).filter(total__gt=0)
        for month, mw in totals.order_by("month")[:1]:
            message = f"it must first shed its obligation of {show_mw(int(mw))} in {month:%Y-%m}"
            faults.append(row.fault("retired_on", message, f"{RULE}(a)(ii), (b)(ii)"))
    if faults:
        raise Refusal(faults)


def record_retirements(
    now: datetime, actor: User | None, before: Iterable[Mapping[str, Any]], rows: Iterable[Row]
) -> None:
    """Record each day that is new, and take back any that the table no longer has."""
    days: dict[str, date | None] = {row["resource"]: None for row in before if row["retired_on"]}
    days |= {row["resource"]: row["retired_on"] for row in rows if row["retired_on"]}
    known = retirement_days()
    changed = [name for name, day in days.items() if day != known.get(name)]
    for resource in Resource.objects.filter(code__in=changed).order_by("code"):
        day = days[resource.code]
        entry = audit.record(now, actor, "resource.retired", f"resource {resource.code}", day=day)
        Retirement.objects.create(resource=resource, day=day, entry=entry)
