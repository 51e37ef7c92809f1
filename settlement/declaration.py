"""Capacity settlement, as a market."""

from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

from market.declaration import Content, Market, Output, Sample
from market.plots import plot_totals
from market.progress import Stages
from market.tables import Case
from settlement.tables import TABLES, capacity_from

if TYPE_CHECKING:
    from registry.cases import OnServer


def _settle(case: Case, progress: Stages) -> Output:
    from settlement.output import records, terminal
    from settlement.rules.settle import settle_capacity

    result = settle_capacity(capacity_from(case))
    settlement = result.settlement
    named = {name for line in settlement.lines for name in (line.participant, line.subject)}
    return Output(
        partial(records.result_record, result),
        partial(records.result_files, result),
        partial(terminal.show_result, result),
        named | result.case.resources.keys(),
        settlement.warnings,
        plot=lambda axes: plot_totals(settlement.totals(), axes),
    )


def _sample(**options: Any) -> Mapping[str, Content]:
    from settlement.samples import sample_files

    return sample_files(**options)


def _on_server() -> "OnServer":
    from settlement.cases import ON_SERVER

    return ON_SERVER


CAPACITY = Market(
    name="capacity",
    command="settle_capacity",
    summary="Settle the capacity market for a month or several",
    about="It holds one month, or several of one commitment period. Capacity is in MW and "
    "capacity prices are in $/kW-month. Money is in dollars.",
    tables=TABLES,
    run=_settle,
    subject="NAME",
    sample=Sample(_sample),
    on_server=_on_server,
)
