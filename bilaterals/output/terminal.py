"""A review as tables for a terminal."""

from collections.abc import Sequence
from typing import Any

from bilaterals.output.records import approval
from bilaterals.rules.review import Method, Review
from market.calendar import period_label
from market.terminal import console_on, print_indented, print_table
from market.units import mw_figure, show_mw

MOST_ROWS = 20


def show_review(
    review: Review, stream: Any, *, everything: bool = False, explain: Sequence[str] = ()
) -> None:
    console, window = console_on(stream), review.window
    for name in explain:
        print_indented(console, f"{name}: {_status(review, name)}", style="cyan")
        for each in review.rejected.get(name) or [approval(review.method)]:
            print_indented(console, f"{each.text} ({each.rule}).", indent=4)
    if explain:
        return
    console.print(f"Bilaterals for {period_label(window.positions.period)}", style="bold")
    if window.description:
        console.print(window.description)
    console.print(
        f"{len(review.approved):,} of {len(window.bilaterals):,} trades are approved, for "
        f"{show_mw(sum(trade.mw for trade in review.approved))}. {_method(review)}"
    )
    whole = everything or len(window.bilaterals) <= MOST_ROWS
    trades = [each for each in window.bilaterals if whole or each.name in review.rejected]
    shown = trades if whole else trades[:MOST_ROWS]
    if shown:
        print_table(
            console,
            "Trades" if whole else f"Rejected trades: {len(shown)} of {len(trades):,}",
            ["Trade", "From", "To", ">MW", "Status", "Rule", ">Missed by MW"],
            (
                [
                    *(trade.name, trade.transferring, trade.acquiring, mw_figure(trade.mw)),
                    _status(review, trade.name),
                    breaches[0].rule if breaches else "",
                    mw_figure(breaches[0].missed or 0) if breaches else "",
                ]
                for trade in shown
                for breaches in [review.rejected.get(trade.name)]
            ),
        )
    console.print("\n--explain BILATERAL gives a trade's reasons, and --all lists every trade.")


def _status(review: Review, name: str) -> str:
    return "rejected" if name in review.rejected else "approved"


def _method(review: Review) -> str:
    if review.method is Method.NETTED:
        return f"They were netted, which saved {show_mw(review.saved)} against a review by order."
    if not review.net_breaches:
        return "Monthly trades go in order of confirmation."
    causes = "; ".join(each.text for each in review.net_breaches)
    return f"They went in order of confirmation, since on their net effect {causes}."
