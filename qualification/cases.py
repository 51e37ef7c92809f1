"""A qualification's case, into the database and back."""

from market.calendar import period_label
from market.tables import Case
from qualification import declaration
from qualification.loaders.assembly import period_case
from qualification.operations.periods import load_tables
from qualification.queries.filings import qualifications
from qualification.tables.merging import UPLOADED
from qualification.tables.records import HOURLY_OUTPUT
from qualification.verification import qualification_findings
from registry import audit
from registry.cases import Export, OnServer, Report, register, the_one


def _load(case: Case, preview: bool) -> Report:
    year, rows, _ = load_tables(actor=None, upload=case, preview=preview)
    summary = [("Period", period_label(year))]
    for name, count in rows.items():
        what = "Changed days" if name == HOURLY_OUTPUT.name else "Rows"
        summary.append((f"{what} of {name}", f"{count:,}"))
    done = f"Imported into the qualification for {period_label(year)}. Notify its figures next."
    return Report(summary, {"period": str(year)}, done)


def _export(period: int | None) -> Export:
    with audit.snapshot():
        qualification = the_one(
            "qualification", "--period", qualifications(), lambda each: period in (None, each.pk)
        )
        files = period_case(qualification).exported()
    return Export(str(qualification), files)


ON_SERVER = OnServer(UPLOADED, _load, _export, checks=[qualification_findings])
register(declaration.QUALIFICATION, ON_SERVER)
