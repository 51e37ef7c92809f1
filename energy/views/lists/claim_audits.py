"""The list of requests for CLAIM10 and CLAIM30 audits."""

import django_filters

from energy.tables.claim_audits import AuditStatus
from energy.views.lists.columns import Minute
from registry.pages.forms import words
from registry.pages.lists import MW, Column, Day, ListTable, Tag


class ClaimAuditFilter(django_filters.FilterSet):  # type: ignore[misc]
    status = django_filters.ChoiceFilter(
        label="Status", choices=[(each, words(each)) for each in AuditStatus], empty_label="Any"
    )


class ClaimAuditList(ListTable):
    caption = "Requests"
    empty = "No audit has been requested."
    search = ("asset__code", "participant__name")
    search_label = "Asset or participant"
    filters = ClaimAuditFilter

    number = Column("Request", "pk")
    asset = Column("Asset", "asset__code")
    participant = Column("Participant", "participant__name", under="asset")
    claim = Column("Claim", lambda each: each.claim.upper(), order_by="claim")
    level = MW("Level (MW)")
    requested = Minute("Requested", "entry__at")
    due = Day("Due", format="Y-m-d")
    status = Tag(
        "Status",
        lambda each: words(each.status),
        order_by="status",
        tones={"Performed": "good", "Open": "warn"},
    )
    instructed_at = Minute("Instructed")
    reached = MW("Reached (MW)")
