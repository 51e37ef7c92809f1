"""The base of a list of receipts."""

from collections.abc import Mapping
from typing import Any

from django.template.loader import render_to_string

from registry.pages.lists.columns import Column, Moment
from registry.pages.lists.table import ListTable
from registry.receipts import Replaced


class ReceiptTable(ListTable):
    """Receipts with an audit entry and a participant. A subclass makes `receipt` a link."""

    caption = "Receipts"
    search, search_label = ("participant__name", "entry__actor"), "Sender"
    replacements: Mapping[int, Replaced] = {}
    """By receipt. The view sets it for `page` alone, since it is slow to work out for every row."""

    receipt = Column("Receipt", "pk")
    replaced = Column(under="receipt", empty_values=(), exclude_from_export=True)
    received = Moment("Received", "entry__at")
    participant = Column("From", "participant__name", default="The ISO")
    sender = Column("Sent by", "entry__actor", under="participant")

    def render_replaced(self, record: Any) -> str:
        return render_to_string("replaced.html", {"replaced": self.replacements.get(record.pk)})
