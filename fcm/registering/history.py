"""Who changed a record, and when, as the audit log has it."""

import json
from typing import NamedTuple

from django.db.models import Q, QuerySet

from fcm.registering.operations import ADDED, CHANGED
from registry.models import AuditEntry, LeadDesignation, Ownership, User
from registry.queries import audit_log_for

ACTIONS = {
    ADDED: "Added",
    CHANGED: "Changed",
    "resource.transferred": "Changed its owner",
    "resource.profiled": "Recorded its profile",
    "resource.outage": "Recorded an outage",
    "resource.commercial": "Recorded Commercial Operation",
    "participant.assurance": "Recorded its financial assurance",
    "asset.transferred": "Transferred a share",
    "asset.lead_designated": "Designated its lead",
    "asset.reader_assigned": "Assigned its meter reader",
}
UPLOADED = "Uploaded its owners or lead"


class Difference(NamedTuple):
    field: str
    before: str | None
    """None unless a value was replaced."""
    after: str


def history_for(user: User) -> QuerySet[AuditEntry]:
    """Return the changes to single records, newest first."""
    return audit_log_for(user).filter(action__in=ACTIONS)


def history_of(user: User, subject: str) -> QuerySet[AuditEntry]:
    """Return the changes to one record, with the uploads that changed an asset's owners or lead."""
    found = Q(action__in=ACTIONS, subject=subject)
    noun, _, code = subject.partition(" ")
    if noun == "asset":
        for model in (Ownership, LeadDesignation):
            found |= Q(pk__in=model.objects.filter(asset__code=code).values("entry"))
    return audit_log_for(user).filter(found)


def differences(entry: AuditEntry) -> list[Difference]:
    if entry.action not in ACTIONS:
        return []
    details = json.loads(entry.details)
    before, after = details.get("before", {}), details.get("after", details)
    return [Difference(name, before.get(name), _text(value)) for name, value in after.items()]


def _text(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "" if value is None else str(value)
