"""Ancillary settlement, as a market."""

from functools import partial

from dasi.tables import ancillary
from energy.ancillary import TABLES
from market.declaration import Market, Output
from market.plots import plot_totals
from market.progress import Stages
from market.tables import Case


def _settle(case: Case, progress: Stages) -> Output:
    from dasi.output.ancillary import result_files
    from dasi.rules.ancillary.codes import CODES
    from energy.ancillary.settling import inputs_from, settle
    from market.sheet_output import records, terminal

    energy, published = inputs_from(case)
    result = settle(energy, published, progress("Settling"))
    return Output(
        partial(records.summary_record, result),
        partial(result_files, result),
        partial(terminal.show_result, "Ancillary settlement", CODES, result),
        {*result.sheets[0].energy.participants, *energy.assets, *energy.locations},
        result.warnings,
        with_lines=partial(records.json_chunks, result),
        plot=partial(plot_totals, result.totals),
    )


ANCILLARY = Market(
    name="ancillary",
    command="settle_ancillary",
    summary="Settle the day-ahead ancillary services and forecast energy",
    about="It is [an energy case](energy.md), which needs no price but the Hub's in real time, "
    "with the tables below.",
    tables=TABLES,
    described_elsewhere=[each for each in TABLES if each not in ancillary.TABLES],
    run=_settle,
    subject="NAME",
    has_lines=True,
)
