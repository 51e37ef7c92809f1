"""An outlook for a terminal."""

from collections.abc import Iterator, Sequence
from itertools import groupby, islice
from typing import Any

from rich.console import Console

from market.calendar import period_label
from market.lines import show_exact
from market.terminal import MOST_EXPLAINED, MOST_ROWS, console_on, print_indented, print_table
from market.units import show_money, show_mw, show_price
from settlement.outlook.records import LEFT_OUT
from settlement.rules.month import percent
from settlement.rules.outlook import Amounts, Outlook, Score
from settlement.rules.pay_for_performance import workings
from settlement.rules.scarcity_inputs import INTERVALS_AN_HOUR

_AMOUNTS = (">Base", ">Before stop-losses", ">Performance", ">Net")
Working = tuple[str, Sequence[str]]
"""A heading, and the sentences under it."""


def show(
    outlook: Outlook, stream: Any, *, everything: bool = False, explain: Sequence[str] = ()
) -> None:
    console, most = console_on(stream), None if everything else MOST_ROWS
    for name in explain:
        _print_scenarios(console, outlook, name, most)
        console.print()
        found = _workings(outlook, name)
        for heading, sentences in islice(found, None if everything else MOST_EXPLAINED):
            print_indented(console, heading, style="cyan")
            for sentence in sentences:
                print_indented(console, sentence, indent=4)
        if next(found, None):
            console.print(f"\nThese are the first {MOST_EXPLAINED}. --all gives the rest.")
    if not explain:
        _print_scenarios(console, outlook, None, most)
        periods, names = outlook.portfolio.starting_prices, outlook.portfolio.resources
        rows = ([period_label(p), *_cells(outlook.expected(period=p))] for p in periods)
        print_table(console, "Expected, by period", ["Period", *_AMOUNTS], rows)
        rows = ([name, *_cells(outlook.expected(name))] for name in islice(names, most))
        heading = "Expected, by resource" + _cut(len(names), most, "first")
        print_table(console, heading, ["Resource", *_AMOUNTS], rows)
        console.print("\n--explain RESOURCE gives its working, month by month.")
    console.print(f"\n{LEFT_OUT}")


def _cells(amounts: Amounts) -> Iterator[str]:
    shown = amounts.base, amounts.before_stop_losses, amounts.performance, amounts.net
    return map(show_money, shown)


def _cut(count: int, most: int | None, which: str) -> str:
    return (
        f": the {which} {most} of {count:,}. --all lists the rest"
        if count > (most or count)
        else ""
    )


def _print_scenarios(
    console: Console, outlook: Outlook, resource: str | None, most: int | None
) -> None:
    scenarios, periods = outlook.portfolio.scenarios, list(outlook.portfolio.starting_prices)
    span = " to ".join(dict.fromkeys(period_label(periods[n]) for n in (0, -1)))
    best, worst = outlook.extremes(resource)
    rows = [
        ["Expected", *_cells(outlook.expected(resource))],
        [f"Best: {best}", *_cells(outlook.total(best, resource))],
        [f"Worst: {worst}", *_cells(outlook.total(worst, resource))],
    ]
    print_table(console, f"{resource or 'The portfolio'}, {span}", ["", *_AMOUNTS], rows)
    rows = [
        [name, percent(each.probability, 2), *_cells(outlook.total(name, resource))]
        for name, each in islice(scenarios.items(), most)
    ]
    heading = "Scenarios" + _cut(len(scenarios), most, "first")
    print_table(console, heading, ["Scenario", ">Probability", *_AMOUNTS], rows)


def _workings(outlook: Outlook, name: str) -> Iterator[Working]:
    portfolio = outlook.portfolio
    for base, alike in groupby(outlook.base[name].items(), key=lambda item: item[1]):
        months = [month for month, _ in alike]
        span = " to ".join(dict.fromkeys(f"{months[n]:%Y-%m}" for n in (0, -1)))
        yield (
            f"{span}: base payment of {show_money(base.payment)} a month, "
            f"with an obligation of {show_mw(base.obligation)} (III.13.7.2.1.1)",
            [
                f"{e.source}: {show_mw(e.mw)} at {show_price(at)}{note}"
                for e, at, note in base.parts
            ],
        )
    if portfolio.resources[name].energy_efficiency:
        yield "Energy efficiency has no score from June 2020 (III.13.7.2.2)", []
    for scenario in portfolio.scenarios:
        for period in portfolio.starting_prices:
            for month, rate, scores, result in outlook.scored[scenario, name, period]:
                inputs, payment = workings.paid(result, rate), show_money(result.payment)
                yield (
                    f"{scenario}, {month:%Y-%m}: performance payment of {payment}",
                    [
                        *(_score(each, result.obligation) for each in scores),
                        *(f"{label}: {text}" for label, text in inputs.items()),
                    ],
                )


def _score(score: Score, held: int) -> str:
    event, ratio, provided = score
    mwh = workings.mwh_text(
        (provided - ratio * held) * event.hours * INTERVALS_AN_HOUR, grouped=True
    )
    cap = ", the ratio's cap" if ratio != event.ratio else ""
    return (
        f"Score in {event.name or 'scarcity'} (III.13.7.2.4): {mwh} MWh = "
        f"({show_mw(provided)} provided − {show_mw(held)} × {workings.ratio_text(ratio)}{cap}) "
        f"× {show_exact(event.hours, 0, 6)} h"
    )
