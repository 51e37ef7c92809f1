"""What the ISO's reviewers record of resources and participants."""

from datetime import date

from market.units import Kilowatts
from registry import audit
from registry.access import require
from registry.guards import written
from registry.models import Participant, Resource, Role, User
from registry.notices import Draft, notify


def set_profile(
    *,
    actor: User | None,
    resource: Resource,
    cnr_capability: Kilowatts | None,
    reserve_zone: str,
    settlement_only: bool,
    poorly_performing: bool,
) -> None:
    require(actor, Role.REVIEWER)
    facts = {
        "cnr_capability": cnr_capability,
        "reserve_zone": reserve_zone and written(reserve_zone, "reserve_zone")[:200],
        "settlement_only": settlement_only,
        "poorly_performing": poorly_performing,
    }
    with audit.operation() as now:
        entry = audit.record(now, actor, "resource.profiled", f"resource {resource}", **facts)
        resource.profiles.create(entry=entry, **facts)


def set_outage(*, actor: User | None, resource: Resource, month: date, approved: bool) -> None:
    require(actor, Role.REVIEWER)
    month = month.replace(day=1)
    with audit.operation() as now:
        facts = {"month": f"{month:%Y-%m}", "approved": approved}
        entry = audit.record(now, actor, "resource.outage", f"resource {resource}", **facts)
        resource.outages.create(month=month, approved=approved, entry=entry)


def set_commercial_operation(*, actor: User | None, resource: Resource, day: date) -> None:
    """Record the day of Commercial Operation of a resource that did not qualify on this server."""
    require(actor, Role.REVIEWER)
    with audit.operation() as now:
        subject = f"resource {resource}"
        entry = audit.record(now, actor, "resource.commercial", subject, day=day.isoformat())
        resource.commercial_operations.create(day=day, entry=entry)


def set_assurance(
    *, actor: User | None, participant: Participant, compliant: bool, reason: str
) -> None:
    require(actor, Role.REVIEWER)
    reason = written(reason, "reason")
    with audit.operation() as now:
        subject = f"participant {participant}"
        entry = audit.record(now, actor, "participant.assurance", subject, compliant=compliant)
        participant.assurances.create(compliant=compliant, reason=reason, entry=entry)
        heading = f"Financial assurance: you are {'' if compliant else 'not '}in compliance"
        notify(now, [Draft(participant.pk, f"entry {entry.pk}", heading, reason)])
