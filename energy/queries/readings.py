"""Readings as a user may see them: on the days that its participant reads or owns their asset."""

import json
from collections import Counter, defaultdict
from collections.abc import Iterable
from datetime import date, datetime
from enum import StrEnum
from typing import TYPE_CHECKING, NamedTuple

from django.db.models import Max, Q, QuerySet

from energy.loaders.gaps import hours_lacking
from energy.loaders.series import READINGS
from energy.models import Receipt
from energy.rules.deadlines import correction_deadline, host_reading_due, reading_due
from market.calendar import day_hours, days_from, days_of_month, operating_day
from market.grid.terms import AssetKind
from market.series import MISSING
from registry.loaders.grid import current_ownership
from registry.loaders.readers import Readers, domain_hosts
from registry.models import Asset, AuditEntry, IntervalDay, ReaderAssignment, User
from registry.receipts import Replaced

if TYPE_CHECKING:
    from energy.loaders.changes import Changes

LOSS_DATA = "readings.loss_data_provided"


class State(StrEnum):
    """Whether a day's readings came in time, came late, are still due, or are overdue."""

    IN = "in"
    LATE = "late"
    DUE = "due"
    MISSING = "missing"


class AssetDay(NamedTuple):
    """The state of one asset's readings for one day."""

    asset: Asset
    day: date
    state: State
    hours: int
    """How many have a reading."""
    completed_at: datetime | None
    reader: str | None
    due_at: datetime
    """When the first readings are due."""

    @property
    def closes_at(self) -> datetime:
        """Return the deadline for correcting them."""
        return correction_deadline(self.day, self.asset.kind, self.asset.profiled).at


class Reading(NamedTuple):
    """One interval's metered energy."""

    start: datetime
    minutes: int
    mwh: int


class InService:
    """Whether an asset has an owner on a day, or a given owner. A tie line needs none."""

    def __init__(self, assets: Iterable[Asset], owner: int | None = None) -> None:
        self.owner, wanted = owner, {each.pk for each in assets}
        self.spans: dict[int, list[tuple[date, date]]] = defaultdict(list)
        shares = current_ownership().filter(share__gt=0, **{"participant": owner} if owner else {})
        for asset, start, end in shares.values_list("asset", "start", "end"):
            if asset in wanted:
                self.spans[asset].append((start or date.min, end or date.max))

    def __call__(self, asset: Asset, day: date) -> bool:
        if asset.kind == AssetKind.TIE_LINE and not self.owner:
            return True
        return any(start <= day < end for start, end in self.spans[asset.pk])


def assets_for(user: User) -> QuerySet[Asset]:
    """Return the assets that a user reads or owns on some day, or all of them for the ISO."""
    if user.is_iso:
        return Asset.objects.all()
    assigned = ReaderAssignment.objects.filter(participant=user.participant_id).values("asset")
    read = Q(reader=user.participant_id) | Q(pk__in=assigned)
    owned = current_ownership().filter(participant=user.participant_id).values("asset")
    return Asset.objects.filter(read if user.reads_meters else read | Q(pk__in=owned))


def latest_day(user: User) -> date | None:
    """Return the last day with a reading for any of the user's assets."""
    days = IntervalDay.objects.filter(kind__in=READINGS, name__in=assets_for(user).values("code"))
    found: date | None = days.aggregate(last=Max("day"))["last"]
    return found


def asset_days(
    user: User, first: date, last: date, now: datetime, code: str | None = None
) -> list[AssetDay]:
    """Return the state of each metered asset on each day that has begun, while in service."""
    visible = assets_for(user).exclude(kind=AssetKind.UNMETERED_LOAD)
    visible = visible if code is None else visible.filter(code=code)
    assets = list(visible)
    in_service, owned = InService(assets), InService(assets, user.participant_id)
    arrived = _arrivals(visible, first, last)
    found, readers, is_iso, is_owner = [], Readers(), user.is_iso, not user.reads_meters
    loss_data = _loss_data_times(first, last)
    company = None if is_iso else str(user.participant)
    for number in range(first.toordinal(), min(last, operating_day(now)).toordinal() + 1):
        day = date.fromordinal(number)
        due_by: dict[str | None, datetime] = {}
        if day in loss_data:
            due = host_reading_due(day, loss_data[day])
            due_by = dict.fromkeys(domain_hosts(readers, day).values(), due)
        for asset in assets:
            reader = readers.on(asset.code, day)
            due = due_by.get(reader) or reading_due(day)
            whole = is_iso or reader == company
            if in_service(asset, day) if whole else is_owner and owned(asset, day):
                hours, at = arrived.get((asset.code, day), (0, None))
                if at:
                    state = State.IN if at < due else State.LATE
                else:
                    state = State.DUE if now < due else State.MISSING
                found.append(AssetDay(asset, day, state, hours, at, reader, due))
    return found


def _loss_data_times(first: date, last: date) -> dict[date, datetime]:
    """Return when the ISO provided each day's loss data, where staff have recorded it."""
    days = {f"loss data of {day}": day for day in days_from(first, last)}
    entries = AuditEntry.objects.filter(action=LOSS_DATA, subject__in=days).order_by("number")
    return {
        days[subject]: datetime.fromisoformat(json.loads(details)["provided_at"])
        for subject, details in entries.values_list("subject", "details")
    }


def month_states(user: User, month: date, now: datetime) -> dict[date, Counter[State]]:
    """Return, for each day of a month, how many of the user's assets are in each state."""
    counts: dict[date, Counter[State]] = defaultdict(Counter)
    for each in asset_days(user, month, days_of_month(month)[-1], now):
        counts[each.day][each.state] += 1
    return dict(counts)


def day_readings(user: User, code: str, day: date, now: datetime) -> tuple[AssetDay, list[Reading]]:
    """Return an asset's state and readings for a day.

    Another participant's asset, like an unknown one, raises `Asset.DoesNotExist`.
    """
    from energy.loaders.changes import stored_days

    if not (found := asset_days(user, day, day, now, code)):
        raise Asset.DoesNotExist
    return found[0], [
        Reading(series.start + n * series.step, series.step.seconds // 60, mwh)
        for series in (stored_days(kind, (code,), (day, day)) for kind in READINGS)
        for n, mwh in enumerate(series.values[0].tolist())
        if mwh != MISSING
    ]


def receipts_for(user: User) -> QuerySet[Receipt]:
    """Return receipts, the latest first: all for the ISO, and otherwise the user's own."""
    receipts = Receipt.objects.select_related("participant", "entry").order_by("-pk")
    return receipts if user.is_iso else receipts.filter(participant=user.participant_id or 0)


def changes_of(receipt: Receipt) -> "Changes":
    """Return the readings that a receipt added or corrected."""
    from energy.loaders.changes import Changes, stored_days

    names, days = tuple(receipt.assets), (receipt.first_day, receipt.last_day)
    old, new = (
        {kind: stored_days(kind, names, days, as_of) for kind in READINGS}
        for as_of in (receipt.entry_id - 1, receipt.entry_id)
    )
    return Changes(old, new)


def replaced_receipts(receipts: Iterable[Receipt]) -> dict[int, Replaced]:
    """Return, by id, the receipts whose values have been corrected since.

    One query finds those whose days were stored again, and only their values are compared.
    """
    if not (receipts := list(receipts)):
        return {}
    later = IntervalDay.objects.filter(
        kind__in=READINGS,
        day__range=(min(r.first_day for r in receipts), max(r.last_day for r in receipts)),
        name__in={name for each in receipts for name in each.assets},
        entry__gt=min(each.entry_id for each in receipts),
    )
    latest = defaultdict(list)
    for name, day, entry in later.values_list("name", "day").annotate(Max("entry")).order_by():
        latest[name].append((day, entry))

    def is_stored_again(receipt: Receipt) -> bool:
        return any(
            receipt.first_day <= day <= receipt.last_day and entry > receipt.entry_id
            for name in receipt.assets
            for day, entry in latest[name]
        )

    compared = {each.pk: _corrected(each) for each in filter(is_stored_again, receipts)}
    return {number: found for number, found in compared.items() if found}


def _corrected(receipt: Receipt) -> Replaced | None:
    """Return the assets for which a value that a receipt stored has been corrected since."""
    from energy.loaders.changes import stored_days

    names, days = tuple(receipt.assets), (receipt.first_day, receipt.last_day)
    changes, assets, count = changes_of(receipt), set(), 0
    for kind, stored in changes.where.items():
        lost = stored & (changes.new[kind].values != stored_days(kind, names, days).values)
        assets |= {(name,) for name, row in zip(names, lost, strict=True) if row.any()}
        count += int(lost.sum())
    return Replaced(assets, count == len(changes)) if count else None


def _arrivals(
    assets: QuerySet[Asset], first: date, last: date
) -> dict[tuple[str, date], tuple[int, datetime | None]]:
    """How many hours have a reading of either kind, and when the day first had them all."""
    versions = IntervalDay.objects.filter(
        kind__in=READINGS, day__range=(first, last), name__in=assets.values("code")
    )
    lacking: dict[tuple[str, date], frozenset[int]] = {}
    completed: dict[tuple[str, date], int] = {}
    for _, name, day, entry, lacks in hours_lacking(versions.order_by("entry_id")):
        key = name, day
        lacking[key] = lacking.get(key, lacks) & lacks
        if not lacking[key]:
            completed.setdefault(key, entry)
    entries = AuditEntry.objects.only("at").in_bulk(set(completed.values()))
    lengths = {day: len(day_hours(day)) for day in {day for _, day in lacking}}
    return {
        key: (lengths[key[1]] - len(lacks), None if lacks else entries[completed[key]].at)
        for key, lacks in lacking.items()
    }
