"""A sweep's outcomes as one tidy table, and as JSON, text and charts."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, NamedTuple

from fcm.sweeping.measures import NUMBER
from fcm.sweeping.working import Outcome
from market.declaration import Market, Output
from market.faults import Fault
from market.rulebook import Provenance
from market.tables import csv_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes

SWEEP = Market(name="", command="sweep", summary="", tables=(), run=Output)
_MOST_CHARTS, _MOST_ROWS, _MOST_LABELS = 6, 40, 50


class Entry(NamedTuple):
    """A row of the table. A failed scenario has one, with only its failure."""

    scenario: str
    measure: str = ""
    subject: str = ""
    figure: str = ""
    change: str = ""
    failure: str = ""

    @property
    def title(self) -> str:
        return f"{self.measure}: {self.subject}" if self.subject else self.measure

    @property
    def has_moved(self) -> bool:
        return bool(self.change and Decimal(self.change))


@dataclass
class Sweep:
    command: str
    outcomes: Sequence[Outcome]
    """The unchanged case's is first."""

    @property
    def rules(self) -> str:
        return " and ".join(dict.fromkeys(each.rules for each in self.outcomes if each.rules))

    @property
    def failed(self) -> list[Outcome]:
        return [each for each in self.outcomes if each.failure]

    @cached_property
    def entries(self) -> list[Entry]:
        before = {each[:2]: each.text for each in self.outcomes[0].figures}
        entries = []
        for outcome in self.outcomes:
            if outcome.failure:
                entries.append(Entry(outcome.scenario, failure=outcome.failure))
                continue
            # A figure that a scenario takes away keeps its row, blank.
            after = dict.fromkeys(before, "") | {each[:2]: each.text for each in outcome.figures}
            entries += [
                Entry(outcome.scenario, *key, text, _change(before.get(key, ""), text))
                for key, text in after.items()
            ]
        return entries

    @cached_property
    def charted(self) -> dict[str, list[Entry]]:
        """The numbers of each measure and subject that a scenario moves, or else of the first."""
        groups: dict[str, list[Entry]] = {}
        for entry in self.entries:
            if NUMBER.fullmatch(entry.figure):
                groups.setdefault(entry.title, []).append(entry)
        moved = {name: each for name, each in groups.items() if any(e.has_moved for e in each)}
        return moved or dict(list(groups.items())[:1])

    def warnings(self, measures: Sequence[str], known: Collection[str]) -> Iterator[Fault]:
        """Yield what each scenario adds to the base's warnings, and each measure not found."""
        for outcome in self.outcomes:
            new = [text for text in outcome.warnings if text not in known]
            yield from (Fault(f"in {outcome.scenario}, {text}") for text in new)
            if outcome is self.outcomes[0]:
                known = {*known, *new}
        found = {entry.measure for entry in self.entries}
        if not (measures or self.entries):
            yield Fault(f"name a measure: the path of a figure in {self.command}'s JSON")
        for path in measures:
            if path not in found:
                yield Fault(f"no result has a figure at {path!r}: see {self.command}'s JSON")

    def output(self, warnings: Sequence[Fault]) -> Output:
        def files() -> dict[str, str]:
            return {"figures.csv": csv_text(Entry._fields, self.entries)}

        report = partial(self._report, warnings)
        return Output(self._record, files, self._show, report=report, plot=self._plot)

    def _record(self) -> dict[str, Any]:
        return {
            **Provenance(self.rules).record(),
            "command": self.command,
            "failed": [each.scenario for each in self.failed],
            "figures": [{k: v or None for k, v in e._asdict().items()} for e in self.entries],
        }

    @property
    def _headline(self) -> str:
        count, failed = len(self.outcomes) - 1, len(self.failed)
        scenarios = f"{count:,} scenario{'s' * (count != 1)}"
        return f"{self.command}, on the base case and {scenarios}: {failed or 'none'} failed."

    def _show(self, stream: Any, *, everything: bool, explain: Sequence[str] = ()) -> None:
        from market.terminal import console_on, print_indented, print_table

        console = console_on(stream)
        console.print(self._headline)
        entries = [each for each in self.entries if not each.failure]
        if len(entries) > _MOST_ROWS and not everything:
            before = {each[:2]: each.text for each in self.outcomes[0].figures}
            shown = [e for e in entries if e.figure != before.get(e[1:3])][:_MOST_ROWS]
            heading = (
                f"Figures that changed: {len(shown)} of {len(entries):,}. --all lists every one"
            )
        else:
            shown, heading = entries, "Figures"
        columns = ["Scenario", "Measure", "Subject", ">Figure", ">Change"]
        rows = ([*e[:3], _grouped(e.figure), _grouped(e.change, "+")] for e in shown)
        print_table(console, heading, columns, rows)
        for outcome in self.failed:
            console.print(f"\n{outcome.scenario} failed", style="bold")
            print_indented(console, outcome.failure)

    def _plot(self, axes: "Axes") -> None:
        for title, entries in list(self.charted.items())[:1]:
            figures, places = [float(each.figure) for each in entries], range(len(entries))
            axes.plot(figures, places, "o")
            if entries[0].scenario == self.outcomes[0].scenario:
                axes.axvline(figures[0], color="grey", linestyle="--", linewidth=1)
            labelled = places[:: 1 + len(entries) // _MOST_LABELS]
            axes.set_yticks(labelled, [entries[at].scenario for at in labelled], parse_math=False)
            axes.set_title(title, parse_math=False)
            axes.invert_yaxis()

    def _report(self, warnings: Sequence[Fault], case: str) -> str:
        from registry.pages.charts import DotChart
        from registry.pages.documents import render_document

        charts = [
            DotChart(title, [(each.scenario, Decimal(each.figure)) for each in entries])
            for title, entries in list(self.charted.items())[:_MOST_CHARTS]
        ]
        context = {
            "case": case,
            "headline": self._headline,
            "provenance": Provenance(self.rules) if self.rules else None,
            "charts": charts,
            "uncharted": len(self.charted) - len(charts),
            "failed": self.failed,
            "warnings": warnings,
            "rows": [
                (*each[:3], _grouped(each.figure), _grouped(each.change, "+"))
                for each in self.entries
                if not each.failure
            ],
        }
        return render_document("fcm/sweep_report.html", context)


def _change(before: str, after: str) -> str:
    """
    >>> _change("9.551", "9.000"), _change("", "1"), _change("competitive", "competitive")
    ('-0.551', '', '')
    """
    is_number = NUMBER.fullmatch(before) and NUMBER.fullmatch(after)
    return f"{Decimal(after) - Decimal(before):f}" if is_number else ""


def _grouped(text: str, sign: str = "") -> str:
    if not NUMBER.fullmatch(text):
        return text
    return f"{Decimal(text):{sign if Decimal(text) else ''},f}"
