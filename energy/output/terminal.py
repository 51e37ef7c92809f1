"""An energy settlement as tables for a terminal."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from energy.rules.codes import CODES
from energy.rules.settle import EnergyResult
from market.calendar import show_hour
from market.terminal import Explained, console_on, print_explained, print_totals


def show_result(
    result: EnergyResult, stream: Any, *, everything: bool = False, explain: Sequence[str] = ()
) -> None:
    console = console_on(stream)
    if explain:
        print_explained(console, _explained(result, explain), everything=everything)
        return
    span = " to ".join(dict.fromkeys(str(day) for day in (result.days[0], result.days[-1])))
    console.print(f"Energy settlement for {span}. Hours settled: {result.hours:,}", style="bold")
    if description := result.settler.network.case.description:
        console.print(description)
    print_totals(
        console,
        result.totals,
        result.close.funds,
        CODES,
        everything=everything,
        shadow=result.shadow,
    )
    for month, names in result.close.overusing_flat_profiles.items():
        if names:
            console.print(f"\nOften flat-profiled in {month} (III.3.2.2(d)): {', '.join(names)}")
    console.print(
        "\n--explain NAME gives a participant's or a location's lines, with their inputs."
    )


def _explained(result: EnergyResult, names: Sequence[str]) -> Iterator[Explained]:
    participants = result.settler.network.participants
    for settled in result.settler.each_day():
        for block in settled.blocks:
            for row in np.flatnonzero(block.cents.any(axis=1)).tolist():
                who = participants[block.participants[row]], block.labels[block.subjects[row]]
                for hour in np.flatnonzero(block.cents[row]).tolist() if {*who} & {*names} else ():
                    heading = f"{show_hour(settled.day.hours[hour])}, {', '.join(who)}"
                    cents = int(block.cents[row, hour])
                    yield heading, CODES[block.code.name], cents, block.explain(row, hour)
    for line in result.close.lines:
        if line.participant in names:
            heading = f"{line.start:%Y-%m}, {line.participant}, {line.subject}"
            yield heading, CODES[line.code], line.cents, line.inputs
