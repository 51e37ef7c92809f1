"""Tables and sentences for a terminal."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import islice
from typing import IO, Any, cast

from rich import box
from rich.console import Console
from rich.padding import Padding
from rich.table import Table

from market.lines import Code, balance
from market.progress import ProgressCallback, Stages, no_progress
from market.shadow.books import Shadow
from market.units import Cents, show_money

MOST_ROWS, MOST_EXPLAINED = 20, 100
_PIPED_WIDTH = 120
Explained = tuple[str, Code, Cents, Mapping[str, str]]
"""A settlement line's heading, charge code, amount and inputs."""


def console_on(stream: Any) -> Console:
    # Names are users' text, so nothing in them may be read as markup.
    width = None if stream.isatty() else _PIPED_WIDTH
    file = cast(IO[str], getattr(stream, "_out", stream))
    return Console(file=file, markup=False, highlight=False, emoji=False, width=width)


@contextmanager
def progress_bar(stream: Any) -> Iterator[Stages]:
    """Gives a way to add a stage by its label."""
    if not stream.isatty():
        yield no_progress
        return
    from rich.progress import Progress

    with Progress(console=console_on(stream), transient=True) as bar:

        def stage(label: str) -> ProgressCallback:
            task = bar.add_task(label, visible=False)
            return lambda done, whole: bar.update(task, completed=done, total=whole, visible=True)

        yield stage


def print_table(
    console: Console, heading: str, columns: Sequence[str], rows: Iterable[Sequence[str]]
) -> None:
    """Print a table under a heading. A column whose name starts with > is aligned right."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False)
    for column in columns:
        table.add_column(
            column.removeprefix(">"),
            justify="right" if column.startswith(">") else "left",
            overflow="fold",
        )
    for row in rows:
        table.add_row(*row)
    console.print(f"\n{heading}", style="bold")
    console.print(table)


def print_indented(console: Console, text: str, *, indent: int = 1, style: str = "none") -> None:
    console.print(Padding(text, (0, 0, 0, indent), expand=False), style=style)


def print_explained(console: Console, lines: Iterator[Explained], *, everything: bool) -> None:
    """Print settlement lines, each with its formula and inputs."""
    for heading, code, cents, inputs in islice(lines, None if everything else MOST_EXPLAINED):
        print_indented(console, f"{heading}: {code.name} {show_money(cents)}", style="cyan")
        print_indented(console, f"{code.formula} ({code.rule}).", indent=4)
        for label, text in inputs.items():
            print_indented(console, f"{label}: {text}", indent=4)
    if next(lines, None):
        console.print(f"\nThese are the first {MOST_EXPLAINED} lines. --all gives the rest.")


def print_totals(
    console: Console,
    totals: Mapping[str, Mapping[str, Cents]],
    funds: Mapping[str, Cents],
    codes: Mapping[str, Code],
    *,
    everything: bool,
    shadow: Shadow | None = None,
) -> None:
    """Print a settlement's totals by charge code, and by participant."""
    by_code: Counter[str] = Counter()
    for each in totals.values():
        by_code.update(each)
    rows = [
        [name, code.label, show_money(by_code[name])]
        for name, code in codes.items()
        if name in by_code
    ]
    if shadow:
        _print_own(console, [*rows, ["", "Net", show_money(by_code.total())]], codes, shadow)
        return
    rows += [
        [name, "Held in this fund", show_money(cents)] for name, cents in sorted(funds.items())
    ]
    rows.append(["", "Balance", show_money(balance(totals, funds))])
    print_table(
        console, "Credits are positive, and charges negative", ["Code", "", ">Amount"], rows
    )
    net = {name: sum(each.values()) for name, each in totals.items()}
    largest = sorted(net, key=lambda name: -abs(net[name]))[: None if everything else MOST_ROWS]
    heading = "Participants"
    if len(largest) < len(net):
        heading += f": the {len(largest)} largest of {len(net):,}. --all lists the rest"
    print_table(
        console,
        heading,
        ["Participant", ">Net amount"],
        ([name, show_money(net[name])] for name in largest),
    )


def _print_own(
    console: Console, rows: Sequence[Sequence[str]], codes: Mapping[str, Code], shadow: Shadow
) -> None:
    heading = f"{shadow.participant}'s lines alone. Credits are positive, and charges negative"
    print_table(console, heading, ["Code", "", ">Amount"], rows)
    if shadow.not_computed:
        print_table(
            console,
            "Not computed, and so not in the net: pool_totals does not give these shared amounts",
            ["Code", "", ">Amounts", "From", "To"],
            (
                [code, codes[code].label, f"{pools:,}", str(first), str(last)]
                for code, pools, first, last in shadow.not_computed
            ),
        )
