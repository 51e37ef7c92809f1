"""What a reset takes away, recovery codes, and mending an invitation."""

import re

import pytest
from django.contrib.sessions.models import Session
from django.core.management import call_command
from django.test import Client
from django_otp.plugins.otp_static.models import StaticToken

from market.faults import Refusal
from registry import audit, outbox
from registry.accounts import operations
from registry.accounts.links import set_password_link
from registry.models import Notice, User
from tests.registry.builders import PASSWORD, make_user, sign_in, token_for
from tests.registry.test_accounts_management import INVITATION, follow_link
from tests.registry.test_accounts_sign_in import (
    NEW_TWICE,
    give_code,
    give_password,
    is_signed_in,
    shown_key,
)

pytestmark = pytest.mark.django_db


@pytest.fixture
def user():
    return make_user("bidder", "North", "Trader")


@pytest.fixture
def office():
    return sign_in(Client(), make_user("administrator", "North"))


def works(link):
    return "Set your password</h1>" in Client().get(link, follow=True).text


def opens_api(token):
    return Client().get("/api/v1/me/", headers={"Authorization": token}).status_code == 200


def codes_on(page):
    return re.findall(r"<li><code>([^<]+)", page.text)


def recovers(code):
    give_password(client := Client())
    client.post("/sign-in/code/", {"code": code})
    return is_signed_in(client)


def own_post(user, address, **values):
    return sign_in(Client(), user).post(address, values)


RESETS = {
    "link": lambda user, office: follow_link(set_password_link(user)),
    "change": lambda user, office: own_post(user, "/account/", old_password=PASSWORD, **NEW_TWICE),
    "replace": lambda user, office: own_post(
        user, "/account/authenticator/", password=PASSWORD, replace="yes"
    ),
    "authenticator": lambda user, office: office.post(f"/users/{user.pk}/reset-factor/"),
    "command": lambda user, office: call_command("create_user", "Trader", "--reset"),
    "reactivation": lambda user, office: [
        office.post(f"/users/{user.pk}/{step}/") for step in ("deactivate", "reactivate")
    ],
}


@pytest.mark.parametrize("road", RESETS)
def test_every_reset_ends_tokens_sessions_and_links(user, office, road):
    browser, token = sign_in(Client(), user), token_for(user)
    link = set_password_link(user)
    assert (is_signed_in(browser), opens_api(token), works(link)) == (True, True, True)
    RESETS[road](user, office)
    assert (is_signed_in(browser), opens_api(token), works(link)) == (False, False, False)


def test_a_routine_change_of_password_can_keep_the_tokens(user):
    token = token_for(user)
    answer = own_post(user, "/account/", old_password=PASSWORD, keep_tokens="on", **NEW_TWICE)
    assert answer.status_code == 302
    assert opens_api(token)


def test_enrolling_gives_codes_that_work_once_and_are_not_stored(client, user):
    give_password(client)
    codes = codes_on(give_code(client, shown_key(client), "/sign-in/enrol/"))
    assert len(set(codes)) == 10
    stored = list(StaticToken.objects.values_list("token", flat=True))
    assert not {code.replace("-", "") for code in codes} & set(stored)
    assert [recovers(code) for code in (codes[0], codes[0], codes[1].upper())] == [
        True,
        False,
        True,
    ]
    assert not recovers(stored[-1])
    assert Notice.objects.filter(subject__endswith="signed in with a recovery code").count() == 2


def test_new_codes_take_the_password_and_end_the_old(user):
    assert not codes_on(own_post(user, "/account/authenticator/", password="wrong"))
    old, new = (
        codes_on(own_post(user, "/account/authenticator/", password=PASSWORD)) for _ in "12"
    )
    assert (recovers(old[0]), recovers(new[0])) == (False, True)


def test_a_lost_authenticator_is_replaced_with_no_help(client, user):
    codes = codes_on(own_post(user, "/account/authenticator/", password=PASSWORD))
    give_password(client)
    client.post("/sign-in/code/", {"code": codes[0]})
    client.post("/account/authenticator/", {"password": PASSWORD, "replace": "yes"})
    give_code(client, shown_key(client), "/sign-in/enrol/")
    assert is_signed_in(client)
    assert not recovers(codes[1])


def test_following_a_link_leaves_it_out_of_the_database(client, user):
    link = set_password_link(user)
    assert "Set your password</h1>" in client.get(link, follow=True).text
    assert link.split("/")[-2] not in str([each.get_decoded() for each in Session.objects.all()])


@pytest.mark.parametrize("who", ["x", "_w", "OTk5OTk5OTk5OTk5OTk5OTk5OTk5OTk5OTk5"])
def test_a_mangled_link_is_only_a_dead_one(client, who):
    assert "no longer works" in client.get(f"/password/set/{who}/a-b/").text


def shown_link(page):
    return re.search(r'id="link">([^<]+)', page.text)[1]


def test_an_invitation_is_sent_again_and_its_first_link_ends(office, user):
    first = shown_link(office.post("/users/", INVITATION))
    second = shown_link(office.post(f"/users/{User.objects.get(username='desk').pk}/invite/"))
    assert (works(first), works(second)) == (False, True)
    assert "has set a password" in office.post(f"/users/{user.pk}/invite/", follow=True).text


def test_a_corrected_invitation_sends_nothing_more_to_the_wrong_address(office, mailoutbox):
    first = shown_link(office.post("/users/", INVITATION))
    invited = User.objects.get(username="desk")
    office.post(f"/users/{invited.pk}/address/", {"email": "right@example.com"})
    outbox.send_waiting()
    assert not any(INVITATION["email"] in mail.to for mail in mailoutbox)
    [invitation] = (mail for mail in mailoutbox if "/password/set/" in mail.body)
    assert invitation.to == ["right@example.com"]
    assert (works(first), works(re.search(r"http\S+", invitation.body)[0])) == (False, True)


def test_reactivating_revives_no_link_whichever_release_deactivated(office):
    link = shown_link(office.post("/users/", INVITATION))
    User.objects.filter(username="desk").update(is_active=False)
    call_command("create_user", "desk", "--reactivate")
    assert not works(link)
    assert not list(audit.chain_faults())


@pytest.mark.parametrize(
    ("address", "reason"),
    [
        ("desk@example.com\u200e", r"Character 17 .* \(U\+200E LEFT-TO-RIGHT MARK\)"),
        ("desk@exam\u200bple.com", "U\\+200B"),
        ("desk@\u05d0a.example", "not a valid email"),
        ("", "not a valid email"),
    ],
)
def test_an_address_that_cannot_be_mailed_is_refused(user, address, reason):
    with pytest.raises(Refusal, match=reason):
        call_command("create_user", "Trader", f"--change-email={address}")
    with pytest.raises(Refusal, match=reason):
        operations.create_user(actor=None, username="d", role="monitor", email=address or "d")
