"""The requests of the tests that walk every route, many of which are refused at the door.

A refusal that read nothing but the sign-in is the same whatever the market holds. So a process
asks for it once, and gives later walks the same answer to check.
"""

import re
from contextlib import contextmanager

from django.core.cache import cache
from django.db import connection

_SIGN_IN = re.compile(
    r'SELECT .*? FROM "(django_session|registry_user|otp_totp_totpdevice|registry_tokengrant)"'
)
_refusals = {}


@contextmanager
def noted():
    """Gives a list of the SQL that is run."""
    statements = []

    def note(execute, sql, *rest):
        statements.append(sql)
        return execute(sql, *rest)

    with connection.execute_wrapper(note):
        yield statements


def ask(client, method, address, *content):
    """A client from `client_of` shares its refusals with others of the same user."""
    anybody = method, re.sub(r"\d+", "0", address)
    own = *anybody, getattr(client, "visitor", client)
    if known := _refusals.get(anybody) or _refusals.get(own):
        return known
    cache.clear()
    with noted() as statements:
        response = getattr(client, method.lower())(address, *content)
    if all(map(_SIGN_IN.match, statements)):
        to_sign_in = response.get("Location", "").startswith("/sign-in/?next=")
        is_stranger = not statements and (to_sign_in or response.status_code == 401)
        if response.status_code == 405:
            _refusals[anybody] = response
        elif response.status_code == 403 or is_stranger:
            _refusals[own] = response
    return response
