"""Energy settlement, as a market."""

from collections.abc import Collection, Mapping
from functools import partial

from energy.samples import SIZES, sample_files
from energy.tables import TABLES
from market.declaration import Content, Market, Option, Output, Sample
from market.plots import plot_totals
from market.progress import Stages
from market.shadow.tables import SHADOW_RESULTS
from market.tables import Case


def _settle(case: Case, progress: Stages) -> Output:
    from energy.output import records, summary, terminal
    from energy.rules.settle import settle_energy
    from energy.tables.shadow import settlement_from

    result = settle_energy(settlement_from(case), progress("Settling"))
    network = result.settler.network
    return Output(
        partial(summary.summary_record, result),
        partial(records.result_files, result),
        partial(terminal.show_result, result),
        {*network.participants, *network.locations},
        result.warnings,
        with_lines=partial(records.json_chunks, result),
        plot=partial(plot_totals, result.totals),
    )


def _own_books(
    case: Case, participant: str, withheld: Collection[str] = ()
) -> Mapping[str, Content]:
    from energy.tables.own_books import own_files

    return own_files(case, participant, withheld)


ENERGY = Market(
    name="energy",
    command="settle_energy",
    summary="Settle day-ahead and real-time energy at five minutes, with NCPC",
    about="It holds any run of hours. Energy is in MWh, to six decimal places, and load is "
    "negative. Prices are in $/MWh, to three.",
    tables=TABLES,
    run=_settle,
    subject="NAME",
    has_lines=True,
    occasional=SHADOW_RESULTS,
    own_books=_own_books,
    sample=Sample(
        sample_files,
        [*SIZES, Option("parquet", "write the long tables as Parquet")],
        most_scale=10,
        tells_progress=True,
    ),
)
