"""The Forward Capacity Auction and the reconfiguration auctions, as markets."""

from functools import partial

from fca.samples import reconfiguration_files, sample_files
from fca.tables import TABLES, auction_from, reconfiguration
from market.declaration import CAPACITY_UNITS, Market, Option, Output, Sample
from market.progress import Stages
from market.rulebook import Provenance
from market.tables import Case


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
    sample=Sample(sample_files),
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


RECONFIGURATION = Market(
    name="reconfiguration",
    command="clear_reconfiguration",
    summary="Clear an annual or monthly reconfiguration auction",
    about=CAPACITY_UNITS,
    tables=reconfiguration.TABLES,
    run=_reconfigure,
    subject="RESOURCE",
    frames={"prices": "zones"},
    sample=Sample(reconfiguration_files),
)
