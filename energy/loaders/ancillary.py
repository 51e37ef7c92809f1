"""The ancillary prices and awards that NCPC reads: uploaded rows, or else the publication."""

from dataclasses import replace
from datetime import date
from typing import TYPE_CHECKING

from billing.calculator import Inputs
from dasi.loaders.published import STRIKES, published_versions, published_with_offers
from dasi.tables.ancillary import price_and_award_rows, prices_and_awards
from energy.loaders.tables import SHORT_TABLES
from market.calendar import DAY, days_of_month, next_month
from market.tables import read_stored, table_text

if TYPE_CHECKING:
    from energy.rules.inputs import Energy


def revenue_versions(month: date) -> dict[tuple[str, date], int]:
    """Return the audit entry that last changed each published day's prices or awards."""
    found: dict[tuple[str, date], int] = {}
    for (kind, day), entry in published_versions(month, next_month(month) - DAY).items():
        if kind != STRIKES:
            key = ("ancillary revenues", day)
            found[key] = max(entry, found.get(key, 0))
    return found


def with_published(case: "Energy", day: date, as_of: int) -> "Energy":
    """Return the case with what the server published for the day, unless it has its own."""
    if not case.operations.units or day in case.operations.ancillary.days():
        return case
    operations = replace(case.operations, ancillary=published_with_offers(day, as_of))
    return replace(case, operations=operations)


def ancillary_files(inputs: Inputs) -> dict[str, str]:
    """Return the month's prices and awards as the files of a case."""
    uploaded = prices_and_awards(read_stored(inputs.files, list(SHORT_TABLES.values())))
    days = sorted(set(days_of_month(inputs.month)) - uploaded.days())
    rows = price_and_award_rows([uploaded, *(published_with_offers(d, inputs.as_of) for d in days)])
    return {f"{name}.csv": table_text(SHORT_TABLES[name], own) for name, own in rows.items()}
