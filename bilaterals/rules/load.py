"""Capacity Load Obligation Bilaterals (III.13.5.2)."""

from collections.abc import Container, Iterator
from datetime import date

from market.areas import AreaKind, Areas
from market.calendar import period_label, period_of
from market.faults import Fault
from market.positions.limits import Breach

RULE = "III.13.5.2"


def load_breaches(in_default: Container[str], *parties: str) -> list[Breach]:
    """Return a breach for each party that lacks financial assurance (III.1.4.3(c)).

    Each is private to its party, so that nobody can learn of it by checking a trade.
    """
    return [
        Breach("III.1.4.3(c)", "It does not comply with the Financial Assurance Policy", None, name)
        for name in parties
        if name in in_default
    ]


def load_faults(first: date, last: date, zone: str, areas: Areas) -> Iterator[Fault]:
    """Yield what is wrong with a load obligation bilateral's term or zone (III.13.5.2).

    The MW have no limit, since a Capacity Load Obligation may be negative (III.13.7.3.1).
    """
    if last < first:
        yield Fault("this is before the first month", column="last_month", rule=RULE)
    elif period_of(last) != period_of(first):
        message = f"the term must end within {period_label(period_of(first))}"
        yield Fault(message, column="last_month", rule=RULE)
    zones = [name for name, area in areas.items() if area.kind is not AreaKind.INTERFACE]
    if zone not in zones:
        message = f"this must be one of {', '.join(zones)}"
        yield Fault(message, column="zone", rule="III.13.5.2.1.2")
