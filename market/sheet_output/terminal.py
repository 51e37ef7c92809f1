"""A settlement as tables for a terminal."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from market.calendar import show_hour
from market.lines import Code
from market.sheets import DaySheet, Settled
from market.terminal import Explained, console_on, print_explained, print_totals


def show_result(
    title: str,
    codes: Mapping[str, Code],
    result: Settled[DaySheet],
    stream: Any,
    *,
    everything: bool = False,
    explain: Sequence[str] = (),
) -> None:
    console = console_on(stream)
    if explain:
        print_explained(console, _explained(result, set(explain)), everything=everything)
        return
    span = " to ".join(dict.fromkeys(str(result.sheets[n].day) for n in (0, -1)))
    console.print(f"{title} for {span}. Hours settled: {result.hours:,}", style="bold")
    print_totals(console, result.totals, {}, codes, everything=everything, shadow=result.shadow)
    console.print("\n--explain NAME gives a participant's or an asset's lines, with their inputs.")


def _explained(result: Settled[DaySheet], names: set[str]) -> Iterator[Explained]:
    for sheet in result.sheets:
        for block in sheet.blocks:
            for row, hour in block.places():
                if names.intersection(block.rows[row]):
                    heading = f"{show_hour(sheet.hours[hour])}, {', '.join(block.rows[row])}"
                    yield heading, block.code, int(block.cents[row, hour]), block.explain(row, hour)
