"""Qualification, as a market."""

from functools import partial

from market.declaration import CAPACITY_UNITS, Market, Option, Output, Sample
from market.faults import Fault
from market.progress import Stages
from market.samples import ZONAL_LIMITS
from market.tables import Case
from qualification.samples import sample_files
from qualification.tables import TABLES, located, qualification_from


def _qualify(case: Case, progress: Stages) -> Output:
    from qualification.output import files, records, terminal
    from qualification.rules.qualify import qualify

    inputs = qualification_from(case)
    with located(case):
        result = qualify(inputs)
    return Output(
        partial(records.result_record, result),
        partial(files.result_files, result),
        partial(terminal.show_result, result),
        result.figures,
        [Fault(each.text, rule=each.rule) for each in result.warnings],
    )


QUALIFICATION = Market(
    name="qualification",
    command="qualify",
    summary="Qualify resources, run the market monitor's tests, and write the auction's case",
    about=f"{CAPACITY_UNITS} Money is in dollars.",
    tables=TABLES,
    run=_qualify,
    subject="RESOURCE",
    sample=Sample(
        sample_files,
        [
            ZONAL_LIMITS,
            Option(
                "all_hours",
                "write every hour's output (about 1 GB), not only the reliability hours",
            ),
        ],
    ),
)
