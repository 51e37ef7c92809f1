"""What has been published for each day, kept as series for its settlement."""

import json
from collections import defaultdict
from collections.abc import Iterator
from datetime import UTC, date, datetime

from django.db.models import Max

from dasi.models import CorrectedPublication, MarketDay, Publication
from dasi.rules.ancillary.inputs import Published
from dasi.rules.products import Product
from market.calendar import HOUR, day_hours
from market.grid.terms import LMP_PLACES
from market.series import MISSING
from market.units import to_fixed
from registry.loaders.series import load_series
from registry.models import IntervalDay

STRIKES, AWARDS, PRICES = "ancillary_strikes", "ancillary_awards", "ancillary_prices"
JOIN = "\t"
"""Between the asset and the product that name an award, and its zonal adder among the prices."""


def published_on(day: date, as_of: int | None = None) -> Published:
    """Return a day's strikes, prices and awards, now or as of an audit entry."""
    prices: dict[datetime, dict[str, int]] = defaultdict(dict)
    awards: dict[datetime, dict[tuple[str, Product], int]] = defaultdict(dict)
    adders: dict[datetime, dict[tuple[str, Product], int]] = defaultdict(dict)
    for name, hour, price in hourly_values(PRICES, day, as_of):
        asset, _, product = name.rpartition(JOIN)
        if not asset:
            prices[hour][name] = price
        elif price:
            adders[hour][asset, Product(product)] = price
    for name, hour, mwh in hourly_values(AWARDS, day, as_of):
        asset, product = name.split(JOIN)
        awards[hour][asset, Product(product)] = mwh
    strikes = {hour: strike for _, hour, strike in hourly_values(STRIKES, day, as_of)}
    return Published(strikes, dict(prices), dict(awards), zonal_adders=dict(adders))


def published_with_offers(day: date, as_of: int) -> Published:
    """Return what was published, with the offer prices at which it cleared, after mitigation."""
    offers: dict[datetime, dict[tuple[str, Product], int]] = defaultdict(dict)
    corrected, first = (
        each.filter(day__day=day, entry__lte=as_of).values_list("outcome__record", flat=True)
        for each in (CorrectedPublication.objects, Publication.objects)
    )
    record = corrected.first() or first.first()
    # A day with awards has strikes, so each of its offers has a conduct test.
    for hour in json.loads(record)["hours"] if record else ():
        own = offers[datetime.fromisoformat(hour["hour_start"]).astimezone(UTC)]
        for test in hour["conduct"]:
            for product, offered in test["offered"].items():
                mitigated = test["asset"] in hour["mitigated"] and product in test["failed"]
                price = test["benchmark"] if mitigated else offered
                own[test["asset"], Product(product)] = to_fixed(price, LMP_PLACES)
    return published_on(day, as_of)._replace(offer_prices=dict(offers))


def zonal_prices(zone: str, first: date, last: date) -> Iterator[tuple[datetime, dict[str, str]]]:
    """Yield each published hour in which a Reserve Zone has prices of its own, as their text."""
    for day in MarketDay.objects.filter(day__range=(first, last), publication__isnull=False):
        record = day.current_publication.outcome.record
        for hour in json.loads(record)["hours"] if '"reserve_zones"' in record else ():
            if own := hour.get("reserve_zones", {}).get(zone):
                yield datetime.fromisoformat(hour["hour_start"]), own


def published_versions(first: date, last: date) -> dict[tuple[str, date], int]:
    """Return, for each kind and day that has data, the audit entry that last changed it."""
    days = IntervalDay.objects.filter(kind__in=(STRIKES, AWARDS, PRICES), day__range=(first, last))
    found = days.values("kind", "day").annotate(last=Max("entry"))
    return {(kind, day): entry for kind, day, entry in found.values_list("kind", "day", "last")}


def hourly_values(
    kind: str, day: date, as_of: int | None = None
) -> Iterator[tuple[str, datetime, int]]:
    """Yield the name, hour and value of each stored value of one kind on a day."""
    series = load_series(kind, None, step=HOUR, as_of=as_of, days=(day, day))
    hours = [hour for hour in day_hours(day) if hour >= series.start]
    for name, values in zip(series.names, series.values.tolist(), strict=True):
        pairs = zip(hours, values, strict=False)
        yield from ((name, hour, value) for hour, value in pairs if value != MISSING)
