"""Checking what the day-ahead market stores against the audit log, and each result again."""

import json
from collections.abc import Iterator
from typing import Any

from dasi.loaders.cases import frozen_case
from dasi.loaders.digests import outcome_digest, parts_digest
from dasi.models import CorrectedPublication, MarketDay, Publication, Receipt, Run
from market.faults import Refusal
from registry.verification import Finding, entry_faults, refusal_finding


def day_ahead_findings() -> Iterator[Finding]:
    """A run is not solved again, since one that met its time limit need not repeat."""
    records = ((record, str(day), details) for record, day, details in _records())
    yield from list(entry_faults("day_ahead.", records)) or _result_findings()


def _result_findings() -> Iterator[Finding]:
    for pk in Run.objects.exclude(outcome=None).order_by("id").values_list("pk", flat=True):
        run = Run.objects.select_related("outcome").get(pk=pk)
        advice = f"To see its corrected prices, export {run.day} and clear it from files."
        try:
            _check(run)
        except Refusal as refusal:
            yield refusal_finding(run.outcome, run.outcome.provenance, refusal, advice)


def _check(run: Run) -> None:
    """Raise `Refusal` if a run's case is refused, or its result breaks a rule."""
    from dasi.loaders.mitigated import imposed_by
    from dasi.tables.reading import day_ahead_from
    from dasi.verification.results import record_faults

    case = day_ahead_from(read := frozen_case(run).read())
    record, tables = json.loads(run.outcome.record), json.loads(run.outcome.tables)
    if fault := next(record_faults(case, record, tables, imposed_by(run, read, case)), None):
        raise Refusal(fault)


def _records() -> Iterator[tuple[Any, MarketDay, dict[str, object]]]:
    for day in MarketDay.objects.select_related("entry"):
        yield day, day, {"deadline": day.deadline}
        for receipt in Receipt.objects.filter(day=day).select_related("entry"):
            yield receipt, day, receipt.logged()
            yield receipt, day, {"digest": parts_digest(receipt.parts.order_by("id"))}
        for run in Run.objects.filter(day=day).select_related("entry"):
            yield run, day, {"digest": frozen_case(run).digest}
            if run.status == "cleared":
                yield run.outcome, day, {"run": run.pk, "digest": outcome_digest(run.outcome)}
        for publication in Publication.objects.filter(day=day):
            yield publication, day, {"run": publication.outcome.run_id}
        for cancellation in day.cancellations.all():
            yield cancellation, day, cancellation.content()
        for notice in day.notices.all():
            yield notice, day, notice.content()
        for correction in CorrectedPublication.objects.filter(day=day):
            yield correction, day, correction.content()
