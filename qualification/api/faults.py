"""Naming the place of a fault in a request."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from market.faults import Fault, Refusal
from qualification.tables.filings.kinds import Kind


@contextmanager
def placed(field_of: Callable[[Fault], str]) -> Iterator[None]:
    """Turn the table and line of each refused value into the request's field."""
    try:
        yield
    except Refusal as refusal:
        raise type(refusal)(
            replace(fault, table="", line=None, column=field_of(fault)) for fault in refusal.faults
        ) from None


def dotted(*parts: str) -> str:
    return ".".join(filter(None, parts))


def filing_field(kind: Kind, fault: Fault) -> str:
    """Return the path of a fault's field, such as `content.pairs[0].price`."""
    if all(fault.table != section.name for section in kind.form.all_sections):
        return dotted(fault.table, fault.column)
    row = f"[{fault.line - 1}]" if fault.line else ""
    return dotted("content", fault.table + row, fault.column)
