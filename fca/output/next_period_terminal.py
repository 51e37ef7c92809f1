"""The next period's case, for a terminal."""

from collections.abc import Sequence
from typing import Any

from fca.output.next_period import capacity_by_status, change_totals
from fca.rules.next_period.results import ChangeKind, NextPeriod
from market.calendar import period_label
from market.terminal import MOST_ROWS, console_on, print_indented, print_table
from market.units import mw_figure


def show_next_period(
    following: NextPeriod, stream: Any, *, everything: bool = False, explain: Sequence[str] = ()
) -> None:
    console = console_on(stream)
    for name in explain:
        print_indented(console, name, style="cyan")
        reasons = [str(each.reason) for each in following.changes if each.subject == name]
        for text in reasons or ["It carries over as it was."]:
            print_indented(console, text, indent=4)
    if explain:
        return
    cases = (following.before, following.case)
    before, after = (period_label(each.settings.period) for each in cases)
    rules = following.case.settings.rules
    console.print(f"From {before} to {after}, which is under the {rules} rules", style="bold")
    print_table(
        console,
        "Resources",
        ["Period", ">Existing", ">Existing MW", ">New", ">New MW"],
        (
            [label, f"{existing[0]:,}", mw_figure(existing[1]), f"{new[0]:,}", mw_figure(new[1])]
            for label, case in zip((before, after), cases, strict=True)
            for existing, new in [capacity_by_status(case).values()]
        ),
    )
    changes, heading = following.changes, "Changes"
    if not everything and len(changes) > MOST_ROWS:
        totals = change_totals(following).items()
        rows = ([kind.label, f"{count:,}", mw_figure(mw)] for kind, (count, mw) in totals)
        print_table(console, heading, ["Change", ">Number", ">MW"], rows)
        heading = f"The main {MOST_ROWS} of {len(changes):,}. --all lists the rest"
        routine = (ChangeKind.STAYS_NEW, ChangeKind.LOCKED)
        changes = sorted(changes, key=lambda each: (each.kind in routine, -each.mw))[:MOST_ROWS]
    if changes:
        print_table(
            console,
            heading,
            ["Resource or zone", "Change", ">MW", "Why"],
            ([name, kind.label, mw_figure(mw), str(reason)] for name, kind, mw, reason in changes),
        )
    console.print(f"\nTo review before you clear {after}", style="bold")
    for reason in following.review:
        print_indented(console, f"- {reason}")
