"""Adding to a filing's history. The audit log holds salted hashes of it, never its figures."""

from collections.abc import Mapping
from datetime import datetime

from qualification.models import Decision, Determination, Filing
from registry import audit
from registry.guards import written
from registry.models import User


def revision_digest(content: object, documents: object, salt: object) -> str:
    return audit.digest([salt, content, documents])


def determination_digest(salt: str, reason: str, terms: object) -> str:
    return audit.digest([salt, reason, terms])


def determine(
    now: datetime,
    actor: User | None,
    filing: Filing,
    decision: Decision,
    reason: str,
    terms: Mapping[str, str],
) -> Determination:
    """Store and log a determination on a filing's revision. Call it inside an operation."""
    assert filing.revision
    reason = written(reason, "reason")
    digest = determination_digest(filing.revision.salt, reason, terms)
    entry = audit.record(now, actor, f"filing.{decision}", filing.subject, determination=digest)
    made = filing.revision.determinations.create(
        decision=decision, reason=reason, terms=terms, entry=entry
    )
    if decision is Decision.REVIEWED:
        filing.review = made
    else:
        filing.status, filing.decision = decision.value, made
    filing.save()
    return made
