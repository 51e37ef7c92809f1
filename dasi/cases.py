"""An Operating Day's market as a case. Its tables are loaded on the day's own page."""

from datetime import date

from django.utils import timezone

from dasi import declaration
from dasi.loaders.cases import DayAheadCase, case_files, current_runs, frozen_case
from dasi.models import MarketDay
from dasi.tables.declarations import TABLES
from dasi.verification import day_ahead_findings
from market.faults import Refusal
from market.units import fixed_text
from registry import audit
from registry.cases import Export, OnServer, register


def _export(day: str | None) -> Export:
    """The latest run's frozen case, which is the published one unless it is being corrected."""
    try:
        when = date.fromisoformat(day or "")
    except ValueError:
        raise Refusal("Choose the Operating Day with --day YYYY-MM-DD.") from None
    with audit.snapshot():
        if not (found := MarketDay.objects.filter(day=when).first()):
            raise Refusal(f"--day: no day-ahead market has been opened for {when}.")
        if not (run := current_runs(found, timezone.now()).first()):
            case = DayAheadCase(case_files(found), gap=None, seconds=0)
            return Export(f"{found}, as it stands", case.with_edition())
    gap = () if run.gap is None else ("--gap", fixed_text(run.gap, 6))
    options = (*gap, "--time-limit", str(run.seconds))
    return Export(f"{found}, run {run.pk}", frozen_case(run).with_edition(), options)


ON_SERVER = OnServer(TABLES, None, _export, ("day",), checks=[day_ahead_findings])
register(declaration.DAY_AHEAD, ON_SERVER)
