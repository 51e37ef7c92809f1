"""A reconfiguration auction's result as tables for a terminal."""

from collections.abc import Sequence
from typing import Any

from fca.rules.reconfiguration.inputs import IsoStep, Side
from fca.rules.reconfiguration.results import ClearedReconfiguration
from market.calendar import period_label
from market.terminal import console_on, print_indented, print_table
from market.units import monthly_cents, mw_figure, show_money, show_mw, show_price

MOST_ROWS = 20


def show_result(
    result: ClearedReconfiguration,
    stream: Any,
    *,
    everything: bool = False,
    explain: Sequence[str] = (),
) -> None:
    console, case = console_on(stream), result.case
    for name in explain:
        print_indented(console, _headline(result, name), style="cyan")
        if award := result.awards.get(name):
            for reason in award.reasons:
                print_indented(console, str(reason), indent=4)
    if explain:
        return
    term = f"{case.month:%B %Y}" if case.month else period_label(case.positions.period)
    console.print(f"Reconfiguration auction for {term}", style="bold")
    if case.description:
        console.print(case.description)
    console.print(
        f"Resources take on {show_mw(result.cleared(Side.SUPPLY))} and shed "
        f"{show_mw(result.cleared(Side.DEMAND))}, for a surplus of "
        f"{show_money(monthly_cents(result.surplus))} a month."
    )
    if case.iso_steps:
        console.print(
            f"The ISO buys {show_mw(result.cleared(Side.DEMAND, IsoStep))} and releases "
            f"{show_mw(result.cleared(Side.SUPPLY, IsoStep))}."
        )
    print_table(
        console,
        "Prices, in $/kW-month",
        ["Area", ">Price", ">Taken on MW", ">Shed MW", "Why"],
        (
            [name, show_price(price), mw_figure(bought), mw_figure(shed), why]
            for name, (price, bought, shed, reasons) in result.areas.items()
            for why in [" ".join(f"{reason.text}." for reason in reasons)]
        ),
    )
    awards = list(result.awards.items())
    heading = "Awards"
    if not everything and len(awards) > MOST_ROWS:
        heading = f"The largest {MOST_ROWS} of {len(awards):,} awards"
        awards = sorted(awards, key=lambda each: -abs(each[1].mw))[:MOST_ROWS]
    if awards:
        holders = case.positions.holders
        print_table(
            console,
            heading,
            ["Resource", "Participant", "Area", ">MW", ">Price"],
            (
                [
                    name,
                    holders[name].participant,
                    each.area,
                    mw_figure(each.mw),
                    show_price(each.price),
                ]
                for name, each in awards
            ),
        )
    console.print("\n--explain RESOURCE gives an award's reasons, and --all lists every award.")


def _headline(result: ClearedReconfiguration, name: str) -> str:
    if (award := result.awards.get(name)) is None:
        return f"{name} made no offer or bid"
    if not award.mw:
        return f"{name} trades nothing"
    verb = "takes on" if award.mw > 0 else "sheds"
    return f"{name} {verb} {show_mw(abs(award.mw))} at {show_price(award.price)}"
