"""The inputs of the month that `--month` names, for the markets that billing runs."""

from dataclasses import replace

from django.db.models import Max

from billing.calculator import Inputs, calculators
from billing.loaders.runs import inputs_of, monthly_runs
from market.faults import Refusal
from market.tables import BadCell, Month
from market.tables.style import Style
from registry import audit
from registry.models import AuditEntry


def month_inputs(market: str, month: str | None) -> tuple[str, Inputs]:
    """Return a title and a month's inputs: its latest run's, or what a run would read now."""
    if month is None:
        raise Refusal("Choose the month with --month YYYY-MM.")
    try:
        start = Month().read(month, Style())
    except BadCell as error:
        raise Refusal(f"--month: {error}") from None
    with audit.snapshot():
        if run := monthly_runs(market, start).last():
            return str(run), inputs_of(run.job)
        now = AuditEntry.objects.aggregate(last=Max("number"))["last"]
        inputs = replace(calculators()[market].gather(start), as_of=now)
    return f"{market.capitalize()} for {start:%B %Y}, as it stands", inputs
