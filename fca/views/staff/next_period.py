"""What a final auction carries over, and opening the next period with it."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect

from fca.operations.opening import open_next_period
from fca.output.next_period import capacity_by_status
from fca.queries.auctions import auction_for
from fca.queries.periods import carry_over_for
from fca.rules.next_period.results import ChangeKind
from fca.views.staff.shared import attempt, for_staff, staff_page
from market.calendar import period_label
from registry.access import SignedIn
from registry.pages.forms import shows_a_form
from registry.pages.lists import MW, Column, ListTable, Number, Tag


class CapacityList(ListTable):
    caption = "Resources in each period"
    fixed = True

    period = Column("Period")
    existing = Number("Existing")
    existing_mw = MW("Existing MW")
    new = Number("New")
    new_mw = MW("New MW")


class ChangeList(ListTable):
    caption = "Changes"
    empty = "Every zone and resource carries over as it was."

    subject = Column("Resource or zone")
    kind = Tag(
        "Change",
        lambda change: change.kind.label,
        tones={"Becomes existing": "good", "Leaves": "warn", "Leaves in part": "warn"},
    )
    mw = MW("MW")
    reason = Column("Why", lambda change: str(change.reason))


@for_staff
@shows_a_form
def next_period(request: SignedIn, auction_id: int) -> HttpResponse:
    auction = auction_for(request.user, auction_id)
    if request.method == "POST":
        seen = request.POST.get("digest", "")
        opened = attempt(
            request, lambda: open_next_period(actor=request.user, auction=auction, digest=seen)
        )
        if not opened:
            return redirect("console-next-period", auction.pk)
        messages.success(request, f"{opened.period} is open. Review its terms before you start.")
        return redirect("console", opened.pk)
    carried = carry_over_for(request.user, auction_id)
    following, capacity = carried.following, []
    for case in (following.before, following.case):
        row: dict[str, object] = {"period": period_label(case.settings.period)}
        for status, (count, mw) in capacity_by_status(case).items():
            row |= {status: count, f"{status}_mw": mw}
        capacity.append(row)
    # What stays new is most of the list, and the least of a change.
    changes = sorted(following.changes, key=lambda change: change.kind is ChangeKind.STAYS_NEW)
    return staff_page(
        request,
        auction,
        "next_period",
        carried=carried,
        settings=following.case.settings,
        label=period_label(following.case.settings.period),
        capacity=CapacityList(request, capacity, prefix="capacity-"),
        changes=ChangeList(request, changes, prefix="changes-"),
    )
