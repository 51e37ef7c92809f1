"""Energy settlement, as a market."""

from functools import partial

from energy.samples import SIZES, sample_files
from energy.tables import TABLES
from market.declaration import Market, Option, Output, Sample
from market.plots import plot_totals
from market.progress import Stages
from market.tables import Case


def _settle(case: Case, progress: Stages) -> Output:
    from energy.output import records, summary, terminal
    from energy.rules.settle import settle_energy
    from energy.tables.reading import energy_from

    result = settle_energy(energy_from(case), progress("Settling"))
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
    sample=Sample(
        sample_files,
        [*SIZES, Option("parquet", "write the long tables as Parquet")],
        most_scale=10,
        tells_progress=True,
    ),
)
