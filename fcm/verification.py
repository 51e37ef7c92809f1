"""What `fcm verify` checks: the audit log's chain, and then each app's records against it."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from bilaterals.verification import bilateral_findings
from billing.models import Run
from billing.verification import billing_findings
from dasi.verification import day_ahead_findings
from fca.models import Auction
from fca.verification.cleared import cleared_faults
from fca.verification.forward import auction_findings
from fca.verification.reconfiguration import reconfiguration_findings
from qualification.models import Qualification
from qualification.verification import qualification_findings
from registry import audit
from registry.models import AuditEntry
from registry.seals import seal_faults
from registry.verification import Correction, Finding

CHECKS: tuple[Callable[[], Iterable[Finding]], ...] = (
    audit.chain_faults,
    seal_faults,
    qualification_findings,
    auction_findings,
    cleared_faults,
    bilateral_findings,
    billing_findings,
    reconfiguration_findings,
    day_ahead_findings,
)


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
        for finding in (finding for check in CHECKS for finding in check()):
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
