"""A resource's position by month, and what the reviewer records of it."""

from collections.abc import Callable
from datetime import date, datetime
from typing import Any, NamedTuple

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone

from market.calendar import day_bounds, operating_day
from market.tables import MW, Column, Date, Month, Name, Table, YesNo
from market.tables.cells import write_cells
from market.tables.columns import optional
from registry import operations, queries
from registry.access import SignedIn, require
from registry.loaders.positions import profile_of
from registry.models import Obligation, Resource, Role
from registry.pages.forms import (
    TableForm,
    faults_on,
    shows_a_form,
    status_of,
    table_form,
    typed_row,
)
from registry.pages.posting import values_of, watch
from registry.views.lists import EntryList, PositionList


class Fact(NamedTuple):
    table: Table
    record: Callable[..., None]


_AS_OF = Table("as_of", "When.", [Column("as_of", Date(), "")])
_OUTAGE = Table(
    "outage",
    "Outage",
    [
        Column("month", Month(), "As 2018-07."),
        Column("approved", YesNo(), "No cancels an outage that was approved."),
    ],
)
_PROFILE = Table(
    "profile",
    "Profile",
    [
        optional("cnr_capability", MW, "In MW. It limits supplemental designations."),
        optional("reserve_zone", Name(), "Blank if it has no locational requirement.", ""),
        Column("settlement_only", YesNo(), "Whether it is a Settlement Only Resource."),
        Column("poorly_performing", YesNo(), "If so, it may take on no obligation."),
    ],
)
_COMMERCIAL = Table(
    "commercial", "Commercial operation", [Column("day", Date(), "The day that it was achieved.")]
)
_FACTS = (
    Fact(_OUTAGE, operations.set_outage),
    Fact(_PROFILE, operations.set_profile),
    Fact(_COMMERCIAL, operations.set_commercial_operation),
)


@shows_a_form
def position(request: SignedIn, resource_id: int) -> HttpResponse:
    resource = get_object_or_404(queries.resources_for(request.user), pk=resource_id)
    qualified = queries.qualified_for(request.user).filter(resource=resource)
    places = list(qualified.select_related("period", "zone").order_by("period"))
    if not places:
        raise Http404
    asked = request.GET.get("period")
    place = next((each for each in places if str(each.period_id) == asked), places[-1])
    if request.user.role == Role.REVIEWER and request.POST.get("action") in (None, _PROFILE.name):
        watch(request, "Profile", lambda: _profile_values(resource))
    profile = profile_of(resource)
    if request.method == "POST":
        require(request.user, Role.REVIEWER)

    forms = []
    for table, record in _FACTS:
        posted = request.POST.get("action") == table.name
        initial = write_cells(table, vars(profile)) if table is _PROFILE else None
        form = table_form(table, data=request.POST if posted else None, initial=initial)
        forms.append((table, form))
        if table is _PROFILE:
            form.fields["cnr_capability"].label = "CNR Capability"
        if posted:
            with faults_on(form):
                record(actor=request.user, resource=resource, **typed_row(table, form))
                messages.success(request, f"The {table.doc.lower()} of {resource} is recorded.")
                return redirect(f"{request.path}?period={place.period_id}")

    when = table_form(_AS_OF, data=request.GET)
    as_of = _end_of_day(when)
    tenures = queries.tenures_for(request.user, resource)
    # What the ISO has recorded of a resource may be later than its sale.
    is_sold = (tenures[-1].end or date.max) <= operating_day(timezone.now())
    context = {
        "resource": resource,
        "tenures": tenures,
        "places": places,
        "place": place,
        "when": when,
        "as_of": as_of,
        "profile": None if is_sold else profile,
        "commercial": None if is_sold else resource.commercial_operations.order_by("pk").last(),
        "forms": forms if request.user.role == Role.REVIEWER else [],
    } | ({} if when.errors else _ledger(request, resource, place.period_id, as_of))
    status = status_of(when, *(form for _, form in forms))
    return render(request, "registry/position.html", context, status=status)


def _profile_values(resource: Resource) -> dict[str, object]:
    cells = write_cells(_PROFILE, vars(profile_of(resource)))
    return values_of(table_form(_PROFILE, initial=cells))


def _end_of_day(form: TableForm) -> datetime | None:
    if form.cells()["as_of"]:
        with faults_on(form):
            return day_bounds(typed_row(_AS_OF, form)["as_of"])[1] - datetime.resolution
    return None


def _ledger(
    request: SignedIn, resource: Resource, period: int, as_of: datetime | None
) -> dict[str, Any]:
    """Return a resource's months and ledger entries, listing once an entry that spans months."""
    months = queries.position_of(request.user, resource, period, as_of)
    entries: dict[tuple[int, str, str, int, int], list[Obligation]] = {}
    for month in months:
        for line in month.lines:
            key = (line.entry_id, line.source, line.basis, line.mw, line.price)
            entries.setdefault(key, []).append(line)
    listed = EntryList(request, [entries[key] for key in sorted(entries)], prefix="entries-")
    purchases = resource.owner_changes.filter(participant=request.user.participant_id or 0)
    listed.bought_at = purchases.order_by("pk").values_list("entry", flat=True).last() or 0
    return {"months": PositionList(request, months), "entries": listed}
