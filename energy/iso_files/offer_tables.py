"""Write the hourly offers from the ISO's offer reports as the rows of a case."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterator
from datetime import date, datetime
from itertools import groupby
from typing import Any, TypeVar

from energy.iso_files.findings import Findings, Offer
from energy.tables.writing import narrow_text
from market.calendar import day_hours, operating_day
from market.grid.offers import ENERGY_OFFERS, UNIT_OFFERS
from market.grid.terms import WHOLE, Asset, AssetKind, Location, LocationKind, Share

T = TypeVar("T", bound=Hashable)
NOWHERE = Location("MASKED", LocationKind.NODE, "The offer reports give no location")


def offer_tables(found: Findings) -> dict[str, str]:
    terms = [scope | dict(each) for scope, each in _collapsed(found, lambda offer: offer.terms)]
    blocks = [
        scope | {"mw": top, "price": price}
        for scope, each in _collapsed(found, lambda offer: offer.blocks)
        for top, price in each
    ]
    return {
        "unit_offers.csv": narrow_text(UNIT_OFFERS, terms),
        "energy_offers.csv": narrow_text(ENERGY_OFFERS, blocks),
    }


def masked_assets(found: Findings) -> list[Asset]:
    names = sorted({asset for asset, _ in found.leads})
    return [Asset(name, AssetKind.GENERATOR, NOWHERE.location) for name in names]


def masked_shares(found: Findings) -> list[Share]:
    """Return shares that make each asset's Lead Market Participant its sole owner.

    The reports do not name owners. A share ends when a report gives a different lead.
    """
    shares: list[Share] = []
    for (asset, lead), own in groupby(sorted(found.leads.items()), lambda e: (e[0][0], e[1])):
        start = next(own)[0][1] if shares and shares[-1].asset == asset else None
        if start:
            shares[-1] = shares[-1]._replace(end=start)
        shares.append(Share(asset, lead, WHOLE, start))
    return shares


def _collapsed(found: Findings, part: Callable[[Offer], T]) -> Iterator[tuple[dict[str, Any], T]]:
    """Yield the commonest offer of each complete day as a `day` row, and other hours singly."""
    days: dict[tuple[date, str, str], dict[datetime, T]] = defaultdict(dict)
    for slot, (offer, _) in sorted(found.offers.items(), key=lambda each: each[0]):
        if value := part(offer):
            days[operating_day(slot.start), slot.market, slot.location][slot.start] = value
    for (day, market, asset), hours in sorted(days.items()):
        scope, usual = {"asset": asset, "market": market}, None
        if len(hours) == len(day_hours(day)):
            [(usual, _)] = Counter(hours.values()).most_common(1)
            yield scope | {"day": day}, usual
        yield from ((scope | {"hour_start": at}, own) for at, own in hours.items() if own != usual)
