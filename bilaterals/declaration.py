"""The review of bilaterals, as a market."""

from functools import partial

from bilaterals.samples import sample_files
from bilaterals.tables import TABLES, window_from
from market.declaration import CAPACITY_UNITS, Market, Output, Sample
from market.progress import Stages
from market.samples import ZONAL_LIMITS
from market.tables import Case


def _review(case: Case, progress: Stages) -> Output:
    from bilaterals.output import records, terminal
    from bilaterals.rules.review import review_bilaterals

    review = review_bilaterals(window_from(case))
    return Output(
        partial(records.review_record, review),
        partial(records.result_files, review),
        partial(terminal.show_review, review),
        {trade.name for trade in review.window.bilaterals},
    )


BILATERALS = Market(
    name="bilaterals",
    command="review_bilaterals",
    summary="Review one window's Capacity Supply Obligation Bilaterals",
    about=f"It holds the trades of one submittal window. {CAPACITY_UNITS}",
    tables=TABLES,
    run=_review,
    subject="BILATERAL",
    frames={"decisions": "bilaterals"},
    sample=Sample(sample_files, [ZONAL_LIMITS]),
)
