"""The lists of days, of a participant's offers and bids, and of receipts."""

from collections.abc import Mapping, Sequence
from typing import Any

from django.http import HttpRequest

from dasi.models import RealTimeReceipt, Receipt
from dasi.tables.parts import STORED_TABLES
from market.tables import Fixed, Settings, Table
from registry.pages.lists import Action, Column, Day, DecimalText, ListTable, Moment, Number, Tag
from registry.pages.lists.receipts import ReceiptTable


class DayList(ListTable):
    caption = "Operating Days"
    empty = "No day has been opened. The auctioneer opens each Operating Day for offers and bids."

    day = Day(
        "Operating Day",
        format="D j M Y",
        template="""<a href="{% url 'day-ahead-day' value %}">{{ shown }}</a>""",
    )
    status = Tag("Status", tones={"Open": "good"})
    stage = Column("Latest run")
    deadline = Moment("Deadline for offers and bids")


def _row_counts(unit: Mapping[str, Any]) -> str:
    counts = ((part.table, len(part.rows)) for part in unit["parts"])
    return ", ".join(f"{table}: {n} {'row' if n == 1 else 'rows'}" for table, n in counts)


class UnitList(ListTable):
    caption = "Your units"
    empty = (
        "You are not the lead owner of any generator or demand response. "
        "The ISO designates the lead of a jointly owned asset."
    )
    css = "actions"

    asset = Column("Asset")
    location = Column("Location")
    offer = Column(
        "Current offer",
        _row_counts,
        template='{{ value }}{% if not value %}<span class="tag warn">No offer</span>{% endif %}',
    )
    action = Action(
        """{% if may_bid and record.kind in supply %}<a class="button secondary"
        href="{% url 'day-ahead-unit' day.day %}?asset={{ record.asset|urlencode:'' }}"
        >{{ record.parts|yesno:"Change,Offer" }}</a>{% endif %}
        {% if may_bid and record.parts %}<button class="secondary" form="withdraw"
        name="withdraw_unit" value="{{ record.asset }}">Withdraw</button>{% endif %}"""
    )


class BidList(ListTable):
    caption = "Your bids"
    empty = "You have no demand bid, virtual bid, import or export."
    css = "actions"

    name = Column("Bid")
    kind = Column("Kind", "rows__0__kind")
    location = Column("Location", "rows__0__location")
    row_count = Number("Rows", lambda bid: len(bid.rows))
    action = Action(
        """{% if may_bid %}<a class="button secondary"
        href="{% url 'day-ahead-bid' day.day %}?bid={{ record.name|urlencode:'' }}">Change</a>
        <button class="secondary" form="withdraw" name="withdraw_bid" value="{{ record.name }}"
        >Withdraw</button>{% endif %}"""
    )


def table_counts(receipt: Receipt | RealTimeReceipt) -> str:
    counts = receipt.tables.items()
    return ", ".join(f"{name}: {f'{count:,}' if count else 'withdrawn'}" for name, count in counts)


class ReceiptList(ReceiptTable):
    empty = "Nothing has been sent for this day."
    page_size = 20

    receipt = Column(
        "Receipt",
        "pk",
        template="""<a href="{% url 'day-ahead-receipt' day.day value %}">"""
        "Receipt {{ value }}</a>",
    )
    tables = Column("Rows", table_counts, orderable=False)


class StoredRowList(ListTable):
    """Rows of one of the day's tables, with the columns that any of them uses."""

    css = "dense"

    def __init__(
        self,
        request: HttpRequest,
        name: str,
        rows: Sequence[Mapping[str, str]],
        tables: Mapping[str, Table | Settings] = STORED_TABLES,
        **options: Any,
    ) -> None:
        used = {column for row in rows for column in row}
        columns = [
            (each.name, (DecimalText if isinstance(each.kind, Fixed) else Column)(each.name))
            for each in tables[name].columns
            if each.name in used
        ]
        if "replaced" in used:
            columns.append(("replaced", Tag("status", tones={"Replaced": "warn"})))
        super().__init__(
            request, rows, caption=name, prefix=f"{name}-", extra_columns=columns, **options
        )


class ChangedRowList(ListTable):
    caption = "Changes"

    name = Column("What settlement reads", "0")
    before = Number("Rows published", "1")
    changed = Number("Of those, changed or gone", "2")
    after = Number("Rows in this run", "3")
