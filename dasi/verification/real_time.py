"""Checking what real time stores against the audit log, and dispatching each run again."""

import json
from collections.abc import Iterator
from itertools import islice, zip_longest
from typing import Any

from billing.loaders.inputs import digests_of, load_files
from dasi.loaders.real_time import RECORD, RealTimeCase, subject_of
from dasi.models import RealTimeOutcome, RealTimePublication, RealTimeReceipt, RealTimeRun
from dasi.operations.real_time.running import result_of
from market.faults import CheckFailed, Refusal
from registry.audit import digest
from registry.verification import Change, Finding, entry_faults, record_changes, replay_findings

_MOST_CHANGES = 100


def real_time_findings() -> Iterator[Finding]:
    records = ((each, subject_of(day), details) for each, day, details in _records())
    yield from list(entry_faults("real_time.", records)) or _result_findings()


def _records() -> Iterator[tuple[Any, Any, dict[str, object]]]:
    for receipt in RealTimeReceipt.objects.select_related("entry").iterator(20):
        yield receipt, receipt.day, receipt.logged()
        yield receipt, receipt.day, {"digest": digest(receipt.rows)}
    for run in RealTimeRun.objects.select_related("entry", "outcome").iterator(5):
        yield run, run.day, run.content() | {"case": RealTimeCase(run.files).digest}
        if run.status == "cleared":
            yield run.outcome, run.day, run.outcome.content()
    for publication in RealTimePublication.objects.select_related("entry", "outcome"):
        yield publication, publication.day, publication.content()


def _result_findings() -> Iterator[Finding]:
    for outcome in RealTimeOutcome.objects.order_by("id").iterator():
        stored = load_files(outcome.files)
        if digests_of(stored) != outcome.files:
            yield f"{outcome} does not match its hash"
        else:
            advice = f"To correct it, replay {outcome.run.day} and publish that."
            yield from replay_findings(
                outcome, outcome.provenance, _replay(outcome, stored), advice
            )


def _replay(outcome: RealTimeOutcome, stored: dict[str, str]) -> Iterator[Change]:
    """Yield the first figures and rows that a second dispatch gives otherwise."""
    try:
        again, _ = result_of(RealTimeCase(outcome.run.files))
    except CheckFailed as failure:
        raise Refusal(str(failure)) from None
    if stored[RECORD] != again[RECORD]:
        first, second = (json.loads(each[RECORD]) | {"solver": ""} for each in (stored, again))
        yield from islice(record_changes(first, second), _MOST_CHANGES)
    for name in (each for each in stored if each.endswith(".csv")):
        lines = (each.get(name, "").splitlines() for each in (stored, again))
        pairs = enumerate(zip_longest(*lines, fillvalue="none"), start=1)
        changes = (Change(f"line {n} of {name}", *pair) for n, pair in pairs if pair[0] != pair[1])
        yield from islice(changes, 1)
