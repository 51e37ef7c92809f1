"""How far the energy market's results are final, so that no change of owner may reach back."""

from datetime import date

from django.db.models import Max

from billing.models import Run
from dasi.models import Publication, RealTimePublication
from market.calendar import days_of_month

_MARKETS = ("energy", "ancillary", "reserves")


def last_final_day() -> date:
    """Return the last day that is billed or has published results, or `date.min`."""
    issued = Run.objects.filter(market__in=_MARKETS, issue__isnull=False)
    month = issued.aggregate(last=Max("month"))["last"]
    published: date | None = Publication.objects.aggregate(last=Max("day__day"))["last"]
    dispatched: date | None = RealTimePublication.objects.aggregate(last=Max("day"))["last"]
    billed = days_of_month(month)[-1] if month else None
    return max(day or date.min for day in (billed, published, dispatched))
