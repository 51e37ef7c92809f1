"""The lists of resources, obligations and the audit log."""

from typing import Any

import django_filters
from django.db.models import Q, QuerySet
from django.forms import DateInput
from django.urls import NoReverseMatch, reverse

from market.resources import ResourceType
from registry.models import AuditEntry, Obligation
from registry.models.capacity import choices
from registry.pages.lists import MW, Column, Day, ListTable, Moment, Price

_BASES = {
    "reliability": "Retained for reliability",
    "price_lock": "At a locked price",
    "make_whole": "At its bid, made whole",
}
_POSITION = (
    """<a href="{% url 'position' record.resource_id %}?period={{ year }}">{{ value }}</a>"""
)


class ResourceFilters(django_filters.FilterSet):  # type: ignore[misc]
    zone = django_filters.ChoiceFilter("zone__name", label="Zone", empty_label="All")
    type = django_filters.ChoiceFilter(
        "resource__type", label="Type", empty_label="All", choices=choices(ResourceType)
    )

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        zones = self.queryset.order_by("zone__name").values_list("zone__name", flat=True)
        self.filters["zone"].extra["choices"] = [(name, name) for name in zones.distinct()]


class ResourceList(ListTable):
    caption = "Resources"
    search = ("resource__code", "resource__name")
    search_label = "Resource"
    filters = ResourceFilters
    empty = ""

    resource = Column("Resource", "resource__code", template=_POSITION)
    name = Column("Name", "resource__name", under="resource")
    participant = Column("Participant", "owner")
    zone = Column("Zone", "zone__name")
    type = Column("Type", "resource__type")
    status = Column("Status")
    qualified = MW("Qualified (MW)", total=True)


class ObligationList(ListTable):
    caption = "Ledger lines"
    search = ("resource__code", "resource__name", "owner")

    resource = Column("Resource", "resource__code", template=_POSITION)
    name = Column("Name", "resource__name", under="resource")
    participant = Column("Participant", "owner")
    source = Column("Source")
    basis = Column("Basis", lambda line: _BASES.get(line.basis), under="source")
    mw = MW("MW", total=True)
    price = Price("$/kW-month")
    recorded = Moment("Recorded", "entry__at")


class PositionList(ListTable):
    caption = "Position by month"
    search = None

    month = Day(
        "Month",
        format="F Y",
        template="{{ shown }}"
        '{% if record.on_outage %} <span class="tag warn">Approved outage</span>{% endif %}',
    )
    qualified = MW("Qualified (MW)")
    obligation = MW("Obligation (MW)")
    unobligated = MW("Unobligated (MW)")


def _basis(lines: list[Obligation]) -> str:
    basis = lines[0].basis
    return _BASES.get(basis) or (basis.capitalize() if " " in basis else "")


def _basis_address(record: list[Obligation], table: "EntryList") -> str | None:
    """Return the URL of the trade or auction behind a ledger entry, if the user may open it."""
    if record[0].source == Obligation.Source.BILATERAL and record[0].entry_id < table.bought_at:
        return None
    pages = {"bilateral": "trade", "reconfiguration": "reconfiguration"}
    try:
        name = pages[record[0].source]
        return reverse(name, kwargs={f"{name}_id": record[0].basis.rpartition(" ")[2]})
    except (KeyError, NoReverseMatch):
        return None


def _months(lines: list[Obligation]) -> str:
    return "All twelve" if len(lines) == 12 else ", ".join(f"{x.month:%b %Y}" for x in lines)


class EntryList(ListTable):
    """Each row is the lines of one ledger entry, which differ only in their month."""

    caption = "Ledger entries"
    bought_at = 0
    """The audit entry by which the user bought the resource. Earlier trades are the seller's."""

    source = Column("Source", "0__source")
    basis = Column("Basis", _basis, under="source", linkify=_basis_address)
    months = Column("Months", _months, order_by="0__month")
    mw = MW("MW", "0__mw")
    price = Price("$/kW-month", "0__price")
    recorded = Moment("Recorded", "0__entry__at")


def _day_filter(label: str, lookup: str) -> django_filters.DateFilter:
    widget = DateInput({"type": "date"})
    return django_filters.DateFilter(
        "at", f"date__{lookup}", label=label, input_formats=["%Y-%m-%d"], widget=widget
    )


class AuditFilters(django_filters.FilterSet):  # type: ignore[misc]
    first_day = _day_filter("First day", "gte")
    last_day = _day_filter("Last day", "lte")


class AuditList(ListTable):
    caption = "Audit log"
    empty = "Nothing has been done yet."
    search = ("action", "subject", "details")
    search_label = "User, action, subject or hash of a bid"
    filters = AuditFilters

    number = Column("Entry", css="n")
    at = Moment("Time", css="together")
    actor = Column("By", default="The system", css="together")
    action = Column("Action")
    subject = Column("Subject")
    hash = Column(
        "Hash",
        orderable=False,
        css="why",
        template='<details class="plain"><summary class="hash">{{ value|slice:":16" }}…</summary>'
        "<code>{{ value }}<br>{{ record.details }}</code></details>",
    )
    details = Column("Details", visible=False)

    def search_rows(self, rows: QuerySet[AuditEntry]) -> QuerySet[AuditEntry]:
        """Look for the words as one phrase, since `round 1` should not find every 1."""
        phrases = (Q((f"{field}__icontains", self.words)) for field in self.search)
        return rows.filter(Q(Q(actor__iexact=self.words), *phrases, _connector=Q.OR))


class CorrectionList(ListTable):
    """Each row is a figure's name, and its text as stored and as a later release gives it."""

    caption = "Corrected figures"
    css = "dense"
    empty = ""

    figure = Column("Figure", "0")
    stored = Column("As stored", "1", css="n", orderable=False)
    corrected = Column("As corrected", "2", css="n", orderable=False)
