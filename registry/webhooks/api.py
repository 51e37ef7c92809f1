"""The endpoints for a participant's webhooks."""

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from django.urls import include, path
from rest_framework import serializers

from registry.api.endpoints import Call, Endpoint, lists, shows, writes
from registry.api.fields import Answer, Body, BoundedText, Keyword, Time
from registry.models import Role, Webhook, WebhookDelivery
from registry.models.webhooks import LONGEST_URL
from registry.webhooks import operations

TAG = "Webhooks"
_ROLES = [Role.ADMINISTRATOR]


class NewWebhookSerializer(Body):
    """Where to send your participant's events."""

    url = BoundedText(LONGEST_URL, help_text="On a host that the ISO allows.")


class SkippedEventSerializer(Body):
    """The event that a webhook is not to be sent."""

    event_id = BoundedText(32, help_text="The first that it has not taken, as its log shows.")


class WebhookSerializer(Answer):
    """An address that is sent your participant's events, in order."""

    id = serializers.IntegerField()
    url = serializers.CharField()
    status = Keyword(["active", "retrying", "disabled"])
    disabled_because = serializers.CharField(help_text="Blank unless it is disabled.")
    retry_at = Time(allow_null=True)
    old_secret_until = Time(allow_null=True, help_text="When the last secret stops signing.")
    created_at = Time()


class WebhookSecretSerializer(Answer):
    """What a webhook's requests are signed with."""

    secret = serializers.CharField(help_text="`whsec_`, and then the key in base64.")


class RemovedWebhookSerializer(Answer):
    """A webhook that is no more."""

    id = serializers.IntegerField()


class WebhookDeliverySerializer(Answer):
    """One try at sending one event."""

    event_id = serializers.CharField(source="event.code")
    type = serializers.CharField(source="event.type")
    at = Time()
    status = serializers.IntegerField(allow_null=True, help_text="The receiver's, if it answered.")
    error = serializers.CharField(help_text="Blank if the event was taken.")


class Webhooks(Endpoint):
    @lists("list_webhooks", WebhookSerializer, roles=_ROLES)
    def get(self, call: Call) -> QuerySet[Webhook]:
        """Your participant's webhooks."""
        return operations.webhooks_for(call.user)

    @writes("add_webhook", WebhookSerializer, body=NewWebhookSerializer, roles=_ROLES, status=201)
    def post(self, call: Call) -> Webhook:
        """Add a webhook, which is sent every event from now on."""
        return operations.add_webhook(actor=call.user, url=call.data["url"])


class Detail(Endpoint):
    @shows("get_webhook", WebhookSerializer, roles=_ROLES)
    def get(self, call: Call, webhook_id: int) -> Webhook:
        """One webhook."""
        return get_object_or_404(operations.webhooks_for(call.user), pk=webhook_id)


class Deliveries(Endpoint):
    @lists("list_webhook_deliveries", WebhookDeliverySerializer, roles=_ROLES)
    def get(self, call: Call, webhook_id: int) -> QuerySet[WebhookDelivery]:
        """A webhook's tries in the last 30 days, newest first."""
        webhook = get_object_or_404(operations.webhooks_for(call.user), pk=webhook_id)
        return webhook.deliveries.select_related("event")


class Secret(Endpoint):
    # The answer to an idempotency key is stored, so no other answer holds the secret.
    @writes("reveal_webhook_secret", WebhookSecretSerializer, roles=_ROLES, keeps_keys=True)
    def post(self, call: Call, webhook_id: int) -> dict[str, str]:
        """Show a webhook's present secret. Each showing is logged."""
        return {"secret": operations.reveal_secret(actor=call.user, webhook_id=webhook_id)}


class Rotate(Endpoint):
    @writes("rotate_webhook_secret", WebhookSerializer, roles=_ROLES)
    def post(self, call: Call, webhook_id: int) -> Webhook:
        """Make a new secret. For 24 hours each request is signed with the last one too."""
        return operations.rotate_secret(actor=call.user, webhook_id=webhook_id)


class Disable(Endpoint):
    @writes("disable_webhook", WebhookSerializer, roles=_ROLES)
    def post(self, call: Call, webhook_id: int) -> Webhook:
        """Stop sending. The webhook keeps its place in the feed."""
        return operations.disable_webhook(actor=call.user, webhook_id=webhook_id)


class Enable(Endpoint):
    @writes("enable_webhook", WebhookSerializer, roles=_ROLES)
    def post(self, call: Call, webhook_id: int) -> Webhook:
        """Send again at once, from the first event that the webhook has not taken."""
        return operations.enable_webhook(actor=call.user, webhook_id=webhook_id)


class Skip(Endpoint):
    @writes("skip_webhook_event", WebhookSerializer, body=SkippedEventSerializer, roles=_ROLES)
    def post(self, call: Call, webhook_id: int) -> Webhook:
        """Give up the event that a failing or disabled webhook is stuck on."""
        return operations.skip_event(actor=call.user, webhook_id=webhook_id, **call.data)


class Remove(Endpoint):
    @writes("remove_webhook", RemovedWebhookSerializer, roles=_ROLES)
    def post(self, call: Call, webhook_id: int) -> dict[str, int]:
        """Remove a webhook, with its secrets and its log."""
        operations.remove_webhook(actor=call.user, webhook_id=webhook_id)
        return {"id": webhook_id}


_webhook = [
    path("", Detail.as_view()),
    path("deliveries/", Deliveries.as_view()),
    path("secret/", Secret.as_view()),
    path("rotate/", Rotate.as_view()),
    path("disable/", Disable.as_view()),
    path("enable/", Enable.as_view()),
    path("skip/", Skip.as_view()),
    path("remove/", Remove.as_view()),
]
urlpatterns = [path("", Webhooks.as_view()), path("<int:webhook_id>/", include(_webhook))]
