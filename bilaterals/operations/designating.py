"""Designating a Supplemental Capacity Resource (III.13.5.3.1)."""

from datetime import date

from bilaterals.rules.deadlines import designation_deadline
from bilaterals.rules.supplemental import designated_days, designation_faults
from bilaterals.stored.holds import confirmed_trades, unreviewed_windows
from bilaterals.stored.vetting.placing import refuse
from bilaterals.stored.vetting.supplemental import designated, month_positions, unit_of
from bilaterals.tables.terms import Terms
from market.calendar import days_from, show_time
from market.faults import Conflict, Fault, Refusal
from market.positions.limits import Breach
from registry import arrivals, audit
from registry.access import require
from registry.models import Resource, SupplementalDesignation, User
from registry.models.people import BIDDING_ROLES


def designate(*, actor: User, terms: Terms) -> dict[date, Breach | None]:
    """Gives each day of the term, with why it was rejected if it was."""
    require(actor, *BIDDING_ROLES)
    code, first, last, mw = (terms[name] for name in ("resource", "first_day", "last_day", "mw"))
    with arrivals.submission() as now, audit.operation():
        positions, month = month_positions(first)
        resource = Resource.objects.filter(code=code, participant=actor.participant_id).first()
        if resource is None or code not in positions.holders:
            raise Refusal([Fault("you have no such resource in that period", column="resource")])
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
        listed = [day.isoformat() for day in accepted]
        entry = audit.record(
            now, actor, "resource.designated", f"resource {code}", mw=mw, days=listed
        )
        SupplementalDesignation.objects.bulk_create(
            SupplementalDesignation(resource=resource, day=day, mw=mw, entry=entry)
            for day in accepted
        )
        return days
