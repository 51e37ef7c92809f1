"""A result as tables for a terminal."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from rich.console import Console

from market.calendar import period_label
from market.terminal import console_on, print_indented, print_table
from market.units import mw_figure, show_money, show_mw, show_price
from qualification.rules.results import Figure, QualificationResult

MOST_ROWS = 20


def show_result(
    result: QualificationResult,
    stream: Any,
    *,
    everything: bool = False,
    explain: Sequence[str] = (),
) -> None:
    console = console_on(stream)
    if explain:
        for name in explain:
            _explain(console, result, name)
        return
    settings, figures = result.case.settings, result.figures
    console.print(f"Qualification for {period_label(settings.period)}", style="bold")
    if settings.description:
        console.print(settings.description)
    total = sum(figure.qualified for figure in figures.values())
    entering = sum(bool(figure.qualified) for figure in figures.values())
    console.print(
        f"{entering:,} of {len(figures):,} resources qualify, with {show_mw(total)} "
        f"against a requirement of {show_mw(settings.net_icr)}."
    )
    _zones(console, result)
    _resources(console, result, everything)
    _reviews(console, result, None if everything else MOST_ROWS)
    console.print("\n--explain RESOURCE gives a resource's reasons, and --all lists every row.")


def _zones(console: Console, result: QualificationResult) -> None:
    held: Counter[tuple[str, bool]] = Counter()
    for each in result.entrants.values():
        held[each.zone, each.is_new] += each.qualified
    print_table(
        console,
        "Qualified capacity, and pivotal suppliers",
        ["Area", ">Existing MW", ">New MW", "Pivotal"],
        (
            [
                "  " * (len(result.case.areas.enclosing(zone)) - 1) + zone,
                *(mw_figure(held[zone, new]) for new in (False, True)),
                _listed(result.pivotal_participants(zone)) if zone in result.pivotal else "",
            ]
            for zone in result.case.areas
        ),
    )


def _listed(names: Sequence[str]) -> str:
    more = f" and {len(names) - 5:,} more" if len(names) > 5 else ""
    return ", ".join(names[:5]) + more or "Nobody"


def _note(figure: Figure) -> str:
    if not figure.qualified:
        return "Does not qualify"
    return "Significant decrease" if figure.significant_decrease else ""


def _resources(console: Console, result: QualificationResult, everything: bool) -> None:
    notes = {name: _note(each) for name, each in result.figures.items()}
    whole = everything or len(notes) <= MOST_ROWS
    names = list(notes) if whole else [name for name, note in notes.items() if note]
    if names:
        cut = "" if whole or len(names) <= MOST_ROWS else f": {MOST_ROWS} of {len(names):,}"
        print_table(
            console,
            "Resources" if whole else f"Resources to look at{cut}",
            ["Resource", "Participant", ">Summer MW", ">Winter MW", ">Qualified MW", "Note"],
            (
                [
                    name,
                    result.case.resources[name].participant,
                    *map(mw_figure, (each.summer, each.winter, each.qualified)),
                    notes[name],
                ]
                for name in (names if whole else names[:MOST_ROWS])
                for each in [result.figures[name]]
            ),
        )


def _reviews(console: Console, result: QualificationResult, most: int | None) -> None:
    floors = [
        [name, each.finding.replace("_", " "), show_price(each.floor)]
        for name, each in result.offers.items()
        if each.floor
    ]
    held = [
        [name, show_price(asked), show_price(each.monitor_price or 0)]
        for name, each in result.bid_reviews.items()
        if each.mitigated
        for asked in [max(bid.price for bid in each.submitted if bid.kind.has_price)]
    ]
    retiring = [
        [
            owner,
            *(show_money(side.annual_revenue) for side in (each.staying, each.retiring)),
            "Yes" if each.has_benefit else "No",
        ]
        for owner, each in result.retirements.items()
    ]
    for heading, columns, rows in (
        ("Offer floors", ["Resource", "Finding", ">Floor"], floors),
        ("De-list bids held to the monitor's price", ["Resource", ">Bid", ">Held to"], held),
        (
            "Retirement portfolio test",
            ["Participant", ">Staying", ">Retiring", "Benefit"],
            retiring,
        ),
    ):
        if rows:
            cut = f": {most} of {len(rows):,}" if most and len(rows) > most else ""
            print_table(console, heading + cut, columns, rows[:most])


def _explain(console: Console, result: QualificationResult, name: str) -> None:
    resource = result.case.resources[name]
    label = f" ({resource.label})" if resource.label else ""
    figure = show_mw(result.figures[name].qualified)
    print_indented(console, f"{name}{label}, {resource.zone}: {figure}", style="cyan")
    for reason in result.reasons_for(name):
        print_indented(console, str(reason), indent=4)
    if (review := result.offers.get(name)) and review.cash_flow:
        print_table(
            console,
            "The cash flow at that price, in constant dollars",
            [
                ">Year",
                ">Capacity",
                ">Other revenue",
                ">Cost",
                ">Tax",
                ">Cash flow",
                ">Present value",
            ],
            (
                [
                    str(y.year),
                    *map(show_money, (y.capacity_revenue, y.other_revenue, y.cost)),
                    *map(show_money, (y.tax, y.cash_flow, y.present_value)),
                ]
                for y in review.cash_flow.years
            ),
        )
