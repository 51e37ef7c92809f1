"""Running a day from its frozen case. A run may be delivered twice, or lost and queued again."""

import json
from functools import partial
from typing import TYPE_CHECKING

from django.db.models import Exists, OuterRef, QuerySet

from dasi.loaders.cases import case_files, case_version, frozen_case
from dasi.loaders.digests import outcome_digest, run_digest
from dasi.models import MarketDay, Outcome, Run
from dasi.operations.guards import check_changeable
from market.calendar import show_time
from market.faults import MOST_FAULTS, CheckFailed, Conflict, Refusal
from market.grid.tables import OWNERSHIP
from market.grid.terms import WHOLE
from market.rulebook import ENERGY, Provenance
from market.tables.cells import write_cells
from registry import arrivals, audit, background
from registry.access import require
from registry.downtime import is_downtime
from registry.models import Role, User

if TYPE_CHECKING:
    from dasi.rules.market import DayAheadResult

SECONDS, MOST_SECONDS = 600, 3_600


def start_run(
    *, actor: User | None, day: MarketDay, gap: int | None = None, seconds: int = SECONDS
) -> Run:
    """Freeze a day's case, and queue a run that clears it.

    `gap` is in millionths. Asking again for a run that has not finished only queues it again.
    """
    from dasi.tasks import clear_run

    require(actor, Role.AUCTIONEER)
    asked_at = arrivals.wait_for("dasi")

    def freeze() -> tuple[Run, str]:
        check_changeable(day, asked_at)
        if asked_at < day.deadline:
            raise Conflict(f"Offers and bids are open until {show_time(day.deadline)}.")
        if not day.receipts.filter(parts__table="requirements").exists():
            raise Conflict("Load the day's requirements first.")
        frozen = Run(day=day, files=case_files(day), gap=gap, seconds=seconds)
        return frozen, run_digest(frozen)

    with audit.prepared(freeze, partial(case_version, day)) as (now, (run, digest)):
        check_changeable(day, now)
        last = day.runs.order_by("id").last()
        if last and last.status in ("queued", "running") and run_digest(last) == digest:
            run = last
        else:
            run.entry = audit.record(now, actor, "day_ahead.started", str(day), digest=digest)
            run.save()
        background.queue_on_commit(clear_run, run.pk)
    return run


def unfinished() -> "QuerySet[Run, int]":
    """Return the ids of the runs that have neither ended nor been replaced by a later one."""
    later = Run.objects.filter(day=OuterRef("day"), pk__gt=OuterRef("pk"))
    return Run.objects.filter(~Exists(later), outcome=None, faults=[]).values_list("pk", flat=True)


def clear(run_id: int) -> None:
    """Clear a run and store its outcome, unless it is over or another worker is clearing it."""
    with background.attempt(f"day-ahead run {run_id}") as number:
        if not (number and unfinished().filter(pk=run_id).exists()):
            return
        if number > background.MOST_ATTEMPTS:
            _note(run_id, faults=[background.GIVEN_UP])
        else:
            _clear(Run.objects.get(pk=run_id))


def _note(run_id: int, **values: object) -> None:
    with audit.operation():
        Run.objects.filter(pk=run_id).update(**values)


def _clear(run: Run) -> None:
    from dasi.rules.clearing import Bounds
    from dasi.rules.market import clear_day_ahead
    from dasi.tables.reading import day_ahead_from

    note = partial(_note, run.pk)
    bounds = Bounds(None if run.gap is None else run.gap / WHOLE, run.seconds)
    try:
        case = day_ahead_from(frozen_case(run))
        outcome = _outcome(clear_day_ahead(case, bounds, lambda done, _: note(passes=done + 1)))
    except Refusal as refusal:
        return note(faults=[str(fault) for fault in refusal.faults[:MOST_FAULTS]])
    except CheckFailed as error:
        return note(faults=[f"The result failed its check, and is withheld: {error}"])
    except Exception as error:
        if not is_downtime(error):
            note(faults=["The run failed. The server's log says why."])
        raise
    details = {"run": run.pk, "digest": outcome_digest(outcome)}
    details |= Provenance(ENERGY.first).record()
    with audit.operation() as now:
        if not Outcome.objects.filter(run=run).exists():
            outcome.entry = audit.record(now, None, "day_ahead.cleared", str(run.day), **details)
            outcome.run = run
            outcome.save()
    return None


def _outcome(result: "DayAheadResult") -> Outcome:
    from dasi.output.published import PUBLISHED, published_rows
    from dasi.output.records import result_record, supply_stack
    from dasi.output.terminal import warnings_of

    case, rows = result.case, published_rows(result)
    rows[OWNERSHIP.name] = [each._asdict() for each in case.ownership if each.holds_on(case.day)]
    cells = {t.name: [write_cells(t, row) for row in rows[t.name]] for t in (*PUBLISHED, OWNERSHIP)}
    warnings = list(map(str, warnings_of(result)))
    if case.ancillary_offers and not case.strikes:
        warnings.append("there are no strikes, so no ancillary offer was tested for mitigation")
    return Outcome(
        record=json.dumps(result_record(result)),
        tables=json.dumps(cells),
        stacks=json.dumps([supply_stack(result, hour) for hour in range(len(case.hours))]),
        warnings=warnings,
    )
