"""Staff's pages for any register: its list, a new record, and a record with its history."""

from dataclasses import replace
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.urls import path, reverse
from django.views.decorators.http import require_safe

from fcm.registering import operations
from fcm.registering.declarations import Dated, Register, Values
from fcm.registering.history import history_of
from fcm.registering.periods import QUALIFIED
from fcm.registering.registers import REGISTERS
from fcm.views import registry_lists as lists
from market.tables import Table
from market.tables.cells import read_cells, write_cells
from registry.access import SignedIn, for_roles, require
from registry.models import Resource
from registry.models.people import ISO_ROLES
from registry.pages.forms import TableForm, faults_on, label_of, shows_a_form, status_of, table_form
from registry.pages.posting import values_of, watch

_CHANGE = "change"


@for_roles(*ISO_ROLES)
@require_safe
def listing(request: SignedIn, register: str) -> HttpResponse:
    found = _register(register)
    context = {
        "register": found,
        "table": lists.record_list(request, found, found.stored(), empty="There is none yet."),
        "may_change": request.user.role in found.roles,
    }
    return render(request, "fcm/registry/list.html", context)


@shows_a_form
def new(request: SignedIn, register: str) -> HttpResponse:
    found = _register(register)
    require(request.user, *found.roles)
    posted = request.POST if request.method == "POST" else None
    form = table_form(found.new_table, data=posted, initial=request.GET.dict())
    if form.is_bound:
        with faults_on(form):
            row = operations.add_record(actor=request.user, register=found, cells=form.cells())
            messages.success(request, f"The {found.noun} is added.")
            return redirect(lists.record_address(found, row))
    context = {"register": found, "form": form}
    return render(request, "fcm/registry/new.html", context, status=status_of(form))


@for_roles(*ISO_ROLES)
@shows_a_form
def record(request: SignedIn, register: str) -> HttpResponse:
    found, user = _register(register), request.user
    key = {name: request.GET.get(name, "") for name in found.table.key}
    row = _stored(found, key)
    action = request.POST.get("action", _CHANGE) if request.method == "POST" else None
    if action in (None, _CHANGE) and user.role in found.roles:
        watch(
            request, found.noun.capitalize(), lambda: values_of(_form(found, _stored(found, key)))
        )
    form = _form(found, row, request.POST if action == _CHANGE else None)
    if form.is_bound:
        with faults_on(form):
            operations.change_record(actor=user, register=found, cells=form.cells() | key)
            messages.success(request, f"The {found.noun} is saved.")
            return redirect(lists.record_address(found, row))

    name, forms, sections = row[found.table.key[-1]], [form], []
    for dated in found.dated:
        change = _dated_form(dated, request.POST if action == dated.name else None)
        if change.is_bound:
            with faults_on(change):
                operations.change_from_date(actor=user, dated=dated, cells=change.cells() | key)
                messages.success(request, "The change is recorded.")
                return redirect(lists.record_address(found, row))
        forms.append(change)
        table = lists.dated_list(request, dated, name)
        sections.append((dated, table, change if user.role in dated.roles else None))

    history = history_of(user, found.subject(row))
    context = {
        "register": found,
        "name": f"{name} in {row['period']}" if len(key) > 1 else name,
        "address": lists.record_address(found, row),
        "values": [(label_of(c), lists.in_words(c, row[c.name])) for c in found.table.columns],
        "form": form if user.role in found.roles else None,
        "sections": sections,
        "is_refused": any(each.errors for each in forms),
        "history": lists.HistoryList(request, history, prefix="history-"),
    } | _related(request, found, row)
    return render(request, "fcm/registry/record.html", context, status=status_of(*forms))


def _register(name: str) -> Register:
    if name not in REGISTERS:
        raise Http404
    return REGISTERS[name]


def _stored(register: Register, key: dict[str, str]) -> Values:
    table = register.key_table
    typed = read_cells(table, [key])
    for row in () if typed.faults else typed.rows(table):
        if found := register.find(row.values):
            return found
    raise Http404


def _without_key(table: Table, *key: str) -> Table:
    return replace(table, columns=[c for c in table.columns if c.name not in key], key=())


def _form(register: Register, row: Values, data: Any = None) -> TableForm:
    table = _without_key(register.table, *register.table.key)
    return table_form(table, data=data, initial=write_cells(table, row))


def _dated_form(dated: Dated, data: Any) -> TableForm:
    table = _without_key(dated.change, dated.change.columns[0].name)
    return table_form(table, data=data, prefix=dated.name)


def _related(request: SignedIn, register: Register, row: Values) -> dict[str, Any]:
    """Return what a participant's or a resource's page shows from beyond its register."""
    if register.noun == "participant":
        return {"portfolio": reverse("portfolio", query={"participant": row["participant"]})}
    if register.noun != "resource":
        return {}
    own = QUALIFIED.stored().filter(resource__code=row["resource"])
    adding = reverse("registry-new", args=[QUALIFIED.name], query={"resource": row["resource"]})
    return {
        "resource": Resource.objects.get(code=row["resource"]),
        "qualified": lists.record_list(request, QUALIFIED, own, prefix="qualified-", search=None),
        "qualify": adding if request.user.role in QUALIFIED.roles else None,
    }


urlpatterns = [
    # The menu names each list by a route of its own.
    *(path(f"{name}/", listing, {"register": name}, name=f"registry-{name}") for name in REGISTERS),
    path("<slug:register>/new/", new, name="registry-new"),
    path("<slug:register>/record/", record, name="registry-record"),
]
