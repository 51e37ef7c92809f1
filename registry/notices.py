"""Telling participants. A notice is stored with the action that causes it, and mailed later."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import datetime
from typing import NamedTuple

from django.db.models import QuerySet

from registry import events, outbox, sql
from registry.compiled import compiled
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
    if stored := sql.create_all(notices, "participant_id", ignore_conflicts=True):
        _mail(now, stored)
        events.add(
            events.News("notice.sent", now, {"notice_id": notice}, participant, once=True)
            for notice, participant in stored
        )


@compiled
def _readers(participants: list[int]) -> QuerySet[User]:
    users = User.objects.filter(participant__in=participants, is_active=True).exclude(email="")
    return users.exclude(role=Role.METER_READER)


def _mail(now: datetime, stored: list[tuple[int, int]]) -> None:
    """Queue the notices just stored, one message to each user who may read them."""
    readers = defaultdict(list)
    for user in _readers(list({participant for _, participant in stored})):
        readers[user.participant_id].append(user)
    mails = (
        Mail(user=user, kind=Mail.Kind.NOTICE, notice_id=notice)
        for notice, participant in stored
        for user in readers[participant]
    )
    outbox.queue(now, mails)
