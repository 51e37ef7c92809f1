"""The interval values that differ between two runs of a month. For the ISO's staff."""

from collections.abc import Iterator
from datetime import date, datetime
from itertools import islice
from typing import NamedTuple

from billing.loaders.changes import differing
from billing.models import Job
from energy.loaders.series import label_of
from energy.rules.inputs import STEPS
from market.grid.series import DA_PRICES, JOIN, RT_PRICES
from market.grid.terms import COMPONENTS, LMP_PLACES, MWH_PLACES
from market.units import fixed_text
from registry.access import require
from registry.models import IntervalDay, User
from registry.models.people import ISO_ROLES

MOST_VALUES = 50
_COMPONENT = dict(zip((*DA_PRICES, *RT_PRICES), 2 * COMPONENTS, strict=True))
_IN_MW = ("telemetry", "dispatch")


class Difference(NamedTuple):
    """One interval's value in each of two runs."""

    input: str
    name: str
    start: datetime
    before: str
    """Empty if there was no value."""
    after: str
    unit: str


def differences(user: User, before: Job, after: Job) -> list[Difference]:
    """Return the first `MOST_VALUES` interval values that differ between two runs' inputs."""
    require(user, *ISO_ROLES)
    every = (
        each
        for stamp in differing(before.stamps, after.stamps)
        for label, _, day in [stamp.rpartition(" of ")]
        for kind in STEPS
        if label_of(kind) == label
        for each in _of_day(kind, date.fromisoformat(day), before.as_of, after.as_of)
    )
    return list(islice(every, MOST_VALUES))


def _of_day(kind: str, day: date, before: int, after: int) -> Iterator[Difference]:
    from energy.loaders.changes import Changes, stored_days

    rows = IntervalDay.objects.filter(kind=kind, day=day, entry__gt=before, entry__lte=after)
    names = tuple(rows.values_list("name", flat=True).order_by("name").distinct()[:MOST_VALUES])
    old, new = ({kind: stored_days(kind, names, (day, day), n)} for n in (before, after))
    label, places, unit = label_of(kind), MWH_PLACES, "MW" if kind in _IN_MW else "MWh"
    if kind in _COMPONENT:
        label, places, unit = f"{label}, {_COMPONENT[kind]}", LMP_PLACES, "$/MWh"
    for name, start, _, was, now in Changes(old, new)[:MOST_VALUES]:
        texts = ["" if e is None else fixed_text(e, places, grouped=True) for e in (was, now)]
        shown = ", ".join(filter(None, name.split(JOIN)))
        yield Difference(label, shown, start, texts[0], texts[1], unit)
