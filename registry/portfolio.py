"""All that one participant holds, with dates. Nothing from outside its own dates is shown."""

from collections import defaultdict
from datetime import date
from typing import NamedTuple

from django.core.exceptions import PermissionDenied
from django.db.models import Sum

from market.calendar import add_months, period_of, period_start
from market.units import Kilowatts, Price
from registry.loaders.grid import current_ownership
from registry.loaders.leads import leads_on
from registry.loaders.owners import Tenure, ever_owned, owned_on, tenures
from registry.models import Obligation, Participant, PriceLock, Resource, User


class HeldResource(NamedTuple):
    resource: Resource
    start: date | None
    end: date | None


class PeriodObligation(NamedTuple):
    """The sum of a participant's obligations, over the months of a period in which it has any."""

    period: int
    first_month: date
    last_month: date
    resources: int
    lowest: Kilowatts
    highest: Kilowatts


class HeldLock(NamedTuple):
    resource: str
    first_month: date
    last_month: date
    mw: Kilowatts
    rate: Price


class HeldShare(NamedTuple):
    asset: str
    kind: str
    location: str
    share: int
    start: date | None
    end: date | None
    leads_today: bool


class Portfolio(NamedTuple):
    participant: str
    resources: list[HeldResource]
    obligations: list[PeriodObligation]
    locks: list[HeldLock]
    assets: list[HeldShare]


def portfolio_of(user: User, participant: Participant, today: date) -> Portfolio:
    """Return a participant's portfolio, to its own users and the ISO's staff."""
    if not (user.is_iso or user.participant_id == participant.pk):
        raise PermissionDenied("You can see only your own portfolio.")
    resources = Resource.objects.filter(ever_owned(participant.pk))
    owned = {
        pk: [each for each in owners if each.participant == participant]
        for pk, owners in tenures(resources).items()
    }
    return Portfolio(
        participant.name,
        [HeldResource(each, start, end) for each in resources for _, start, end in owned[each.pk]],
        _obligations(participant),
        _locks(owned),
        _shares(participant, today),
    )


def _obligations(participant: Participant) -> list[PeriodObligation]:
    lines = Obligation.objects.filter(owned_on(participant.pk, "month")).order_by("month")
    totals: dict[int, dict[date, int]] = defaultdict(lambda: defaultdict(int))
    obligated = defaultdict(set)
    for month, resource, mw in lines.values_list("month", "resource").annotate(total=Sum("mw")):
        totals[period_of(month)][month] += int(mw)
        obligated[period_of(month)].add(resource)
    return [
        PeriodObligation(
            period, min(mw), max(mw), len(obligated[period]), min(mw.values()), max(mw.values())
        )
        for period, mw in totals.items()
    ]


def _locks(owned: dict[int, list[Tenure]]) -> list[HeldLock]:
    found = []
    for lock in PriceLock.objects.select_related("resource").order_by("resource__code", "pk"):
        for _, start, end in owned.get(lock.resource_id, ()):
            first = max(period_start(lock.first_period), start or date.min)
            last = add_months(min(period_start(lock.last_period + 1), end or date.max), -1)
            if first <= last:
                found.append(HeldLock(lock.resource.code, first, last, lock.mw, lock.rate))
    return found


def _shares(participant: Participant, today: date) -> list[HeldShare]:
    own = current_ownership().filter(participant=participant, share__gt=0)
    leads = leads_on(today)
    return [
        HeldShare(
            each.asset.code,
            each.asset.kind,
            each.asset.location.code,
            each.share,
            each.start,
            each.end,
            leads.get(each.asset.code) == participant.name
            and (each.start or date.min) <= today < (each.end or date.max),
        )
        for each in own.select_related("asset__location").order_by("asset__code", "id")
    ]
