"""The effect of withholding on prices, as records, as a table and for a terminal."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from typing import Any

from dasi.output.records import price_text
from dasi.rules.withholding_impact import PriceImpact
from market.calendar import EASTERN
from market.declaration import Output
from market.tables import csv_text
from market.terminal import console_on, print_table

_COLUMNS = ("location", "lmp", "lmp_if_offered", "limit", "rule", "failed")
_HEADS = ("Location", ">LMP", ">If offered", ">Limit", "Section", "Failed")


def impact_records(
    hours: Sequence[datetime], found: Sequence[PriceImpact], step: str = "hour"
) -> list[dict[str, Any]]:
    """Return each price that unexplained withholding raised, as JSON."""
    return [
        {
            f"{step}_start": hours[each.hour].astimezone(EASTERN).isoformat(),
            "location": each.location,
            "lmp": price_text(each.cleared),
            "lmp_if_offered": price_text(each.restored),
            "limit": price_text(each.limit),
            "rule": each.rule,
            "failed": each.failed,
        }
        for each in found
    ]


def with_impacts(
    output: Output, hours: Sequence[datetime], found: Sequence[PriceImpact], step: str = "hour"
) -> Output:
    """Return a day's output, with each price that unexplained withholding raised."""
    columns, heads = (f"{step}_start", *_COLUMNS), (step.capitalize(), *_HEADS)
    records = impact_records(hours, found, step)
    rows = [
        [*(each[name] for name in columns[:-1]), "yes" if each["failed"] else "no"]
        for each in records
    ]

    def show(stream: Any, *, everything: bool = False, explain: Sequence[str] = ()) -> None:
        if output.show:
            output.show(stream, everything=everything, explain=explain)
        if rows and not explain:
            title = "Prices that unexplained withholding raised, $/MWh (III.A.4.3)"
            print_table(console_on(stream), title, heads, rows)

    return replace(
        output,
        record=lambda: output.record() | {"withholding_impact": records},
        files=lambda: {**output.files(), "withholding_impact.csv": csv_text(columns, rows)},
        show=show,
    )
