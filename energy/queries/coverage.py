"""Which inputs are in for each day, and who lacks them. For the ISO's staff."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from enum import StrEnum
from typing import NamedTuple

from django.db.models import Count

from billing.loaders.inputs import current_versions, held_rows
from billing.models import InputVersion
from energy.loaders import MARKET
from energy.loaders.inventory import Lacking, inventories
from energy.loaders.series import AHEAD, OPTIONAL_SERIES, READINGS, REAL, label_of
from energy.loaders.tables import BY_NAME
from market.calendar import day_hours
from market.grid.offers import UNIT_TABLES
from market.grid.terms import AssetKind, LocationKind
from registry import audit
from registry.access import require
from registry.loaders.grid import current_ownership
from registry.models import Asset, UnitDay, User
from registry.models.people import ISO_ROLES

NEEDED = (AHEAD, REAL, "meters")
OPTIONAL = (*OPTIONAL_SERIES, *(table.name for table in UNIT_TABLES))


class State(StrEnum):
    """How much of a needed input a day has."""

    COMPLETE = "complete"
    PARTIAL = "partial"
    MISSING = "missing"


class Cover(NamedTuple):
    """One needed input on one day."""

    input: str
    state: State
    needed: int
    lacking: dict[str, list[int]]
    """By location or asset, the hours without a value, counted from 0."""

    @property
    def short(self) -> int:
        """Return how many locations or assets lack a value."""
        return len(self.lacking)


class DayCover(NamedTuple):
    """Which inputs one day has."""

    day: date
    needed: list[Cover]
    others: dict[str, int]
    """How many series each optional input has. An asset's offers or flags are one."""

    @property
    def is_complete(self) -> bool:
        """Return whether the day has every input that it needs."""
        return all(each.state is State.COMPLETE for each in self.needed)


def coverage(user: User, days: Sequence[date]) -> list[DayCover]:
    """Return which inputs each day has and lacks. `days` are consecutive, and in one month."""
    require(user, *ISO_ROLES)
    with audit.snapshot():
        stored = inventories(days[0], days[-1])
        offers = UnitDay.objects.filter(day__range=(days[0], days[-1])).values_list("table", "day")
        sizes = {(k, day): n for k, day, n in offers.annotate(n=Count("asset", distinct=True))}
        assets = list(Asset.objects.values_list("code", "kind", "location__code", "location__kind"))
        shares = list(current_ownership().values_list("asset__code", "start", "end"))
        rights = held_rows(MARKET, [BY_NAME["ftrs"]], days[0].replace(day=1))["ftrs"]
    ends: dict[tuple[date | None, date | None], set[str]] = defaultdict(set)
    for right in rights:
        ends[right["start"], right["end"]].update((right["source"], right["sink"]))
    ever_owned, found = {name for name, _, _ in shares}, []
    for day in days:
        owned = {name for name, start, end in shares if _holds(start, end, day)}
        live = [each for each in assets if each[0] in owned or each[0] not in ever_owned]
        metered = {name for name, kind, _, _ in live if kind != AssetKind.UNMETERED_LOAD}
        own = stored[day]
        real = own.scheduled_at[REAL] | {
            at
            for _, kind, at, where in live
            if kind != AssetKind.TIE_LINE or where == LocationKind.EXTERNAL
        }
        ahead = own.scheduled_at[AHEAD].union(
            *(at for span, at in ends.items() if _holds(*span, day))
        )
        needed = [
            _cover(AHEAD, day, ahead, [own.hours[AHEAD]]),
            _cover(REAL, day, real, [own.hours[REAL]]),
            _cover("meters", day, metered, [own.hours[kind] for kind in READINGS]),
        ]
        others = {kind: own.counts.get(kind) or sizes.get((kind, day), 0) for kind in OPTIONAL}
        found.append(DayCover(day, needed, others))
    return found


def loaded_tables(user: User, month: date) -> list[InputVersion]:
    """Return the versions of the tables, other than interval data, that have rows for a month."""
    require(user, *ISO_ROLES)
    return [
        v
        for each in current_versions(MARKET, BY_NAME.values(), month).values()
        for v in each
        if v.rows
    ]


def _holds(start: date | None, end: date | None, day: date) -> bool:
    return (start or date.min) <= day < (end or date.max)


def _cover(kind: str, day: date, needed: set[str], sources: Sequence[Lacking]) -> Cover:
    whole, lacking = frozenset(range(len(day_hours(day)))), {}
    complete = (name for each in sources for name, lacks in each.items() if not lacks)
    for name in sorted(needed.difference(complete)):
        if hours := whole.intersection(*(each[name] for each in sources if name in each)):
            lacking[name] = sorted(hours)
    state = State.MISSING if not any(sources) else State.PARTIAL if lacking else State.COMPLETE
    return Cover(label_of(kind), state, len(needed), lacking)
