"""The home page: what needs attention, from every app."""

from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.http import require_safe

from bilaterals.views import attention as bilaterals
from billing.views import attention as billing
from dasi.views import attention as day_ahead
from energy.ancillary import attention as ancillary
from energy.real_time import attention as real_time
from energy.reserves import attention as reserves
from energy.views import attention as energy
from fca.views import attention as auctions
from fca.views.reconfiguration import attention as reconfiguration
from qualification.views import attention as qualification
from registry.access import SignedIn
from registry.pages.attention import SOON, Provider, gather
from registry.queries import notices_for
from registry.views import attention as accounts
from settlement.views import attention as capacity

ATTENTION: list[Provider] = [
    auctions.needs_attention,
    qualification.needs_attention,
    bilaterals.needs_attention,
    reconfiguration.needs_attention,
    billing.needs_attention,
    capacity.needs_attention,
    energy.needs_attention,
    ancillary.needs_attention,
    reserves.needs_attention,
    day_ahead.needs_attention,
    real_time.needs_attention,
    accounts.needs_attention,
]
FOR_METER_READERS: list[Provider] = [energy.needs_attention]
ITEMS_IN_VIEW = 8
NOTICES_IN_VIEW = 3


@require_safe
def home(request: SignedIn) -> HttpResponse:
    user, now = request.user, timezone.now()
    if user.manages_accounts:
        return redirect("users")
    items = gather(FOR_METER_READERS if user.reads_meters else ATTENTION, user, now)
    duties = [each for each in items if not (each.is_optional or each.is_news)]
    context = {
        "now": now,
        "soon": now + SOON,
        "duties": duties[:ITEMS_IN_VIEW],
        "further_duties": duties[ITEMS_IN_VIEW:],
        "options": [each for each in items if each.is_optional and not each.is_news],
        "news": [each for each in items if each.is_news],
        "notices": notices_for(user)[:NOTICES_IN_VIEW],
    }
    return render(request, "fcm/home.html", context)
