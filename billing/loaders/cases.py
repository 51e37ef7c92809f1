"""The inputs of what `--month` or `--day` names, for the markets that billing runs."""

from dataclasses import replace

from django.db.models import Max

from billing.calculator import Inputs, calculators
from billing.loaders.runs import inputs_of
from billing.models import Job, Run
from market.faults import Refusal
from market.tables import BadCell, Date, Month
from market.tables.style import Style
from registry import audit
from registry.models import AuditEntry


def month_inputs(market: str, month: str | None, day: str | None = None) -> tuple[str, Inputs]:
    """Return a title and a month's or a day's inputs: its latest run's, or those of now."""
    if month and day:
        raise Refusal("Give --month or --day, and not both.")
    if not (text := day or month):
        raise Refusal("Choose the month with --month YYYY-MM.")
    try:
        start = (Date() if day else Month()).read(text, Style())
    except BadCell as error:
        raise Refusal(f"--{'day' if day else 'month'}: {error}") from None
    wanted = Job(market=market, month=start.replace(day=1), day=start if day else None)
    runs = Run.objects.filter(market=market, month=wanted.month, day=wanted.day)
    with audit.snapshot():
        if run := runs.order_by("version").last():
            return str(run), inputs_of(run.job)
        now = AuditEntry.objects.aggregate(last=Max("number"))["last"]
        inputs = replace(calculators()[market].inputs_now(wanted.month, wanted.day), as_of=now)
    return f"{wanted.title}, as it stands", inputs
