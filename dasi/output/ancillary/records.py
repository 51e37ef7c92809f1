"""An ancillary settlement as JSON and as tables. The lines are streamed, a block at a time."""

import json
from collections.abc import Iterator
from typing import Any

from dasi.rules.ancillary.revenues import revenues
from dasi.rules.ancillary.settle import AncillaryResult
from market.calendar import EASTERN
from market.grid.revenues import ANCILLARY_REVENUES, revenue_rows
from market.grid.terms import MWH_PLACES
from market.lines import totals_record
from market.rulebook import ENERGY, Provenance
from market.tables import csv_text, table_text
from market.totals import totals_files
from market.units import fixed_text, money_text

HEADER = ("participant", "code", "subject", "hour_start", "mwh", "amount", "rule")


def summary_record(result: AncillaryResult) -> dict[str, Any]:
    return {
        **Provenance(ENERGY.first).record(),
        **totals_record(result.totals, {}),
        "first_day": result.sheets[0].energy.day.isoformat(),
        "last_day": result.sheets[-1].energy.day.isoformat(),
        "hours": str(result.hours),
    }


def json_chunks(result: AncillaryResult) -> Iterator[str]:
    """Yield the whole settlement as one JSON object, in pieces."""
    yield '{"lines": ['
    for n, lines in enumerate(filter(None, _lines(result, None))):
        separator = ", " if n else ""
        yield separator + json.dumps([dict(zip(HEADER, e, strict=True)) for e in lines])[1:-1]
    yield "], " + json.dumps(summary_record(result))[1:]


def result_files(result: AncillaryResult, *, lines: bool = True) -> dict[str, Any]:
    earned = (row for sheet in result.sheets for row in revenue_rows(revenues(sheet)))
    return {
        **({"lines.csv": _csv_chunks(result)} if lines else {}),
        **totals_files(result.totals, {}),
        "ancillary_revenues.csv": table_text(ANCILLARY_REVENUES, earned),
    }


def _csv_chunks(result: AncillaryResult) -> Iterator[bytes]:
    heading = csv_text(HEADER, ())
    yield heading.encode()
    for lines in _lines(result, ""):
        yield csv_text(HEADER, lines).removeprefix(heading).encode()


def _lines(result: AncillaryResult, blank: str | None) -> Iterator[list[Any]]:
    for sheet in result.sheets:
        starts = [hour.astimezone(EASTERN).isoformat() for hour in sheet.hours]
        for block in sheet.blocks:
            cents, mwh = block.cents.tolist(), None if block.mwh is None else block.mwh.tolist()
            yield [
                (
                    block.rows[row][0],
                    block.code.name,
                    block.rows[row][1],
                    starts[hour],
                    fixed_text(mwh[row][hour], MWH_PLACES) if mwh else blank,
                    money_text(cents[row][hour]),
                    block.code.rule,
                )
                for row, hour in block.places()
            ]
