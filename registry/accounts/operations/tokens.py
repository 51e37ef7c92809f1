"""API tokens. Knox keeps only a hash, so the secret is seen once."""

from datetime import timedelta

from django.core.exceptions import PermissionDenied
from knox.models import AuthToken

from market.faults import Conflict, Refusal
from registry import audit
from registry.accounts import queries
from registry.accounts.operations.log import record
from registry.models import TokenGrant, User

LONGEST_LIFE_DAYS = 365
LONGEST_NAME = 100


def issue_token(*, actor: User | None, user: User, name: str, scope: str, days: int = 90) -> str:
    if actor is not None and actor.pk != user.pk:
        raise PermissionDenied("Only its owner may create an account's tokens.")
    name = name.strip()
    if not (0 < len(name) <= LONGEST_NAME and name.isprintable()):
        raise Refusal(f"A token needs a name of one line, up to {LONGEST_NAME} characters.")
    if not 1 <= days <= LONGEST_LIFE_DAYS:
        raise Refusal(f"A token lasts from 1 to {LONGEST_LIFE_DAYS} days.")
    with audit.operation() as now:
        user = User.objects.get(pk=user.pk)
        if not user.is_active:
            raise Conflict(f"{user.username} is deactivated.")
        if scope not in (scopes := queries.scopes_for(user)):
            raise Refusal(f"The scope of {user.username}'s tokens must be {' or '.join(scopes)}.")
        # Reloading the page that shows a secret would otherwise leave a second, forgotten token.
        own = TokenGrant.objects.filter(token__user=user, token__expiry__gt=now)
        if actor is not None and own.filter(name=name).exists():
            raise Conflict(f"You already have a token named {name}. Revoke it, or choose another.")
        token, secret = AuthToken.objects.create(user, timedelta(days=days))
        grant = TokenGrant.objects.create(token=token, name=name, scope=scope)
        details = {"token": grant.pk, "name": name, "scope": scope, "expires": token.expiry}
        record(now, actor, "token.issued", user, **details)
    return str(secret)


def revoke_token(*, actor: User | None, grant: TokenGrant) -> None:
    with audit.operation() as now:
        if not TokenGrant.objects.filter(pk=grant.pk).exists():
            return
        if actor is not None and not queries.visible_tokens(actor).filter(pk=grant.pk).exists():
            raise PermissionDenied("This token is someone else's.")
        record(now, actor, "token.revoked", grant.token.user, token=grant.pk, name=grant.name)
        grant.token.delete()
