"""All e-mail. A message is stored with the action that causes it, and a worker sends it."""

import logging
import re
import time
from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime, timedelta
from smtplib import SMTPDataError, SMTPRecipientsRefused, SMTPResponseException
from urllib.parse import urlsplit

from celery import shared_task
from django.conf import settings
from django.core.mail import EmailMessage, get_connection
from django.core.mail.backends.base import BaseEmailBackend
from django.db import transaction
from django.db.models import F, Q
from django.template.loader import render_to_string
from django.utils import timezone

from registry import sql
from registry.accounts.links import set_password_link
from registry.background import lease, queue_on_commit
from registry.models import Mail, Notice, User

RETRY_INTERVAL = timedelta(minutes=10)
"""Between tries, once a message is this old. Until then, each sweep tries it."""
GIVE_UP_AFTER = timedelta(days=4)
SECONDS_A_RUN = 10
"""The embedded worker also keeps the auctions' schedule. The next sweep sends the rest."""
LINK_SUBJECTS = {
    Mail.Kind.INVITATION: "Your fcm account",
    Mail.Kind.RESET: "Reset your fcm password",
}
logger = logging.getLogger(__name__)


def queue(now: datetime, mails: Iterable[Mail]) -> None:
    """Store messages, each to its user's address if it has one. Call it inside an operation."""
    addressed = [mail for mail in mails if mail.user.email]
    for mail in addressed:
        mail.address, mail.queued_at = mail.user.email, now
    if sql.create_all(addressed, ignore_conflicts=True):
        queue_on_commit(send_waiting)


def queue_copies(
    now: datetime, sender: User, addresses: Iterable[str], subject: str, body: str
) -> None:
    """Store a notice for people who have no account. It is listed under the user who sent it."""
    text = {"kind": Mail.Kind.NOTICE, "subject": subject, "body": body, "queued_at": now}
    if Mail.objects.bulk_create(Mail(user=sender, address=each, **text) for each in addresses):
        queue_on_commit(send_waiting)


def queue_link(now: datetime, user: User, kind: Mail.Kind) -> None:
    queue(now, [Mail(user=user, kind=kind, subject=LINK_SUBJECTS[kind])])


def send_again(now: datetime, user: User) -> int:
    """Queue a user's unsent mail afresh, to its present address. Return how many there are."""
    unsent = user.mail.exclude(state=Mail.State.SENT)
    queue_on_commit(send_waiting)
    # A copy for someone with no account keeps its address.
    unsent.exclude(kind=Mail.Kind.NOTICE, notice=None).update(address=user.email)
    return unsent.update(state=Mail.State.WAITING, queued_at=now, tried_at=None, error="")


@shared_task
def send_waiting() -> None:
    """Send what is due. One worker does so at a time, and marks each message after it is sent.

    So a crash loses none. It may repeat one, under the same Message-ID.
    """
    recently = timezone.now() - RETRY_INTERVAL
    due = Mail.objects.filter(
        Q(tried_at=None) | Q(tried_at__lte=recently) | Q(queued_at__gt=recently),
        state=Mail.State.WAITING,
    )
    if not due.exists():
        return
    with lease("mail") as mine:
        if not mine:
            return
        server, stop = get_connection(), time.monotonic() + SECONDS_A_RUN
        in_order = due.order_by(F("tried_at").asc(nulls_first=True), "id")
        try:
            for key in list(in_order.values_list("pk", flat=True)):
                server.open()
                # It may have been cancelled since the list was read.
                if mail := due.select_related("user", "notice").filter(pk=key).first():
                    _record(mail, *_send(server, mail))
                if time.monotonic() > stop:
                    break
        except OSError as error:
            # No message is at fault, so none is put off or given up.
            logger.warning("The mail server cannot be used: %s.", type(error).__name__)
            due.exclude(error=(reason := _reason(error))).update(error=reason)
        finally:
            _hang_up(server)


def _send(server: BaseEmailBackend, mail: Mail) -> tuple[Mail.State, str]:
    """Return the message's new state, and why it was not sent."""
    try:
        server.send_messages([_message(mail)])
    except ValueError:
        return Mail.State.FAILED, f"The address {mail.address!a} or the sender's is not valid."
    except OSError as error:
        _hang_up(server)
        if _is_permanent(error) or mail.queued_at < timezone.now() - GIVE_UP_AFTER:
            return Mail.State.FAILED, _reason(error)
        return Mail.State.WAITING, _reason(error)
    return Mail.State.SENT, ""


def _record(mail: Mail, state: Mail.State, error: str) -> None:
    now = timezone.now()
    if error:
        logger.warning("Mail %s was not sent, and is marked as %s.", mail.pk, state)
    with transaction.atomic():
        same = Mail.objects.filter(pk=mail.pk, address=mail.address)
        same.update(state=state, error=error[:300], tried_at=now)
        if mail.notice and not mail.notice.mail.exclude(state=Mail.State.SENT).exists():
            Notice.objects.filter(pk=mail.notice.pk).update(mailed_at=now)


def _message(mail: Mail) -> EmailMessage:
    text = mail.notice or mail
    body = text.body
    if mail.kind in LINK_SUBJECTS:
        context = {"account": mail.user, "link": set_password_link(mail.user)}
        body = render_to_string(f"accounts/{mail.kind}_mail.txt", context)
    name = f"mail.{mail.pk}.{mail.queued_at:%Y%m%d%H%M%S%f}"
    headers = {"Message-ID": f"<{name}@{urlsplit(settings.FCM_URL).hostname}>"}
    return EmailMessage(text.subject, body, to=[mail.address], headers=headers)


def _is_permanent(error: OSError) -> bool:
    """Return whether the mail server has refused a message for good.

    A refused sender is not: that is the site's settings, and the mail waits for their repair.
    """
    if isinstance(error, SMTPRecipientsRefused):
        return all(code >= 500 for code, _ in error.recipients.values())
    return isinstance(error, SMTPDataError) and error.smtp_code >= 500


def _reason(error: OSError) -> str:
    if isinstance(error, SMTPRecipientsRefused):
        [(code, reply)] = error.recipients.values()
    elif isinstance(error, SMTPResponseException):
        code, reply = error.smtp_code, error.smtp_error  # type: ignore[assignment]
    else:
        return f"The mail server could not be used: {error}"[:300]
    words = reply.decode(errors="replace") if isinstance(reply, bytes) else reply
    # A spam filter may quote the link that it disliked.
    words = re.sub(r"\S*/password/set/\S*", "(a link)", words).replace("\0", "")
    return f"The mail server answered {code} {' '.join(words.split())}"[:300]


def _hang_up(server: BaseEmailBackend) -> None:
    with suppress(OSError):
        server.close()
