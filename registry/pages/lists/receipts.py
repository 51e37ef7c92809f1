"""The bases of lists of receipts."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import Any

from django.http import HttpRequest

from registry.pages.lists.columns import Column, Moment, Tag
from registry.pages.lists.table import ListTable
from registry.receipts import Replaced

_BATCH = 500
Finder = Callable[[Sequence[Any]], Mapping[int, Replaced]]


def replaced_mark(replaced: Replaced | None) -> str:
    if replaced is None:
        return ""
    return "Replaced" if replaced.is_whole else "Partly replaced"


class ReplaceableTable(ListTable):
    """Receipts, each with what has `replaced` it.

    `find_replaced` gives that by receipt. It is slow, so it is asked only of the rows in use.
    """

    def __init__(
        self, request: HttpRequest, rows: Iterable[Any], find_replaced: Finder, **options: Any
    ) -> None:
        super().__init__(request, rows, **options)
        self.find_replaced = find_replaced

    def completed(self, records: Iterable[Any]) -> Iterator[Any]:
        rest = iter(records)
        while batch := list(islice(rest, _BATCH)):
            found = self.find_replaced(batch)
            for each in batch:
                each.replaced = found.get(each.pk)
            yield from batch


class ReceiptTable(ReplaceableTable):
    """Receipts with an audit entry and a participant. A subclass makes `receipt` a link."""

    caption = "Receipts"
    search, search_label = ("participant__name", "entry__actor"), "Sender"

    receipt = Column("Receipt", "pk")
    replaced = Tag(
        "Replaced",
        lambda each: replaced_mark(each.replaced),
        under="receipt",
        tones={"Replaced": "warn", "Partly replaced": "warn"},
    )
    received = Moment("Received", "entry__at")
    participant = Column("From", "participant__name", default="The ISO")
    sender = Column("Sent by", "entry__actor", under="participant")
