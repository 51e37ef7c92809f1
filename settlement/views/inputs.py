"""A month's capacity inputs."""

from datetime import date
from functools import partial

from django.http import HttpResponse
from django.views.decorators.http import require_POST

from billing.views.inputs import Context, clear_table, inputs_page, outcome
from billing.views.shared import last_month
from billing.views.watching import watch_inputs
from market.tables.partial import sent_tables
from registry.access import SignedIn, for_roles
from registry.models import Role, User
from registry.models.people import ISO_ROLES
from registry.pages.forms import shows_a_form
from registry.pages.uploads import uploaded
from settlement.loaders.held import MARKET, SERIES
from settlement.loaders.months import edition_of, unused_tables
from settlement.operations import clear_input, load_inputs
from settlement.queries import Source, awaited, holdings
from settlement.uploads import read_upload
from settlement.views.lists import HeldList

_HOURLY = {table.name for table in SERIES}


@for_roles(*ISO_ROLES)
@shows_a_form
def inputs(request: SignedIn) -> HttpResponse:
    held = partial(_held, request)
    return inputs_page(request, MARKET, usual_month=last_month, held=held, upload=_upload)


@for_roles(Role.SETTLEMENT_ANALYST)
@require_POST
def clear(request: SignedIn) -> HttpResponse:
    return clear_table(request, MARKET, clear_input)


def _held(request: SignedIn, user: User, month: date) -> Context:
    unused = unused_tables(edition_of(month))
    tables = [each for each in holdings(user, month) if each.size or each.table.name not in unused]
    return {
        "held": HeldList(request, [each for each in tables if each.source != Source.NONE]),
        "absent": [each.table for each in tables if each.source == Source.NONE],
        "awaited": awaited(user, month),
        "clearable": [each.table.name for each in tables if each.can_clear],
    }


def _upload(request: SignedIn, month: date, checking: bool) -> Context:
    upload, recognised = read_upload(uploaded(request), request.POST.get("zones", ""))
    watch_inputs(request, MARKET, sent_tables(upload))
    loaded = load_inputs(actor=request.user, upload=upload, month=month, preview=checking)
    shown = outcome(*loaded, lambda name: "day" if name in _HOURLY else "month")
    return shown | {"recognised": list(recognised.items())}
