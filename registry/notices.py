"""Telling participants. A notice is stored with the action that causes it, and mailed later."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import datetime
from typing import NamedTuple

from registry import outbox
from registry.models import Mail, Notice, Role, User


class Draft(NamedTuple):
    participant_id: int
    key: str
    subject: str
    body: str


def notify(now: datetime, drafts: Iterable[Draft]) -> None:
    """Call it inside an operation. A key that a participant has already been sent is skipped."""
    notices = [Notice(created_at=now, **draft._asdict()) for draft in drafts]
    for notice in notices:
        notice.subject = " ".join(notice.subject.split())[:300]
    if Notice.objects.bulk_create(notices, ignore_conflicts=True):
        _mail(now, {notice.participant_id for notice in notices})


def _mail(now: datetime, participants: set[int]) -> None:
    """Queue the notices just stored, one message to each user who may read them."""
    readers = defaultdict(list)
    users = User.objects.filter(participant__in=participants, is_active=True)
    for user in users.exclude(role=Role.METER_READER):
        readers[user.participant_id].append(user)
    stored = Notice.objects.filter(participant__in=participants, created_at=now, mailed_at=None)
    mails = (
        Mail(user=user, kind=Mail.Kind.NOTICE, notice_id=notice)
        for notice, participant in stored.order_by("id").values_list("pk", "participant")
        for user in readers[participant]
    )
    outbox.queue(now, mails)
