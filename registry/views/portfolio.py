"""The page that gathers a participant's resources, obligations, locks and assets."""

from datetime import date, timedelta

from django.http import HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_safe

from market.calendar import operating_day, period_label
from market.grid.terms import SHARE_PLACES
from market.units import trimmed_text
from registry import queries
from registry.access import SignedIn
from registry.models import Participant
from registry.pages.forms import words
from registry.pages.lists import MW, Column, Day, ListTable, Number, Price
from registry.pages.picking import pick
from registry.portfolio import HeldResource, HeldShare, portfolio_of

_POSITION = """{% if record.resource.pk in placed %}
<a href="{% url 'position' record.resource.pk %}">{{ value }}</a>{% else %}{{ value }}{% endif %}"""


def _last_day(held: HeldResource | HeldShare) -> date | None:
    return held.end and held.end - timedelta(days=1)


class Percent(Number):
    """A share in millionths."""

    def show(self, value: int) -> str:
        return self.plain(value)

    def plain(self, value: int) -> str:
        return trimmed_text(value, SHARE_PLACES - 2)


class HeldResourceList(ListTable):
    caption, empty = "Resources", "There is no resource."

    resource = Column("Resource", "resource__code", template=_POSITION)
    name = Column("Name", "resource__name", under="resource")
    type = Column("Type", lambda each: each.resource.get_type_display())
    start = Day("First day")
    last_day = Day("Last day", _last_day)


class PeriodObligationList(ListTable):
    caption, empty = "Obligations by period", "There is no obligation."

    period = Column(
        "Period",
        lambda each: period_label(each.period),
        linkify=lambda record: reverse(
            "obligations", query={"month": f"{record.first_month:%Y-%m}"}
        ),
    )
    first_month = Day("First month", format="F Y")
    last_month = Day("Last month", format="F Y")
    resources = Number("Resources")
    lowest = MW("Lowest month (MW)")
    highest = MW("Highest month (MW)")


class HeldLockList(ListTable):
    caption, empty = "Price locks", "There is no price lock."

    resource = Column("Resource")
    first_month = Day("First month", format="F Y")
    last_month = Day("Last month", format="F Y")
    mw = MW("MW")
    rate = Price("$/kW-month, before indexing")


class HeldShareList(ListTable):
    caption, empty = "Assets", "There is no asset."

    asset = Column("Asset")
    kind = Column("Kind", lambda each: words(each.kind))
    location = Column("Location")
    share = Percent("Share (%)")
    start = Day("First day")
    last_day = Day("Last day", _last_day)
    leads_today = Column("Lead today")


@require_safe
def portfolio(request: SignedIn) -> HttpResponse:
    user, participant, picked = request.user, request.user.participant, None
    if user.is_iso:
        names = Participant.objects.values_list("name", "legal_name")
        picked = pick(request, "participant", dict(names))
        participant = Participant.objects.filter(name=picked.chosen).first()
    context: dict[str, object] = {"pick": picked, "participant": participant}
    if participant:
        held = portfolio_of(user, participant, operating_day(timezone.now()))
        context["placed"] = set(queries.qualified_for(user).values_list("resource", flat=True))
        context["tables"] = [
            PeriodObligationList(request, held.obligations, prefix="obligations-"),
            HeldResourceList(request, held.resources, prefix="resources-"),
            HeldLockList(request, held.locks, prefix="locks-"),
            HeldShareList(request, held.assets, prefix="assets-"),
        ]
    return render(request, "registry/portfolio.html", context)
