"""Capacity settlement's inputs, into the database, and a month's case back."""

from billing.loaders.cases import month_inputs
from market.tables import Case
from registry.cases import Export, OnServer, Report, register
from settlement import declaration
from settlement.calculator import CAPACITY
from settlement.loaders.held import MARKET, SERIES
from settlement.loaders.relief import relief_faults
from settlement.operations import UPLOADED, load_inputs


def _load(case: Case, preview: bool) -> Report:
    months, changed, _ = load_inputs(actor=None, upload=case, preview=preview)
    first, last = (f"{month:%Y-%m}" for month in (months[0], months[-1]))
    span, hourly = first if first == last else f"{first} to {last}", {t.name for t in SERIES}
    summary = [("Months", span)] + [
        (f"Changed {'days' if name in hourly else 'months'} of {name}", f"{count:,}")
        for name, count in changed.items()
    ]
    done = f"Imported the capacity inputs for {span}. Start a run under Billing next."
    return Report(summary, {"month": first, "last_month": last}, done)


def _export(month: str | None) -> Export:
    title, inputs = month_inputs(MARKET, month)
    return Export(title, inputs.with_edition())


ON_SERVER = OnServer(
    UPLOADED, _load, _export, ("month",), calculator=CAPACITY, checks=(relief_faults,)
)
register(declaration.CAPACITY, ON_SERVER)
