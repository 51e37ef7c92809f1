"""What every reset takes away. Call these inside an operation."""

from django.db.models import F
from django_otp.plugins.otp_static.models import StaticDevice
from django_otp.plugins.otp_totp.models import TOTPDevice
from knox.models import AuthToken

from registry import outbox
from registry.models import Mail, TokenGrant, User


def revoke_access(user: User) -> list[int]:
    """End a user's sessions, links and API tokens. Return the tokens' numbers, for the log."""
    end_sessions_and_links(user)
    grants = sorted(TokenGrant.objects.filter(token__user=user).values_list("pk", flat=True))
    AuthToken.objects.filter(user=user).delete()
    return grants


def end_sessions_and_links(user: User) -> None:
    User.objects.filter(pk=user.pk).update(revocations=F("revocations") + 1)
    user.refresh_from_db(fields=["revocations"])
    cancel_unsent_links(user)


def cancel_unsent_links(user: User) -> None:
    user.mail.filter(kind__in=outbox.LINK_SUBJECTS).exclude(state=Mail.State.SENT).delete()


def remove_second_factor(user: User) -> None:
    """Delete the user's authenticator and recovery codes."""
    TOTPDevice.objects.filter(user=user).delete()
    StaticDevice.objects.filter(user=user).delete()
