"""The lists on the staff's pages."""

from fca.loaders.attendance import Attendance
from fca.models import LateCorrection
from fca.queries.staff import Review
from market.calendar import show_time
from registry.pages.lists import MW, Action, Column, ListTable, Moment, Money, Number, Price, Tag

_DECISION_TONES = {"Retained": "warn", "Released": "good"}


def _attendance(row: Attendance) -> str:
    if row.submitted_at:
        return "Submitted"
    return "Awaited" if row.awaited else "By proxy"


class AttendanceList(ListTable):
    caption = "Who has submitted"
    empty = "No resource can bid at this round's prices, so nobody is awaited."
    page_size = 10
    search = ("participant__name",)
    search_label = "Participant"

    participant = Column("Participant", "participant__name")
    status = Tag("Status", _attendance, tones={"Submitted": "good", "Awaited": "warn"})
    submitted_at = Moment("Submitted", under="status")
    resources = Number("Resources that can bid")
    by_proxy = Number("With a proxy")


class RoundList(ListTable):
    caption = "Published rounds"
    empty = "Each round appears here once it is published, with its excess and its bids."

    number = Column("Round")
    start_price = Price("Start")
    end_price = Price("End")
    excess = MW("Excess MW")
    supply = MW("Supply MW")
    demand = MW("Demand MW")
    closed = Column("Areas closed", lambda row: ", ".join(row.closed), default="None", css="areas")
    bids = Action(
        """<a href="{% url 'console-bids' auction.pk record.number %}">Bids"""
        '<span class="unseen"> of round {{ record.number }}</span></a>',
        "Bids",
    )


class AreaList(ListTable):
    caption = "Prices by area"

    area = Column(
        "Area",
        "area__name",
        template="""{{ value }}{% if record.terms.condition != "competitive" %} """
        '<span class="tag warn">Administered</span>{% endif %}',
    )
    condition = Column("Condition", "terms__condition", visible=False)
    price = Price("Price")
    existing_rate = Price("Rate for existing", "terms__existing_rate")
    cleared = MW("Cleared MW")
    shortfall = MW("Shortfall MW")
    monthly_payment = Money("Summer month")


class DeactivationList(ListTable):
    caption = "Deactivation notices"
    page_size = 10

    resource = Column("Resource")
    notified_on = Column("Notice given")
    deactivates_on = Column("Deactivates")
    takes_part = Tag("This auction", tones={"Takes part": "good", "Left out": "warn"})


class _ResourceList(ListTable):
    search = ("resource__name", "resource__label", "resource__participant", "resource__zone")
    search_label = "Find a resource, participant or zone"

    resource = Column("Resource", "resource__name", css="resource")
    participant = Column("Participant", "resource__participant", under="resource")


class BidList(_ResourceList):
    caption = "Bids"
    empty = "Nobody changed a quantity in this round."

    price = Price("Price", "bid__price")
    mw = MW("MW still offered", "bid__mw")
    qualified = MW("Qualified MW", "resource__qualified")
    zone = Column("Zone", "resource__zone")
    kind = Column(
        "Kind",
        "bid__kind__label",
        css="resource",
        template="{{ value }}{% if record.bid.needed_for_reliability %} "
        '<span class="tag warn">Retained</span>{% endif %}',
    )
    retained = Column("Retained", "bid__needed_for_reliability", visible=False)


def _outcome(review: Review) -> str:
    if review.block.retained:
        return "Retained"
    return "Released" if review.decision else "Leaves"


def _reason(review: Review) -> str:
    if review.decision:
        return review.decision.reason
    return "Marked as needed in qualification." if review.block.retained else ""


class ReviewList(_ResourceList):
    caption = "De-list bids"
    empty = "No de-list bid leaves in this round."
    css = "stacked"

    zone = Column("Zone", "resource__zone")
    mw = MW("MW", "block__size")
    price = Price("Price", "block__bid__price")
    kind = Column("Kind", "block__bid__kind__label", under="resource")
    outcome = Tag("Decision", _outcome, tones=_DECISION_TONES)
    reason = Column("Reason", _reason, css="long")
    decided_by = Column("Decided by", "decision__decided_by__username", under="reason")
    decided_at = Moment("Decided", "decision__decided_at", under="reason")
    decide = Action('{% include "fca/staff/decide.html" with bid=record.block.bid %}', css="long")


class DecisionList(ListTable):
    caption = "Earlier decisions"

    resource = Column("Resource")
    price = Price("Bid")
    decision = Tag(
        "Decision", lambda each: "Retained" if each.retained else "Released", tones=_DECISION_TONES
    )
    reason = Column("Reason", css="why")
    decided_by = Column("Decided by", "decided_by__username", css="resource")
    decided_at = Moment("Decided", under="decided_by")


def _correction_status(each: LateCorrection) -> tuple[str, str]:
    """Return a correction's status, and when that began or ends."""
    if hasattr(each, "submission"):
        return "Used", show_time(each.submission.received_at)
    if withdrawal := getattr(each, "withdrawal", None):
        return "Withdrawn", f"{withdrawal.entry.actor}, {show_time(withdrawal.entry.at)}"
    if each.waiting:  # type: ignore[attr-defined]
        return "Waiting", f"until {show_time(each.expires_at)}"
    return "Lapsed", show_time(each.expires_at)


class CorrectionList(ListTable):
    caption = "Late corrections"
    empty = (
        "None has been authorised. An auctioneer can allow one after a round closes and before it "
        "is published."
    )

    participant = Column("Participant", "participant__name", css="resource")
    round = Number("Round", "round__number")
    status = Tag(
        "Status",
        lambda each: _correction_status(each)[0],
        tones={"Used": "good", "Waiting": "warn"},
        css="resource",
    )
    when = Column("When", lambda each: _correction_status(each)[1], under="status")
    reason = Column("Reason", css="why", template='{% include "fca/staff/correction.html" %}')
    withdrawn = Column("Reason withdrawn", "withdrawal__reason", visible=False)
    authorised_by = Column("Authorised by", "authorised_by__username", css="resource")
    authorised_at = Moment("Authorised", under="authorised_by")
