"""The Forward Reserve Auction, as a market."""

from functools import partial

from energy.forward.auction_tables import TABLES, auction_from
from energy.forward.sample import sample_files
from market.declaration import Market, Output, Sample
from market.progress import Stages
from market.tables import Case


def _clear(case: Case, progress: Stages) -> Output:
    from energy.forward import auction_output as output
    from energy.rules.forward.auction import clear_forward_reserve

    auction, announcement = auction_from(case)
    result = clear_forward_reserve(auction)
    return Output(
        partial(output.result_record, result, announcement),
        partial(output.result_files, result, announcement),
        partial(output.show_result, result, announcement),
        output.explainable(result),
        output.warnings_of(result),
    )


FORWARD_RESERVE = Market(
    name="forward-reserve",
    command="clear_forward_reserve",
    summary="Clear a Forward Reserve Auction, for a period up to February 2025",
    about="Reserve is in MW, to three decimal places, and prices are in $/MW-month, to two.",
    tables=TABLES,
    run=_clear,
    measures=("reserve_zones.*.tmnsr", "reserve_zones.*.tmor"),
    subject="NAME",
    sample=Sample(sample_files, most_scale=10),
)
