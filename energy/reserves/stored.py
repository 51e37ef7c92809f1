"""Reserve inputs on the server. They arrive in energy's uploads, and are kept beside its data."""

from datetime import date
from typing import TYPE_CHECKING

from energy.rules.inputs import INTERVAL
from market.grid.reserves import RESERVE_DESIGNATIONS, RESERVE_PRICES
from market.grid.series import RESERVE_KINDS
from market.tables import Case, LongTable
from registry.loaders.series import load_series

if TYPE_CHECKING:
    from market.series import Series

LONG = (RESERVE_DESIGNATIONS, RESERVE_PRICES)


def uploaded_series(case: Case) -> dict[str, "Series"]:
    """Return an upload's designations and prices, by kind. Faults are added to the case."""
    from energy.reserves.reading import by_product

    return {
        kind: series
        for table in LONG
        for kind, series in zip(RESERVE_KINDS[table.name], by_product(case, table), strict=False)
    }


def stored_products(table: LongTable, day: date, as_of: int) -> list["Series"]:
    """Return a day's series for each product, or none."""
    found = [
        load_series(kind, None, step=INTERVAL, as_of=as_of, days=(day, day))
        for kind in RESERVE_KINDS[table.name]
    ]
    return found if found[0].names else []
