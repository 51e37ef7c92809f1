"""Users and tokens, as an administrator, their owner and the operator manage them."""

import re
from datetime import timedelta

import pytest
from django.core.exceptions import PermissionDenied
from django.core.management import call_command
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from knox.auth import TokenAuthentication
from knox.models import AuthToken
from rest_framework.exceptions import AuthenticationFailed

from market.faults import Refusal
from registry.accounts import operations
from registry.models import AuditEntry, Role, TokenGrant, User
from tests.registry.builders import PASSWORD, make_user, sign_in, token_for

pytestmark = pytest.mark.django_db
NEW = "quite another phrase"
INVITATION = {"username": "desk", "email": "desk@example.com", "role": "bidder"}
TOKEN = {"name": "desk", "scope": "write", "days": 30}
ACTIONS = [
    "role/",
    "deactivate/",
    "reactivate/",
    "unlock/",
    "reset-factor/",
    "address/",
    "invite/",
    "mail/",
]


@pytest.fixture
def administrator():
    return make_user("administrator", "North")


@pytest.fixture
def bidder():
    return make_user("bidder", "North")


@pytest.fixture
def office(administrator):
    return sign_in(Client(), administrator)


def give_password(username, password=PASSWORD):
    return Client().post("/sign-in/", {"username": username, "password": password})


def follow_link(link):
    client = Client()
    return client.post(client.get(link).url, {"new_password1": NEW, "new_password2": NEW})


def last_entry():
    return AuditEntry.objects.values_list("actor", "action", "subject").last()


def owner_of(secret):
    try:
        return TokenAuthentication().authenticate_credentials(secret.encode())[0]
    except AuthenticationFailed:
        return None


def test_an_invited_user_sets_a_password_and_must_enrol(
    office, mailoutbox, django_capture_on_commit_callbacks
):
    with django_capture_on_commit_callbacks(execute=True):
        page = office.post("/users/", {**INVITATION, "name": "<b>Desk</b>"}).text
    assert "&lt;b&gt;Desk" in page
    assert 'id="link">http' in page
    assert last_entry() == ("north-administrator", "user.created", "user desk")
    assert User.objects.get(username="desk").participant.name == "North"
    assert [mail.to for mail in mailoutbox] == [
        ["north-administrator@example.com"],
        ["desk@example.com"],
    ]
    follow_link(re.search(r"http\S+", mailoutbox[1].body)[0])
    assert give_password("desk", NEW).url == "/sign-in/enrol/"


@pytest.mark.parametrize(
    ("change", "error"),
    [
        ({"role": "auctioneer"}, "valid choice"),
        ({"username": "NORTH-administrator"}, "is taken"),
        ({"username": "two words"}, "starts with a letter"),
        ({"email": "desk"}, "valid email"),
    ],
)
def test_a_bad_invitation_adds_nobody(office, change, error):
    assert error in office.post("/users/", INVITATION | change).text
    assert User.objects.count() == 1


@pytest.mark.parametrize("role", [role for role in Role.values if "administrator" not in role])
def test_only_an_administrator_manages_users(client, administrator, role):
    sign_in(
        client, make_user(role, "North" if role in ("viewer", "bidder", "meter_reader") else None)
    )
    for url in ["", *(f"{administrator.pk}/{action}" for action in ["", *ACTIONS])]:
        assert client.post(f"/users/{url}", INVITATION).status_code == 403


@pytest.mark.parametrize("who", [("bidder", "South"), ("auctioneer", None)])
def test_other_peoples_users_do_not_exist(office, administrator, who):
    other = make_user(*who)
    assert other.username not in office.get("/users/").text
    for action in ["", *ACTIONS]:
        assert office.post(f"/users/{other.pk}/{action}", {"role": "viewer"}).status_code == 404
    with pytest.raises(PermissionDenied):
        operations.deactivate(actor=administrator, user=other)


def test_a_new_viewer_keeps_no_token_that_writes(office, bidder):
    token_for(bidder)
    office.post(f"/users/{bidder.pk}/role/", {"role": "viewer"})
    assert User.objects.get(pk=bidder.pk).role == "viewer"
    assert TokenGrant.objects.get().scope == "read"
    assert last_entry()[1] == "user.role_changed"


@pytest.mark.parametrize("role", ["auctioneer", "owner", ""])
def test_an_administrator_grants_only_a_participants_roles(office, bidder, role):
    page = office.post(f"/users/{bidder.pk}/role/", {"role": role}, follow=True).text
    assert "alert error" in page
    assert User.objects.get(pk=bidder.pk).role == "bidder"


@pytest.mark.parametrize("action", ["role/", "deactivate/"])
def test_the_last_administrator_stays(office, administrator, action):
    def step_down():
        url = f"/users/{administrator.pk}/{action}"
        return office.post(url, {"role": "viewer"}, follow=True)

    make_user("administrator", "South")
    office.post("/users/", INVITATION | {"role": "administrator"})
    assert "is the last administrator" in step_down().text
    operations.set_password(actor=None, user=User.objects.get(username="desk"), password=NEW)
    assert step_down().status_code == 200
    assert office.get("/users/").status_code in (302, 403)


def test_an_administrator_who_was_just_removed_cannot_answer_in_kind(administrator):
    second = make_user("administrator", "North", "second")
    operations.deactivate(actor=administrator, user=User.objects.get(pk=second.pk))
    with pytest.raises(PermissionDenied):
        operations.deactivate(actor=second, user=administrator)


def test_deactivation_ends_sessions_and_tokens_for_good(office, bidder):
    watching, idle = sign_in(Client(), bidder), sign_in(Client(), bidder)
    secret = operations.issue_token(actor=bidder, user=bidder, **TOKEN)
    office.post(f"/users/{bidder.pk}/deactivate/")
    assert watching.get("/account/").status_code == 302
    assert give_password(bidder.username).status_code == 200
    office.post(f"/users/{bidder.pk}/reactivate/")
    assert idle.get("/account/").status_code == 302
    assert owner_of(secret) is None
    assert give_password(bidder.username).url == "/sign-in/code/"


def test_a_lost_authenticator_is_reset(client, office, bidder):
    sign_in(client, bidder)
    office.post(f"/users/{bidder.pk}/reset-factor/")
    assert client.get("/account/").status_code == 302
    assert give_password(bidder.username).url == "/sign-in/enrol/"
    assert last_entry()[1] == "second_factor.reset"


def test_a_lockout_is_shown_and_lifted(office):
    user = make_user("bidder", "North", "Trader")
    for _ in range(5):
        assert "Locked" not in office.get("/users/").text
        give_password("TRADER", "wrong")
    assert "Unlock" in office.get(f"/users/{user.pk}/").text
    office.post(f"/users/{user.pk}/unlock/")
    assert give_password("Trader").status_code == 302
    assert last_entry()[1] == "user.unlocked"


def test_a_token_is_shown_once_stored_as_a_hash_and_revoked(client, bidder):
    page = sign_in(client, bidder).post("/tokens/", TOKEN).text
    secret = re.search(r'id="secret">(\w+)', page)[1]
    assert owner_of(secret) == bidder
    token = AuthToken.objects.get()
    assert abs(token.expiry - token.created - timedelta(days=30)) < timedelta(seconds=5)
    assert secret not in client.get("/tokens/").text
    assert secret not in str([*AuthToken.objects.values(), *AuditEntry.objects.values()])
    assert "already have a token" in client.post("/tokens/", TOKEN).text
    client.post(f"/tokens/{TokenGrant.objects.get().pk}/revoke/")
    assert owner_of(secret) is None
    assert last_entry()[1] == "token.revoked"


@pytest.mark.parametrize("role", [role for role in Role.values if role != "iso_administrator"])
def test_only_roles_that_write_get_tokens_that_write(client, role):
    user = make_user(
        role, "North" if role in ("viewer", "bidder", "administrator", "meter_reader") else None
    )
    sign_in(client, user).post("/tokens/", TOKEN)
    writes = role not in ("viewer", "monitor")
    assert TokenGrant.objects.exists() == writes
    assert 'id="secret"' in client.post("/tokens/", TOKEN | {"name": "b", "scope": "read"}).text


@pytest.mark.parametrize("change", [{"days": 0}, {"days": 366}, {"name": " "}, {"scope": "write"}])
def test_a_bad_token_is_refused(change):
    with pytest.raises(Refusal):
        operations.issue_token(
            actor=None, user=make_user("monitor"), **TOKEN | {"scope": "read"} | change
        )


def test_an_administrator_revokes_its_participants_tokens_and_no_others(office, bidder):
    for user in (bidder, make_user("bidder", "South")):
        token_for(user)
    ours, theirs = TokenGrant.objects.order_by("pk")
    colleague = sign_in(Client(), make_user("viewer", "North"))
    assert "No tokens yet" in colleague.get("/tokens/").text
    assert colleague.post(f"/tokens/{ours.pk}/revoke/").status_code == 404
    assert list(office.get("/tokens/").context["table"].page) == [ours]
    assert office.post(f"/tokens/{theirs.pk}/revoke/").status_code == 404
    office.post(f"/tokens/{ours.pk}/revoke/")
    assert list(TokenGrant.objects.all()) == [theirs]


def test_an_administrator_cannot_take_a_colleagues_credentials(administrator, bidder):
    with pytest.raises(PermissionDenied):
        operations.issue_token(actor=administrator, user=bidder, **TOKEN)
    with pytest.raises(PermissionDenied):
        operations.set_password(actor=administrator, user=bidder, password=NEW)


@pytest.mark.parametrize("url", ["/users/", "/tokens/"])
def test_a_lists_queries_do_not_grow(office, bidder, url, django_assert_num_queries):
    token_for(bidder)
    with CaptureQueriesContext(connection) as few:
        office.get(url)
    expected = len(few)
    for number in range(5):
        token_for(make_user("bidder", "North", f"desk-{number}"))
    with django_assert_num_queries(expected):
        assert "desk-4" in office.get(url).text


def test_the_command_prints_a_link_and_sets_no_password(bidder, capsys):
    call_command("create_user", "desk", "--role=administrator", "--participant=North")
    assert not User.objects.get(username="desk").has_usable_password()
    follow_link(capsys.readouterr().out.strip())
    assert give_password("desk", NEW).url == "/sign-in/enrol/"


def test_the_command_resets_both_factors(client, bidder, capsys):
    sign_in(client, bidder)
    call_command("create_user", "NORTH-bidder", "--reset")
    assert client.get("/account/").status_code == 302
    assert give_password(bidder.username).status_code == 200
    follow_link(capsys.readouterr().out.strip())
    assert give_password(bidder.username, NEW).url == "/sign-in/enrol/"


def test_the_command_closes_and_reopens_a_staff_account():
    make_user("reviewer")
    call_command("create_user", "reviewer", "--deactivate")
    assert give_password("reviewer").status_code == 200
    call_command("create_user", "reviewer", "--reactivate")
    assert give_password("reviewer").status_code == 302


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        ("desk", "--role"),
        ("desk --role=owner", "no role 'owner'"),
        ("desk --role=bidder", "needs a participant"),
        ("desk --role=bidder --participant=Nort", "Did you mean 'North'"),
        ("desk --role=monitor --participant=North", "not open to a participant"),
        ("desk --role=monitor --email=desk", "valid email"),
        ("d/sk --role=monitor", "starts with a letter"),
        (f"{'d' * 151} --role=monitor", "at most 150"),
        ("North-Bidder --role=monitor", "is taken"),
        ("desk --reset", "no user 'desk'"),
        ("north-bidder --reset --email=desk@example.com", "only for a new user"),
    ],
)
def test_the_command_refuses_bad_input(bidder, arguments, reason):
    with pytest.raises(Refusal, match=reason):
        call_command("create_user", *arguments.split())
    assert not AuditEntry.objects.exists()
