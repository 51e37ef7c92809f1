"""What the staff's pages share."""

from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import render

from market.faults import Conflict, Refusal
from qualification.models import Qualification
from qualification.queries.filings import REVIEWING_ROLES
from registry.access import SignedIn, for_roles
from registry.models import Role
from registry.models.people import ISO_ROLES

MOST_FAULTS_SHOWN = 10

for_staff = for_roles(*ISO_ROLES)
for_reviewing = for_roles(*REVIEWING_ROLES)
for_reviewer = for_roles(Role.REVIEWER)


def staff_page(
    request: SignedIn, qualification: Qualification, name: str, **context: Any
) -> HttpResponse:
    """Render a staff page of a period.

    `decides` and `edits` say which controls to draw. The operations check the role again.
    """
    decides = request.user.role == Role.REVIEWER
    frame = {
        "qualification": qualification,
        "decides": decides,
        "edits": decides and not qualification.published_at,
    }
    return render(request, f"qualification/staff/{name}.html", frame | context)


def report(request: SignedIn, refusal: Refusal) -> None:
    lines = [str(fault) for fault in refusal.faults[:MOST_FAULTS_SHOWN]]
    if more := len(refusal.faults) - len(lines):
        lines.append(f"And {more:,} more.")
    level = messages.WARNING if isinstance(refusal, Conflict) else messages.ERROR
    messages.add_message(request, level, "\n".join(lines))
