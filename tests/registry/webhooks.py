"""A webhook for scenes. Nothing is ever sent to it."""

from django.test import override_settings

from registry.models import FeedEvent
from registry.webhooks.operations import add_webhook, disable_webhook


def failing_webhook(administrator, tries=1):
    with override_settings(FCM_WEBHOOK_HOSTS={("hooks.example", 443)}):
        webhook = add_webhook(actor=administrator, url="https://hooks.example/" + "synthetic" * 12)
    event = FeedEvent.objects.last()
    for _ in range(tries):
        webhook.deliveries.create(event=event, at=event.at, status=500, error="It answered 500.")
    return disable_webhook(actor=administrator, webhook_id=webhook.pk)
