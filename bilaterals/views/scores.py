"""A participant's own performance scores, from which it starts a trade."""

from decimal import Decimal

from django.http import Http404, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_safe

from bilaterals import queries
from bilaterals.loaders.scores import Stretch, stretches
from bilaterals.rules.deadlines import final_deadline
from bilaterals.tables.terms import Kind
from market.calendar import show_start
from market.corrections import initial_deadline
from market.units import mw_text
from registry.access import SignedIn, for_roles
from registry.models.people import PARTICIPANT_ROLES
from registry.pages.listing import searched
from registry.pages.lists import MW, Action, Column, ListTable, Moment, Number
from settlement.loaders.scores import scarce_months
from settlement.rules.pay_for_performance.workings import ratio_text


def _proposal(stretch: Stretch) -> str:
    """Return the address of a form that sells what is unsold, or buys where the score is short."""
    if not (stretch.unsold or stretch.lowest < 0):
        return ""
    terms = {
        "seller" if stretch.unsold else "buyer": stretch.resource,
        "start": show_start(stretch.start),
        "end": show_start(stretch.end),
        "mw": mw_text(stretch.unsold) if stretch.unsold else "",
    }
    return reverse("trade-new", args=[Kind.SCORE], query=terms)


class StretchList(ListTable):
    caption = "What you can trade"

    resource = Column("Resource")
    zone = Column("Scarce zone")
    start = Moment("From", css="together")
    end = Moment("Until", css="together")
    lowest = MW("Lowest score, after trades (MW)")
    unsold = MW("To sell throughout (MW)")
    propose = Action(
        '{% if value %}<a href="{{ value }}">{{ record.unsold|yesno:"Sell,Buy" }}</a>{% endif %}',
        accessor=_proposal,
    )


class IntervalScoreList(ListTable):
    caption = "Scores by interval"

    resource = Column("Resource")
    start = Moment("Interval", css="together")
    ratio = Number("Ratio", lambda row: Decimal(ratio_text(row.ratio)))
    obligation = MW("Obligation")
    provided = MW("Provided")
    score = MW("Score")
    sold = MW("Sold")
    bought = MW("Bought")
    cut = MW("Cut")
    unsold = MW("Unsold")


@for_roles(*PARTICIPANT_ROLES)
@require_safe
def scores(request: SignedIn) -> HttpResponse:
    months = {f"{each:%Y-%m}": each for each in scarce_months()}
    context: dict[str, object] = {"tab": "scores", "months": months}
    if asked := searched(request, "month") or next(reversed(months), ""):
        if (month := months.get(asked)) is None:
            raise Http404("That month has no scarcity.")
        rows, deadline = queries.scores_for(request.user, month), final_deadline(month)
        is_open, has_cuts = timezone.now() < deadline, any(each.cut for each in rows)
        context |= {
            "month": month,
            "first_bill": initial_deadline(month),
            "deadline": deadline,
            "has_cuts": has_cuts,
            "stretches": StretchList(
                request, list(stretches(rows)), exclude=() if is_open else ("propose",)
            ),
            "intervals": IntervalScoreList(
                request, rows, prefix="intervals-", exclude=() if has_cuts else ("cut",)
            ),
        }
    return render(request, "bilaterals/scores.html", context)
