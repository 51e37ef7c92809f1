"""The ancillary prices and awards that NCPC reads: uploaded rows, or else the publication."""

from collections import defaultdict
from dataclasses import replace
from datetime import date
from itertools import chain
from typing import TYPE_CHECKING

from billing.calculator import Inputs
from dasi.loaders.published import STRIKES, published_versions, published_with_offers
from dasi.rules.ancillary.inputs import Published
from dasi.tables.ancillary import price_and_award_rows, prices_and_awards
from market.calendar import operating_day
from market.tables import Case, table_files

if TYPE_CHECKING:
    from energy.rules.inputs import Energy


def revenue_versions(first: date, last: date) -> dict[tuple[str, date], int]:
    """Return the audit entry that last changed each published day's prices or awards."""
    found: dict[tuple[str, date], int] = {}
    for (kind, day), entry in published_versions(first, last).items():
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


def days_as_published(upload: Case, as_of: int) -> set[date]:
    """Return the days for which an upload only repeats the publication, as an export does.

    Stored, those rows would stand in the way of a later correction.
    """

    def rows_by_day(published: Published) -> dict[date, set[object]]:
        found: dict[date, set[object]] = defaultdict(set)
        for row in chain(*price_and_award_rows([published]).values()):
            found[operating_day(row["hour_start"])].add(frozenset(row.items()))
        return found

    return {
        day
        for day, rows in rows_by_day(prices_and_awards(upload)).items()
        if rows == rows_by_day(published_with_offers(day, as_of))[day]
    }


def ancillary_files(inputs: Inputs) -> dict[str, str]:
    """Return the month's prices and awards as the files of a case."""
    uploaded = prices_and_awards(inputs.read())
    days = sorted(set(inputs.days) - uploaded.days())
    rows = price_and_award_rows([uploaded, *(published_with_offers(d, inputs.as_of) for d in days)])
    return table_files(rows, inputs.tables)
