"""Links that set a password. One works for a day, unless its user signs in or is changed."""

from django.conf import settings
from django.contrib.auth.tokens import PasswordResetTokenGenerator
from django.urls import reverse
from django.utils.http import urlsafe_base64_decode, urlsafe_base64_encode

from registry.models import User


class _Tokens(PasswordResetTokenGenerator):
    def _make_hash_value(self, user: User, timestamp: int) -> str:
        return super()._make_hash_value(user, timestamp) + user.revocation_mark


_TOKENS = _Tokens()


def set_password_link(user: User) -> str:
    """Return a link for setting a password. It is built on FCM_URL, never on a Host header."""
    who = urlsafe_base64_encode(str(user.pk).encode())
    return f"{settings.FCM_URL}{reverse('set-password', args=[who, _TOKENS.make_token(user)])}"


def user_of(who: str, token: str) -> User | None:
    """Return the user for whom a link's two parts still work."""
    try:
        user = User.objects.filter(pk=int(urlsafe_base64_decode(who)), is_active=True).first()
    except ValueError:
        return None
    return user if _TOKENS.check_token(user, token) else None
