"""Participants' own trades of Forward Reserve Obligations, for settlement (M-28, 3.1.2)."""

from collections.abc import Iterator, Sequence
from datetime import date
from itertools import groupby
from typing import Any

from dasi.loaders.zones import with_zones
from energy.models import InternalBilateral
from energy.rules.forward.terms import Product
from energy.rules.inputs import FORWARD_KINDS
from market.calendar import HOUR, day_hours


def traded_rows(days: Sequence[date]) -> Iterator[dict[str, Any]]:
    """Yield what is confirmed for some days of one month. The seller takes on the obligation."""
    hours = [hour for day in days for hour in day_hours(day)]
    trades = InternalBilateral.objects.filter(
        kind__in=FORWARD_KINDS, start__lte=hours[-1], end__gt=hours[0]
    )
    for trade in trades.select_related("seller", "buyer", "location").order_by("pk"):
        [place] = with_zones([{"location": trade.location.code}], days[0].replace(day=1))
        settled = {hour: mw for hour, mw in trade.hours.items() if hour < trade.settled_until}
        for mw, run in groupby(hours, settled.get):
            if mw:
                own = list(run)
                yield {
                    "from_participant": trade.buyer.name,
                    "to_participant": trade.seller.name,
                    "reserve_zone": place["reserve_zone"],
                    "product": Product(trade.kind.removeprefix("forward_")),
                    "start": own[0],
                    "end": own[-1] + HOUR,
                    "mw": mw,
                }
