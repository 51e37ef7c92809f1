"""Reserve inputs on the server. They arrive in energy's uploads, and are kept beside its data."""

from collections.abc import Sequence
from datetime import date
from typing import TYPE_CHECKING

from billing.loaders.inputs import Held, Rows, held_rows
from energy.rules.inputs import INTERVAL
from market.faults import Fault, Refusal
from market.grid.reserves import RESERVE_DESIGNATIONS, RESERVE_PRICES
from market.grid.series import RESERVE_KINDS
from market.grid.tables import ZONED_LOCATIONS
from market.grid.terms import REST_OF_SYSTEM
from market.tables import Case, Column, LongTable, Name, Table
from registry.loaders.series import load_series

if TYPE_CHECKING:
    from market.series import Series

MARKET = "reserves"
LONG = (RESERVE_DESIGNATIONS, RESERVE_PRICES)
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


def uploaded_series(case: Case) -> dict[str, "Series"]:
    """Return an upload's designations and prices, by kind. Faults are added to the case."""
    from energy.reserves.reading import by_product

    return {
        kind: series
        for table in LONG
        for kind, series in zip(RESERVE_KINDS[table.name], by_product(case, table), strict=False)
    }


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


def stored_products(table: LongTable, day: date, as_of: int) -> list["Series"]:
    """Return a day's series for each product, or none."""
    found = [
        load_series(kind, None, step=INTERVAL, as_of=as_of, days=(day, day))
        for kind in RESERVE_KINDS[table.name]
    ]
    return found if found[0].names else []


def _zones(held: Held, month: date) -> dict[str, str]:
    rows = held_rows(MARKET, [held], month)[held.table.name]
    return {row["location"]: row[_ZONE] for row in rows}
