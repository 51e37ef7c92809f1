"""An ancillary settlement as tables for a terminal."""

from collections.abc import Sequence
from itertools import islice
from typing import Any

from dasi.rules.ancillary.codes import CODES
from dasi.rules.ancillary.settle import AncillaryResult
from market.calendar import show_hour
from market.terminal import console_on, print_indented, print_totals
from market.units import show_money

MOST_EXPLAINED = 100


def show_result(
    result: AncillaryResult, stream: Any, *, everything: bool = False, explain: Sequence[str] = ()
) -> None:
    if explain:
        _show_lines(result, stream, explain, everything=everything)
        return
    console = console_on(stream)
    span = " to ".join(dict.fromkeys(str(result.sheets[n].energy.day) for n in (0, -1)))
    console.print(f"Ancillary settlement for {span}. Hours settled: {result.hours:,}", style="bold")
    print_totals(console, result.totals, {}, CODES, everything=everything)
    console.print("\n--explain NAME gives a participant's or an asset's lines, with their inputs.")


def _show_lines(
    result: AncillaryResult, stream: Any, names: Sequence[str], *, everything: bool
) -> None:
    console, wanted = console_on(stream), set(names)
    found = (
        (sheet, block, row, hour)
        for sheet in result.sheets
        for block in sheet.blocks
        for row, hour in block.places()
        if wanted.intersection(block.rows[row])
    )
    for sheet, block, row, hour in islice(found, None if everything else MOST_EXPLAINED):
        heading = f"{show_hour(sheet.hours[hour])}, {', '.join(block.rows[row])}"
        amount = show_money(int(block.cents[row, hour]))
        print_indented(console, f"{heading}: {block.code.name} {amount}", style="cyan")
        print_indented(console, f"{block.code.formula} ({block.code.rule}).", indent=4)
        for label, text in block.explain(row, hour).items():
            print_indented(console, f"{label}: {text}", indent=4)
    if next(found, None):
        console.print(f"\nThese are the first {MOST_EXPLAINED} lines. --all gives the rest.")
