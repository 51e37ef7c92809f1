"""Capacity settlement, as a market."""

from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING

from market.declaration import Content, Market, Option, Output, Sample
from market.plots import plot_totals
from market.progress import Stages
from market.shadow.tables import SHADOW_RESULTS
from market.shelf import Shelf
from market.tables import Case
from settlement.samples import sample_files
from settlement.tables import TABLES, capacity_from
from settlement.tables.books import MARKET, refuse_one_party

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def _settle(case: Case, progress: Stages) -> Output:
    from settlement.output import records, scarcity, terminal
    from settlement.rules.settle import settle_capacity

    capacity = capacity_from(case)
    refuse_one_party(case)
    result = settle_capacity(capacity, Shelf)

    def plot(axes: "Axes") -> None:
        plot_totals(result.totals, axes)
        scarcity.plot_ratios(result, axes)

    return Output(
        partial(records.result_record, result),
        partial(records.result_files, result),
        partial(terminal.show_result, result),
        {*result.totals, *result.subjects, *capacity.resources},
        result.warnings,
        plot=plot,
        streamed=partial(records.streamed_record, result),
    )


def _own_books(case: Case, participant: str) -> Mapping[str, Content]:
    from settlement.tables.own_books import own_books

    return own_books(case, participant)


CAPACITY = Market(
    name=MARKET,
    command="settle_capacity",
    summary="Settle the capacity market for a month or several",
    about="It holds one month, or several of one commitment period. Capacity is in MW and "
    "capacity prices are in $/kW-month. Money is in dollars.",
    tables=TABLES,
    run=_settle,
    subject="NAME",
    occasional=SHADOW_RESULTS,
    own_books=_own_books,
    sample=Sample(
        sample_files,
        [Option("shortage_events", "2018/19 under the 2014 rules, in place of today's")],
    ),
)
