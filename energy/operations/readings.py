"""An Assigned Meter Reader's submissions and corrections (M-28, 9.1 and 12.3; III.3.6)."""

from datetime import date, datetime
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from django.db.models import Max

from energy.loaders import MARKET
from energy.models import Receipt
from energy.operations.consents import check_consents, record_consents
from energy.operations.storing import checked_changes
from energy.queries.readings import LOSS_DATA, assets_for
from energy.rules.deadlines import host_reading_due
from market.calendar import day_bounds
from market.faults import Fault, Refusal
from market.tables import Case
from registry import arrivals, audit
from registry.access import require
from registry.loaders.series import SeriesChange, series_digest, span_of
from registry.models import AuditEntry, ReaderAssignment, Role, User

if TYPE_CHECKING:
    from energy.loaders.changes import Changes

MOST_WARNINGS = 50


class Submitted(NamedTuple):
    """The receipt for some readings, and what they changed."""

    receipt: Receipt
    """After a check, it is not stored and has no id."""
    changes: "Changes"


def submit_readings(*, actor: User, upload: Case, check_only: bool = False) -> Submitted:
    """Store a meter reader's readings, or only check them, and return the receipt and changes.

    `upload` is read with `loading.UPLOADED`. All of it is stored, or none.
    """
    from energy.loaders.changes import Changes, stored_days, whole_days
    from energy.operations import validation

    require(actor, Role.METER_READER)
    series = validation.read_readings(upload, {each.code: each for each in assets_for(actor)})
    names = tuple(sorted({name for each in series.values() for name in each.names}))
    ends = [day for each in series.values() for day in span_of(each)]
    days = min(ends), max(ends)
    new = {kind: whole_days(each, names, days) for kind, each in series.items()}
    digests = {kind: series_digest(each) for kind, each in series.items()}

    subject = f"readings of {actor.participant}"

    def prepare(now: datetime) -> tuple[Submitted, list[SeriesChange]]:
        validation.check_reader(new, str(actor.participant))
        assets = {each.code: each for each in assets_for(actor)}
        changes = Changes({kind: stored_days(kind, names, days) for kind in new}, new)
        validation.check_changes(changes, assets, now)
        check_consents(validation.revised_days(changes, now), upload, by_staff=False)
        to_store = checked_changes(series)
        validation.check_sums(names, days, changes)
        receipt = Receipt(
            participant_id=actor.participant_id or 0,
            entry=AuditEntry(at=now),
            first_day=days[0],
            last_day=days[1],
            assets=changes.assets,
            added=changes.added,
            corrected=len(changes) - changes.added,
            unchanged=changes.given - len(changes),
            warnings=[str(each) for each in upload.warnings[:MOST_WARNINGS]],
        )
        return Submitted(receipt, changes), to_store

    def version() -> object:
        # Only this reader and the ISO's staff change its assets or their readings.
        loaded = AuditEntry.objects.filter(subject__in=(subject, MARKET)).aggregate(Max("number"))
        return loaded, ReaderAssignment.objects.count()

    with arrivals.submission(in_order=True) as now:
        if check_only:
            with audit.snapshot():
                return prepare(now)[0]
        with audit.prepared(partial(prepare, now), version, subject) as (_, (done, to_store)):
            receipt = done.receipt
            counts = {name: getattr(receipt, name) for name in ("added", "corrected", "unchanged")}
            record_consents(upload, now, actor)
            entry = audit.record(now, actor, "readings.submitted", subject, **counts, **digests)
            for change in to_store:
                change.store(entry)
            receipt.entry = entry
            receipt.save()
    return done


def record_loss_data(*, actor: User, day: date, provided_at: datetime) -> datetime:
    """Record when the ISO provided a day's loss data. Return when hosts' readings are then due."""
    require(actor, Role.SETTLEMENT_ANALYST)
    with audit.operation() as now:
        if not day_bounds(day)[1] <= provided_at <= now:
            message = "this must be after the Operating Day, and not in the future"
            raise Refusal([Fault(message, column="provided_at")])
        audit.record(
            now, actor, LOSS_DATA, f"loss data of {day}", provided_at=provided_at.isoformat()
        )
    return host_reading_due(day, provided_at)
