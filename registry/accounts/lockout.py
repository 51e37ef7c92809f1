"""What django-axes counts, so that a guesser is slowed and the account's owner is not.

An account has three counts. Browsers that it has signed in from share one. For any other browser,
wrong codes share a second, and wrong passwords are counted by address.
"""

from datetime import timedelta
from typing import Any

from axes.models import AccessAttempt
from axes.utils import reset
from django.conf import settings
from django.db.models import Exists, OuterRef, Q, QuerySet, Sum, Value
from django.db.models.functions import Concat, Lower
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.crypto import constant_time_compare, salted_hmac

from registry.models import AuditEntry, User
from registry.rate_limits import client_address, wait_page

FAILURE_LIMIT = 5
# After so many wrong passwords from all addresses together, a new address has one try, then none.
ONE_TRY_AFTER, NO_TRY_AFTER = 20, 50
BROWSER_REMEMBERED_FOR = timedelta(days=365)
# A user name has no space, so these cannot make another's.
_KNOWN, _CODES = " known", " codes"

Credentials = dict[str, str] | None


def remember_browser(response: HttpResponse, user: User) -> HttpResponse:
    response.set_cookie(
        f"browser-{user.pk}",
        _browser_cookie(user),
        max_age=BROWSER_REMEMBERED_FOR,
        secure=settings.SESSION_COOKIE_SECURE,
        httponly=True,
        samesite="Lax",
    )
    return response


def is_known_browser(request: HttpRequest, user: User | None) -> bool:
    if user is None:
        return False
    cookie = request.COOKIES.get(f"browser-{user.pk}", "")
    return constant_time_compare(cookie, _browser_cookie(user))


def _browser_cookie(user: User) -> str:
    return salted_hmac(__name__, user.get_session_auth_hash(), algorithm="sha256").hexdigest()


def account_name(request: HttpRequest, credentials: Credentials) -> str:
    """Return the name under which axes counts an attempt. It is never the name as typed."""
    credentials = credentials or {}
    typed = credentials.get("username") or ""
    if not (user := User.objects.filter(username__iexact=typed).first()):
        # It is often a password. Sixteen bits of a keyed hash cannot give it away, and are enough
        # for it to lock as a real name does.
        return f"unknown {salted_hmac(__name__, typed.lower()).hexdigest()[:4]}"
    if is_known_browser(request, user):
        return user.username.lower() + _KNOWN
    return user.username.lower() + (_CODES if credentials.get("factor") == "code" else "")


def lockout_parameters(request: HttpRequest, credentials: Credentials) -> list[list[str]]:
    if account_name(request, credentials).endswith((_KNOWN, _CODES)):
        return [["username"]]
    return [["username", "ip_address"]]


def failure_limit(request: HttpRequest, credentials: Credentials) -> int:
    name = account_name(request, credentials)
    if name.endswith((_KNOWN, _CODES)):
        return FAILURE_LIMIT
    total = _recent().filter(username=name).aggregate(n=Sum("failures_since_start"))["n"] or 0
    if total < ONE_TRY_AFTER or _has_signed_in_from(name, client_address(request)):
        return FAILURE_LIMIT
    return 1 if total < NO_TRY_AFTER else 0


def _has_signed_in_from(name: str, address: str | None) -> bool:
    spelt = User.objects.filter(username__iexact=name).values_list("username", flat=True).first()
    return AuditEntry.objects.filter(
        subject=f"user {spelt}",
        action="user.signed_in",
        details__contains=f'"address":"{address}"',
    ).exists()


def is_locked_anywhere() -> Q:
    """Return the condition, on a query of users, that one of a user's counts is at its limit."""

    def reached(suffix: str, limit: int, *by: str) -> Q:
        attempts = _recent().filter(username=Concat(Lower(OuterRef("username")), Value(suffix)))
        counts = attempts.values("username", *by).annotate(n=Sum("failures_since_start"))
        return Q(Exists(counts.filter(n__gte=limit)))

    return (
        reached("", FAILURE_LIMIT, "ip_address")
        | reached("", ONE_TRY_AFTER)
        | reached(_KNOWN, FAILURE_LIMIT)
        | reached(_CODES, FAILURE_LIMIT)
    )


def forget_failures(user: User) -> int:
    return sum(reset(username=user.username.lower() + suffix) for suffix in ("", _KNOWN, _CODES))


def forget_wrong_codes(user: User) -> None:
    reset(username=user.username.lower() + _CODES)


def _recent() -> QuerySet[Any]:
    since = timezone.now() - settings.AXES_COOLOFF_TIME
    return AccessAttempt.objects.filter(attempt_time__gte=since)


def locked_page(request: HttpRequest, response: HttpResponse, credentials: object) -> HttpResponse:
    return wait_page(request, int(settings.AXES_COOLOFF_TIME.total_seconds()), locked=True)
