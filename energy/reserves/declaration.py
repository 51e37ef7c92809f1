"""Reserve settlement, as a market."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import partial

from energy.reserves.sample import sample_files
from energy.reserves.tables import FROM_ENERGY, MARKET, TABLES
from energy.samples import SIZES
from market.declaration import Content, Market, Output, Sample
from market.plots import plot_totals
from market.progress import Stages
from market.shadow.tables import SHADOW_RESULTS
from market.tables import Case


def _settle(case: Case, progress: Stages) -> Output:
    from energy.forward.reading import forward_from
    from energy.reserves.reading import inputs_from
    from energy.rules.forward.settle import CODES, SHARED, settle_forward
    from energy.rules.network import Network
    from energy.rules.reserves.settle import case_days, settle_reserves
    from energy.services.books import advising, read_books
    from market.sheet_output import records, terminal

    with advising(case):
        energy, reserves = inputs_from(case)
    forward = forward_from(case, energy.assets, set(reserves.zones.values()), reserves.offers)
    energy = replace(energy, loads_only=not forward)
    days = case_days(Network(energy), reserves, priced=True)
    reserves = replace(reserves, books=read_books(case, MARKET, energy, days, SHARED))
    result = settle_reserves(energy, reserves, progress("Settling"))
    if forward:
        result = settle_forward(result, forward, progress("Settling forward reserve"))
    return Output(
        partial(records.summary_record, result),
        partial(records.line_files, MARKET, result),
        partial(terminal.show_result, "Reserve settlement", CODES, result),
        {*result.sheets[0].energy.network.participants, *energy.assets},
        result.warnings,
        with_lines=partial(records.json_chunks, result),
        plot=partial(plot_totals, result.totals),
    )


def _own_books(
    case: Case, participant: str, withheld: Collection[str] = ()
) -> Mapping[str, Content]:
    from energy.reserves.own_books import own_books

    return own_books(case, participant, withheld)


RESERVES = Market(
    name=MARKET,
    command="settle_reserves",
    summary="Settle real-time and forward reserves",
    about="It has the tables below, and these of [an energy case](energy.md): "
    f"{', '.join(f'`{each.name}`' for each in FROM_ENERGY)}.",
    tables=TABLES,
    described_elsewhere=FROM_ENERGY,
    run=_settle,
    subject="NAME",
    has_lines=True,
    occasional=SHADOW_RESULTS,
    own_books=_own_books,
    sample=Sample(sample_files, SIZES, most_scale=3),
)
