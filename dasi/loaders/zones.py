"""Each location's Reserve Zone, kept by month for both markets and for settlement (III.2.7(g))."""

from collections.abc import Sequence
from datetime import date

from billing.loaders.inputs import Held, Rows, held_rows
from market.faults import Fault, Refusal
from market.grid.tables import ZONED_LOCATIONS
from market.grid.terms import REST_OF_SYSTEM
from market.tables import Case, Column, Name, Table
from registry.loaders.grid import grid_rows

MARKET = "reserves"
_ZONE = "reserve_zone"
ZONES = Held(
    Table(
        "reserve_zones",
        "The Reserve Zones that a month's uploads gave.",
        [Column("location", Name(), "The location."), Column(_ZONE, Name(), "Its zone.")],
        optional=True,
    ),
    by="",
)
_MONTHS_BACK = 1200


def uploaded_zones(upload: Case, months: Sequence[date]) -> dict[Held, dict[date, Rows]]:
    """Return the rows to store, if an upload's `locations` has the column `reserve_zone`."""
    given = {
        row["location"]: row[_ZONE]
        for row in upload.rows(ZONED_LOCATIONS)
        if row.text(_ZONE) is not None
    }
    if given and not months:
        message = "say from which month this holds, or load it with interval data"
        raise Refusal([Fault(message, ZONED_LOCATIONS.name, column=_ZONE)])

    def rows(month: date) -> Rows:
        zones = sorted((_zones(ZONES, month) | given).items())
        return [{"location": name, _ZONE: zone} for name, zone in zones]

    return {ZONES: {month: rows(month) for month in months}} if given else {}


def with_zones(locations: Rows, month: date) -> Rows:
    """Return the registry's locations, each with the Reserve Zone last given up to a month."""
    zones = _zones(ZONES._replace(back=_MONTHS_BACK), month)
    return [row | {_ZONE: zones.get(row["location"], REST_OF_SYSTEM)} for row in locations]


def zoned_grid(day: date) -> dict[str, Rows]:
    """Return the registry's grid, with each location's Reserve Zone on a day."""
    grid = grid_rows()
    return grid | {"locations": with_zones(grid["locations"], day.replace(day=1))}


def _zones(held: Held, month: date) -> dict[str, str]:
    rows = held_rows(MARKET, [held], month)[held.table.name]
    return {row["location"]: row[_ZONE] for row in rows}
