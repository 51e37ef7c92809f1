"""What `fcm verify` checks: the audit log's chain, and then each app's records against it."""

from collections.abc import Iterator
from typing import NamedTuple

from billing.models import Run
from billing.verification import billing_findings
from fca.models import Auction
from fcm.registering.owners import owner_faults
from qualification.models import Qualification
from registry import audit
from registry.cases import on_servers
from registry.models import AuditEntry
from registry.seals import seal_faults
from registry.verification import Correction, Finding


def _findings() -> Iterator[Finding]:
    yield from audit.chain_faults()
    yield from seal_faults()
    yield from owner_faults()
    for on_server in on_servers().values():
        for check in on_server.checks:
            yield from check()
    yield from billing_findings()


class Verdict(NamedTuple):
    first_difference: str | None
    corrections: list[Correction]
    audit_entries: int
    last_hash: str
    auctions: int
    qualifications: int
    runs: int


def verify(since: str | None = None) -> Verdict:
    """Check every record, up to the first fault. It reads one moment, so the server may run.

    `since` is a hash that was kept elsewhere. It shows a log that was rewritten or cut short.
    """
    with audit.snapshot():
        last, fault, corrections = AuditEntry.objects.last(), None, []
        for finding in _findings():
            if isinstance(finding, str):
                fault = finding
                break
            corrections.append(finding)
        if since and not (fault or AuditEntry.objects.filter(hash=since.strip()).exists()):
            fault = f"no audit entry has the hash {since}, so the log was rewritten or cut short"
        return Verdict(
            first_difference=fault,
            # After a change to stored data, what seemed a correction cannot be trusted.
            corrections=[] if fault else corrections,
            audit_entries=last.number if last else 0,
            last_hash=last.hash if last else "",
            auctions=Auction.objects.exclude(case_digest="").count(),
            qualifications=Qualification.objects.exclude(published_at=None).count(),
            runs=Run.objects.count(),
        )
