"""Short ways to declare the columns that many tables have."""

from dataclasses import replace

from market.tables.kinds import PRICE, Fixed, Kind, Name
from market.tables.schema import Column, Table
from market.units import MONEY_PLACES

_MOST_CENTS = 10**12 * 10**MONEY_PLACES
MONEY = Fixed(MONEY_PLACES, 0, _MOST_CENTS)
SIGNED_PRICE = replace(PRICE, minimum=-(PRICE.maximum or 0))
SIGNED_MONEY = Fixed(MONEY_PLACES, -_MOST_CENTS, _MOST_CENTS)
ENERGY_PRICE = Fixed(MONEY_PLACES, -(10**7), 10**7)
"""In cents a MWh."""


def optional(name: str, kind: Kind, doc: str, default: object = None) -> Column:
    return Column(name, kind, doc, optional=True, default=default)


def resource_column(doc: str = "The resource.", name: str = "resource") -> Column:
    return Column(name, Name(), doc, refers_to=("resources", "resource"))


def zone_column(doc: str = "The Capacity Zone.") -> Column:
    return Column("zone", Name(), doc, refers_to=("zones", "zone"))


def columns_of(table: Table, *names: str) -> list[Column]:
    """Some of a table's columns, for use apart from the tables that they refer to."""
    found = {column.name: column for column in table.columns}
    return [replace(found[name], refers_to=None) for name in names]
