"""The revenue outlook, as a market."""

from functools import partial

from market.declaration import CAPACITY_UNITS, Market, Output, Sample
from market.progress import Stages
from market.tables import Case
from settlement.outlook.sample import sample_files
from settlement.outlook.tables import TABLES


def _project(case: Case, progress: Stages) -> Output:
    from settlement.outlook import chart, records, terminal
    from settlement.outlook.reading import portfolio_from
    from settlement.rules.outlook import project_revenue

    outlook = project_revenue(portfolio_from(case))
    rules = case.settings["rules"]

    def report(name: str) -> str:
        from settlement.outlook.report import report

        return report(outlook, rules, name)

    return Output(
        partial(records.record, outlook, rules),
        partial(records.result_files, outlook),
        partial(terminal.show, outlook),
        outlook.portfolio.resources.keys(),
        outlook.warnings,
        report=report,
        plot=partial(chart.plot, outlook),
    )


OUTLOOK = Market(
    name="outlook",
    command="project_revenue",
    summary="Project a portfolio's capacity revenue over scenarios of scarcity",
    about=f"It holds one participant's resources, and needs nobody else's data. {CAPACITY_UNITS}",
    tables=TABLES,
    run=_project,
    subject="RESOURCE",
    measures=("expected.net", "best.net", "worst.net"),
    has_report=True,
    sample=Sample(sample_files),
)
