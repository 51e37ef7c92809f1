"""The endpoints about the caller's own token."""

from typing import Any, cast

from django.urls import path
from django.utils import timezone
from rest_framework import serializers

from registry.accounts import operations
from registry.accounts.operations.tokens import Rotation
from registry.api.endpoints import Call, Endpoint, shows, writes
from registry.api.fields import Answer, Keyword, Time
from registry.models import Role, TokenGrant
from registry.models.people import SERVICE_ROLES

TAG = "Records"
Scope = TokenGrant.Scope


class TokenSerializer(Answer):
    """The token that made this request."""

    name = serializers.CharField()
    scope = Keyword(
        (Scope.READ, Scope.WRITE), source="access", help_text="`write` if any scope writes."
    )
    scopes = serializers.ListField(child=Keyword(Scope))
    expires_at = Time(source="sent.expiry", allow_null=True)


class MeSerializer(Answer):
    """The caller."""

    username = serializers.CharField(source="user.username")
    name = serializers.CharField(source="user.name")
    role = Keyword(Role, source="user.role")
    participant = serializers.CharField(source="user.participant", allow_null=True)
    is_service_account = serializers.BooleanField(source="user.is_service")
    token = TokenSerializer()
    server_time = Time()


class RotationSerializer(Answer):
    """A token's new secret, which is never shown again."""

    token = serializers.CharField(source="secret")
    scopes = serializers.ListField(child=Keyword(Scope), source="grant.scopes")
    expires_at = Time(source="grant.token.expiry")
    previous_expires_at = Time(
        source="grant.previous.expiry", help_text="When the secret that you sent stops working."
    )


class Me(Endpoint):
    @shows("get_me", MeSerializer)
    def get(self, call: Call) -> dict[str, Any]:
        """Who the token belongs to, and what it may do."""
        return {"user": call.user, "token": self.request.auth, "server_time": timezone.now()}


class Rotate(Endpoint):
    # An answer that was stored under its key would keep the secret in the database.
    @writes("rotate_token", RotationSerializer, roles=SERVICE_ROLES, keeps_keys=True)
    def post(self, call: Call) -> Rotation:
        """Give a service account's token a new secret.

        Its scopes stay as they are, and the old secret works for ten more minutes. If the answer
        is lost, ask again with the old secret: that gives another, and ends the lost one.
        """
        grant = cast(TokenGrant, self.request.auth)
        return operations.rotate_token(actor=call.user, digest=grant.sent.digest)


urlpatterns = [
    path("me/", Me.as_view(), name="api-me"),
    path("me/token/rotate/", Rotate.as_view(), name="api-token-rotate"),
]
