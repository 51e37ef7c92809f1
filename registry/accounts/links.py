"""Links that set a password. One works until the password changes, its user signs in, or a day."""

from django.conf import settings
from django.contrib.auth.tokens import default_token_generator
from django.urls import reverse
from django.utils.http import urlsafe_base64_encode

from registry.models import User


def set_password_link(user: User) -> str:
    """Built on FCM_URL, never on a request's Host header."""
    who = urlsafe_base64_encode(str(user.pk).encode())
    token = default_token_generator.make_token(user)
    return f"{settings.FCM_URL}{reverse('set-password', args=[who, token])}"
