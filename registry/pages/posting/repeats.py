"""A form that is sent twice acts once, and gets its first answer both times.

Django masks the CSRF token afresh for each page that it draws. So the same token, address and
values are the same form sent again, and the same values typed into a new page are not.
"""

import json
from base64 import b64decode, b64encode, urlsafe_b64encode
from collections.abc import Callable
from hashlib import file_digest
from typing import Any

from cryptography.fernet import Fernet
from django.contrib import messages
from django.http import HttpResponse

from registry import audit, idempotency
from registry.access import SignedIn
from registry.pages.posting.origin import check_unchanged


def answer_once(request: SignedIn, view: Callable[[], HttpResponse]) -> HttpResponse:
    """Return what the view answers, or what it answered when this form was first sent."""
    secret = audit.digest([request.get_full_path(), sorted(request.POST.lists()), _files(request)])
    # An answer may hold an invitation's link or a token, so only the same request can read it.
    key, cipher = audit.digest(secret), Fernet(urlsafe_b64encode(bytes.fromhex(secret)))
    own: dict[idempotency.Answer, HttpResponse] = {}

    def act() -> idempotency.Answer:
        response = view()
        # A page has shown its messages already. A redirect leaves them for the next.
        said = _take_messages(request) if "Location" in response else []
        _add_messages(request, said)
        content = b"" if response.streaming else response.content
        packed = json.dumps([dict(response.headers), said, b64encode(content).decode()])
        body = cipher.encrypt(packed.encode()).decode()
        answer = idempotency.Answer(key, response.status_code, body)
        own[answer] = response
        return answer

    answer = idempotency.once(
        request.user, idempotency.FORM_PREFIX + key, act, lambda: check_unchanged(request)
    )
    if answer in own:
        return own[answer]
    headers, said, content = json.loads(cipher.decrypt(answer.body))
    _take_messages(request)
    _add_messages(request, said)
    return HttpResponse(b64decode(content), status=answer.status, headers=headers)


def _files(request: SignedIn) -> list[tuple[str, str, str]]:
    found = []
    for name in request.FILES:
        files: list[Any] = request.FILES.getlist(name)
        for each in files:
            found.append((name, each.name, file_digest(each.file, "sha256").hexdigest()))
            each.seek(0)
    return found


def _take_messages(request: SignedIn) -> list[tuple[int, str]]:
    return [(each.level, str(each)) for each in messages.get_messages(request)]


def _add_messages(request: SignedIn, said: list[tuple[int, str]]) -> None:
    for level, text in said:
        messages.add_message(request, level, text)
