"""Ancillary settlement, as a market."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import partial

from dasi.tables import ancillary
from energy.ancillary import TABLES
from market.declaration import Content, Market, Output
from market.plots import plot_totals
from market.progress import Stages
from market.shadow.tables import SHADOW_RESULTS
from market.tables import Case


def _settle(case: Case, progress: Stages) -> Output:
    from dasi.output.ancillary import result_files
    from dasi.rules.ancillary.codes import CODES, SHARED
    from energy.ancillary.settling import case_days, inputs_from, settle
    from energy.rules.network import Network
    from energy.services.books import advising, read_books
    from market.sheet_output import records, terminal

    with advising(case):
        energy, published = inputs_from(case)
    energy = replace(energy, books=None)  # With them, it would settle every hour that has a price.
    days = case_days(Network(energy), published)
    books = read_books(case, ancillary.MARKET, energy, days, SHARED)
    result = settle(energy, published._replace(books=books), progress("Settling"))
    return Output(
        partial(records.summary_record, result),
        partial(result_files, result),
        partial(terminal.show_result, "Ancillary settlement", CODES, result),
        {*result.sheets[0].energy.participants, *energy.assets, *energy.locations},
        result.warnings,
        with_lines=partial(records.json_chunks, result),
        plot=partial(plot_totals, result.totals),
    )


def _own_books(
    case: Case, participant: str, withheld: Collection[str] = ()
) -> Mapping[str, Content]:
    from energy.ancillary.own_books import own_books

    return own_books(case, participant, withheld)


ANCILLARY = Market(
    name=ancillary.MARKET,
    command="settle_ancillary",
    summary="Settle the day-ahead ancillary services and forecast energy",
    about="It is [an energy case](energy.md), which needs no price but the Hub's in real time, "
    "with the tables below.",
    tables=TABLES,
    described_elsewhere=[each for each in TABLES if each not in ancillary.TABLES],
    run=_settle,
    subject="NAME",
    has_lines=True,
    occasional=SHADOW_RESULTS,
    own_books=_own_books,
)
