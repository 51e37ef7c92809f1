"""Energy settlement's inputs, into the database, and a month's case back."""

from billing.loaders.cases import month_inputs
from energy import declaration
from energy.ancillary import cases as ancillary
from energy.ancillary.declaration import ANCILLARY
from energy.calculator import ENERGY
from energy.loaders import MARKET
from energy.loaders.exporting import case_files
from energy.loaders.leads import offered_by_others
from energy.operations.loading import UPLOADED, load_inputs, unit_of
from energy.reserves import cases as reserves
from energy.reserves.declaration import RESERVES
from energy.verification import claim_audit_faults, receipt_faults
from market.tables import Case
from registry.cases import Export, OnServer, Report, register

_COUNTS = {"row": "Rows", "month": "Changed months", "series-day": "Changed series-days"}


def _load(case: Case, preview: bool) -> Report:
    months, changed, warnings = load_inputs(actor=None, upload=case, preview=preview)
    case.warnings[:] = warnings
    names = [f"{month:%Y-%m}" for month in months]
    first, last = min(names, default=None), max(names, default=None)
    summary = [("Months", f"{first} to {last}" if first != last else first or "None")]
    summary += [(f"{_COUNTS[unit_of(name)]} of {name}", f"{n:,}") for name, n in changed.items()]
    done = "Imported the energy inputs. Start a run under Billing next."
    return Report(summary, {"month": first, "last_month": last}, done)


def _export(month: str | None, day: str | None = None) -> Export:
    title, inputs = month_inputs(MARKET, month, day)
    return Export(title, case_files(inputs))


ON_SERVER = OnServer(
    UPLOADED,
    _load,
    _export,
    ("month", "day"),
    calculator=ENERGY,
    whole_case=case_files,
    withheld=offered_by_others,
    checks=[receipt_faults, claim_audit_faults],
)
register(declaration.ENERGY, ON_SERVER)
register(ANCILLARY, ancillary.ON_SERVER)
register(RESERVES, reserves.ON_SERVER)
