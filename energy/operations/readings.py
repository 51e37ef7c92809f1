"""An Assigned Meter Reader's submissions and corrections (M-28, 9.1 and 12.3; III.3.6)."""

from typing import TYPE_CHECKING, NamedTuple

from django.db import transaction

from energy.models import Receipt
from energy.operations.storing import span_of, store_all
from energy.queries.readings import assets_for
from market.faults import Conflict
from market.tables import Case
from registry import arrivals, audit
from registry.access import require
from registry.loaders.series import series_digest
from registry.models import Role, User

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
    with arrivals.submission(in_order=True) as now, audit.operation(subject):
        assets = {each.code: each for each in assets_for(actor)}
        if not assets.keys() >= set(names):
            raise Conflict("The assets that you read have just changed. Send the readings again.")
        changes = Changes({kind: stored_days(kind, names, days) for kind in new}, new)
        validation.check_changes(changes, assets, now)
        added = changes.added
        counts = {
            "added": added,
            "corrected": len(changes) - added,
            "unchanged": changes.given - len(changes),
        }
        entry = audit.record(now, actor, "readings.submitted", subject, **counts, **digests)
        store_all(series, entry)
        validation.check_sums(names, days, changes)
        receipt = Receipt(
            participant_id=actor.participant_id or 0,
            entry=entry,
            first_day=days[0],
            last_day=days[1],
            assets=changes.assets,
            warnings=[str(each) for each in upload.warnings[:MOST_WARNINGS]],
            **counts,
        )
        if check_only:
            transaction.set_rollback(True)
        else:
            receipt.save()
    return Submitted(receipt, changes)
