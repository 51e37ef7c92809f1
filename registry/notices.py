"""Telling participants. A notice is stored with the action that causes it, and mailed later."""

from collections.abc import Iterable
from datetime import datetime
from typing import NamedTuple

from django.core.mail import EmailMessage, get_connection
from django.db import transaction
from django.utils import timezone

from registry.models import Notice

BATCH = 200


class Draft(NamedTuple):
    participant_id: int
    key: str
    subject: str
    body: str


def notify(now: datetime, drafts: Iterable[Draft]) -> None:
    """Call it inside an operation. A key that a participant has already been sent is skipped."""
    from registry.tasks import mail_notices

    notices = [Notice(created_at=now, **draft._asdict()) for draft in drafts]
    for notice in notices:
        notice.subject = " ".join(notice.subject.split())[:300]
    if Notice.objects.bulk_create(notices, ignore_conflicts=True):
        # If the broker is down the action still stands, and the periodic sweep sends the mail.
        transaction.on_commit(mail_notices.delay, robust=True)


def mail_unsent() -> None:
    """Each notice is claimed before it is sent, so two workers never both send it."""
    unsent = Notice.objects.filter(mailed_at=None).prefetch_related("participant__users")
    if not (notices := list(unsent.order_by("id")[:BATCH])):
        return
    with get_connection() as connection:
        for notice in notices:
            if not unsent.filter(pk=notice.pk).update(mailed_at=timezone.now()):
                continue
            to = [
                user.email
                for user in notice.participant.users.all()
                if user.is_active and user.email
            ]
            try:
                EmailMessage(notice.subject, notice.body, to=to, connection=connection).send()
            except OSError:
                Notice.objects.filter(pk=notice.pk).update(mailed_at=None)
                raise
