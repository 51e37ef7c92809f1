"""The lists on the bilaterals' pages."""

from django.db.models import QuerySet
from django.utils import timezone
from django_filters import ChoiceFilter, FilterSet

from bilaterals import queries
from bilaterals.loaders.trades import terms_of
from bilaterals.models import Status, Trade
from bilaterals.rules.adequacy import Step
from bilaterals.tables.terms import Kind
from market.calendar import period_label, show_time
from market.units import mw_figure
from registry.pages.lists import MW, Action, Column, Day, Lines, ListTable, Moment, Number, Tag

_TRADE_LINK = """<a class="together" href="{% url 'trade' value %}">Trade {{ value }}</a>"""


def term_of(trade: Trade) -> str:
    """Return the time that a trade covers, in words."""
    if window := trade.window:
        return f"{window.month:%B %Y}" if window.month else f"All {period_label(window.period_id)}"
    terms = terms_of(trade)
    if trade.kind == Kind.RECONFIGURATION:
        return f"All {period_label(terms['period'])}, auction {terms['auction']}"
    if trade.kind == Kind.LOAD:
        months = dict.fromkeys(f"{terms[end]:%B %Y}" for end in ("first_month", "last_month"))
        return " to ".join(months)
    return f"From {show_time(terms['start'])}"


class WindowList(ListTable):
    caption = "Windows"

    window = Column(
        "Window",
        str,
        order_by=("period_id", "month"),
        template="""{% if user.is_iso %}<a href="{% url 'window' record.pk %}">{{ value }}</a>"""
        "{% else %}{{ value }}{% endif %}",
    )
    state = Tag(
        "State",
        lambda window: window.phase(timezone.now()).label,
        tones={"Open": "good", "Closed": "warn"},
    )
    opens_at = Moment("Opens")
    closes_at = Moment("Confirm before")
    waiting = Number("Trades to review")
    propose = Action(
        """{% if value %}<a href="{% url 'trade-new' 'supply' %}?window={{ record.pk }}">"""
        "Propose a trade</a>{% endif %}",
        accessor=lambda window: window.phase(timezone.now()) in ("announced", "open"),
    )


class AnnualAuctionList(ListTable):
    caption = "Annual reconfiguration auctions"

    auction = Column("Auction", str, order_by=("period_id", "number"))
    closes_at = Moment("Confirm before")
    propose = Action(
        """{% if value %}<a href="{% url 'trade-new' 'reconfiguration' %}"""
        """?period={{ record.period_id }}&amp;auction={{ record.number }}">"""
        "Propose a transaction</a>{% endif %}",
        accessor=lambda auction: timezone.now() < auction.closes_at,
    )


class TradeFilter(FilterSet):  # type: ignore[misc]
    kind = ChoiceFilter(
        label="Kind", choices=[(each.value, each.capitalize()) for each in Kind], empty_label="Any"
    )
    status = ChoiceFilter(
        "current_status", label="Status", choices=Status.choices, empty_label="Any"
    )


class PartyTradeFilter(TradeFilter):
    awaiting = ChoiceFilter(
        label="Awaiting", choices=[("me", "Me")], empty_label="Any", method="awaiting_me"
    )

    def awaiting_me(self, trades: QuerySet[Trade], name: str, value: str) -> QuerySet[Trade]:
        mine = queries.awaiting(self.request.user, timezone.now())
        return trades.filter(pk__in=mine.values("pk"))


class TradeList(ListTable):
    caption = "Trades"
    search = queries.NAMES_ON_A_TRADE
    search_label = "Resource or participant"

    trade = Column("Trade", "pk", template=_TRADE_LINK)
    reference = Column("Reference", "terms__reference", under="trade")
    kind = Column("Kind", lambda trade: trade.kind.capitalize(), order_by="kind")
    transferring = Column("From", "transferring__name")
    source = Column("From resource", "source__code", under="transferring")
    acquiring = Column("To", "acquiring__name")
    sink = Column("To resource", "sink__code", under="acquiring")
    term = Column("Term", term_of, orderable=False)
    mw = MW("MW")
    status = Tag(
        "Status",
        lambda trade: Status(trade.current_status).label,
        order_by="current_status",
        tones={Status.APPROVED.label: "good", Status.PENDING.label: "warn", "Rejected": "bad"},
        template='{{ shown }}{% include "bilaterals/awaited.html" with trade=record %}',
    )


class HistoryList(ListTable):
    caption = "History"
    row_heading = "action"

    at = Moment("When", "event__entry__at")
    action = Column("What", lambda row: row["event"].action.capitalize())
    changes = Lines("Changes", under="action")
    who = Column("Who")
    version = Number("Version", "event__version")


class DesignationList(ListTable):
    caption = "Designated days"
    search = ("resource__code",)
    search_label = "Resource"

    day = Day("Operating Day")
    resource = Column("Resource", "resource__code")
    mw = MW("MW")
    recorded = Moment(
        "Recorded",
        "entry__at",
        template="{{ shown }}{% if record.mw < 0 %} "
        '<span class="tag warn">Removed by the ISO</span>{% endif %}',
    )


def _purpose(hold: queries.Hold) -> str:
    if hold.trade is None:
        return "Supplemental designations"
    return f"Trade {hold.trade}, in which it {'sheds' if hold.sheds else 'takes on'} an obligation"


class ReservedList(ListTable):
    caption = "Reserved MW"
    empty = "Nothing is reserved. A supply trade reserves its MW once it is confirmed."

    resource = Column("Resource")
    term = Column("Term", orderable=False)
    mw = MW("MW")
    purpose = Column(
        "Reserved for",
        _purpose,
        template="""<a href="{% if record.trade %}{% url 'trade' record.trade %}"""
        """{% else %}{% url 'designations' %}{% endif %}">{{ value }}</a>""",
    )


class AssuranceList(ListTable):
    caption = "Compliance"
    empty = "Participants appear here once a period’s resources are loaded."
    search = ("name",)
    search_label = "Find by name"

    name = Column(
        "Participant",
        template="""{% if user.role == "reviewer" %}<a href="{% querystring name=value %}">"""
        "{{ value }}</a>{% else %}{{ value }}{% endif %}",
    )
    compliance = Tag(
        "Status",
        lambda each: "Not in compliance" if each.compliant is False else "In compliance",
        tones={"Not in compliance": "bad", "In compliance": "good"},
    )
    reason = Column("Reason", css="why", default="Nothing is recorded.")
    recorded_at = Moment("Recorded")


class _ReviewedTrades(ListTable):
    trade = Column("Trade", lambda row: int(row["trade"].name), template=_TRADE_LINK)
    parties = Column(
        "Resources",
        lambda row: f"{row['trade'].transferring} to {row['trade'].acquiring}",
        under="trade",
    )
    mw = MW("MW", "trade__mw")


class RejectionList(_ReviewedTrades):
    """A row for each `reason` of each rejected `trade`."""

    caption = "Rejections"
    empty = "No trade is rejected."

    rule = Column("Rule", "reason__rule", css="together")
    missed = MW("Missed by (MW)", "reason__missed")
    why = Column("Why", "reason__text", css="why", template="{{ value }}.")


def _headroom(step: Step | None) -> list[str]:
    if step is None:
        return ["Not reached"]
    lines = [f"{area}: {mw_figure(room)}" for area, room in step.headroom.items()]
    lines = lines or ["Moves no area"]
    if not step.approved:
        lines.append("Rejected: it would have left this")
    if len(step.bilaterals) > 1:
        lines.append(f"In a group of {len(step.bilaterals)}")
    return lines


class StepList(_ReviewedTrades):
    """Each `trade`, with its step in the `netted` review and in that `in_order`."""

    caption = "Trade by trade"
    empty = "No trade is confirmed in this window."
    row_heading = "trade"

    number = Number("Order")
    confirmed = Moment("Confirmed", "trade__confirmed_at")
    decision = Tag("Decision", tones={"Reject": "bad", "Approve": "good"})
    netted = Lines("Netted", lambda row: _headroom(row["netted"]), css="n")
    in_order = Lines("In order", lambda row: _headroom(row["in_order"]), css="n")

    class Meta:
        sequence = ("number", "trade", "confirmed", "...")
