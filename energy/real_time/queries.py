"""What a user can see of a real-time day's receipts and runs."""

import json
from datetime import date
from functools import lru_cache
from typing import Any

from django.db.models import Max, QuerySet
from django.http import Http404

from billing.loaders.inputs import load_files
from dasi.loaders.real_time import RECORD
from dasi.models import Publication, RealTimePublication, RealTimeReceipt, RealTimeRun
from market.tables import Column, Date, Table
from market.tables.cells import read_cells
from registry.access import require
from registry.models import User
from registry.models.people import ISO_ROLES

_DAY = Table("", "", [Column("day", Date(), "")])


def day_named(text: str) -> date:
    """Return the day with that ISO date, or raise `Http404`."""
    case = read_cells(_DAY, [{"day": text}])
    day: date | None = next((row["day"] for row in case.rows(_DAY) if row.ok), None)
    if day is None or text != day.isoformat():
        raise Http404
    return day


def days(user: User) -> list[dict[str, Any]]:
    """Return each day that real time has a start on, the latest first, with how far it has got."""
    known = set(Publication.objects.values_list("day__day", flat=True))
    published = dict(RealTimePublication.objects.values_list("day", "outcome__run"))
    stages = {}
    if user.is_iso:
        loaded = RealTimeReceipt.objects.filter(participant=None).values_list("day", flat=True)
        stages = dict.fromkeys(loaded.distinct(), "not run")
        last = RealTimeRun.objects.values("day").annotate(last=Max("id")).values("last")
        for run in RealTimeRun.objects.filter(pk__in=last).select_related("outcome").defer("files"):
            stages[run.day] = "published" if published.get(run.day) == run.pk else run.status
    return [
        {"day": day, "is_published": day in published, "stage": stages.get(day, "")}
        for day in sorted({*known, *published, *stages}, reverse=True)
    ]


def receipts_for(user: User, day: date) -> QuerySet[RealTimeReceipt]:
    """Return a day's receipts, the latest first: all for the ISO, and otherwise the user's own."""
    found = RealTimeReceipt.objects.filter(day=day).select_related("entry", "participant")
    found = found.order_by("-id")
    return found if user.is_iso else found.filter(participant=user.participant_id or 0)


def runs_for(user: User, day: date) -> QuerySet[RealTimeRun]:
    """Return a day's runs, the latest first. Only the ISO sees them."""
    require(user, *ISO_ROLES)
    found = RealTimeRun.objects.filter(day=day).defer("files").order_by("-id")
    return found.select_related("entry", "outcome__publication__entry")


def publications(day: date) -> QuerySet[RealTimePublication]:
    """Return a day's publications, the latest first."""
    found = RealTimePublication.objects.filter(day=day).order_by("-id")
    return found.select_related("entry", "outcome")


def review_of(run: RealTimeRun | None) -> list[dict[str, Any]]:
    """Return the hours of a run's result, or none if it has none."""
    if run is None or run.status != "cleared":
        return []
    return _review(run.outcome.files[RECORD])


@lru_cache(16)
def _review(digest: str) -> list[dict[str, Any]]:
    from dasi.output.real_time.review import hourly_review

    return hourly_review(json.loads(load_files({RECORD: digest})[RECORD]))
