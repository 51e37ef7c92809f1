"""Checking stored qualifications against the audit log, and working each publication out again."""

import json
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict
from hashlib import sha256
from typing import Any

from django.apps import apps

from fca.models import DeactivationNotice
from market.auction_inputs.deactivation import Deactivation
from market.auction_inputs.tables.declarations import BIDS, RESOURCE_COLUMNS, RESOURCES
from market.auction_inputs.tables.reading import checked
from market.resources import Bid, Resource, by_resource
from market.tables.cells import write_cells
from qualification.loaders.assembly import Assembled
from qualification.loaders.deactivations import notice_of
from qualification.loaders.seals import SEALED, capacity_digest
from qualification.models import (
    ACCEPTED,
    Attachment,
    Deposit,
    Determination,
    Filing,
    Revision,
    Run,
    Status,
    TableVersion,
)
from qualification.operations.history import determination_digest, revision_digest
from qualification.output.records import result_record
from qualification.rules.qualify import qualify
from qualification.tables.filings.kinds import Kind
from registry import audit
from registry.loaders.capacity import load_qualified
from registry.models import AuditEntry, Retirement
from registry.verification import Change, Finding, record_changes, run_findings

_REOPEN = "If its auction has not started, a reviewer can reopen it and publish it again."


def qualification_findings() -> Iterator[Finding]:
    yield from _record_faults()
    yield from _notice_faults()
    yield from _retirement_faults()
    for filing in Filing.objects.select_related("decision").exclude(revision=None):
        if filing.status != (filing.decision.decision if filing.decision else Status.SUBMITTED):
            yield f"{filing.subject} does not have the status of its determination"
    for run in Run.objects.select_related("entry", "qualification").order_by("id"):
        assembled = Assembled(run.files, run.output_as_of)
        hashes = {"case": assembled.digest, "result": audit.digest(run.result)}
        is_current = run.is_published and run.entry.at == run.qualification.published_at
        replay = _replay(run, assembled) if is_current else ()
        yield from run_findings(run, hashes, run.provenance, replay, _REOPEN)


def _logged(entry: AuditEntry, key: str) -> object:
    return json.loads(entry.details).get(key)


def _record_faults() -> Iterator[str]:
    for table in TableVersion.objects.select_related("entry"):
        if _logged(table.entry, table.name) != audit.digest(table.text):
            yield f"the table {table} does not match its hash"
    for each in Revision.objects.select_related("entry"):
        if _logged(each.entry, "revision") != revision_digest(
            each.content, each.documents, each.salt
        ):
            yield f"{each} does not match its hash"
    for made in Determination.objects.select_related("entry", "revision"):
        digest = determination_digest(made.revision.salt, made.reason, made.terms)
        logged = (made.entry.action, _logged(made.entry, "determination"))
        if logged != (f"filing.{made.decision}", digest):
            yield f"{made} does not match its hash"
    for deposit in Deposit.objects.select_related("entry"):
        if _logged(deposit.entry, "cents") != deposit.amount:
            yield f"{deposit} does not match its audit entry"
    submitted = Attachment.objects.exclude(revision=None).values_list("pk", "revision__documents")
    for pk, digests in submitted:
        if sha256(Attachment.objects.get(pk=pk).content).hexdigest() not in digests:
            yield f"attachment {pk} is not the document that was submitted"


def _notice_faults() -> Iterator[str]:
    accepted = Filing.objects.filter(kind=Kind.DEACTIVATION, status__in=ACCEPTED)
    filed = {each.resource: notice_of(each) for each in accepted}
    stored = {
        each.resource: Deactivation(each.notified_on, each.deactivates_on)
        for each in DeactivationNotice.objects.filter(imported_with=None)
    }
    for code in sorted(filed.keys() | stored.keys()):
        if filed.get(code) != stored.get(code):
            yield f"the deactivation notice of {code} is not the one that was accepted"


def _replay(run: Run, assembled: Assembled) -> Iterator[Change | str]:
    provenance, period = run.provenance, run.qualification.period
    altered = f"the qualified capacity of {period} is not what {run} published"
    if provenance.is_earlier:
        seal = AuditEntry.objects.filter(action=SEALED, subject=run.qualification.subject).last()
        if not seal or _logged(seal, "digest") != capacity_digest(apps, period.pk):
            yield altered
    result = qualify(assembled.case())
    assert result.auction
    auction = checked(result.auction)
    held = load_qualified(period, auction.settings.starting_price, as_of=run.entry_id)
    accepted = [bid for bid in auction.bids if not bid.kind.made_in_rounds]
    before, after = _entrants(held.resources, held.bids), _entrants(auction.resources, accepted)
    if before != after and not provenance.is_earlier:
        yield altered
    replayed = result_record(result) | {"entrants": after}
    yield from record_changes(run.result | {"entrants": before}, replayed)


def _entrants(resources: Mapping[str, Resource], bids: Iterable[Bid]) -> dict[str, Any]:
    """Return each resource's terms and bids, as the cells of an auction's case."""
    curves, found = by_resource(set(bids)), {}
    for name, resource in resources.items():
        # A later period may give a resource a new name for people.
        row = {column: getattr(resource.unlabelled, f) for f, column in RESOURCE_COLUMNS.items()}
        pairs = (write_cells(BIDS, asdict(bid)).values() for bid in curves.get(name, ()))
        found[name] = {**write_cells(RESOURCES, row), "bids": sorted(map(" ".join, pairs))}
    return found


def _retirement_faults() -> Iterator[str]:
    stored = {
        each.entry_id: (f"resource {each.resource.code}", each.day and each.day.isoformat())
        for each in Retirement.objects.select_related("resource")
    }
    for entry in AuditEntry.objects.filter(action="resource.retired"):
        if stored.pop(entry.pk, None) != (entry.subject, json.loads(entry.details)["day"]):
            yield f"the retirement of {entry.subject} does not match {entry}"
    for subject, _ in stored.values():
        yield f"the retirement of {subject} is not in the log"
