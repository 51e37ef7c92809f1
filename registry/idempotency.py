"""Acting once on a request that is repeated, and giving the repeat the first answer.

The API and the pages' forms share this. Each says what a request's key is.
"""

from collections.abc import Callable
from datetime import datetime, timedelta
from typing import NamedTuple

from django.core.exceptions import ObjectDoesNotExist
from django.http import Http404
from django.utils import timezone

from market.faults import Refusal
from registry import audit, sql
from registry.models import StoredResponse, User

FORM_PREFIX = "form "  # no key of the API has a space
FORMS_KEPT = timedelta(hours=12)
_STORED = (
    f"SELECT request_digest, status, body FROM {StoredResponse._meta.db_table} "
    'WHERE user_id = %s AND "key" = %s'
)


class Answer(NamedTuple):
    request_digest: str
    status: int
    body: str


class _Answered(Exception):
    """Ends a repeated request. It is not a `Refusal`, which a view might catch."""


def once(
    user: User, key: str, act: Callable[[], Answer], check: Callable[[], None] = lambda: None
) -> Answer:
    """Return the key's first answer, acting only if it has none.

    The action and its answer commit together. One that raises, or completes no operation, leaves
    the key free. The lock is held only from its first operation, so slow preparation blocks nobody.
    `check` runs then, and may raise.
    """
    # A plain retry need not wait for the lock. One that races the first is caught inside it.
    if first := _first_answer(user, key):
        return first

    def claim() -> None:
        if _first_answer(user, key):
            raise _Answered
        check()

    try:
        with audit.joined(f"{user.pk} {key}", claim) as has_acted:
            answer = act()
            if has_acted():
                sql.create(
                    StoredResponse(
                        user=user, key=key, created_at=timezone.now(), **answer._asdict()
                    )
                )
                return answer
    except (_Answered, Refusal, Http404, ObjectDoesNotExist):
        if first := _first_answer(user, key):
            return first
        raise
    # Its twin may have won soon enough to spoil this one's preparation.
    return _first_answer(user, key) or answer


def forget_forms(now: datetime) -> None:
    """Delete old answers to forms. The API's stay: version 1 promises that keys do not expire."""
    old = StoredResponse.objects.filter(created_at__lt=now - FORMS_KEPT)
    old.filter(key__startswith=FORM_PREFIX).delete()


def _first_answer(user: User, key: str) -> Answer | None:
    return next((Answer(*row) for row in sql.rows(_STORED, user.pk, key)), None)
