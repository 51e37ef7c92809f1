"""An asset's published real-time dispatch, for its lead owner and the ISO. It shows the offers."""

from datetime import date
from typing import NamedTuple

from django.core.exceptions import PermissionDenied

from dasi.loaders.real_time import RealTimeCase, published_outcome, result_file
from dasi.models import RealTimePublication
from dasi.output.real_time.units import REASONS, Dispatched, read_reasons
from energy.loaders.leads import offer_readers
from market.faults import Refusal
from market.grid.tables import ASSETS, OWNERSHIP, ZONED_LOCATIONS
from market.grid.terms import AssetKind, Share
from market.tables.typed import typed
from registry.loaders.leads import assets_led_by
from registry.models import Asset, User

_KINDS = (AssetKind.GENERATOR, AssetKind.DEMAND_RESPONSE, AssetKind.STORAGE_LOAD)


class DispatchDay(NamedTuple):
    """An asset's intervals on a day."""

    asset: str
    day: date
    intervals: list[Dispatched]


def last_published() -> date | None:
    """Return the last day whose real-time market has been published."""
    return RealTimePublication.objects.order_by("day").values_list("day", flat=True).last()


def dispatchable_for(user: User, day: date) -> list[str]:
    """Return the units to offer a user: all, or those that it leads that day."""
    own = assets_led_by(user.participant, day) if user.participant else Asset.objects.none()
    found = Asset.objects.all() if user.is_iso else own
    return list(found.filter(kind__in=_KINDS).values_list("code", flat=True))


def dispatch_day(user: User, asset: str, day: date) -> DispatchDay:
    """Return an asset's dispatch, designations and reasons, as last published."""
    if not (outcome := published_outcome(day)):
        raise Refusal(f"The real-time market of {day} has not been published.")
    if not user.is_iso:
        case = RealTimeCase(outcome.run.files).read(ZONED_LOCATIONS, ASSETS, OWNERSHIP)
        lead = offer_readers(typed(case, OWNERSHIP, Share), day).get(asset)
        if not (user.participant and user.participant.name == lead):
            raise PermissionDenied(
                "You can see only a unit whose lead owner you were on that day, and not an offer "
                "that another participant made."
            )
    if not (intervals := read_reasons(result_file(outcome, REASONS) or "", asset)):
        raise Refusal(f"{asset} had no offer or bid in the real-time market of {day}.")
    return DispatchDay(asset, day, intervals)
