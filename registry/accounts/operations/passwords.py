"""Setting a password, and mailing the link that lets its owner do so."""

from django.contrib.auth.hashers import make_password
from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import PermissionDenied, ValidationError

from market.faults import Fault, Refusal
from registry import audit, outbox
from registry.accounts.operations.log import record
from registry.models import Mail, User


def hashed(password: str, user: User) -> str:
    """Slow by design. Call it before an operation, since bids wait for the same lock."""
    try:
        validate_password(password, user)
    except ValidationError as error:
        raise Refusal(map(Fault, error.messages)) from None
    return make_password(password)


def set_password(*, actor: User | None, user: User, password: str, by_link: bool = False) -> None:
    """This ends the user's sessions and spends its links. The second factor stays."""
    if actor is not None and actor.pk != user.pk:
        raise PermissionDenied("Only its owner may set an account's password.")
    encoded = hashed(password, user)
    with audit.operation() as now:
        account = User.objects.filter(pk=user.pk)
        if actor is not None:
            # What the owner proved, a link or the old password, holds only for the old hash.
            account = account.filter(password=user.password, is_active=True)
        if not account.update(password=encoded):
            raise Refusal("The account has just changed. Start again.")
        record(now, actor, "password.reset" if by_link else "password.changed", user)
    user.password = encoded


def mail_reset_links(*, email: str) -> None:
    for user in User.objects.filter(email__iexact=email, is_active=True).exclude(email=""):
        with audit.operation() as now:
            record(now, None, "password.reset_requested", user)
            outbox.queue_link(now, user, Mail.Kind.RESET)


def mail_invitation(*, user: User) -> None:
    with audit.operation() as now:
        outbox.queue_link(now, user, Mail.Kind.INVITATION)
