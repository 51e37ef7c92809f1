"""Signing in. Django's `login` comes only after both factors, since it clears the failures."""

from datetime import datetime
from typing import Any

from axes.handlers.proxy import AxesProxyHandler
from django.conf import settings
from django.contrib import auth
from django.contrib.auth.signals import user_login_failed
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest
from django_otp import login as mark_verified
from django_otp.oath import TOTP
from django_otp.plugins.otp_totp.models import TOTPDevice

from registry import audit
from registry.accounts import lockout, queries
from registry.accounts.operations.log import announce, record
from registry.accounts.operations.recovery import spend_recovery_code
from registry.models import User
from registry.rate_limits import client_address

_SCOPE = "signing in"


def check_password(*, request: HttpRequest, username: str, password: str) -> User | None:
    """The user, if the password is right and the account is neither locked nor deactivated."""
    user = queries.user_named(username)
    name = user.username if user else username
    if found := auth.authenticate(request, username=name, password=password):
        return found
    # An unknown name stays out of the log: it is often a password typed in the wrong box.
    if user and _was_counted(request):
        with audit.operation(_SCOPE) as now:
            _record_failure(now, request, user, "password")
    return None


def sign_in_with_code(*, request: HttpRequest, user: User, code: str) -> bool:
    """Take the authenticator's six digits, or a recovery code.

    Under the lock, so that a code works once and parallel guesses are all counted.
    """
    with audit.operation(_SCOPE) as now:
        if not (_is_unlocked(request, user) and (device := _device_that_gave(code, user))):
            _refuse_code(now, request, user)
            return False
        if not isinstance(device, TOTPDevice):
            announce(now, user, "recovery_code.used", user, "signed in with a recovery code")
        _start_session(now, request, user, device)
        return True


def _device_that_gave(code: str, user: User) -> Any:
    if len(code) != 6:
        return spend_recovery_code(user, code)
    device = TOTPDevice.objects.filter(user=user, confirmed=True).first()
    return device if device and device.verify_token(code) else None


def enrol(*, request: HttpRequest, user: User, key: str, code: str) -> bool:
    """Keep a first device once a code shows that the user holds its key, and sign in."""
    with audit.operation(_SCOPE) as now:
        if queries.has_second_factor(user):
            raise PermissionDenied("This account already has an authenticator.")
        totp = TOTP(bytes.fromhex(key))
        if not (_is_unlocked(request, user) and totp.verify(int(code), tolerance=1)):
            _refuse_code(now, request, user)
            return False
        device = TOTPDevice.objects.create(user=user, name="app", key=key, last_t=totp.t())
        record(now, user, "second_factor.enrolled", user)
        _start_session(now, request, user, device)
        return True


def sign_in_without_code(*, request: HttpRequest, user: User) -> None:
    if not settings.FCM_DEMO:
        raise PermissionDenied("Only the demo does without a second factor.")
    with audit.operation(_SCOPE) as now:
        _start_session(now, request, user, None)


def sign_out(*, request: HttpRequest, user: User) -> None:
    with audit.operation(_SCOPE) as now:
        record(now, user, "user.signed_out", user)
        auth.logout(request)


def _start_session(now: datetime, request: HttpRequest, user: User, device: Any) -> None:
    request.session.flush()
    auth.login(request, user, "django.contrib.auth.backends.ModelBackend")
    mark_verified(request, device)
    lockout.forget_wrong_codes(user)
    address = client_address(request)
    record(now, user, "user.signed_in", user, address=address, second_factor=bool(device))


def _is_unlocked(request: Any, user: User) -> bool:
    # Axes's own backend sets this for a password, and its middleware then shows the lockout.
    request.axes_locked_out = AxesProxyHandler.is_locked(request, _of_code(user))
    return not request.axes_locked_out


def _of_code(user: User) -> dict[str, str]:
    return {"username": user.username, "factor": "code"}


def _refuse_code(now: datetime, request: HttpRequest, user: User) -> None:
    user_login_failed.send(__name__, credentials=_of_code(user), request=request)
    if _was_counted(request):
        _record_failure(now, request, user, "code")


def _was_counted(request: Any) -> bool:
    """Return whether a failed attempt counted. Those in a lockout do not, to spare the log."""
    return request.axes_failures_since_start is not None


def _record_failure(now: datetime, request: Any, user: User, factor: str) -> None:
    record(now, None, "user.sign_in_failed", user, address=client_address(request), factor=factor)
    if request.axes_locked_out:
        record(now, None, "user.locked_out", user)
