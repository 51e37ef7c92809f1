"""Recording what is done to an account, and telling those whom it concerns."""

from datetime import datetime
from uuid import uuid4

from django.db.models import Q

from registry import audit, outbox
from registry.models import Mail, Role, User
from registry.notices import Draft, notify


def record(now: datetime, actor: User | None, action: str, user: User, **details: object) -> None:
    """Add an audit entry about one account."""
    audit.record(now, actor, action, f"user {user.username}", **details)


def announce(
    now: datetime,
    actor: User | None,
    action: str,
    user: User,
    outcome: str,
    approver: User | None = None,
    **details: object,
) -> None:
    """Record a change, and tell the user and its participant, or else the ISO's administrators."""
    if approver:
        details["approved_by"] = approver.username
    record(now, actor, action, user, **details)
    subject = f"The {'service account' if user.is_service else 'user'} {user.username} {outcome}"
    body = f"{subject}.\nDone by {_who(actor)}."
    if approver:
        body += f" Approved by {_who(approver)}."
    body += "\nIf you did not expect this, tell the ISO at once."
    if user.participant_id:
        notify(now, [Draft(user.participant_id, f"account {uuid4()}", subject, body)])
        # Notices do not go to meter readers.
        recipients = Q(pk=user.pk, role=Role.METER_READER)
    else:
        recipients = Q(pk=user.pk) | Q(role=Role.ISO_ADMINISTRATOR)
    mail(now, list(User.objects.filter(recipients, is_active=True)), subject, body)


def mail(now: datetime, users: list[User], subject: str, body: str) -> None:
    kind = Mail.Kind.ACCOUNT
    outbox.queue(now, [Mail(user=to, kind=kind, subject=subject[:300], body=body) for to in users])


def _who(person: User | None) -> str:
    return f"{person.username} ({person.get_role_display()})" if person else "the site's operator"
