"""Lists that sort, filter, page and export, on django-tables2 and django-filter."""

from registry.pages.lists.columns import (
    MW,
    Action,
    Column,
    Day,
    DecimalText,
    Lines,
    Moment,
    Money,
    Number,
    Price,
    Tag,
)
from registry.pages.lists.table import ListTable

__all__ = [
    "MW",
    "Action",
    "Column",
    "Day",
    "DecimalText",
    "Lines",
    "ListTable",
    "Moment",
    "Money",
    "Number",
    "Price",
    "Tag",
]
