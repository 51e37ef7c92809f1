"""What the sale of a resource does to the periods that are still in qualification."""

from datetime import date, datetime

from market.calendar import period_start
from market.faults import Conflict
from market.tables import table_text
from qualification.loaders.tables import STORED_TABLES, stored_tables
from qualification.models import ACCEPTED, LIVE, Qualification
from qualification.operations.guards import mark_changed
from qualification.tables.filings.kinds import Kind
from registry import audit
from registry.models import Participant, Resource, User


def follow_sale(
    now: datetime, actor: User | None, resource: Resource, buyer: Participant, start: date
) -> None:
    """Name the buyer in each unpublished period from `start`. Call it inside an operation.

    A filing is its maker's alone, so a live one of the seller's is a `Conflict`.
    """
    for qualification in Qualification.objects.filter(published_at=None):
        if period_start(qualification.pk) < start:
            continue
        live = qualification.filings.filter(resource=resource.code, status__in=LIVE)
        # An accepted deactivation notice binds the buyer too.
        live = live.exclude(kind=Kind.DEACTIVATION, status__in=ACCEPTED)
        if filing := live.exclude(participant=buyer).first():
            raise Conflict(
                f"{filing.participant} has a filing for {resource} in {qualification.period}. "
                "It must be withdrawn or rejected first."
            )
        old = list(stored_tables(qualification, "resources")["resources"])
        new = [
            {**row, "participant": buyer.name} if row["resource"] == resource.code else row
            for row in old
        ]
        if new != old:
            text = table_text(STORED_TABLES["resources"], new)
            action, subject = "qualification.loaded", qualification.subject
            entry = audit.record(now, actor, action, subject, resources=audit.digest(text))
            qualification.tables.create(
                name="resources", text=text, rows=len(new), adds=False, entry=entry
            )
            mark_changed(qualification, figures_are_current=False)
