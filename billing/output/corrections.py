"""What a corrected rule changes in a run, worded for a page."""

from collections.abc import Iterable, Mapping, Sequence

from market.lines import Code
from market.units import MONEY_PLACES, show_money, to_fixed
from registry.verification import Change


def readable(changes: Iterable[Sequence[str]], codes: Mapping[str, Code]) -> list[Change]:
    """Return a replay's stored changes with each code's label, and with amounts in dollars.

    >>> readable([("the congestion_revenue fund", "-1200.00", "0.00")], {})[0]
    Change(figure='The congestion revenue fund', stored='-$1,200.00', corrected='$0.00')
    """
    found = []
    for figure, *amounts in changes:
        code, _, whose = figure.partition(" of ")
        label = f"{whose}: {codes[code].label}" if code in codes else figure
        if not whose:
            label = figure.replace("_", " ").capitalize()
        found.append(Change(label, *(show_money(to_fixed(a, MONEY_PLACES)) for a in amounts)))
    return found
