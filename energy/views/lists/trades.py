"""Lists of internal bilaterals and their hours."""

import django_filters

from energy.models import InternalBilateral, Status
from energy.rules.inputs import TradeKind
from energy.views.lists.columns import Hour, Minute, MWh
from registry.pages.forms import words
from registry.pages.lists import Column, ListTable, Tag

MARKETS = {"da": "Day-ahead", "rt": "Real time"}


class TradeFilter(django_filters.FilterSet):  # type: ignore[misc]
    kind = django_filters.ChoiceFilter(
        label="For", choices=[(each, words(each)) for each in TradeKind], empty_label="Any"
    )
    status = django_filters.ChoiceFilter(
        "current_status", label="Status", choices=Status, empty_label="Any"
    )


def _purpose(trade: InternalBilateral) -> str:
    if trade.replaces_id:
        return f"To {'end' if trade.is_ending else 'replace'} trade {trade.replaces_id}"
    return trade.label


class TradeList(ListTable):
    caption = "Trades"
    empty = "There are no internal bilaterals yet."
    search = ("seller__name", "buyer__name", "location__code", "label", "reference")
    search_label = "Party, location or name"
    filters = TradeFilter

    trade = Column(
        "Trade",
        "pk",
        template="""<a class="together" href="{% url 'internal-bilateral' value %}"
        >Trade {{ value }}</a>""",
    )
    label = Column("Label", _purpose, under="trade")
    kind = Column("For", lambda trade: words(trade.kind), order_by="kind")
    market = Column("Market", lambda trade: MARKETS[trade.market], under="kind")
    seller = Column("Seller", "seller__name")
    buyer = Column("Buyer", "buyer__name")
    location = Column("Location", "location__code")
    start = Minute("From")
    end = Minute(
        "To",
        lambda trade: None if trade.is_ending else trade.end,
        template="{% if value %}to {{ shown }}{% endif %}",
        under="start",
    )
    total = MWh("Total MWh", lambda t: None if t.is_ending else t.total, order_by="total")
    status = Tag(
        "Status",
        lambda trade: words(trade.current_status),
        order_by="current_status",
        tones={"Confirmed": "good", "Pending": "warn"},
    )
    deadline = Minute(
        "Confirm by",
        lambda trade: trade.deadline if trade.current_status == Status.PENDING else None,
        template="{% if value %}By {{ shown }}{% endif %}",
        under="status",
    )
    ended_from = Minute(
        "Ended from", template="{% if value %}From {{ shown }}{% endif %}", under="status"
    )


class ScheduleList(ListTable):
    caption = "Schedule"
    empty = ""

    start = Hour("Hour")
    mwh = MWh("MWh")
    is_settled = Column("Counts in settlement")
