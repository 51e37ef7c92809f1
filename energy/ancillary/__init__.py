"""Ancillary settlement, which takes its quantities from energy settlement."""

from dasi.tables import ancillary
from energy import tables as energy

_OWN = {table.name for table in ancillary.TABLES}
TABLES = (*(table for table in energy.TABLES if table.name not in _OWN), *ancillary.TABLES)
