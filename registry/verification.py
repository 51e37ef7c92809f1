"""What `fcm verify` can find: a stored record that was changed, or a rule that was corrected."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from market.faults import Refusal
from market.rulebook import Provenance
from registry.audit import canonical, digest
from registry.models import AuditEntry
from registry.models.receipts import BidReceipt

_WORDS = ("reasons", "warnings", "release")
"""A later release may reword these. The hash guards them."""


class Change(NamedTuple):
    """One figure of a result, as it is stored and as this release works it out."""

    figure: str
    stored: str
    corrected: str


class Correction(NamedTuple):
    """A sound record of an earlier release, to which this release's rules give another result."""

    record: str
    provenance: Provenance
    changes: Sequence[Change]
    advice: str
    refusal: str = ""
    """Why the corrected rules give no result, if they give none."""


Finding = str | Correction
"""Text is a fault: a record that is not as it was stored."""


def logged(subject: str, *actions: str) -> list[dict[str, Any]]:
    """Return the details of a subject's audit entries for some actions, oldest first."""
    entries = AuditEntry.objects.filter(subject=subject, action__in=actions).order_by("number")
    return [json.loads(each) for each in entries.values_list("details", flat=True)]


def numbered_faults(
    subject: str, action: str, key: str, noun: str, records: Mapping[int, Mapping[str, object]]
) -> Iterator[str]:
    """Yield a fault for each record that its audit entry disagrees with, or that is missing.

    An entry's `key` is its record's number. `records` gives, by number, what its entry must hold.
    """
    entries = {details[key]: details for details in logged(subject, action)}
    for number, details in records.items():
        if not _holds(entries.pop(number, {}), details):
            yield f"{noun} {number} of {subject} does not match the audit log"
    for number in entries:
        yield f"{noun} {number} of {subject} is missing"


def bid_faults(subject: str, action: str, receipts: Iterable[BidReceipt]) -> Iterator[str]:
    """Yield a fault for each bid that does not have the hash on its receipt and in the log."""
    hashes = {}
    for each in receipts:
        if digest(each.content()) != each.digest:
            yield f"submission {each.pk} of {subject} does not match its receipt"
        hashes[each.pk] = {"hash": each.digest}
    yield from numbered_faults(subject, action, "submission", "submission", hashes)


def entry_faults(
    actions: str, records: Iterable[tuple[Any, str, Mapping[str, object]]]
) -> Iterator[str]:
    """Yield a fault for each record that its own `entry` disagrees with, or that is missing.

    Each comes with its entry's subject and details. `actions` is how those entries' actions begin.
    """
    entries = AuditEntry.objects.filter(action__startswith=actions)
    unseen = dict(entries.order_by("number").values_list("number", "action"))
    for record, subject, details in records:
        unseen.pop(record.entry_id, None)
        if record.entry.subject != subject or not _holds(json.loads(record.entry.details), details):
            yield f"{record} does not match {record.entry}"
    for number, action in unseen.items():
        yield f"the record of audit entry {number} ({action}) is missing"


def _holds(entry: Mapping[str, object], details: Mapping[str, object]) -> bool:
    return all(canonical(entry.get(name)) == canonical(value) for name, value in details.items())


def run_findings(
    run: Any,
    hashes: Mapping[str, str],
    provenance: Provenance,
    replay: Iterable[Change | str],
    advice: str,
) -> Iterator[Finding]:
    """Hold a stored run to the hashes in its audit entry, and only then start its replay."""
    if hashes.items() <= json.loads(run.entry.details).items():
        yield from replay_findings(run, provenance, replay, advice)
    else:
        yield f"{run} does not match its hash"


def replay_findings(
    record: object, provenance: Provenance, replay: Iterable[Change | str], advice: str
) -> Iterator[Finding]:
    """Yield what a replay finds in a record that has passed its hashes.

    `replay` yields faults and changed figures, or raises `Refusal`. A change is a fault if this
    release made the record, and otherwise a correction.
    """
    changes = []
    try:
        for each in replay:
            if isinstance(each, Change):
                changes.append(each)
            else:
                yield each
    except Refusal as refusal:
        yield refusal_finding(record, provenance, refusal, advice)
        return
    if changes and provenance.is_earlier:
        yield Correction(str(record), provenance, changes, advice)
    elif changes:
        figure, stored, again = changes[0]
        yield f"{record} has {stored} for {figure}, and gives {again} when it is worked out again"


def refusal_finding(
    record: object, provenance: Provenance, refusal: Refusal, advice: str
) -> Finding:
    """Return what it means that this release's rules refuse a stored record."""
    if provenance.is_earlier:
        return Correction(str(record), provenance, (), advice, str(refusal.faults[0]))
    return f"{record} fails its check: {refusal.faults[0]}"


def record_changes(stored: Any, replayed: Any, path: str = "") -> Iterator[Change]:
    """Yield each figure of a stored JSON record that a replay does not give. New keys are ignored.

    >>> list(record_changes({"G1": {"mw": "5", "rate": "2"}}, {"G1": {"mw": "0", "rate": "2"}}))
    [Change(figure='G1 mw', stored='5', corrected='0')]
    """
    if isinstance(stored, dict) and isinstance(replayed, dict):
        for key in sorted(stored.keys() - _WORDS):
            yield from record_changes(stored[key], replayed.get(key), f"{path} {key}")
    elif _holds_records(stored) and _holds_records(replayed):
        if len(stored) != len(replayed):
            yield Change(f"number of{path}", str(len(stored)), str(len(replayed)))
        for number, pair in enumerate(zip(stored, replayed, strict=False), start=1):
            yield from record_changes(*pair, f"{path} {number}")
    elif stored != replayed:
        yield Change(path.strip(), _shown(stored), _shown(replayed))


def _holds_records(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(each, dict) for each in value)


def _shown(value: Any) -> str:
    if isinstance(value, dict):
        return " ".join(f"{key} {_shown(value[key])}" for key in sorted(value.keys() - _WORDS))
    if isinstance(value, list):
        return "; ".join(map(_shown, value)) or "none"
    return "none" if value is None else str(value)
