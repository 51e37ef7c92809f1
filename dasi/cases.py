"""An Operating Day's markets as cases. Day-ahead tables are loaded on the day's own page."""

from datetime import date

from django.utils import timezone

from dasi import declaration
from dasi.loaders import real_time, real_time_cases
from dasi.loaders.cases import TABLES, DayAheadCase, case_files, current_runs, frozen_case
from dasi.loaders.real_time import RealTimeCase
from dasi.models import MarketDay, RealTimeReceipt
from dasi.operations.real_time import submitting
from dasi.verification import day_ahead_findings
from dasi.verification.levels import level_findings
from dasi.verification.real_time import real_time_findings
from market.calendar import operating_day
from market.faults import Fault, Refusal
from market.tables import Case
from market.tables.partial import sent_rows
from market.units import fixed_text
from registry import audit
from registry.cases import Export, OnServer, Report, register


def _day(text: str | None) -> date:
    try:
        return date.fromisoformat(text or "")
    except ValueError:
        raise Refusal("Choose the Operating Day with --day YYYY-MM-DD.") from None


def _export(day: str | None) -> Export:
    """The latest run's frozen case, which is the published one unless it is being corrected."""
    when = _day(day)
    with audit.snapshot():
        if not (found := MarketDay.objects.filter(day=when).first()):
            raise Refusal(f"--day: no day-ahead market has been opened for {when}.")
        if not (run := current_runs(found, timezone.now()).first()):
            case = DayAheadCase(case_files(found), gap=None, seconds=0)
            return Export(f"{found}, as it stands", case.with_edition())
    gap = () if run.gap is None else ("--gap", fixed_text(run.gap, 6))
    options = (*gap, "--time-limit", str(run.seconds))
    return Export(f"{found}, run {run.pk}", frozen_case(run).with_edition(), options)


def _load_real_time(case: Case, preview: bool) -> Report:
    case.raise_faults()
    days = {operating_day(row["interval_start"]) for row in case.rows("demand")}
    if len(days) != 1:
        raise Refusal([Fault("give the demand of one Operating Day", "demand")])
    (day,) = days
    summary = [("Operating Day", str(day))]
    if preview:
        with audit.snapshot():
            case.warnings[:] = submitting.prepare_tables(day, case).warnings
    else:
        case.warnings[:] = submitting.load_tables(actor=None, day=day, upload=case).warnings
    summary += [(f"Rows of {name}", f"{len(rows):,}") for name, rows in sent_rows(case).items()]
    done = "Imported the real-time day. Run it under Energy, Real time next."
    return Report(summary, {"day": str(day)}, done)


def _export_real_time(day: str | None) -> Export:
    """The published run's frozen case, or else the latest run's, or else the day as it stands."""
    when = _day(day)
    with audit.snapshot():
        outcome, subject = real_time.published_outcome(when), real_time.subject_of(when)
        if run := outcome.run if outcome else real_time.latest_run(when):
            return Export(f"{subject}, run {run.pk}", RealTimeCase(run.files).with_edition())
        if not RealTimeReceipt.objects.filter(day=when).exists():
            raise Refusal(f"--day: nothing has been loaded for real time on {when}.")
        case = RealTimeCase(real_time_cases.case_files(when))
        return Export(f"{subject}, as it stands", case.with_edition())


ON_SERVER = OnServer(TABLES, None, _export, ("day",), checks=[day_ahead_findings, level_findings])
register(declaration.DAY_AHEAD, ON_SERVER)
register(
    declaration.REAL_TIME,
    OnServer(
        list(submitting.SENT.values()),
        _load_real_time,
        _export_real_time,
        ("day",),
        checks=[real_time_findings],
    ),
)
