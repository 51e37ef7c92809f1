"""Results as tables for a terminal."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from rich.console import Console

from fca.output.comparison import Change, Comparison
from fca.output.records import merged_zones
from fca.output.wording import CONDITIONS, limit_text, notable_awards, sentence_case, title
from fca.rules.results import AuctionResult, Award
from fca.rules.substitution_results import SubstitutionResult
from market.rulebook import Provenance
from market.terminal import console_on, print_indented, print_table
from market.units import mw_figure, show_money, show_mw, show_price

MOST_ROWS = 20


def show_result(
    result: AuctionResult, stream: Any, *, everything: bool = False, explain: Sequence[str] = ()
) -> None:
    console = console_on(stream)
    if result.unproved:
        console.print(result.unproved.text, style="bold")
    if explain:
        _explain(console, result, [result.awards[name] for name in explain])
        return
    console.print(title(result), style="bold")
    if description := result.auction.settings.description:
        console.print(description)
    console.print(
        f"{show_mw(result.total_cso)} cleared, for {show_money(result.monthly_payment)} "
        f"in a summer month and {show_money(result.annual_payment)} in the year."
    )
    if result.clock_rounds:
        _show_rounds(console, result)
    print_table(
        console,
        "Areas",
        ["Area", ">Price", ">Existing", ">Own MW", ">Counted MW", ">Limit MW", "Condition"],
        (
            [
                "  " * (len(result.auction.areas.enclosing(name)) - 1) + name,
                *map(show_price, (area.price, area.terms.existing_rate)),
                *map(mw_figure, (area.cleared, area.counted)),
                limit_text(area),
                CONDITIONS[area.terms.condition],
            ]
            for name, area in result.areas.items()
        ),
    )
    console.print("\nWhat set each price", style="bold")
    for name, area in result.areas.items():
        print_indented(console, f"{name}: {' '.join(map(str, area.terms.reasons))}")
    for name, into in merged_zones(result).items():
        print_indented(console, f"{name} is now part of the Capacity Zone {into} (III.13.2.3.4).")

    few = len(result.awards) <= MOST_ROWS
    awards = (
        list(result.awards.values()) if everything or few else notable_awards(result)[:MOST_ROWS]
    )
    console.print("\nAwards" if everything or few else "\nAwards at the margin", style="bold")
    _explain(console, result, awards)
    if len(awards) < len(result.awards):
        console.print(
            f"\nThese are {len(awards)} of {len(result.awards):,} awards. "
            "For the others, use --explain RESOURCE, --all, --out or --report."
        )
    if result.substitution:
        _show_substitution(console, result.substitution, everything=everything)


def _show_substitution(console: Console, result: SubstitutionResult, *, everything: bool) -> None:
    print_table(
        console,
        f"The substitution auction: {show_mw(result.traded)} traded, and load makes bids whole "
        f"with {show_money(result.make_whole)} in a summer month",
        ["Area", ">Price", ">Shed MW", ">Acquired MW"],
        (
            [name, "–" if price is None else show_price(price), *map(mw_figure, (shed, acquired))]
            for name, (price, shed, acquired, _) in result.prices.items()
        ),
    )
    for name, area in result.prices.items():
        print_indented(console, f"{name}: {' '.join(map(str, area.reasons))}")
    if shown := {name: each for name, each in result.awards.items() if each.mw or everything}:
        print_table(
            console,
            "Substitution awards. --explain RESOURCE gives the reasons",
            ["Resource", ">MW", ">Rate", ">Monthly payment"],
            (
                [name, mw_figure(each.mw), show_price(each.rate), show_money(each.monthly_payment)]
                for name, each in shown.items()
            ),
        )


def _show_rounds(console: Console, result: AuctionResult) -> None:
    print_table(
        console,
        "Rounds, with prices in $/kW-month",
        [">Round", ">Start", ">End", ">Supply MW", ">Excess MW", "Closed"],
        (
            [
                str(each.number),
                *map(show_price, (each.start_price, each.end_price)),
                *map(mw_figure, (each.supply, each.excess)),
                ", ".join(each.closed),
            ]
            for each in result.rounds
        ),
    )


def show_comparison(comparison: Comparison, stream: Any, *, everything: bool = False) -> None:
    console = console_on(stream)
    console.print("A is under {}, and B under {}.".format(*map(Provenance, comparison.rules)))
    print_table(
        console,
        "Totals",
        ["", ">A", ">B", ">Change"],
        [
            ["Cleared MW", *_cells(comparison.mw, mw_figure)],
            ["Cost in a summer month", *_cells(comparison.monthly_payment, show_money)],
            ["Cost in the year", *_cells(comparison.annual_payment, show_money)],
        ],
    )
    print_table(
        console,
        "Areas",
        ["Area", ">Price A", ">Price B", ">Change in MW", ">Change in monthly cost", "Condition"],
        (
            [
                name,
                *_cells(row.price, show_price)[:2],
                _cells(row.mw, mw_figure)[2],
                _cells(row.payment, show_money)[2],
                " → ".join(dict.fromkeys(sentence_case(note or "absent") for note in row.notes)),
            ]
            for name, row in comparison.areas.items()
        ),
    )
    moved = [(n, row) for n, row in comparison.awards.items() if row.mw.before != row.mw.after]
    shown = moved if everything else moved[:MOST_ROWS]
    if shown:
        print_table(
            console,
            "Obligations that changed",
            ["Resource", ">MW A", ">MW B", ">Change", ">Rate A", ">Rate B"],
            (
                [n, *_cells(row.mw, mw_figure), *_cells(row.price, show_price)[:2]]
                for n, row in shown
            ),
        )
    more = " Use --all to list them all." if len(shown) < len(moved) else ""
    console.print(
        f"\nObligations changed: {len(moved):,}.{more} "
        f"Only the rate changed: {len(comparison.awards) - len(moved):,}."
    )


def _explain(console: Console, result: AuctionResult, awards: Iterable[Award]) -> None:
    for award in awards:
        resource = award.resource
        label = f" ({resource.label})" if resource.label else ""
        rate = f" at {show_price(award.rate)}" if award.cso else ""
        share = f"{show_mw(award.cso)} of {show_mw(resource.qualified)}"
        print_indented(
            console, f"{resource.name}{label}, {resource.zone}: {share}{rate}", style="cyan"
        )
        print_indented(console, award.explanation, indent=4)
        if result.substitution and (own := result.substitution.awards.get(resource.name)):
            print_indented(console, f"Substitution: {' '.join(map(str, own.reasons))}", indent=4)


def _cells(change: Change, text: Callable[[int], str]) -> list[str]:
    sign = "+" if change.difference > 0 else ""
    difference = sign + text(change.difference) if change.difference else ""
    return [*("–" if figure is None else text(figure) for figure in change), difference]
