"""The lists on the bidders' pages."""

from fca.models import Award, Submission
from fca.output.wording import sentence_case
from market.reasons import Reason
from registry.pages.lists import MW, Column, ListTable, Moment, Money, Price
from registry.pages.lists.receipts import ReplaceableTable, replaced_mark


def _kind(submission: Submission) -> str:
    if submission.auction.is_prompt:
        return "Proxy" if submission.kind == Submission.Kind.PROXY else "Sealed offer"
    words = "Proxy, from" if submission.kind == Submission.Kind.PROXY else "Bid,"
    return f"{words} round {submission.round_number}"


class SubmissionList(ReplaceableTable):
    caption = "Submissions"
    css = "stacked"
    search = ("participant__name", "digest")

    receipt = Column("Receipt", "pk", template='{% include "fca/bidder/receipt_link.html" %}')
    replaced = Column("Replaced", lambda each: replaced_mark(each.replaced), visible=False)
    received_at = Moment("Received", css="long")
    participant = Column("Participant", "participant__name", css="long")
    kind = Column("Kind", _kind, order_by=("round_number", "kind"))
    resources = Column(
        "Resources",
        lambda each: ", ".join(sorted(each.pairs)) or "No changes",
        orderable=False,
        template="{% if record.pairs|length > 3 %}{{ record.pairs|length }} resources"
        "{% else %}{{ value }}{% endif %}",
    )
    user = Column("Made by", "user__username")
    source = Column("Source", under="user")
    digest = Column("Hash", template='<code class="together">{{ value|slice:":12" }}…</code>')


def _reasons(award: Award) -> str:
    return " ".join(str(Reason(**reason)) for reason in award.record["reasons"])


class AwardList(ListTable):
    caption = "Awards"
    css = "stacked named"
    search = ("resource__code", "resource__name", "participant__name", "record__zone")

    resource = Column(
        "Resource",
        "resource__code",
        template="{{ value }}{% if record.record.name != value %}"
        "<small>{{ record.record.name }}</small>{% endif %}",
    )
    name = Column("Name", "record__name", visible=False)
    participant = Column("Participant", "participant__name")
    zone = Column("Zone", "record__zone")
    type = Column("Type", "record__type", visible=False)
    status = Column("Status", "record__status", visible=False)
    qualified = Column("Qualified MW", "record__qualified_mw", visible=False)
    cso = MW(
        "Obligation MW", template="{{ shown }}<small>of {{ record.record.qualified_mw }}</small>"
    )
    winter = Column("Winter obligation MW", "record__winter_cso_mw", visible=False)
    rate = Price("Rate", template="{% if record.cso %}{{ shown }}{% else %}–{% endif %}")
    monthly_payment = Money("Monthly payment")
    periods = Column("Periods", "record__periods", visible=False)
    outcome = Column(
        "Outcome",
        lambda award: sentence_case(award.record["outcome"]),
        css="why long",
        template='{% include "fca/bidder/award_reasons.html" with award=record %}',
    )
    reasons = Column("Why", _reasons, visible=False)
