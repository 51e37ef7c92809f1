"""Service accounts, and their tokens' scopes and rotation."""

import json
import re
from datetime import timedelta

import pytest
import time_machine
from django.core.exceptions import PermissionDenied
from django.db import IntegrityError, transaction
from django.test import Client
from django.urls import reverse
from django.utils import timezone
from knox.models import AuthToken

from market.faults import Conflict, Refusal
from registry.accounts import operations, tasks
from registry.accounts.links import set_password_link
from registry.api import scopes
from registry.api.public import document
from registry.models import AuditEntry, Mail, Notice, TokenGrant, User
from tests.registry.builders import PASSWORD, make_service, make_user, sign_in, token_for
from tests.registry.test_api_client import Api

pytestmark = pytest.mark.django_db
ROTATE = "me/token/rotate/"


@pytest.fixture
def admin():
    return make_user("administrator", "Alpha")


@pytest.fixture
def service(admin):
    return operations.create_service_account(actor=admin, username="desk", role="bidder")


def holding(secret):
    api = Api.__new__(Api)
    api.prefix, api.token = "/api/v1/", f"Bearer {secret}"
    return api


def issued(admin, service, scope="confirm events"):
    return holding(
        operations.issue_token(actor=admin, user=service, name="t", scope=scope, days=30)
    )


def test_an_administrator_adds_one_and_gives_it_a_token(client, admin):
    sign_in(client, admin)
    page = client.post(reverse("service-accounts"), {"username": "desk", "role": "bidder"}).url
    shown = client.post(page, {"name": "t", "scope": ["confirm", "events"], "days": 30})
    me = holding(shown.context["secret"]).get("me/")
    assert (me["username"], me["participant"], me["is_service_account"]) == ("desk", "Alpha", True)
    assert (me["token"]["scope"], me["token"]["scopes"]) == ("write", ["events", "confirm"])
    assert "Follow events, Confirm trades" in shown.text
    assert "desk" not in client.get(reverse("users")).text


def test_it_outlives_its_maker_and_only_people_are_told_of_it(admin, service):
    api = issued(admin, service)
    assert [each.user for each in Mail.objects.all()] == [admin, admin]
    operations.deactivate(actor=None, user=admin)
    assert api.get("me/")["username"] == "desk"


def test_it_never_gets_a_password_an_address_or_a_session(client, admin, service):
    for change in (
        lambda: operations.set_password(actor=None, user=service, password=PASSWORD),
        lambda: operations.change_address(actor=admin, user=service, email="a@example.com"),
        lambda: operations.change_role(actor=admin, user=service, role="administrator"),
        lambda: operations.reset_account(user=service),
    ):
        with pytest.raises(Refusal, match="is a service account"):
            change()
    for field in ({"email": "a@example.com"}, {"password": "x"}, {"role": "administrator"}):
        with pytest.raises(IntegrityError), transaction.atomic():
            User.objects.filter(pk=service.pk).update(**field)
    link = client.get(set_password_link(service), follow=True).request["PATH_INFO"]
    client.post(link, {"new_password1": PASSWORD, "new_password2": PASSWORD})
    assert client.post("/sign-in/", {"username": "desk", "password": PASSWORD}).status_code == 200
    assert client.get("/tokens/", headers={"Authorization": token_for(service)}).status_code == 302
    assert sign_in(client, admin).get(reverse("user", args=[service.pk])).status_code == 404


def test_only_its_own_administrator_gives_it_a_token_but_the_iso_can_stop_it(admin, service):
    office, api = make_user("iso_administrator"), issued(admin, service)
    for other in (
        make_user("administrator", "Beta"),
        make_user("bidder", "Alpha"),
        office,
        service,
    ):
        with pytest.raises(PermissionDenied):
            operations.issue_token(actor=other, user=service, name="mine", scope="write")
    with pytest.raises(PermissionDenied):
        operations.create_service_account(actor=office, username="other", role="bidder")
    desk = sign_in(Client(), office)
    assert "desk" in desk.get(reverse("service-accounts")).text
    desk.post(reverse("service-deactivate", args=[service.pk]))
    operations.reactivate(actor=admin, user=service)
    api.get("me/", 401)


@pytest.mark.parametrize(
    ("role", "scope"), [("viewer", "read bid"), ("meter_reader", "statements"), ("bidder", " ")]
)
def test_a_scope_must_fit_the_role(admin, role, scope):
    with pytest.raises(Refusal, match="The scope"):
        issued(admin, make_service(role, "Alpha"), scope)


def test_a_name_is_nobody_else_s(admin):
    with pytest.raises(Conflict):
        operations.create_service_account(
            actor=admin, username=admin.username.upper(), role="viewer"
        )


def test_a_rotation_keeps_scopes_and_life_and_overlaps_for_ten_minutes(admin, service):
    old = issued(admin, service)
    with time_machine.travel(timezone.now() + timedelta(days=20), tick=False) as clock:
        assert old.post(ROTATE, {"scopes": ["write"]}, 400)["code"] == "invalid"
        answer = old.post(ROTATE, key="k")
        new = holding(answer["token"])
        assert new.get("me/")["token"]["scopes"] == answer["scopes"] == ["events", "confirm"]
        assert TokenGrant.objects.get().token.expiry == timezone.now() + timedelta(days=30)
        clock.shift(timedelta(minutes=10, seconds=-1))
        assert old.get("me/")["token"]["expires_at"] == answer["previous_expires_at"]
        clock.shift(timedelta(seconds=1))
        old.post(ROTATE, status=401)
        # The answer was not stored under its key.
        assert new.post(ROTATE, key="k")["token"] != answer["token"]
    entry = AuditEntry.objects.filter(action="token.rotated").first()
    assert (entry.actor, json.loads(entry.details)["scope"]) == ("desk", "events confirm")
    assert answer["token"] not in entry.details
    assert AuthToken.objects.count() == 2


def test_a_lost_answer_is_asked_for_again_without_a_longer_overlap(admin, service):
    old = issued(admin, service)
    lost, second = old.post(ROTATE), old.post(ROTATE)
    assert second["previous_expires_at"] == lost["previous_expires_at"]
    holding(lost["token"]).get("me/", 401)
    holding(second["token"]).get("me/")


def test_revoking_ends_both_secrets(admin, service):
    old, stale = issued(admin, service), TokenGrant.objects.get()
    new = holding(old.post(ROTATE)["token"])
    operations.revoke_token(actor=admin, grant=stale)
    old.get("me/", 401)
    new.get("me/", 401)
    assert not AuthToken.objects.exists()


def test_a_person_s_token_does_not_rotate():
    assert (
        "service account" in Api(make_user("bidder", "Alpha")).post(ROTATE, status=403)["message"]
    )


def operations_in_the_schema():
    for path, methods in document()["paths"].items():
        yield from ((method, path, each) for method, each in methods.items())


def writes_open_to(scope):
    return {
        each["operationId"]
        for method, _, each in operations_in_the_schema()
        if method != "get" and scope in each["x-scopes"]
    } - {"rotate_token"}


@pytest.mark.one_database
def test_each_scope_names_real_operations_and_the_narrow_ones_write_no_more():
    names = {
        n for *_, each in operations_in_the_schema() for n in (each["operationId"], *each["tags"])
    }
    assert {n for reach in scopes.REACH.values() for part in reach for n in part} <= names
    assert writes_open_to("confirm") == {"confirm_trade", "confirm_internal_bilateral"}
    assert [writes_open_to(scope) for scope in TokenGrant.READING_SCOPES] == [set()] * 4
    assert scopes.scopes_of("a_new_write", "A new heading", is_read=False) == ["write"]


@pytest.mark.one_database
def test_every_operation_refuses_a_token_with_all_scopes_but_those_that_it_shows(client):
    token = token_for(make_service("bidder", "Alpha"))
    for method, path, each in operations_in_the_schema():
        assert f"`{each['x-scopes'][-1]}`." in each["description"]
        if not (others := set(TokenGrant.Scope.values) - set(each["x-scopes"])):
            assert each["operationId"] in scopes.ANY_TOKEN
            continue
        TokenGrant.objects.update(scope=" ".join(others))
        values = {"day": "2025-06-01", "month": "2025-06", "market": "day-ahead"}
        address = re.sub(r"\{(\w+)\}", lambda found: values.get(found[1], "1"), path)  # noqa: B023
        error = client.generic(method.upper(), address, headers={"Authorization": token}).json()
        assert error["error"]["code"] in ("insufficient_scope", "read_only_token"), path


def test_a_scope_opens_its_own_operations_alone(client, admin, service):
    api = issued(admin, service, "statements")
    assert api.items("billing/invoices/") == []
    assert (
        api.get("auctions/", 403)["message"]
        == "This needs a token with the scope read or write or bid."
    )
    assert client.head("/api/v1/auctions/", headers={"Authorization": api.token}).status_code == 403


@pytest.mark.parametrize(("days", "warned_from"), [(90, 76), (8, 6)])
def test_one_notice_warns_that_a_token_will_expire(admin, service, days, warned_from):
    operations.issue_token(actor=admin, user=service, name="t", scope="read", days=days)
    start, seen = timezone.now(), []
    for day in (warned_from - 0.1, warned_from + 0.1, days - 0.1):
        with time_machine.travel(start + timedelta(days=day)):
            tasks.warn_of_expiry()
        seen.append(Notice.objects.filter(subject__startswith="The token t of desk expi").count())
    assert seen == [0, 1, 1]


def test_following_events_does_not_open_notices_which_can_quote_a_bid(admin, service):
    api = issued(admin, service)
    notice = f"notices/{api.get('events/')['events'][-1]['data']['notice_id']}/"
    assert api.get(notice, 403)["code"] == api.get("notices/", 403)["code"] == "insufficient_scope"
    reader = holding(operations.issue_token(actor=admin, user=service, name="n", scope="notices"))
    assert "was given the token t" in reader.get(notice)["subject"]
