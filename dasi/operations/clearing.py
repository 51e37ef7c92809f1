"""A worker's clearing of a run, which may be delivered twice, or lost and queued again."""

import json
from functools import partial
from typing import TYPE_CHECKING

from celery import shared_task
from django.db.models import Exists, OuterRef, QuerySet

from dasi.loaders.cases import frozen_case
from dasi.loaders.digests import outcome_digest
from dasi.models import Outcome, Run
from market.faults import MOST_FAULTS, CheckFailed, Refusal
from market.grid.tables import OWNERSHIP
from market.grid.terms import WHOLE
from market.rulebook import ENERGY, Provenance
from market.tables.cells import write_cells
from registry import audit, background
from registry.downtime import is_downtime

if TYPE_CHECKING:
    from dasi.rules.market import DayAheadResult


def unfinished() -> "QuerySet[Run, int]":
    """Return the ids of the runs that have neither ended nor been replaced by a later one."""
    later = Run.objects.filter(day=OuterRef("day"), pk__gt=OuterRef("pk"))
    return Run.objects.filter(~Exists(later), outcome=None, faults=[]).values_list("pk", flat=True)


@shared_task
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
    with audit.operation(f"day-ahead run {run_id}"):
        Run.objects.filter(pk=run_id).update(**values)


def _clear(run: Run) -> None:
    from dasi.rules.clearing import Bounds
    from dasi.rules.market import clear_day_ahead
    from dasi.tables.reading import day_ahead_from

    note = partial(_note, run.pk)
    bounds = Bounds(None if run.gap is None else run.gap / WHOLE, run.seconds)
    try:
        case = day_ahead_from(frozen_case(run).read())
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
    with audit.operation(str(run.day)) as now:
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
