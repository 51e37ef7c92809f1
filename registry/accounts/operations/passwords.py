"""Setting a password, and mailing the link that lets its owner do so."""

from django.contrib.auth.hashers import make_password
from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import PermissionDenied, ValidationError

from market.faults import Fault, Refusal
from registry import audit, outbox
from registry.accounts import queries
from registry.accounts.operations import checks, revoking
from registry.accounts.operations.log import announce, record
from registry.models import Mail, User


def hashed(password: str, user: User) -> str:
    """Validate a password and return its hash.

    It is slow by design. Call it before an operation, since bids wait for the same lock.
    """
    try:
        validate_password(password, user)
    except ValidationError as error:
        raise Refusal(map(Fault, error.messages)) from None
    return make_password(password)


def set_password(
    *,
    actor: User | None,
    user: User,
    password: str,
    by_link: bool = False,
    keep_tokens: bool = False,
) -> None:
    """Set a password, and end the user's sessions, links and tokens. The second factor stays."""
    if actor is not None and actor.pk != user.pk:
        raise PermissionDenied("Only its owner may set an account's password.")
    checks.require_person(user)
    encoded = hashed(password, user)
    with audit.operation() as now:
        is_reset = by_link and queries.has_accepted(user)
        account = User.objects.filter(pk=user.pk)
        if actor is not None:
            # The owner's link or old password holds only for the account as it was.
            account = account.filter(
                password=user.password, revocations=user.revocations, is_active=True
            )
        if not account.update(password=encoded):
            raise Refusal("The account has just changed. Start again.")
        revoking.cancel_unsent_links(user)
        tokens = [] if keep_tokens else revoking.revoke_access(user)
        action = "password.reset" if by_link else "password.changed"
        if is_reset:
            announce(now, actor, action, user, "had its password reset", tokens_revoked=tokens)
        else:
            record(now, actor, action, user, tokens_revoked=tokens)
    user.password = encoded


def mail_reset_links(*, email: str) -> None:
    for user in User.objects.filter(email__iexact=email, is_active=True).exclude(email=""):
        with audit.operation() as now:
            record(now, None, "password.reset_requested", user)
            outbox.queue_link(now, user, Mail.Kind.RESET)
