"""The lists on the reconfiguration auctions' pages."""

from collections.abc import Iterable
from typing import Any

from django.utils import timezone

from fca.loaders.reconfiguration import Offer
from fca.rules.reconfiguration.inputs import Side
from market.units import show_mw, show_price
from registry.pages.lists import (
    MW,
    Action,
    Column,
    DecimalText,
    Lines,
    ListTable,
    Moment,
    Money,
    Price,
    Tag,
)
from registry.pages.lists.receipts import replaced_mark


def steps_in_words(steps: Iterable[Offer], *, by_iso: bool = False) -> list[str]:
    supply, demand = ("Release", "Buy") if by_iso else ("Take on", "Shed")
    return [
        f"{supply} {show_mw(step.mw)} at {show_price(step.price)} or more"
        if step.side == Side.SUPPLY
        else f"{demand} {show_mw(step.mw)} at {show_price(step.price)} or less"
        for step in steps
    ]


class AuctionList(ListTable):
    caption = "Reconfiguration auctions"

    auction = Column(
        "Auction",
        str,
        order_by=("period_id", "month", "number"),
        template="""<a href="{% url 'reconfiguration' record.pk %}">{{ value }}</a>""",
    )
    stage = Tag("Stage", lambda each: each.phase(timezone.now()).label, tones={"Open": "good"})
    opens_at = Moment("Opens")
    closes_at = Moment("Closes")
    price_cap = Price("Price cap ($/kW-month)")


class _ResourceList(ListTable):
    search = ("resource", "zone")
    search_label = "Resource or zone"

    resource = Column("Resource")
    zone = Column("Zone")


def _less(reserved: int) -> str:
    return f"after {show_mw(reserved)} reserved" if reserved else ""


class RoomList(_ResourceList):
    caption = "Your resources"
    empty = "You have no qualified resource in this period."

    may_take_on = MW("May take on (MW)")
    from_supply = Column(
        "Take on, after", lambda room: _less(room.held_from_supply), under="may_take_on"
    )
    may_shed = MW("May shed (MW)")
    from_demand = Column("Shed, after", lambda room: _less(room.held_from_demand), under="may_shed")
    steps = Lines("Your steps", lambda room: steps_in_words(room.steps), default="None")
    bid = Action(
        """<a href="{% url 'reconfiguration-bid' auction.pk %}"""
        """?resource={{ value|urlencode:'' }}">"""
        '{{ record.steps|yesno:"Change,Bid" }}<span class="unseen"> for {{ value }}</span></a>',
        accessor="resource",
    )


def _why(award: dict[str, Any]) -> list[str]:
    reasons = [f"{each['text']} ({each['rule']})." for each in award["reasons"]]
    return [award["trimmed"], *reasons] if award["trimmed"] else reasons


class AwardList(_ResourceList):
    caption = "Awards"

    mw = MW("Award (MW)")
    price = DecimalText("Price ($/kW-month)", template="${{ shown }}")
    monthly_payment = Money("Monthly payment")
    why = Lines("Why", _why, css="why")


class NeedList(ListTable):
    caption = "Requirements"

    zone = Column("Area")
    requirement = MW("Requirement (MW)")
    surplus_after_fca = MW("Surplus after the Forward Capacity Auction (MW)")
    surplus_now = MW("Surplus now (MW)")


class IsoStepList(ListTable):
    """Each row is an area's name and its steps."""

    caption = "The ISO's steps"

    zone = Column("Area", lambda row: row[0])
    steps = Lines("Steps", lambda row: steps_in_words(row[1], by_iso=True), default="None")
    bid = Action(
        """<a href="{% url 'reconfiguration-iso-bid' auction.pk %}"""
        """?zone={{ value|urlencode:'' }}">"""
        '{{ record.1|yesno:"Change,Bid" }}<span class="unseen"> in {{ value }}</span></a>',
        accessor=lambda row: row[0],
    )


class ReceiptList(ListTable):
    """Each `submission`, with its `steps` in words and what has `replaced` it."""

    caption = "Receipts"

    receipt = Column(
        "Receipt",
        "submission__pk",
        template='<span class="together" id="receipt-{{ value }}">Receipt {{ value }}</span>'
        '{% include "replaced.html" with replaced=record.replaced %}',
    )
    replaced = Column("Replaced", lambda row: replaced_mark(row["replaced"]), visible=False)
    replaced_by = Column("Replaced by", under="receipt")
    received_at = Moment("Received", "submission__received_at")
    participant = Column("Participant", "submission__participant__name", default="The ISO")
    user = Column("Made by", "submission__user__username", under="participant")
    steps = Lines("Steps", css="why")
    digest = Column(
        "SHA-256", "submission__digest", template='<code class="hash">{{ value }}</code>'
    )
