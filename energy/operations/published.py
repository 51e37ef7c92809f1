"""Keeping an upload from changing what the day-ahead market has published (III.2.9B)."""

from django.db.models import Exists, OuterRef, Q

from dasi.models import CorrectedPublication, Publication
from energy.loaders.series import label_of
from market.faults import MOST_FAULTS, Fault, Refusal
from market.grid.offers import ENERGY_OFFERS, PUMP_BIDS, UNIT_OFFERS
from market.grid.series import DA_PRICES, JOIN
from market.grid.terms import EnergyMarket
from registry.models import AuditEntry, IntervalDay, UnitDay

_OFFERS = (UNIT_OFFERS.name, ENERGY_OFFERS.name, PUMP_BIDS.name)


def check_published_days(entry: AuditEntry) -> None:
    """Refuse what an entry has stored, if it changes a published day. Call it in that operation.

    A row that repeats what is stored changes nothing, so it passes. So does a price or an offer for
    a location or an asset that had none when the day was published.
    """
    new = {"entry": entry, "day__in": Publication.objects.values("day__day")}
    then = {"day__day": OuterRef("day"), "entry__gte": OuterRef("entry")}
    first, corrected = (
        Publication.objects.filter(**then),
        CorrectedPublication.objects.filter(**then),
    )
    published = Q(Exists(first) | Exists(corrected), day=OuterRef("day"))
    priced = IntervalDay.objects.filter(published, kind=OuterRef("kind"), name=OuterRef("name"))
    prices = IntervalDay.objects.filter(Exists(priced), **new, kind__in=DA_PRICES)
    schedules = IntervalDay.objects.filter(**new, kind="day_ahead")
    changed = [
        (label_of(kind), day, ", ".join(filter(None, name.split(JOIN))))
        for rows in (prices, schedules)
        for kind, day, name in rows.values_list("kind", "day", "name")
    ]
    ahead = UnitDay.objects.filter(market=EnergyMarket.DAY_AHEAD, table__in=_OFFERS)
    offered = ahead.filter(published, table=OuterRef("table"), asset=OuterRef("asset"))
    changed += ahead.filter(Exists(offered), **new).values_list("table", "day", "asset__code")
    named = {(table, day): name for table, day, name in sorted(changed, reverse=True)}
    if named:
        raise Refusal(
            Fault(
                f"the day-ahead market has published {day}, and this would change it for {name}: "
                "leave out that day's day-ahead rows, or have the auctioneer correct the day",
                table,
                rule="III.2.9B",
            )
            for (table, day), name in sorted(named.items())[:MOST_FAULTS]
        )
