"""The Forward Capacity Auction and the reconfiguration auctions, as markets."""

from functools import partial

from fca.samples import reconfiguration_files, sample_files
from fca.tables import TABLES, auction_from, reconfiguration
from market.declaration import CAPACITY_UNITS, Market, Option, Output, Sample
from market.progress import Stages
from market.rulebook import Provenance
from market.samples import ZONAL_LIMITS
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
        brief=partial(records.brief_record, result),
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
    measures=("zones.*.price", "zones.*.cleared_mw", "cleared_mw", "annual_payment"),
    has_report=True,
    sample=Sample(
        sample_files, [ZONAL_LIMITS, Option("prompt", "the sealed round of 2028/29, with no clock")]
    ),
)


def _carry_over(case: Case, progress: Stages) -> Output:
    from fca.output.next_period import next_period_files, next_period_record
    from fca.output.next_period_terminal import show_next_period
    from fca.rules.auction import clear_auction
    from fca.rules.next_period.case import next_period
    from fca.rules.obligations import cleared_in

    result = clear_auction(auction_from(case))
    following = next_period(result, cleared_in(result), repeat_bids=True)
    return Output(
        partial(next_period_record, following),
        partial(next_period_files, following),
        partial(show_next_period, following),
        {*result.awards, *result.areas},
    )


NEXT_PERIOD = Market(
    name="next-period",
    command="next_period",
    summary="Clear an auction, and give the next period's case with each change explained",
    about="Its tables are those of [the auction](auction.md), and so are those that it writes.",
    tables=TABLES,
    described_elsewhere=TABLES,
    run=_carry_over,
    measures=("resources.*.qualified_mw",),
    subject="RESOURCE",
    writes_case=True,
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
    measures=("zones.*.price", "bought_mw", "shed_mw"),
    sample=Sample(reconfiguration_files, [ZONAL_LIMITS]),
)
