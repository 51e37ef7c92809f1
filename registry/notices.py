"""Telling participants. A notice is stored with the action that causes it, and mailed later."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import datetime
from typing import NamedTuple

from registry import events, outbox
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
        participants = {notice.participant_id for notice in notices}
        new = Notice.objects.filter(participant__in=participants, created_at=now, mailed_at=None)
        stored = list(new.order_by("id").values_list("pk", "participant"))
        _mail(now, stored)
        events.add(
            events.News("notice.sent", now, {"notice_id": notice}, participant, once=True)
            for notice, participant in stored
        )


def _mail(now: datetime, stored: list[tuple[int, int]]) -> None:
    """Queue the notices just stored, one message to each user who may read them."""
    readers, participants = defaultdict(list), {participant for _, participant in stored}
    users = User.objects.filter(participant__in=participants, is_active=True)
    for user in users.exclude(role=Role.METER_READER):
        readers[user.participant_id].append(user)
    mails = (
        Mail(user=user, kind=Mail.Kind.NOTICE, notice_id=notice)
        for notice, participant in stored
        for user in readers[participant]
    )
    outbox.queue(now, mails)
