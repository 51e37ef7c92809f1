"""The ISO's bids to replace capacity that reliability no longer needs (III.13.2.5.2.5(d))."""

from collections import Counter

from django.db.models import Min, Sum

from market.calendar import period_start
from market.positions.holders import RELEASE, Positions, Source
from market.units import Kilowatts
from registry.models import Obligation


def to_replace(positions: Positions, before: int | None) -> dict[str, Kilowatts]:
    """Return the MW released for a whole period and not yet bought back, by where to buy them.

    What the ISO has bought since the first release counts against them, in order of area.
    `before` is the audit entry up to which the ledger is read, if not to its end.
    """
    june = Obligation.objects.filter(month=period_start(positions.period))
    june = june.filter(entry__lt=before) if before else june
    releases = june.filter(source=Source.FCA, basis=RELEASE)
    if (first := releases.aggregate(first=Min("entry"))["first"]) is None:
        return {}
    released: Counter[str] = Counter()
    for name, mw in releases.values_list("resource__code", "mw"):
        around = positions.areas.enclosing(positions.holders[name].zone)
        # The ISO buys only for the pool, or for an import-constrained zone.
        is_local = around[0].has_floor and not any(area.has_ceiling for area in around)
        released[around[0].name if is_local else positions.areas.root.name] -= mw
    since = june.filter(source=Source.RECONFIGURATION, entry__gt=first)
    bought, due = max(0, int(since.aggregate(total=Sum("mw"))["total"] or 0)), {}
    for area, mw in sorted(released.items()):
        if mw > bought:
            due[area] = mw - bought
        bought = max(0, bought - mw)
    return due
