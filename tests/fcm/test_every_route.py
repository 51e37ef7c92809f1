"""Every route, as every role, in each app's scene. `walk.py` says how to add one."""

import csv
import io
import re
from collections import Counter

import pytest
from django.db import transaction
from django.test import Client

from tests.fcm.walk import SHARED, client_of, routes, scenes, send, walk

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


def faults(answers, visitor):
    for answer in answers:
        wrong = [f"shows {secret}" for secret in visitor.hidden if shows(answer.text, secret)]
        actions = [action for action in answer.actions if action != "submission.refused"]
        wrong += [f"did {action}" for action in actions if not action.startswith(visitor.may)]
        if answer.status >= 500:
            wrong.append(f"gives {answer.status}")
        if answer.changed and not visitor.overrules:
            wrong.append("changes the owner's records")
        yield from (f"{visitor.user}: {answer.request} {what}" for what in wrong)


@pytest.mark.one_database
@pytest.mark.parametrize(("app", "stage"), STAGES)
def test_nobody_reaches_another_participant_s_data(db, app, stage):
    scene = SCENES[app]
    setting = scene.build(stage, 0)
    assert None in [each.user for each in setting.visitors]
    # The next test walks the last stage as its readers.
    walked = setting.readers if stage == scene.stages[-1] else []
    wrong = []
    for each in setting.visitors:
        if each.user not in walked:
            wrong += faults(walk(scene, setting, client_of(each.user)), each)
    assert wrong == []


@pytest.mark.database
@pytest.mark.parametrize("app", SCENES)
def test_every_route_and_list_serves_those_it_is_for_and_the_walk_would_notice_a_leak(db, app):
    scene, seen = SCENES[app], set()
    setting = scene.build(scene.stages[-1], 0)
    for user in (setting.owner, *setting.readers):
        client = client_of(user)
        answers = list(walk(scene, setting, client))
        assert [answer.request for answer in answers if answer.status >= 500] == []
        visitors = [each for each in setting.visitors if each.user == user]
        assert [fault for each in visitors for fault in faults(answers, each)] == []
        if user == setting.owner:
            assert [s for s in setting.secrets if not any(shows(a.text, s) for a in answers)] == []
        for page in (each for each in answers if each.method == "GET"):
            for table in page.lists:
                if table and table.has_controls and type(table) not in seen:
                    seen.add(type(table))
                    check_list(client, page.address, setting.query, table)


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


def repeats(statements):
    """How often the commonest query is run, whatever its figures and the length of its lists."""
    shapes = Counter(re.sub(r"(%s|\d+)(, (%s|\d+))*", "?", sql) for sql in statements)
    return max(shapes.values(), default=0)


def test_a_query_repeats_whatever_its_figures():
    assert repeats(["a IN (%s) LIMIT 1", "a IN (%s, %s) LIMIT 21", "b IN (%s) LIMIT 1"]) == 2


@pytest.mark.one_database
@pytest.mark.parametrize(("app", "stage"), STAGES)
def test_no_page_s_query_count_grows_with_the_data(db, app, stage):
    """A count can keep growing only if a query repeats, so only such pages are compared."""
    scene = SCENES[app]
    pages = [route for method, route in scene.requests() if method == "GET"]

    def counts(extra, only=None):
        found = {}
        with transaction.atomic():
            setting = scene.build(stage, extra)
            for user in (setting.owner, *setting.readers):
                client = client_of(user)
                for route in pages:
                    key, address = (user.username, route.pattern), route.address(setting.values)
                    if only is None or key in only:
                        *_, queries = send(client, "GET", address, setting)
                        # A first request may fill a memo, so it is the second that counts.
                        if only or repeats(queries) > 1:
                            found[key] = len(send(client, "GET", address, setting)[-1])
            transaction.set_rollback(True)
        return found

    many = counts(40)
    few = counts(4, only=many)
    assert {key: (few[key], n) for key, n in many.items() if n > few[key]} == {}
