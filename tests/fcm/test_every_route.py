"""Every route, as every role, in each app's scene. `walk.py` says how to add one."""

import csv
import io
import re

import pytest
from django.core.cache import cache
from django.db import transaction
from django.test import Client

from tests.fcm.walk import SHARED, client_of, lists_on, routes, scenes, send, walk

SCENES = scenes()
STAGES = [(app, stage) for app, scene in SCENES.items() for stage in scene.stages]


def test_every_route_is_in_a_scene():
    left_out = [r.pattern for r in routes() if not any(s.owns(r) for s in SCENES.values())]
    assert left_out == []
    assert set(SHARED) <= {route.pattern for route in routes()}


def shows(text, secret):
    """A short one also turns up by chance, inside a timestamp, a digest or a token."""
    if len(secret) > 7 or secret not in text:
        return secret in text
    return re.search(rf"(?<![^\W_]){re.escape(secret)}(?!0*[^\W_0])", text) is not None


def faults(answers, who, hidden=(), may=(), overrules=False):
    for answer in answers:
        wrong = [f"shows {secret}" for secret in hidden if shows(answer.text, secret)]
        actions = [action for action in answer.actions if action != "submission.refused"]
        wrong += [f"did {action}" for action in actions if not action.startswith(may)]
        if answer.status >= 500:
            wrong.append(f"gives {answer.status}")
        if answer.changed and not overrules:
            wrong.append("changes the owner's records")
        yield from (f"{who}: {answer.request} {what}" for what in wrong)


@pytest.mark.one_database
@pytest.mark.parametrize(
    ("app", "stage"),
    [
        pytest.param(app, stage, marks=() if stage == SCENES[app].stages[0] else pytest.mark.slow)
        for app, stage in STAGES
    ],
)
def test_nobody_reaches_another_participant_s_data(db, app, stage):
    scene = SCENES[app]
    setting = scene.build(stage, 0)
    assert None in [each.user for each in setting.visitors]
    wrong = []
    for each in setting.visitors:
        answers = walk(scene, setting, client_of(each.user))
        wrong += faults(answers, each.user, each.hidden, each.may, each.overrules)
    assert wrong == []


@pytest.mark.database
@pytest.mark.parametrize("app", SCENES)
def test_every_route_answers_those_it_is_for_and_the_walk_would_notice_a_leak(db, app):
    scene = SCENES[app]
    setting = scene.build(scene.stages[-1], 0)
    own = list(walk(scene, setting, client_of(setting.owner)))
    others = [a for user in setting.readers for a in walk(scene, setting, client_of(user))]
    assert [answer.request for answer in own + others if answer.status >= 500] == []
    assert [s for s in setting.secrets if not any(shows(each.text, s) for each in own)] == []


def check_list(client, address, query, table):
    """Any column sorts without losing a row, and bad parameters still give the page's rows."""
    count = table.page.paginator.count
    for column in table.columns:
        if count and column.orderable:
            assert len(table.sort_rows(table.records, column.column, True)) == count
    asked = {"sort": "-nothing", "page": "1e9", "export": "csv"}
    file = client.get(address, query | {table.prefix + k: v for k, v in asked.items()})
    assert len(list(csv.reader(io.StringIO(file.text)))) == 1 + count
    if table.has_search:
        page = client.get(address, query | {f"{table.prefix}q": "%' no-such-row"})
        assert "Nothing matches" in page.text


@pytest.mark.database
@pytest.mark.parametrize("app", SCENES)
def test_every_list_sorts_searches_and_exports(db, app):
    scene, seen = SCENES[app], set()
    setting = scene.build(scene.stages[-1], 0)
    pages = [r for r in routes() if scene.owns(r) and not r.pattern.startswith("/api/")]
    for user in (setting.owner, *setting.readers):
        client = client_of(user)
        for address in (route.address(setting.values) for route in pages):
            cache.clear()
            for table in lists_on(client.get(address, setting.query)):
                if table and table.has_controls and type(table) not in seen:
                    seen.add(type(table))
                    check_list(client, address, setting.query, table)


@pytest.mark.one_database
@pytest.mark.parametrize("app", SCENES)
def test_a_password_alone_opens_no_more_than_the_public_sees(db, app):
    scene = SCENES[app]
    setting = scene.build(scene.stages[-1], 0)
    half = Client()
    half.force_login(setting.owner, backend="django.contrib.auth.backends.ModelBackend")
    public = next(each for each in setting.visitors if each.user is None)
    hidden = set(public.hidden) - {setting.owner.username}
    seen = "".join(answer.text for answer in walk(scene, setting, half))
    assert [secret for secret in hidden if shows(seen, secret)] == []


@pytest.mark.one_database
@pytest.mark.slow
@pytest.mark.parametrize(("app", "stage"), STAGES)
def test_no_page_s_query_count_grows_with_the_data(db, app, stage):
    scene = SCENES[app]
    pages = [route for method, route in scene.requests() if method == "GET"]

    def counts(extra, usual):
        found = {}
        with transaction.atomic():
            setting = scene.build(stage, extra)
            for user in (setting.owner, *setting.readers):
                client = client_of(user)
                for route in pages:
                    key, address = (user.username, route.pattern), route.address(setting.values)
                    status, _, queries = send(client, "GET", address, setting)
                    # A first request may fill a memo.
                    if status == 200 and len(queries) > usual.get(key, 0):
                        *_, queries = send(client, "GET", address, setting)
                    found[key] = len(queries)
            transaction.set_rollback(True)
        return found

    few = counts(4, {})
    assert {key: (few[key], n) for key, n in counts(40, few).items() if n > few[key]} == {}
