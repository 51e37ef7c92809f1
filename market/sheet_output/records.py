"""A settlement as JSON and as tables. The lines are streamed, a block at a time."""

import json
from collections.abc import Iterator
from typing import Any

from market.calendar import EASTERN
from market.grid.terms import MWH_PLACES
from market.lines import totals_record
from market.rulebook import ENERGY, Provenance
from market.shadow.tables import pool_totals_file
from market.sheets import DaySheet, Settled
from market.tables import csv_text
from market.totals import totals_files
from market.units import fixed_text, money_text

HEADER = ("participant", "code", "subject", "hour_start", "mwh", "amount", "rule")


def summary_record(result: Settled[DaySheet]) -> dict[str, Any]:
    return {
        **Provenance(ENERGY.first).record(),
        **totals_record(result.totals, {}, result.shadow),
        "first_day": result.sheets[0].day.isoformat(),
        "last_day": result.sheets[-1].day.isoformat(),
        "hours": str(result.hours),
    }


def json_chunks(result: Settled[DaySheet]) -> Iterator[str]:
    """Yield the whole settlement as one JSON object, in pieces."""
    yield '{"lines": ['
    for n, lines in enumerate(filter(None, _lines(result, None))):
        separator = ", " if n else ""
        yield separator + json.dumps([dict(zip(HEADER, e, strict=True)) for e in lines])[1:-1]
    yield "], " + json.dumps(summary_record(result))[1:]


def line_files(market: str, result: Settled[DaySheet], *, lines: bool = True) -> dict[str, Any]:
    shadow = result.shadow
    return {
        **({"lines.csv": _csv_chunks(result)} if lines else {}),
        **totals_files(result.totals, {}, shadow),
        **({} if shadow else pool_totals_file(market, ENERGY.first, result.pool_totals)),
    }


def _csv_chunks(result: Settled[DaySheet]) -> Iterator[bytes]:
    heading = csv_text(HEADER, ())
    yield heading.encode()
    for lines in _lines(result, ""):
        yield csv_text(HEADER, lines).removeprefix(heading).encode()


def _lines(result: Settled[DaySheet], blank: str | None) -> Iterator[list[Any]]:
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
