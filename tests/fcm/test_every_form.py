"""Every form on every page of each app's scene, pressed as a browser would press it."""

from contextlib import contextmanager
from urllib.parse import parse_qs, urlsplit

import pytest
from django.conf import settings
from django.core import signing
from django.core.cache import cache
from django.db import transaction
from django.urls import resolve

from registry.models import AuditEntry
from registry.pages.posting.origin import CSRF_FIELD, FIELD
from tests.fcm.asking import ask
from tests.fcm.browsing import Page
from tests.fcm.walk import client_of, scenes

SCENES = scenes()
EDITING = {
    "bilaterals": {"window-move"},
    "dasi": {"day-ahead-unit", "day-ahead-bid"},
    "fca": {"bid", "proxy", "console-extend", "console-reviews", "console-schedule"},
    "fca.reconfiguration": {
        *("reconfiguration-bid", "reconfiguration-iso-bid", "reconfiguration-window")
    },
    "qualification": {"filing-form", "filing-decide", "filing-review", "qualification-calendar"},
    "registry": {"user-role", "user-address"},
}
"""The routes whose forms must notice a colleague's change."""
WITHOUT_FORMS = {"settlement", "energy.dispatch_scene"}
"""Their pages only show results. A trade of scores is a form of `bilaterals`."""


def buttons(scene, setting, seen):
    """Each button that the scene's people are offered, once, with the client that found it."""
    acting = [each.user for each in setting.visitors if each.user and each.may]
    for user in dict.fromkeys([setting.owner, *setting.readers, *acting]):
        client = client_of(user)
        for method, route in scene.requests():
            if method != "GET" or not scene.owns(route) or route.pattern.startswith("/api/"):
                continue
            response = ask(client, "GET", route.address(setting.values), setting.query)
            if response.status_code != 200 or response.streaming:
                continue
            for button in Page(response).buttons if b'method="post"' in response.content else ():
                match = resolve(urlsplit(button.address).path)
                name = (match.url_name, button.attrs.get("name"), button.label.strip())
                is_for_members = getattr(match.func, "login_required", True)
                if name not in seen and is_for_members and match.url_name != "sign-out":
                    seen.add(name)
                    yield client, button, match.url_name


@contextmanager
def undone(client):
    """Gives a function that counts what has been logged since."""
    cookies = {name: morsel.value for name, morsel in client.cookies.items()}
    deeds = AuditEntry.objects.exclude(action="submission.refused")
    before = deeds.count()
    cache.clear()
    with transaction.atomic():
        yield lambda: deeds.count() - before
        transaction.set_rollback(True)
    client.cookies = type(client.cookies)(cookies)


def check_double_click(client, button, typed):
    with undone(client) as logged:
        first = button.press(client, typed)
        once = logged()
        again = button.press(client, typed)
        assert first.status_code < 500
        assert logged() == once
        if once:
            assert (again.status_code, again.content) == (first.status_code, first.content)
            assert again.get("Location") == first.get("Location")
        return once > 0


def check_lapse(client, button):
    typed = {name: [f'<"typed" & {name}>'] for name in button.form.typed}
    secret = dict.fromkeys(button.form.secret, "a private phrase")
    with undone(client) as logged:
        session = client.cookies.pop(settings.SESSION_COOKIE_NAME).value
        sent_to = urlsplit(button.press(client, typed | secret).url)
        assert sent_to.path == "/sign-in/"
        client.cookies[settings.SESSION_COOKIE_NAME] = session
        page = Page(client.get(parse_qs(sent_to.query)["next"][0]))
        assert logged() == 0
        assert "The form was not submitted.</strong>" in page.text
        assert "a private phrase" not in page.text
        if not secret:
            tokens = dict.fromkeys([CSRF_FIELD, FIELD])
            assert button.data(typed) | tokens in [each.data() | tokens for each in page.buttons]


def notices_a_change(client, button, typed):
    """Whether it is refused when the records that its page showed were different then."""
    user, page, shown = signing.loads(button.form.values[FIELD][0], salt=FIELD)
    if not shown:
        return False
    older = {record: {"Figure": "older"} for record in shown}
    with undone(client) as logged:
        origin = signing.dumps([user, page, older], salt=FIELD)
        answer = button.press(client, typed | {FIELD: origin}, follow=True)
        return "What changed" in answer.text and logged() == 0


@pytest.mark.one_database
@pytest.mark.parametrize("app", SCENES)
def test_every_form_acts_once_and_keeps_what_was_typed(db, app):
    scene, seen, acted, guarded = SCENES[app], set(), set(), set()
    for stage in scene.stages:
        with transaction.atomic():
            setting = scene.build(stage, 0)
            for client, button, name in buttons(scene, setting, seen):
                print(name, button.label)  # shown if it fails
                valid = {
                    name: value
                    for name, value in (setting.form | {"sure": "on"}).items()
                    if not any(button.form.values.get(name, ()))
                }
                if check_double_click(client, button, valid):
                    acted.add(name)
                if notices_a_change(client, button, valid):
                    guarded.add(name)
                check_lapse(client, button)
            transaction.set_rollback(True)
    if app in WITHOUT_FORMS:
        assert not seen
    else:
        assert acted, "no form was filled in well enough to do anything"
    assert app != "billing" or "adjustment-new" in acted
    assert guarded >= EDITING.get(app, set())
