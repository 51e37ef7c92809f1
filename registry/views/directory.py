"""The resources of a period."""

from django.http import HttpResponse
from django.shortcuts import render
from django.template.defaultfilters import pluralize
from django.utils import timezone
from django.views.decorators.http import require_safe

from market.calendar import operating_day, period_months
from registry import queries
from registry.access import SignedIn
from registry.loaders.owners import owner_name
from registry.models import CommitmentPeriod
from registry.pages.picking import choose, pick
from registry.views.lists import ResourceList


@require_safe
def resource_list(request: SignedIn) -> HttpResponse:
    user = request.user
    rows = queries.qualified_for(user)
    everyone = queries.participants_for(user).values_list("name", "pk") if user.is_iso else ()
    participants = dict(everyone)
    owner = pick(request, "participant", dict.fromkeys(participants, "")) if user.is_iso else None
    periods = CommitmentPeriod.objects.filter(pk__in=rows.values("period")).order_by("-year")
    options = {str(each.pk): each for each in periods}
    if not options:
        return render(request, "registry/resources.html")
    period = choose(request, "period", "Period", options, next(iter(options)))
    months = period_months(int(period.chosen))
    nearest = min(max(months[0], operating_day(timezone.now())), months[-1])
    rows = rows.filter(period=options[period.chosen]).annotate(owner=owner_name(nearest))
    if owner and owner.text:
        rows = rows.filter(owner=owner.chosen)
    table = ResourceList(
        request,
        rows.select_related("resource", "zone").order_by("resource__code"),
        controls=[period, owner] if owner else [period],
        exclude=() if user.is_iso else ("participant",),
    )
    count = table.page.paginator.count
    table.total_label = f"Total of {count:,} resource{pluralize(count)}"
    context = {
        "table": table,
        "year": period.chosen,
        "pick": owner,
        "owner_id": owner and participants.get(owner.chosen),
    }
    return render(request, "registry/resources.html", context)
