"""API tokens. Knox keeps only a hash, so the secret is seen once."""

from datetime import datetime, timedelta
from typing import NamedTuple

from django.core.exceptions import PermissionDenied
from django.db.models import Q
from knox.models import AuthToken

from market.calendar import show_time
from market.faults import Conflict, Refusal
from registry import audit
from registry.accounts import queries
from registry.accounts.operations import checks
from registry.accounts.operations.log import announce, record
from registry.models import Notice, TokenGrant, User
from registry.notices import Draft, notify

LONGEST_LIFE_DAYS = 365
LONGEST_NAME = 100
OVERLAP = timedelta(minutes=10)
"""How long a secret still works after a rotation."""
TOKEN_WARNING = timedelta(days=14)


class Rotation(NamedTuple):
    secret: str
    grant: TokenGrant


def issue_token(*, actor: User | None, user: User, name: str, scope: str, days: int = 90) -> str:
    """Return a new token's secret. A service account's may have several scopes, with spaces."""
    if actor is not None and actor.pk != user.pk and not user.is_service:
        raise PermissionDenied("Only its owner may create an account's tokens.")
    name = name.strip()
    if not (0 < len(name) <= LONGEST_NAME and name.isprintable()):
        raise Refusal(f"A token needs a name of one line, up to {LONGEST_NAME} characters.")
    if not 1 <= days <= LONGEST_LIFE_DAYS:
        raise Refusal(f"A token lasts from 1 to {LONGEST_LIFE_DAYS} days.")
    with audit.operation() as now:
        user = User.objects.get(pk=user.pk)
        if user.is_service:
            checks.require_own_administrator(actor, user)
        if not user.is_active:
            raise Conflict(f"{user.username} is deactivated.")
        scope = _checked_scope(user, scope)
        # Reloading the page that shows a secret would otherwise leave a second, forgotten token.
        own = TokenGrant.objects.filter(token__user=user, token__expiry__gt=now)
        if actor is not None and own.filter(name=name).exists():
            who = f"{user.username} already has" if user.is_service else "You already have"
            raise Conflict(f"{who} a token named {name}. Revoke it, or choose another.")
        token, secret = AuthToken.objects.create(user, timedelta(days=days))
        grant = TokenGrant.objects.create(token=token, name=name, scope=scope)
        details = {"token": grant.pk, "name": name, "scope": scope, "expires": token.expiry}
        if user.is_service:
            outcome = f"was given the token {name}, with the scope {scope}"
            announce(now, actor, "token.issued", user, outcome, None, **details)
        else:
            record(now, actor, "token.issued", user, **details)
    return str(secret)


def _checked_scope(user: User, scope: str) -> str:
    allowed = queries.scopes_for(user)
    asked = set(scope.split() if user.is_service else [scope])
    if not asked or not asked <= set(allowed):
        raise Refusal(f"The scope of {user.username}'s tokens must be {' or '.join(allowed)}.")
    return " ".join(each for each in allowed if each in asked)


def rotate_token(*, actor: User, digest: str) -> Rotation:
    """Give a service account's token a new secret, with the same scopes and length of life.

    `digest` is that of the secret that asks. If that secret has been replaced already, its
    answer may have been lost: the replacement is replaced, and the overlap is not extended.
    """
    if not actor.is_service:
        # A person's token would otherwise live for ever, without its owner signing in again.
        raise PermissionDenied("Only a service account's token can be rotated.")
    with audit.operation() as now:
        grants = TokenGrant.objects.select_related("token", "previous").filter(token__user=actor)
        if not (grant := grants.filter(Q(token=digest) | Q(previous=digest)).first()):
            raise Conflict("The token has just been revoked or replaced.")
        latest, is_repeat = grant.token, grant.token.digest != digest
        days = round((latest.expiry - latest.created) / timedelta(days=1))
        ended = latest if is_repeat else grant.previous
        if not is_repeat:
            latest.expiry = min(latest.expiry, now + OVERLAP)
            latest.save(update_fields=["expiry"])
            grant.previous = latest
        grant.token, secret = AuthToken.objects.create(actor, timedelta(days=days))
        grant.save()
        if ended:
            ended.delete()
        details = {"token": grant.pk, "name": grant.name, "scope": grant.scope}
        record(
            now,
            actor,
            "token.rotated",
            actor,
            **details,
            expires=grant.token.expiry,
            repeat=is_repeat,
        )
    return Rotation(str(secret), grant)


def revoke_token(*, actor: User | None, grant: TokenGrant) -> None:
    with audit.operation() as now:
        # A rotation may have changed its secrets since it was read.
        if not (current := TokenGrant.objects.filter(pk=grant.pk).first()):
            return
        if actor is not None and not queries.visible_tokens(actor).filter(pk=grant.pk).exists():
            raise PermissionDenied("This token is someone else's.")
        record(now, actor, "token.revoked", current.token.user, token=grant.pk, name=grant.name)
        AuthToken.objects.filter(pk__in=[current.token_id, current.previous_id]).delete()


def warn_of_expiry(now: datetime) -> None:
    """Send a notice of each service account's token that will soon expire, once for each secret."""
    ending = TokenGrant.objects.select_related("token__user").filter(
        token__user__is_service=True, token__expiry__range=(now, now + TOKEN_WARNING)
    )
    for grant in ending:
        token, user = grant.token, grant.token.user
        # A short-lived token that is rotated in good time needs no warning.
        if token.expiry - now > (token.expiry - token.created) / 4:
            continue
        key = f"token {grant.pk} expires {token.expiry.timestamp()}"
        if not Notice.objects.filter(participant=user.participant_id, key=key).exists():
            subject = f"The token {grant} of {user.username} expires at {show_time(token.expiry)}"
            body = "Have its program rotate it, or your administrator replace it, before then."
            with audit.operation("token warnings") as at:
                notify(at, [Draft(user.participant_id, key, subject, body)])
