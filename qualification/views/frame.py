"""What the pages of a period share."""

from typing import Any

from django.http import Http404, HttpResponse
from django.shortcuts import render

from qualification.models import Qualification
from qualification.tables.filings.kinds import Kind
from registry.access import SignedIn
from registry.models.people import BIDDING_ROLES


def kind_or_404(qualification: Qualification, name: str) -> Kind:
    if name not in qualification.kinds:
        raise Http404
    return Kind(name)


def show(
    request: SignedIn, template: str, qualification: Qualification, /, **context: Any
) -> HttpResponse:
    frame = {"qualification": qualification, "may_file": request.user.role in BIDDING_ROLES}
    return render(request, f"qualification/{template}.html", frame | context)
