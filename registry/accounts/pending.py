"""A sign-in that has passed the password and awaits a code. Its session is still anonymous."""

import secrets
import time

from django.http import HttpRequest
from django.utils.crypto import constant_time_compare

from registry.models import User

SECONDS_ALLOWED = 600
_KEY = "pending_sign_in"


def begin(request: HttpRequest, user: User, destination: str) -> None:
    request.session.flush()
    request.session[_KEY] = {
        "user": user.pk,
        "password": user.get_session_auth_hash(),
        "until": time.time() + SECONDS_ALLOWED,
        "destination": destination,
        # Offered if the user must enrol. Someone else who knows the password is shown another.
        "key": secrets.token_hex(20),
    }


def user(request: HttpRequest) -> User | None:
    """Return the user who is part-way through signing in.

    It is None once the time is up, or if the account has changed since.
    """
    state = request.session.get(_KEY)
    if not state or state["until"] < time.time():
        return None
    found = User.objects.filter(pk=state["user"], is_active=True).first()
    unchanged = found and constant_time_compare(found.get_session_auth_hash(), state["password"])
    return found if unchanged else None


def destination(request: HttpRequest) -> str:
    return str(request.session[_KEY]["destination"])


def enrolment_key(request: HttpRequest) -> str:
    return str(request.session[_KEY]["key"])
