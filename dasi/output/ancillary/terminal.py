"""An ancillary settlement as tables for a terminal."""

from collections.abc import Iterator, Sequence
from typing import Any

from dasi.rules.ancillary.codes import CODES
from dasi.rules.ancillary.settle import AncillaryResult
from market.calendar import show_hour
from market.terminal import Explained, console_on, print_explained, print_totals


def show_result(
    result: AncillaryResult, stream: Any, *, everything: bool = False, explain: Sequence[str] = ()
) -> None:
    console = console_on(stream)
    if explain:
        print_explained(console, _explained(result, set(explain)), everything=everything)
        return
    span = " to ".join(dict.fromkeys(str(result.sheets[n].energy.day) for n in (0, -1)))
    console.print(f"Ancillary settlement for {span}. Hours settled: {result.hours:,}", style="bold")
    print_totals(console, result.totals, {}, CODES, everything=everything)
    console.print("\n--explain NAME gives a participant's or an asset's lines, with their inputs.")


def _explained(result: AncillaryResult, names: set[str]) -> Iterator[Explained]:
    for sheet in result.sheets:
        for block in sheet.blocks:
            for row, hour in block.places():
                if names.intersection(block.rows[row]):
                    heading = f"{show_hour(sheet.hours[hour])}, {', '.join(block.rows[row])}"
                    yield heading, block.code, int(block.cents[row, hour]), block.explain(row, hour)
