"""Designating a Supplemental Capacity Resource (III.13.5.3.1)."""

from collections.abc import Sequence
from datetime import date, datetime

from bilaterals.loaders.holds import confirmed_trades, unreviewed_windows
from bilaterals.loaders.validation.placing import refuse
from bilaterals.loaders.validation.supplemental import (
    assignments,
    designated,
    month_positions,
    require_shortage_events,
    unit_of,
)
from bilaterals.operations import SCOPE
from bilaterals.rules.deadlines import designation_deadline
from bilaterals.rules.supplemental import designated_days, designation_faults, removal_faults
from bilaterals.tables.terms import Terms
from market.calendar import days_from, next_month, show_time
from market.faults import Conflict, Fault, Refusal
from market.positions.limits import Breach
from market.units import Kilowatts, show_mw
from registry import arrivals, audit
from registry.access import require
from registry.guards import written
from registry.loaders.owners import owner_of
from registry.models import (
    AuditEntry,
    Resource,
    Role,
    SupplementalAssignment,
    SupplementalDesignation,
    User,
)
from registry.models.people import BIDDING_ROLES
from registry.notices import Draft, notify


def designate(*, actor: User, terms: Terms) -> dict[date, Breach | None]:
    """Designate supplemental capacity, and return each day's breach, or None if accepted."""
    require(actor, *BIDDING_ROLES)
    code, first, last, mw = (terms[name] for name in ("resource", "first_day", "last_day", "mw"))
    with arrivals.submission() as now, audit.operation(SCOPE):
        positions, month = month_positions(first)
        require_shortage_events(first, "first_day")
        holder = positions.holders.get(code)
        if holder is None or holder.participant != str(actor.participant):
            raise Refusal([Fault("you have no such resource in that period", column="resource")])
        resource = Resource.objects.get(code=code)
        unit = unit_of(resource, positions)
        refuse(designation_faults(unit, first, last))
        if now >= (deadline := designation_deadline(first)):
            message = f"It is too late: the deadline for {first} was {show_time(deadline)}"
            raise Conflict([Fault(message, rule="III.13.5.3.1.2")])
        windows = unreviewed_windows(positions.period, first.replace(day=1))
        acquiring = sum(t.mw for t in confirmed_trades(windows, [code]) if t.acquiring == code)
        days = designated_days(
            unit, month, days_from(first, last), mw, designated(resource, first), acquiring
        )
        accepted = [day for day, breach in days.items() if breach is None]
        if not accepted and (breach := days[first]):
            raise Refusal([Fault(breach.text, column="mw", rule=breach.rule)])
        _store(now, actor, "resource.designated", resource, accepted, mw)
        return days


def remove_designation(*, actor: User | None, terms: Terms) -> list[date]:
    """Take some MW off each day of a term, or off none if any day cannot spare them."""
    require(actor, Role.REVIEWER)
    code, first, last, mw = (terms[name] for name in ("resource", "first_day", "last_day", "mw"))
    reason = written(terms["reason"], "reason")
    if not first <= last < next_month(first):
        message = "the term must be at least a day, and end in the month in which it starts"
        raise Refusal([Fault(message, column="last_day")])
    days = days_from(first, last)
    with audit.operation(SCOPE) as now:
        if not (resource := Resource.objects.filter(code=code).first()):
            raise Refusal([Fault("there is no such resource", column="resource")])
        given = assignments(SupplementalAssignment.objects.filter(supplemental=resource))
        refuse(removal_faults(days, mw, designated(resource, first), given))
        entry = _store(now, actor, "resource.undesignated", resource, days, -mw, reason=reason)
        subject = f"A designation of {code} is removed"
        body = f"The ISO has removed {show_mw(mw)} from {first} to {last}. {reason}"
        notify(now, [Draft(owner_of(resource, first).pk, f"entry {entry.pk}", subject, body)])
    return days


def _store(
    now: datetime,
    actor: User | None,
    action: str,
    resource: Resource,
    days: Sequence[date],
    mw: Kilowatts,
    **more: str,
) -> AuditEntry:
    entry = audit.record(now, actor, action, f"resource {resource.code}", mw=mw, days=days, **more)
    SupplementalDesignation.objects.bulk_create(
        SupplementalDesignation(resource=resource, day=day, mw=mw, entry=entry) for day in days
    )
    return entry
