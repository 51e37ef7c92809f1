"""A worker's clearing of a run."""

import json
from collections.abc import Sequence
from typing import TYPE_CHECKING

from celery import shared_task

from dasi.loaders.cases import frozen_case
from dasi.loaders.digests import outcome_digest
from dasi.models import Outcome, Run
from dasi.operations.working import note, take_turn
from market.faults import Refusal
from market.grid.tables import OWNERSHIP
from market.grid.terms import WHOLE
from market.rulebook import ENERGY, Provenance
from market.tables.cells import write_cells
from registry import audit

if TYPE_CHECKING:
    from dasi.rules.market import DayAheadResult
    from dasi.rules.withholding_impact import PriceImpact


@shared_task
def clear(run_id: int) -> None:
    """Clear a run and store its outcome, unless it is over or another worker is clearing it."""
    take_turn(Run, run_id, _clear)


def _clear(run: Run) -> None:
    from dasi.rules.clearing import Bounds
    from dasi.rules.market import clear_day_ahead
    from dasi.tables.monitor_reading import read_unexplained
    from dasi.tables.reading import day_ahead_from
    from dasi.tables.reference_levels import read_reference_levels
    from dasi.withholding import measure

    bounds = Bounds(None if run.gap is None else run.gap / WHOLE, run.seconds)
    case = day_ahead_from(tables := frozen_case(run).read())
    levels = read_reference_levels(tables, case.assets, case.fleet, case.hours)
    result = clear_day_ahead(case, bounds, lambda done, _: note(run, passes=done + 1), levels)
    impacts, unmeasured = None, []
    try:
        if withheld := read_unexplained(tables, case):
            impacts = measure(tables, case, withheld, result.clearing, bounds)
    except Refusal as refusal:
        # A unit that withdraws its offer must not be able to stop the market.
        unmeasured = [f"withholding was not measured: {fault}" for fault in refusal.faults]
    outcome = _outcome(result, impacts)
    outcome.warnings += unmeasured
    details = {"run": run.pk, "digest": outcome_digest(outcome)}
    details |= Provenance(ENERGY.first).record()
    with audit.operation(str(run.day)) as now:
        if not Outcome.objects.filter(run=run).exists():
            outcome.entry = audit.record(now, None, "day_ahead.cleared", str(run.day), **details)
            outcome.run = run
            outcome.save()


def _outcome(result: "DayAheadResult", impacts: "Sequence[PriceImpact] | None") -> Outcome:
    from dasi.output.published import PUBLISHED, published_rows
    from dasi.output.records import result_record, supply_stack
    from dasi.output.supply_mitigation import mitigation_record
    from dasi.output.terminal import warnings_of
    from dasi.output.withholding_impact import impact_records

    case, rows = result.case, published_rows(result)
    rows[OWNERSHIP.name] = [each._asdict() for each in case.ownership if each.holds_on(case.day)]
    cells = {t.name: [write_cells(t, row) for row in rows[t.name]] for t in (*PUBLISHED, OWNERSHIP)}
    warnings = list(map(str, warnings_of(result)))
    if case.ancillary_offers and not case.strikes:
        warnings.append("there are no strikes, so no ancillary offer was tested for mitigation")
    record = result_record(result) | mitigation_record(result.supply_mitigation)
    if impacts is not None:
        record["withholding_impact"] = impact_records(case.hours, impacts)
    return Outcome(
        record=json.dumps(record),
        tables=json.dumps(cells),
        stacks=json.dumps([supply_stack(result, hour) for hour in range(len(case.hours))]),
        warnings=warnings,
    )
