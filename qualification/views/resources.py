"""Existing resources and their figures."""

from django.http import Http404, HttpResponse
from django.utils import timezone
from django.views.decorators.http import require_safe

from qualification.queries import own
from qualification.queries.filings import figure_history, figures_for, qualification_of
from qualification.views import lists
from qualification.views.frame import show
from registry.access import SignedIn, for_roles
from registry.models.people import PARTICIPANT_ROLES
from registry.pages.listing import searched


@require_safe
@for_roles(*PARTICIPANT_ROLES)
def resources(request: SignedIn, period: int) -> HttpResponse:
    qualification = qualification_of(period)
    figures = figures_for(request.user, qualification)
    table = lists.FigureList(
        request, figures, exclude=["participant"], search=("resource", "terms__name")
    )
    return show(request, "resources", qualification, tab="resources", table=table)


@require_safe
def resource(request: SignedIn, period: int) -> HttpResponse:
    user, qualification = request.user, qualification_of(period)
    code = searched(request, "resource")
    history = list(figure_history(user, qualification, code).select_related("participant"))
    if not history:
        raise Http404
    options = own.options(user, qualification, code, timezone.now(), is_project=False)
    return show(
        request,
        "resource",
        qualification,
        tab="resources",
        figure=history[0],
        history=lists.FigureHistoryList(request, history),
        code=code,
        options=lists.OptionList(
            request, (each for each in options if each.filing or not user.is_iso)
        ),
    )
