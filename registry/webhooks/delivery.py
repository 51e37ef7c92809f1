"""The sweep that sends each webhook its next event.

A webhook is a cursor on the feed, so an operation queues nothing, and a lost task loses nothing.
The cursor moves after the answer, so a crash may repeat an event, under the same id.
"""

import json
import logging
import random
from collections.abc import Collection
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from datetime import datetime, timedelta
from http import HTTPStatus
from threading import Thread

from celery import shared_task
from django.db import connections
from django.db.models import Exists, F, OuterRef, Q, QuerySet, Subquery
from django.utils import timezone

from market.faults import Refusal
from registry import audit
from registry.api.events import MarketEventSerializer
from registry.background import lease
from registry.models import FeedEvent, Role, User, Webhook, WebhookDelivery
from registry.webhooks import operations, sending, signing
from registry.webhooks.sending import Outcome

RETRIES = (
    timedelta(seconds=5),
    *(timedelta(minutes=each) for each in (1, 5, 30)),
    *(timedelta(hours=each) for each in (2, 5, 10, 14, 20, 24)),
)
"""The wait after each failure in a row. One more failure disables the webhook."""
LOG_LIFE = timedelta(days=30)
AT_ONCE = 32
logger = logging.getLogger(__name__)


@shared_task
def start_delivering() -> None:
    """Leave the sending to a thread, so that no receiver can hold up the market's tasks."""
    if _due().exists():
        Thread(target=_deliver_and_disconnect, name="webhooks", daemon=True).start()


def _deliver_and_disconnect() -> None:
    try:
        deliver_waiting()
    except Exception:
        logger.exception("webhooks could not be delivered")
    finally:
        connections.close_all()


def deliver_waiting() -> None:
    """Send what is due, from one worker at a time. Threads wait for the answers, side by side."""
    with lease("webhooks") as mine, ThreadPoolExecutor(AT_ONCE) as pool:
        sent: dict[Future[Outcome], tuple[Webhook, FeedEvent]] = {}
        while mine:
            for webhook, event in _next([each.pk for each, _ in sent.values()]):
                sent[pool.submit(_send, webhook, event)] = webhook, event
            if not sent:
                return
            for answered in wait(sent, timeout=1, return_when=FIRST_COMPLETED).done:
                _record(*sent.pop(answered), answered.result())


def forget_old_deliveries(now: datetime) -> None:
    WebhookDelivery.objects.filter(at__lt=now - LOG_LIFE).delete()


def _due() -> QuerySet[Webhook]:
    """Return the webhooks that have an event to take now, those furthest behind first."""
    visible = Q(participant=None) | Q(participant=OuterRef("participant"))
    following = FeedEvent.objects.filter(visible, pk__gt=OuterRef("delivered")).values("pk")[:1]
    ready = Q(retry_at=None) | Q(retry_at__lte=timezone.now())
    # A participant with no account left that may read the feed is not sent it either.
    readers = User.objects.filter(participant=OuterRef("participant"), is_active=True)
    has_reader = Exists(readers.exclude(role=Role.METER_READER))
    enabled = Webhook.objects.filter(ready, has_reader, disabled_because="")
    return enabled.annotate(next=Subquery(following)).filter(next__gt=0).order_by(F("next"))


def _next(busy: Collection[int]) -> list[tuple[Webhook, FeedEvent]]:
    due = [
        (each, vars(each)["next"]) for each in _due().exclude(pk__in=busy)[: AT_ONCE - len(busy)]
    ]
    events = FeedEvent.objects.in_bulk([number for _, number in due])
    return [(webhook, events[number]) for webhook, number in due]


def _send(webhook: Webhook, event: FeedEvent) -> Outcome:
    """It runs on a thread, and makes no query."""
    body = json.dumps(MarketEventSerializer(event).data, separators=(",", ":")).encode()
    try:
        address = sending.allowed_address(webhook.url)
        headers = signing.signed_headers(webhook, event.code, timezone.now(), body)
    except Refusal as refusal:
        return Outcome(None, f"Nothing was sent: {refusal.faults[0].message.rstrip('.')}.")
    return sending.post(address, headers, body)


def _record(sent_to: Webhook, event: FeedEvent, outcome: Outcome) -> None:
    with audit.operation(operations.scope_of(sent_to.participant_id)) as now:
        # It may have been changed or removed while its answer was awaited.
        if not (webhook := Webhook.objects.filter(pk=sent_to.pk).first()):
            return
        webhook.deliveries.create(event=event, at=now, status=outcome.status, error=outcome.error)
        if webhook.delivered >= event.pk:  # It was skipped meanwhile.
            return
        if not outcome.error:
            webhook.delivered, webhook.failures, webhook.retry_at = event.pk, 0, None
            webhook.save()
        elif webhook.disabled_because:
            return
        elif outcome.status == HTTPStatus.GONE:
            operations.disable(now, None, webhook, "It answered 410 Gone.")
        elif webhook.failures == len(RETRIES):
            operations.disable(now, None, webhook, "It failed for three days.")
        else:
            asked = min(timedelta(seconds=outcome.retry_after), RETRIES[-1])
            # Webhooks that failed together should not all be tried again together.
            webhook.retry_at = now + max(RETRIES[webhook.failures] * random.uniform(1, 1.1), asked)
            webhook.failures += 1
            webhook.save()
