"""Qualification, as a market."""

from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

from market.declaration import CAPACITY_UNITS, Content, Market, Option, Output, Sample
from market.faults import Fault
from market.progress import Stages
from market.tables import Case
from qualification.tables import TABLES, located, qualification_from

if TYPE_CHECKING:
    from registry.cases import OnServer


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


def _sample(**options: Any) -> Mapping[str, Content]:
    from qualification.samples import sample_files

    return sample_files(**options)


def _on_server() -> "OnServer":
    from qualification.cases import ON_SERVER

    return ON_SERVER


QUALIFICATION = Market(
    name="qualification",
    command="qualify",
    summary="Qualify resources, run the market monitor's tests, and write the auction's case",
    about=f"{CAPACITY_UNITS} Money is in dollars.",
    tables=TABLES,
    run=_qualify,
    subject="RESOURCE",
    sample=Sample(
        _sample,
        [
            Option(
                "all_hours",
                "write every hour's output (about 1 GB), not only the reliability hours",
            )
        ],
    ),
    on_server=_on_server,
)
