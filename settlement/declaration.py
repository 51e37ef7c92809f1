"""Capacity settlement, as a market."""

from functools import partial
from typing import TYPE_CHECKING

from market.declaration import Market, Option, Output, Sample
from market.plots import plot_totals
from market.progress import Stages
from market.tables import Case
from settlement.samples import sample_files
from settlement.tables import TABLES, capacity_from

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def _settle(case: Case, progress: Stages) -> Output:
    from settlement.output import records, scarcity, terminal
    from settlement.rules.settle import settle_capacity

    result = settle_capacity(capacity_from(case))
    settlement = result.settlement
    named = {name for line in settlement.lines for name in (line.participant, line.subject)}

    def plot(axes: "Axes") -> None:
        plot_totals(settlement.totals(), axes)
        scarcity.plot_ratios(result, axes)

    return Output(
        partial(records.result_record, result),
        partial(records.result_files, result),
        partial(terminal.show_result, result),
        named | result.case.resources.keys(),
        settlement.warnings,
        plot=plot,
    )


CAPACITY = Market(
    name="capacity",
    command="settle_capacity",
    summary="Settle the capacity market for a month or several",
    about="It holds one month, or several of one commitment period. Capacity is in MW and "
    "capacity prices are in $/kW-month. Money is in dollars.",
    tables=TABLES,
    run=_settle,
    subject="NAME",
    sample=Sample(
        sample_files,
        [Option("shortage_events", "2018/19 under the 2014 rules, in place of today's")],
    ),
)
