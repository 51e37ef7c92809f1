"""Energy and its price, as the API writes them."""

from collections.abc import Mapping
from typing import Any

from drf_spectacular.utils import extend_schema_field

from market.grid.tables import LMP
from market.grid.terms import MWH_PLACES
from market.tables import Fixed, Table
from market.tables.cells import read_cells
from registry.api.fields import Exact, decimal_schema


@extend_schema_field(decimal_schema("102.500000"))
class MegawattHours(Exact):
    kind = Fixed(MWH_PLACES)


@extend_schema_field(decimal_schema("34.250"))
class EnergyPrice(Exact):
    kind = LMP


def typed_cells(table: Table, cells: Mapping[str, str]) -> Mapping[str, Any]:
    """Return the values of a row in a request, or raise `Refusal`."""
    case = read_cells(table, [cells])
    case.raise_faults()
    return case.rows(table)[0].values
