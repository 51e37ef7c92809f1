"""Keeping an upload from changing what the day-ahead market has published (III.2.9B)."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from itertools import product

from dasi.models import CorrectedPublication, Publication
from energy.loaders.series import label_of
from market.faults import MOST_FAULTS, Fault, Refusal
from market.grid.offers import ENERGY_OFFERS, PUMP_BIDS, UNIT_OFFERS
from market.grid.series import DA_PRICES, JOIN
from market.grid.terms import EnergyMarket
from registry.loaders.offers import OfferChanges
from registry.loaders.series import SeriesChange
from registry.models import IntervalDay, UnitDay

_OFFERS = (UNIT_OFFERS.name, ENERGY_OFFERS.name, PUMP_BIDS.name)


def check_published_days(series: Iterable[SeriesChange], offers: OfferChanges) -> None:
    """Refuse changes to a published day.

    A row that repeats what is stored changes nothing, so it passes. So does a price or an offer for
    a location or an asset that had none when the day was published.
    """
    published = dict(Publication.objects.values_list("day__day", "entry"))
    published |= CorrectedPublication.objects.values_list("day__day", "entry")
    changed = [*_in_series(series, published), *_in_offers(offers, published)]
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


def _in_series(
    series: Iterable[SeriesChange], published: Mapping[date, int]
) -> Iterator[tuple[str, date, str]]:
    for change in (each for each in series if each.kind in (*DA_PRICES, "day_ahead")):
        for day in published.keys() & change.days:
            names = set(change.names_on(day))
            if names and change.kind in DA_PRICES:
                then = IntervalDay.objects.filter(
                    kind=change.kind, day=day, entry__lte=published[day]
                )
                names &= set(then.values_list("name", flat=True))
            for name in names:
                yield label_of(change.kind), day, ", ".join(filter(None, name.split(JOIN)))


def _in_offers(
    offers: OfferChanges, published: Mapping[date, int]
) -> Iterator[tuple[str, date, str]]:
    ahead = UnitDay.objects.filter(market=EnergyMarket.DAY_AHEAD)
    for table, day in product(_OFFERS, published):
        if codes := offers.assets(table, EnergyMarket.DAY_AHEAD, day):
            then = ahead.filter(table=table, day=day, entry__lte=published[day])
            for code in codes.intersection(then.values_list("asset__code", flat=True)):
                yield table, day, code
