"""The page of the API's operations, from its OpenAPI document."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from fcm.reference.markdown import table
from registry.api.public import document
from registry.api.schema import ROLES, SCOPES
from registry.api.scopes import ANY_TOKEN
from registry.models import Role
from registry.models.people import BIDDING_ROLES, ISO_ROLES, SERVICE_ROLES

_GROUPS = {
    "everyone": (Role.VIEWER, *BIDDING_ROLES, *ISO_ROLES),
    "participants": (Role.VIEWER, *BIDDING_ROLES),
    "bidders": BIDDING_ROLES,
    "staff": ISO_ROLES,
}
"""The largest first, so that a row names as few as it can."""

_OPENING = """\
# The API's operations

Every path is under `/api/v1/`. [The developer's guide](../guides/api-developer.md) has the
conventions and examples. A running server gives each operation's fields at `/api/v1/docs/`, and the
OpenAPI document at `/api/v1/schema/`.

A participant gets only its own records, whatever its role. A meter reader may call only the
operations that name it. The [scope](access.md#scopes) `write` covers every operation, and `read`
every `GET`. A row lists the other scopes that cover it.

This page is generated from the OpenAPI document.
"""


def api_page() -> str:
    rows = defaultdict(list)
    for path, methods in document()["paths"].items():
        for method, each in methods.items():
            request = f"`{method.upper()} {_short(path)}`"
            row = (request, each["summary"], _who(each[ROLES]), _narrow_scopes(each))
            rows[each["tags"][0]].append(row)
    groups = ((name, ", ".join(f"`{role}`" for role in roles)) for name, roles in _GROUPS.items())
    parts = [_OPENING, table(("Who", "Roles"), groups)]
    for tag in (each["name"] for each in document()["tags"]):
        parts += [f"## {tag}\n", table(("Request", "Does", "Who", "Scopes"), rows.pop(tag))]
    if rows:
        raise ValueError(f"the API's settings do not list the tags {sorted(rows)}")
    return "\n".join(parts)


def _short(path: str) -> str:
    return re.sub(r"\{(\w+)_id\}", r"{\1}", path.removeprefix("/api/v1/"))


def _narrow_scopes(operation: Mapping[str, Any]) -> str:
    if operation["operationId"] in ANY_TOKEN:
        return "any"
    # Only a service account has them, and it is never one of the staff.
    if not set(operation[ROLES]) & set(SERVICE_ROLES):
        return ""
    return ", ".join(f"`{each}`" for each in operation[SCOPES] if each not in ("read", "write"))


def _who(roles: Sequence[str]) -> str:
    names, left = [], list(roles)
    for name, members in _GROUPS.items():
        if set(members) <= set(left):
            names.append(name)
            left = [role for role in left if role not in members]
    return ", ".join([*names, *(f"`{role}`" for role in left)])
