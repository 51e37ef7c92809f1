"""What a participant's administrator does with its webhooks."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta
from urllib.parse import urlsplit

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404

from market.faults import Conflict
from registry import audit
from registry.access import require
from registry.models import FeedEvent, Role, User, Webhook
from registry.notices import Draft, notify
from registry.queries import events_for
from registry.webhooks import signing
from registry.webhooks.sending import allowed_address

MOST_WEBHOOKS = 5
OLD_SECRET_LIFE = timedelta(hours=24)


def scope_of(participant_id: int | None) -> str:
    return f"webhooks of {participant_id}"


def webhooks_for(user: User) -> QuerySet[Webhook]:
    require(user, Role.ADMINISTRATOR)
    return Webhook.objects.filter(participant=user.participant_id)


def add_webhook(*, actor: User, url: str) -> Webhook:
    """Add an address. Its first event is the notice that it was added."""
    own = webhooks_for(actor)
    allowed_address(url)
    with audit.operation(scope_of(actor.participant_id)) as now:
        if own.filter(url=url).exists():
            raise Conflict("You already have a webhook at this address.")
        if own.count() >= MOST_WEBHOOKS:
            raise Conflict(f"A participant may have {MOST_WEBHOOKS} webhooks. Remove one first.")
        webhook = Webhook.objects.create(
            participant_id=actor.participant_id or 0,
            url=url,
            secret=signing.new_secret(),
            created_at=now,
            delivered=FeedEvent.objects.values_list("pk", flat=True).last() or 0,
        )
        _announce(now, actor, webhook, "added")
    return webhook


def reveal_secret(*, actor: User, webhook_id: int) -> str:
    with _changing(actor, webhook_id) as (now, webhook):
        audit.record(now, actor, "webhook.secret_shown", str(webhook))
        return signing.decrypted(webhook.secret)


def rotate_secret(*, actor: User, webhook_id: int) -> Webhook:
    """Make a new secret. The last one also signs for a day, and any before it stops at once."""
    with _changing(actor, webhook_id) as (now, webhook):
        webhook.old_secret, webhook.secret = webhook.secret, signing.new_secret()
        is_usable = signing.is_readable(webhook.old_secret)
        webhook.old_secret_until = now + OLD_SECRET_LIFE if is_usable else None
        webhook.save()
        _announce(now, actor, webhook, "rotated", "given a new secret")
    return webhook


def disable_webhook(*, actor: User, webhook_id: int) -> Webhook:
    with _changing(actor, webhook_id) as (now, webhook):
        if not webhook.disabled_because:
            disable(now, actor, webhook, "An administrator disabled it.")
    return webhook


def enable_webhook(*, actor: User, webhook_id: int) -> Webhook:
    """Try a disabled or failing webhook at once, from the first event that it has not taken."""
    with _changing(actor, webhook_id) as (now, webhook):
        allowed_address(webhook.url)
        if webhook.status != "active":
            webhook.disabled_because, webhook.failures, webhook.retry_at = "", 0, None
            webhook.save()
            _announce(now, actor, webhook, "enabled")
    return webhook


def stuck_on(webhook: Webhook) -> FeedEvent | None:
    """Return the event that a failing or disabled webhook must take before any other."""
    if webhook.status == "active":
        return None
    return events_for(webhook.participant_id).filter(pk__gt=webhook.delivered).first()


def skip_event(*, actor: User, webhook_id: int, event_id: str) -> Webhook:
    """Give up the event that a webhook is stuck on. It is named, so a repeat skips no other."""
    with _changing(actor, webhook_id) as (now, webhook):
        if not (event := stuck_on(webhook)) or event.code != event_id:
            raise Conflict("The webhook is not stuck on that event.")
        webhook.delivered, webhook.failures, webhook.retry_at = event.pk, 0, None
        webhook.save()
        webhook.deliveries.create(event=event, at=now, error="An administrator skipped it.")
        # A notice would be one more event, perhaps of the very type that the receiver refuses.
        audit.record(now, actor, "webhook.skipped", str(webhook), event=event.code)
    return webhook


def remove_webhook(*, actor: User, webhook_id: int) -> None:
    with _changing(actor, webhook_id) as (now, webhook):
        _announce(now, actor, webhook, "removed")
        webhook.delete()


def disable(now: datetime, actor: User | None, webhook: Webhook, why: str) -> None:
    """Call it inside an operation."""
    webhook.disabled_because, webhook.retry_at = why, None
    webhook.save()
    _announce(now, actor, webhook, "disabled")


def _announce(
    now: datetime, actor: User | None, webhook: Webhook, action: str, words: str = ""
) -> None:
    """Log a change and tell the participant. Both name only the host: a path may hold a key."""
    host = urlsplit(webhook.url).netloc
    facts = {"participant": webhook.participant_id, "host": host}
    entry = audit.record(now, actor, f"webhook.{action}", str(webhook), **facts)
    subject = f"The webhook to {host} was {words or action}"
    body = f"Done by {actor.username}." if actor else webhook.disabled_because
    body += " Your administrator manages it under Account, at Webhooks."
    notify(now, [Draft(webhook.participant_id, f"entry {entry.pk}", subject, body)])


@contextmanager
def _changing(actor: User, webhook_id: int) -> Iterator[tuple[datetime, Webhook]]:
    own = webhooks_for(actor)
    with audit.operation(scope_of(actor.participant_id)) as now:
        yield now, get_object_or_404(own, pk=webhook_id)
