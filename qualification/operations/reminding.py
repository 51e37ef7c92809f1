"""Reminders. They work from the database alone, so a lost or repeated sweep does no harm."""

from datetime import timedelta

from django.utils import timezone

from market.calendar import show_time
from qualification.loaders.duties import duties
from qualification.models import Qualification
from registry import audit
from registry.models import Notice
from registry.notices import Draft, notify

NOTICE_DAYS = (1, 7)


def remind() -> None:
    """Send reminders a week and a day before each deadline, one for all that fall due together."""
    now, drafts = timezone.now(), []
    for qualification in Qualification.objects.select_related("period"):
        for owner, owed in duties(qualification, now).items():
            for due in {duty.due for duty in owed if now < duty.due}:
                days = next((d for d in NOTICE_DAYS if due - now <= timedelta(days=d)), None)
                if days:
                    key = f"{qualification.subject} due {due.isoformat()} in {days}"
                    body = " ".join(f"{duty.text}." for duty in owed if duty.due == due)
                    subject = f"{qualification}: due by {show_time(due)}"
                    drafts.append(Draft(owner, key, subject, body))
    known = Notice.objects.filter(key__in={draft.key for draft in drafts})
    sent = set(known.values_list("participant", "key"))
    if new := [draft for draft in drafts if draft[:2] not in sent]:
        with audit.operation("qualification reminders") as now:
            notify(now, new)
