"""The harness of the route walk. `test_every_route.py` holds its checks.

To plug an app in, write `tests/<app>/scene.py` with a `SCENE = Scene(...)`. It is found by its
name, and `tests/fca/scene.py` is one to copy.

1. `covers` names the app's routes, by view module ("fca.") or by address ("/import/").
2. `build(stage, extra)` makes the data and returns a `Setting`. One participant, the owner, has
   records full of strings that appear nowhere else. `extra` is how many more rows to make, for the
   owner and for others, of whatever the pages list.
3. Aim `values`, `query`, `form` and `body` at the owner's records, and make them valid, so that
   only a permission stands between a visitor and the deed.
4. List a `Visitor` for each role, with what it must not see and what it may do.

Run it with `pytest tests/fcm/test_every_route.py -k <app>`. A scene walks its own routes and
the few in `SHARED`, once for each stage, so add a stage only where who may see what changes.
"""

import json
import re
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from functools import cache
from importlib import import_module
from pathlib import Path
from urllib.parse import urlencode

from django.db import transaction
from django.test import Client
from django.urls import URLResolver, get_resolver

from registry.models import AuditEntry, User
from tests.fcm.asking import ask, noted
from tests.registry.builders import sign_in, token_for

SHARED = (
    "/",
    "/audit/",
    "/obligations/",
    "/api/v1/audit-log/",
    "/api/v1/notices/",
    "/api/v1/obligations/",
)
"""These show what any app has written, so every scene reads them."""

ANYTHING = ("",)


@dataclass
class Visitor:
    user: User | None
    hidden: Collection[str] = ()
    """Strings that no answer may hold."""
    may: tuple[str, ...] = ()
    """How the actions that it may log begin, or `ANYTHING`."""
    overrules: bool = False
    """Whether it may change the owner's records, as a reviewer might."""


@dataclass
class Setting:
    owner: User
    secrets: Collection[str]
    """What the owner does see in the last stage, which proves that the walk is well aimed."""
    visitors: list[Visitor]
    """The public among them, as `Visitor(None, ...)`."""
    readers: list[User]
    """Those who see the most, besides the owner. Their queries are counted."""
    records: Callable[[], object]
    """Reads what must not change, into lists."""
    values: dict[str, object] = field(default_factory=dict)
    """A value for each parameter of the routes."""
    query: dict[str, object] = field(default_factory=dict)
    """Sent with each GET of a page."""
    form: dict[str, object] = field(default_factory=dict)
    """Sent with each POST to a page."""
    body: Callable[[str], object] = lambda address: {}
    """The JSON for a write to the API."""


@dataclass
class Route:
    pattern: str
    view: Callable

    def address(self, values):
        """A new kind of parameter fails until it has a value."""
        return re.sub(r"<(?:\w+:)?(\w+)>", lambda found: str(values[found[1]]), self.pattern)

    @property
    def writes(self):
        """The API refuses a method that has no handler before any code of the endpoint runs."""
        if endpoint := getattr(self.view, "cls", None):
            return [m.upper() for m in ("post", "put", "patch", "delete") if hasattr(endpoint, m)]
        return ["POST"]


@dataclass
class Scene:
    covers: tuple[str, ...]
    build: Callable[[str, int], Setting]
    stages: tuple[str, ...] = ("only",)

    def owns(self, route):
        return route.pattern.startswith(self.covers) or route.view.__module__.startswith(
            self.covers
        )

    def requests(self):
        for route in routes():
            if self.owns(route):
                yield from ((method, route) for method in ("GET", *route.writes))
            elif route.pattern in SHARED:
                yield "GET", route


@dataclass
class Answer:
    method: str
    address: str
    status: int
    text: str
    lists: list
    actions: list[str]
    changed: bool

    @property
    def request(self):
        return f"{self.method} {self.address}"


def scenes():
    tests = Path(__file__).parents[1]
    found = sorted(
        ".".join(p.relative_to(tests).with_suffix("").parts) for p in tests.rglob("*scene.py")
    )
    return {name.removesuffix(".scene"): import_module(f"tests.{name}").SCENE for name in found}


@cache
def routes():
    return tuple(_routes(get_resolver(), "/"))


def _routes(resolver, prefix):
    for each in resolver.url_patterns:
        pattern = prefix + str(each.pattern).strip("^$")
        if isinstance(each, URLResolver):
            yield from _routes(each, pattern)
        else:
            yield Route(pattern, each.callback)


def client_of(user):
    client = Client(raise_request_exception=False)
    client.visitor = user and (user.username, user.role, user.participant_id is None)
    if user:
        sign_in(client, user)
        client.defaults["HTTP_AUTHORIZATION"] = token_for(user)
    return client


def lists_on(response):
    drawn = zip(response.templates, response.context, strict=True) if response.templates[1:] else ()
    return [context["table"] for template, context in drawn if template.name == "list.html"]


def send(client, method, address, setting):
    """The response, its text and its SQL, with the export of each list on its page."""
    if address.startswith("/api/"):
        content = () if method == "GET" else (json.dumps(setting.body(address)), "application/json")
    else:
        content = (setting.query if method == "GET" else setting.form,)
    with noted() as statements:
        response = ask(client, method, address, *content)
        text = b"".join(response).decode(errors="replace")
        for table in lists_on(response):
            if table.has_controls:
                text += table.as_csv().content.decode()
    return response, _without_echo(text, setting.query), statements


def _without_echo(text, query):
    """A list's links and search form carry on the query that the visitor itself sent."""
    for name, value in query.items():
        text = text.replace(f'<input type="hidden" name="{name}" value="{value}">', "")
        pair = re.escape(urlencode({name: value}))
        text = re.sub(rf'(href="\?(?:[^"]*&amp;)?){pair}(?=["&#])', r"\1", text)
    return text


def walk(scene, setting, client):
    """The answer to each of the scene's requests. Nothing that one does is kept."""
    records, logged = setting.records(), AuditEntry.objects.count()
    cookies = {name: morsel.value for name, morsel in client.cookies.items()}
    for method, route in scene.requests():
        address, actions, changed = route.address(setting.values), [], False
        with transaction.atomic():
            response, text, statements = send(client, method, address, setting)
            status = response.status_code
            harmless = ("SELECT", "SAVEPOINT", "RELEASE", "ROLLBACK")
            if status < 500 and not all(sql.startswith(harmless) for sql in statements):
                new = AuditEntry.objects.filter(number__gt=logged)
                actions = list(new.values_list("action", flat=True))
                changed = setting.records() != records
            transaction.set_rollback(True)
        client.cookies = type(client.cookies)(cookies)
        yield Answer(method, address, status, text, lists_on(response), actions, changed)
