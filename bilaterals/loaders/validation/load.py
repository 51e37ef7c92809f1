"""Capacity Load Obligation Bilaterals, which are approved once they are confirmed."""

from datetime import datetime

from bilaterals.loaders.validation.placing import Placement, refuse
from bilaterals.rules.deadlines import final_deadline
from bilaterals.rules.load import load_breaches, load_faults
from bilaterals.tables.terms import Terms
from market.calendar import period_of
from market.faults import Fault, Refusal
from market.positions.limits import Breach
from registry.loaders.participants import in_default
from registry.loaders.positions import load_positions
from registry.models import Participant


def place(terms: Terms, now: datetime) -> Placement:
    first, columns = terms["first_month"], ("transferring", "acquiring")
    areas = load_positions(period_of(first), first).areas
    named = Participant.objects.filter(name__in=[terms[column] for column in columns])
    known = dict(named.values_list("name", "pk"))
    unknown = [
        Fault("there is no such participant", column=column, value=terms[column])
        for column in columns
        if terms[column] not in known
    ]
    refuse([*unknown, *load_faults(first, terms["last_month"], terms["zone"], areas)])
    if len(known) == 1:
        raise Refusal([Fault("a participant cannot trade with itself", column="acquiring")])
    return Placement(known[terms["transferring"]], known[terms["acquiring"]], final_deadline(first))


def breaches(terms: Terms, placed: Placement, now: datetime) -> list[Breach]:
    """Return each party's lack of financial assurance, unless the trade only ends another."""
    parties = (terms["transferring"], terms["acquiring"]) if terms["mw"] else ()
    return load_breaches(in_default(), *parties)
