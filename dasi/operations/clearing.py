"""A worker's clearing of a run."""

import json
from typing import TYPE_CHECKING

from celery import shared_task

from dasi.loaders.cases import frozen_case
from dasi.loaders.digests import outcome_digest
from dasi.models import Outcome, Run
from dasi.operations.working import note, take_turn
from market.grid.tables import OWNERSHIP
from market.grid.terms import WHOLE
from market.rulebook import ENERGY, Provenance
from market.tables.cells import write_cells
from registry import audit

if TYPE_CHECKING:
    from dasi.rules.market import DayAheadResult


@shared_task
def clear(run_id: int) -> None:
    """Clear a run and store its outcome, unless it is over or another worker is clearing it."""
    take_turn(Run, run_id, _clear)


def _clear(run: Run) -> None:
    from dasi.rules.clearing import Bounds
    from dasi.rules.market import clear_day_ahead
    from dasi.tables.reading import day_ahead_from
    from dasi.tables.reference_levels import read_reference_levels

    bounds = Bounds(None if run.gap is None else run.gap / WHOLE, run.seconds)
    case = day_ahead_from(tables := frozen_case(run).read())
    levels = read_reference_levels(tables, case.assets, case.fleet, case.hours)
    result = clear_day_ahead(case, bounds, lambda done, _: note(run, passes=done + 1), levels)
    outcome = _outcome(result)
    details = {"run": run.pk, "digest": outcome_digest(outcome)}
    details |= Provenance(ENERGY.first).record()
    with audit.operation(str(run.day)) as now:
        if not Outcome.objects.filter(run=run).exists():
            outcome.entry = audit.record(now, None, "day_ahead.cleared", str(run.day), **details)
            outcome.run = run
            outcome.save()


def _outcome(result: "DayAheadResult") -> Outcome:
    from dasi.output.published import PUBLISHED, published_rows
    from dasi.output.records import result_record, supply_stack
    from dasi.output.supply_mitigation import mitigation_record
    from dasi.output.terminal import warnings_of

    case, rows = result.case, published_rows(result)
    rows[OWNERSHIP.name] = [each._asdict() for each in case.ownership if each.holds_on(case.day)]
    cells = {t.name: [write_cells(t, row) for row in rows[t.name]] for t in (*PUBLISHED, OWNERSHIP)}
    warnings = list(map(str, warnings_of(result)))
    if case.ancillary_offers and not case.strikes:
        warnings.append("there are no strikes, so no ancillary offer was tested for mitigation")
    return Outcome(
        record=json.dumps(result_record(result) | mitigation_record(result.supply_mitigation)),
        tables=json.dumps(cells),
        stacks=json.dumps([supply_stack(result, hour) for hour in range(len(case.hours))]),
        warnings=warnings,
    )
