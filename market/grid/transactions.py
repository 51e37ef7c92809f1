"""What ancillary settlement needs to know of real-time External Transactions (III.3.2.1(q)).

They are real-time data, so they are loaded and kept with energy's.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from market.calendar import is_on_the_hour
from market.faults import Fault
from market.grid.tables import HOUR_START, MWH, PARTICIPANT, location_column
from market.grid.terms import Location, LocationKind
from market.tables import Case, Column, Table, YesNo
from market.tables.columns import optional

IMPORT_OFFERS = Table(
    "import_offers",
    "For ancillary settlement: the real-time offers of day-ahead imports. With no row, what "
    "flowed stands in.",
    [
        PARTICIPANT,
        location_column("The external node."),
        HOUR_START,
        Column("mwh", replace(MWH, minimum=0), "How much was offered."),
        optional("submitted", YesNo(), "Whether the other Control Area had it too.", True),
    ],
    key=["participant", "location", "hour_start"],
    optional=True,
)
CAPACITY_EXPORTS = Table(
    "capacity_exports",
    "For ancillary settlement: the real-time exports that are FCA Cleared, or go through an "
    "import-constrained zone.",
    [PARTICIPANT, HOUR_START, Column("mwh", replace(MWH, maximum=0), "An export is negative.")],
    key=["participant", "hour_start"],
    optional=True,
)
TRANSACTIONS = (IMPORT_OFFERS, CAPACITY_EXPORTS)


def transaction_faults(case: Case, locations: Mapping[str, Location]) -> Iterator[Fault]:
    """Yield a fault for each row that is off the hour, or imports at an internal location."""
    for row in (row for table in TRANSACTIONS for row in case.rows(table) if row.ok):
        if not is_on_the_hour(row["hour_start"]):
            yield row.fault("hour_start", "this must be the start of an hour")
        node = locations.get(row.values.get("location", ""))
        if node and node.kind is not LocationKind.EXTERNAL:
            yield row.fault("location", "an import is at an external node")
