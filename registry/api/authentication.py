"""Who is calling, whether their token has the scope, and how often they may call."""

from typing import TYPE_CHECKING

from django.db.models import Q, QuerySet
from django.utils import timezone
from knox.crypto import hash_token
from rest_framework.authentication import BaseAuthentication
from rest_framework.exceptions import AuthenticationFailed, Throttled
from rest_framework.permissions import SAFE_METHODS, BasePermission
from rest_framework.request import Request
from rest_framework.throttling import BaseThrottle

from registry.access import restrict_paths
from registry.api.errors import ApiError
from registry.compiled import compiled
from registry.models import TokenGrant, User
from registry.rate_limits import TooMany, client_address, spend

if TYPE_CHECKING:
    from rest_framework.views import APIView


@compiled
def _grants(digest: str) -> QuerySet[TokenGrant]:
    grants = TokenGrant.objects.select_related("token__user__participant", "previous")
    return grants.filter(Q(token=digest) | Q(previous=digest))


class BearerToken(BaseAuthentication):
    """One query and no write. Knox's own class makes several, and deletes outside the lock."""

    def authenticate(self, request: Request) -> tuple[User, TokenGrant] | None:
        scheme, _, secret = request.META.get("HTTP_AUTHORIZATION", "").partition(" ")
        if scheme.lower() != "bearer":
            return None
        digest = hash_token(secret.strip())
        grant = next(iter(_grants(digest)), None)
        if grant and grant.token.user.is_active:
            grant.sent = grant.token if grant.token.digest == digest else grant.previous
            expiry = grant.sent.expiry
            if expiry is None or timezone.now() < expiry:
                return grant.token.user, grant
        # Only failures are limited, so that a neighbour at one address cannot shut a bidder out.
        _spend("bad tokens", client_address(request))
        raise AuthenticationFailed("The token is unknown, expired or revoked.")

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"


class WithinScope(BasePermission):
    def has_permission(self, request: Request, view: "APIView") -> bool:
        grant = request.auth
        if not isinstance(grant, TokenGrant):
            raise ApiError(401, "Send an API token, as `Authorization: Bearer <token>`.")
        restrict_paths(grant.token.user, request.path_info)
        # A method with no handler is answered with 405.
        handler = getattr(view, str(request.method).lower(), None)
        if handler is None or request.method == "OPTIONS":
            return True
        needed = getattr(handler, "scopes", ())
        if set(needed) & set(grant.scopes):
            return True
        if request.method not in SAFE_METHODS and grant.access == TokenGrant.Scope.READ:
            raise ApiError(403, "This token may only read.", "read_only_token")
        message = f"This needs a token with the scope {' or '.join(needed)}."
        raise ApiError(403, message, "insufficient_scope")


class PerUser(BaseThrottle):
    def allow_request(self, request: Request, view: "APIView") -> bool:
        _spend("api", request.user.pk)
        return True


def _spend(limit: str, who: object) -> None:
    try:
        spend(limit, who)
    except TooMany as spent:
        raise Throttled(wait=spent.seconds) from None
