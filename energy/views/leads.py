"""The page on which staff designate Lead Market Participants."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone

from energy.operations.leads import DESIGNATING_ROLES, designate_lead
from energy.queries.leads import joint_assets
from energy.views.lists.inputs import JointAssetList
from market.calendar import operating_day
from market.grid.tables import LEAD_PARTICIPANTS
from registry.access import SignedIn, for_roles, require
from registry.models.people import ISO_ROLES
from registry.pages.forms import faults_on, shows_a_form, status_of, table_form, typed_row
from registry.pages.listing import searched


@for_roles(*ISO_ROLES)
@shows_a_form
def leads(request: SignedIn) -> HttpResponse:
    posted = request.method == "POST"
    form = table_form(
        LEAD_PARTICIPANTS,
        data=request.POST if posted else None,
        initial={"asset": searched(request, "asset")},
    )
    if posted:
        require(request.user, *DESIGNATING_ROLES)
        with faults_on(form):
            row = typed_row(LEAD_PARTICIPANTS, form)
            designate_lead(actor=request.user, **row)
            messages.success(request, f"{row['participant']} is designated for {row['asset']}.")
            return redirect("energy-leads")
    context = {
        "table": JointAssetList(request, joint_assets(request.user, operating_day(timezone.now()))),
        "form": form if request.user.role in DESIGNATING_ROLES else None,
    }
    return render(request, "energy/leads.html", context, status=status_of(form))
