"""Who may take part in a prompt auction: what operates, is deliverable and stays (III.15)."""

from collections.abc import Collection, Iterator, Mapping
from datetime import date

from django.db.models import Max

from fca.models import DeactivationNotice
from market.auction_inputs.deactivation import Deactivation
from market.auction_inputs.eligibility import Readiness
from market.auction_inputs.inputs import Auction
from market.calendar import period_end, prompt_auction_date
from market.faults import Fault
from market.resources import ResourceType, Status
from market.rulebook import AUCTIONS, PROMPT_AUCTION
from registry.models import CommercialOperation, PriceLock, QualifiedCapacity, ResourceProfile


def load_deactivations(
    names: Collection[str], except_imported_with: int | None = None
) -> dict[str, Deactivation]:
    """Return some resources' notices, without those from a period's case that is being remade."""
    stored = DeactivationNotice.objects.order_by("resource")
    if except_imported_with:
        stored = stored.exclude(imported_with=except_imported_with)
    return {
        each.resource: Deactivation(each.notified_on, each.deactivates_on)
        for each in stored
        if each.resource in names
    }


def bound_until(code: str) -> date | None:
    """Return the end of the last period in which a started auction or a lock holds a resource."""
    entered = QualifiedCapacity.objects.filter(
        resource__code=code, period__auctions__is_mock=False, period__auctions__case_digest__gt=""
    )
    locks = PriceLock.objects.filter(resource__code=code)
    periods = (
        entered.aggregate(last=Max("period_id"))["last"],
        locks.aggregate(last=Max("last_period"))["last"],
    )
    return max((period_end(each) for each in periods if each), default=None)


def load_readiness(period: int, statuses: Mapping[str, Status]) -> dict[str, Readiness]:
    """Return what the registry holds of each resource's operation and network capability."""
    days = dict(CommercialOperation.objects.order_by("pk").values_list("resource__code", "day"))
    profiles = ResourceProfile.objects.order_by("pk")
    capability = dict(profiles.values_list("resource__code", "cnr_capability"))
    # A project is existing from the forward auction after it clears, even if it is not built.
    forward = [each.name for each in AUCTIONS.editions if PROMPT_AUCTION not in each.parts]
    once_new = QualifiedCapacity.objects.filter(
        period__lt=period, period__rules__in=forward, status=Status.NEW
    ).exclude(resource__type=ResourceType.IMPORT)
    projects = set(once_new.values_list("resource__code", flat=True))

    def operates(name: str) -> bool:
        if day := days.get(name):
            return bool(day <= prompt_auction_date(period))
        return statuses[name] is Status.NEW or name not in projects

    return {name: Readiness(operates(name), capability.get(name)) for name in statuses}


def unready_faults(case: Auction) -> Iterator[Fault]:
    """Yield a fault for each resource that a case enters for more than the registry allows."""
    statuses = {name: each.status for name, each in case.resources.items()}
    for name, readiness in load_readiness(case.settings.period, statuses).items():
        resource, limit = case.resources[name], readiness.limit()
        if limit and name not in case.deactivated:
            most, reason = limit
            if resource.qualified > max(most, resource.locked):
                message = f"{reason.text}. Correct the resource's page, or qualify it for no more"
                yield Fault(message, "resources", None, "resource", name, reason.rule)
