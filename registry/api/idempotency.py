"""The API's idempotency keys."""

import json
import re
from collections.abc import Callable

from rest_framework.request import Request
from rest_framework.response import Response

from market.faults import Fault, Refusal
from registry import audit, idempotency
from registry.api import limits
from registry.api.errors import ApiError
from registry.models import User

HEADER = "Idempotency-Key"
KEY_PATTERN = rf"^[!-~]{{1,{limits.KEY_LENGTH}}}$"


class KeyReused(ApiError):
    def __init__(self) -> None:
        super().__init__(409, f"That {HEADER} was used for a different request.", "key_reused")


def key_of(request: Request) -> str:
    """Return the request's Idempotency-Key, or "" if it has none."""
    key = request.META.get("HTTP_IDEMPOTENCY_KEY")
    if key is not None and not re.fullmatch(KEY_PATTERN, key):
        message = f"This must be from 1 to {limits.KEY_LENGTH} ASCII characters, with no spaces."
        raise Refusal([Fault(message, column=HEADER)])
    return key or ""


def operation_key(user: User, key: str) -> str:
    """Return a short form of a key that is unique to this user and to the API."""
    return key and f"api:{user.pk}:{audit.digest(key)}"


def once(user: User, key: str, request: object, act: Callable[[], Response]) -> Response:
    """Return the key's first answer, acting only if it has none. A failure leaves the key free."""
    digest = audit.digest(request)

    def answer() -> idempotency.Answer:
        response = act()
        return idempotency.Answer(digest, response.status_code, json.dumps(response.data))

    first = idempotency.once(user, key, answer)
    if first.request_digest != digest:
        raise KeyReused
    return Response(json.loads(first.body), status=first.status)
