from datetime import datetime

from registry import audit
from registry.models import User


def record(now: datetime, actor: User | None, action: str, user: User, **details: object) -> None:
    """An audit entry about one account."""
    audit.record(now, actor, action, f"user {user.username}", **details)
