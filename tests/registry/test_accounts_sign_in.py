"""Signing in, lockout and passwords, through the pages."""

import re
from base64 import b32decode
from datetime import UTC, datetime, timedelta

import pytest
import time_machine
from django.contrib.auth.hashers import MD5PasswordHasher
from django.db import connection
from django.test import Client
from django_otp.oath import totp
from django_otp.plugins.otp_totp.models import TOTPDevice

from registry import audit
from registry.accounts import operations
from registry.models import AuditEntry
from tests.registry.builders import PASSWORD, make_user, sign_in

pytestmark = pytest.mark.django_db
NEW = "quite another phrase"
NEW_TWICE = {"new_password1": NEW, "new_password2": NEW}


@pytest.fixture(autouse=True)
def clock():
    with time_machine.travel(datetime(2026, 2, 2, 14, tzinfo=UTC), tick=False) as traveller:
        yield traveller


@pytest.fixture
def user():
    return make_user("bidder", "North", "Trader")


@pytest.fixture
def key(user):
    return TOTPDevice.objects.create(user=user, name="app", key="ab" * 20).bin_key


def give_password(client, password=PASSWORD, username="Trader", url="/sign-in/"):
    return client.post(url, {"username": username, "password": password})


def give_code(client, key, url="/sign-in/code/"):
    return client.post(url, {"code": f"{totp(key):06}"})


def shown_key(client):
    page = client.get("/sign-in/enrol/").text
    return b32decode(re.search(r'id="key">([^<]+)', page)[1].replace(" ", ""))


def is_signed_in(client):
    return client.get("/account/").status_code == 200


def actions():
    return list(AuditEntry.objects.values_list("action", flat=True))


def reset_link(client, mailoutbox):
    client.post("/password/reset/", {"email": "TRADER@example.com"})
    return re.search(r"http\S+", mailoutbox[-1].body)[0]


def test_both_factors_lead_to_the_page_that_was_asked_for(client, key):
    door = client.get("/tokens/?page=1").url
    assert give_password(client, username="tRADER", url=door).url == "/sign-in/code/"
    halfway = client.session.session_key
    assert give_code(client, key).url == "/tokens/?page=1"
    assert is_signed_in(client)
    assert client.session.session_key != halfway
    assert actions() == ["user.signed_in"]


@pytest.mark.parametrize("elsewhere", ["https://example.com/", "//example.com", "/\\example.com"])
def test_sign_in_never_leads_off_the_site(client, key, elsewhere):
    give_password(client, url=f"/sign-in/?next={elsewhere}")
    assert give_code(client, key).url == "/"


def test_a_password_alone_reaches_nothing_and_cannot_replace_the_device(client, key):
    give_password(client)
    assert not is_signed_in(client)
    assert client.get("/sign-in/enrol/").url == "/sign-in/code/"
    assert give_code(client, b"mine", "/sign-in/enrol/").url == "/sign-in/code/"
    assert TOTPDevice.objects.get().bin_key == key


def test_a_session_without_its_second_factor_is_anonymous(client, user):
    client.force_login(user, backend="django.contrib.auth.backends.ModelBackend")
    assert not is_signed_in(client)
    assert "Trader" not in client.get("/sign-in/").text


def test_a_new_user_enrols_before_anything_else(client, user):
    assert give_password(client).url == "/sign-in/enrol/"
    assert "<svg" in client.get("/sign-in/enrol/").text
    key = shown_key(client)
    assert "That code is wrong" in give_code(client, b"other", "/sign-in/enrol/").text
    assert not is_signed_in(client)
    assert not TOTPDevice.objects.exists()
    give_code(client, key, "/sign-in/enrol/")
    assert is_signed_in(client)
    assert actions() == [
        "user.sign_in_failed",
        "second_factor.enrolled",
        "user.signed_in",
        "recovery_codes.issued",
    ]

    give_password(second := Client())
    assert "has been used" in give_code(second, key).text


def test_two_browsers_are_offered_different_keys(client, user):
    give_password(client)
    give_password(second := Client())
    assert shown_key(client) == shown_key(client) != shown_key(second)


def test_a_code_works_once(client, key, clock):
    give_password(client)
    give_code(client, key)
    give_password(second := Client())
    assert give_code(second, key).status_code == 200
    clock.shift(30)
    assert give_code(second, key).url == "/"


@pytest.mark.parametrize("change", ["time", "password", "deactivation"])
def test_a_half_finished_sign_in_lapses(client, user, key, clock, change):
    give_password(client)
    if change == "time":
        clock.shift(601)
    elif change == "password":
        operations.set_password(actor=None, user=user, password=NEW)
    else:
        operations.deactivate(actor=None, user=user)
    assert give_code(client, key).url == "/sign-in/"
    assert not is_signed_in(client)


def test_only_the_demo_accepts_a_password_alone(client, user, settings):
    settings.FCM_DEMO = True
    assert give_password(client).url == "/"
    assert is_signed_in(client)
    settings.FCM_DEMO = False
    assert not is_signed_in(client)


def test_signing_out_takes_a_post(client, user):
    sign_in(client, user)
    assert client.get("/sign-out/").status_code == 405
    client.post("/sign-out/")
    assert not is_signed_in(client)
    assert actions() == ["user.signed_out"]


def test_wrong_codes_lock_even_between_right_passwords(client, key):
    give_password(waiting := Client())
    for _ in range(5):
        give_password(client)
        answer = give_code(client, b"other")
    assert answer.status_code == 429
    assert give_code(waiting, key).status_code == 429
    assert not is_signed_in(waiting)
    assert actions().count("user.locked_out") == 1


def test_a_lockout_spares_colleagues_and_open_sessions(client, user):
    sign_in(client, user)
    make_user("bidder", "North", "colleague")
    for _ in range(5):
        give_password(Client(), "wrong")
    assert is_signed_in(client)
    assert give_password(Client(), username="colleague").status_code == 302


def test_an_unknown_name_is_treated_like_a_known_one_but_never_logged(client, user):
    known = [give_password(client, "wrong").status_code for _ in range(6)]
    logged = actions()
    assert [give_password(client, "wrong", "nobody").status_code for _ in range(6)] == known
    assert actions() == logged


@pytest.mark.parametrize("username", ["", "x" * 5000, "<b>ß</b>"])
def test_an_odd_name_is_only_an_error(client, username):
    answer = give_password(client, username=username)
    assert answer.status_code == 200
    assert "<b>" not in answer.text


def test_changing_a_password_signs_out_other_browsers(client, user):
    sign_in(client, user)
    other = sign_in(Client(), user)
    assert "incorrectly" in client.post("/account/", {"old_password": "no", **NEW_TWICE}).text
    assert client.post("/account/", {"old_password": PASSWORD, **NEW_TWICE}).status_code == 302
    assert is_signed_in(client)
    assert not is_signed_in(other)
    assert give_password(other, NEW).status_code == 302
    assert actions() == ["password.changed"]


@pytest.mark.parametrize(
    ("weak", "reason"),
    [
        ("short one", "too short"),
        ("password1234", "too common"),
        ("830571946203", "entirely numeric"),
        ("trader@example.com", "too similar"),
    ],
)
def test_a_weak_password_is_refused(client, user, weak, reason):
    data = {"old_password": PASSWORD, "new_password1": weak, "new_password2": weak}
    assert reason in sign_in(client, user).post("/account/", data).text


def test_a_reset_link_works_once_and_still_needs_the_code(client, key, mailoutbox, settings):
    link = reset_link(client, mailoutbox)
    assert link.startswith(f"{settings.FCM_URL}/")
    assert client.post(client.get(link).url, NEW_TWICE).url == "/sign-in/"
    assert not is_signed_in(client)
    assert "no longer works" in client.get(link).text
    assert give_password(client, NEW).url == "/sign-in/code/"
    assert actions() == ["password.reset_requested", "password.reset"]
    log = str(list(AuditEntry.objects.values()))
    assert not any(secret in log for secret in (NEW, link.split("/")[-2]))
    assert not list(audit.chain_faults())


def test_a_reset_link_lasts_a_day(client, user, mailoutbox, clock):
    link = reset_link(client, mailoutbox)
    clock.shift(timedelta(hours=24, seconds=1))
    assert "no longer works" in client.get(link).text


def test_a_deactivated_user_cannot_reset(client, user, mailoutbox):
    link = reset_link(client, mailoutbox)
    operations.deactivate(actor=None, user=user)
    assert "no longer works" in client.get(link).text
    client.post("/password/reset/", {"email": user.email})
    assert sum("/password/set/" in mail.body for mail in mailoutbox) == 1


def test_a_reset_does_not_say_who_has_an_account(user, mailoutbox):
    def answer(email):
        page = Client().post("/password/reset/", {"email": email}, follow=True).text
        return re.sub(r'value="\w{64}"', "", page)

    assert answer(user.email) == answer("nobody@example.com")
    assert [mail.to for mail in mailoutbox] == [[user.email]]


def test_no_password_is_hashed_while_bids_would_wait(client, key, monkeypatch):
    depths, encode, outside = [], MD5PasswordHasher.encode, len(connection.atomic_blocks)

    def watched(*args):
        depths.append(len(connection.atomic_blocks))
        return encode(*args)

    monkeypatch.setattr(MD5PasswordHasher, "encode", watched)
    give_password(client)
    give_code(client, key)
    client.post("/account/", {"old_password": PASSWORD, **NEW_TWICE})
    operations.create_user(actor=None, username="monitor", role="monitor", password=NEW)
    assert depths == [outside] * 4
