"""What the audit log keeps of each record."""

from collections.abc import Iterable
from hashlib import sha256

from dasi.models import Outcome, Part
from registry.audit import canonical, digest


def parts_digest(parts: Iterable[Part]) -> str:
    """Return the hash of a receipt's parts."""
    # It is the `digest` of the list. Encoding that in one call would stop every other thread.
    items = (canonical([each.table, each.bidder, each.name, each.rows]) for each in parts)
    return sha256(f"[{','.join(items)}]".encode()).hexdigest()


def outcome_digest(outcome: Outcome) -> str:
    """Return the hash of a run's result."""
    return digest([outcome.record, outcome.tables, outcome.stacks, outcome.warnings])
