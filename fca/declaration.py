"""The Forward Capacity Auction and the reconfiguration auctions, as markets."""

from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

from fca.tables import TABLES, auction_from, reconfiguration
from market.declaration import CAPACITY_UNITS, Market, Option, Output, Sample
from market.progress import Stages
from market.rulebook import Provenance
from market.tables import Case

if TYPE_CHECKING:
    from registry.cases import OnServer


def _clear(case: Case, progress: Stages, *, accept_unproved: bool = False) -> Output:
    from fca.output import plots, records, terminal
    from fca.rules.auction import clear_auction

    result = clear_auction(auction_from(case), accept_unproved=accept_unproved)

    def report(name: str) -> str:
        from fca.output.report import report_page

        return report_page(result, name, Provenance(result.auction.settings.rules))

    return Output(
        partial(records.result_record, result),
        partial(records.result_files, result),
        partial(terminal.show_result, result),
        result.awards,
        report=report,
        plot=partial(plots.plot_result, result),
    )


def _sample(**options: Any) -> Mapping[str, str]:
    from fca.samples import sample_files

    return sample_files(**options)


def _on_server() -> "OnServer":
    from fca.cases.forward import ON_SERVER

    return ON_SERVER


AUCTION = Market(
    name="auction",
    command="clear_auction",
    summary="Clear a Forward Capacity Auction: every round, price and award, with reasons",
    about=CAPACITY_UNITS,
    tables=TABLES,
    run=_clear,
    options=[
        Option(
            "accept_unproved",
            "if the solver reaches its limit on work, give its best result, labelled",
        )
    ],
    subject="RESOURCE",
    frames={"round_results": "rounds", "zone_results": "zones"},
    has_report=True,
    sample=Sample(_sample),
    on_server=_on_server,
)


def _reconfigure(case: Case, progress: Stages) -> Output:
    from fca.output.reconfiguration import result_files, result_record
    from fca.output.reconfiguration_terminal import show_result
    from fca.rules.reconfiguration.auction import clear_reconfiguration

    result = clear_reconfiguration(reconfiguration.reconfiguration_from(case))
    return Output(
        partial(result_record, result),
        partial(result_files, result),
        partial(show_result, result),
        result.case.positions.holders,
    )


def _reconfiguration_sample(**options: Any) -> Mapping[str, str]:
    from fca.samples import reconfiguration_files

    return reconfiguration_files(**options)


def _reconfiguration_on_server() -> "OnServer":
    from fca.cases.reconfiguration import ON_SERVER

    return ON_SERVER


RECONFIGURATION = Market(
    name="reconfiguration",
    command="clear_reconfiguration",
    summary="Clear an annual or monthly reconfiguration auction",
    about=CAPACITY_UNITS,
    tables=reconfiguration.TABLES,
    run=_reconfigure,
    subject="RESOURCE",
    frames={"prices": "zones"},
    sample=Sample(_reconfiguration_sample),
    on_server=_reconfiguration_on_server,
)
