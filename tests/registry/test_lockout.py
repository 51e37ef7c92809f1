"""A guesser is slowed, the owner is not, and what was typed is not kept."""

import json
from datetime import UTC, datetime
from importlib import import_module
from types import SimpleNamespace

import pytest
import time_machine
from axes.models import AccessAttempt
from django.apps import apps
from django.core.management import call_command
from django.db import connection
from django.test import Client
from django_otp.plugins.otp_totp.models import TOTPDevice

from registry.accounts import operations
from registry.models import AuditEntry, User
from tests.registry.builders import make_user
from tests.registry.test_accounts_sign_in import (
    NEW,
    NEW_TWICE,
    give_code,
    give_password,
    is_signed_in,
    reset_link,
)

pytestmark = pytest.mark.django_db
OFFICE, HOTEL, GUESSER = "198.51.100.1", "198.51.100.2", "203.0.113.1"


@pytest.fixture(autouse=True)
def clock():
    with time_machine.travel(datetime(2026, 2, 2, 14, tzinfo=UTC), tick=False) as traveller:
        yield traveller


@pytest.fixture
def key():
    user = make_user("bidder", "North", "Trader")
    return TOTPDevice.objects.create(user=user, name="app", key="ab" * 20).bin_key


@pytest.fixture
def laptop(key, clock):
    """A browser in which the owner has signed in before, at the office."""
    client = Client(REMOTE_ADDR=OFFICE)
    assert gets_in(client, key)
    client.post("/sign-out/")
    clock.shift(60)
    return client


def gets_in(client, key):
    give_password(client)
    give_code(client, key)
    return is_signed_in(client)


def at(address):
    return Client(REMOTE_ADDR=address)


def guess_from_many(addresses, name="Trader"):
    return [give_password(at(f"192.0.2.{n}"), "wrong", name).status_code for n in addresses]


def guesses_checked():
    return AuditEntry.objects.filter(action="user.sign_in_failed").count()


def test_one_address_is_locked_in_any_letter_case_for_a_while_and_no_other_is(key, clock):
    for name in ["trader", "TRADER", "Trader", "tRader", "tradeR"]:
        answer = give_password(at(GUESSER), "wrong", name)
    assert (answer.status_code, answer["Retry-After"]) == (429, "900")
    assert gets_in(at(HOTEL), key)
    clock.shift(14 * 60)
    assert "This account is locked" in give_password(at(GUESSER)).text
    assert guesses_checked() == 5
    clock.shift(61)
    assert give_password(at(GUESSER)).url == "/sign-in/code/"


def test_a_guesser_at_the_owners_own_address_leaves_its_browser_alone(laptop, key, settings):
    settings.FCM_RATE_LIMITS = settings.FCM_RATE_LIMITS | {"failures": (8, 60)}
    assert [give_password(at(OFFICE), "wrong").status_code for _ in range(12)][4:] == [429] * 8
    assert gets_in(laptop, key)
    assert give_password(at(OFFICE)).status_code == 429


def test_many_addresses_get_fifty_guesses_and_the_owner_still_gets_in(
    laptop, key, clock, mailoutbox
):
    assert guess_from_many(range(30)) == [200] * 19 + [429] * 11
    assert gets_in(at(HOTEL), key), "a new address still has one try"
    guess_from_many(range(55))
    assert guesses_checked() == 50
    stranger = at(GUESSER)
    assert give_password(stranger).status_code == 429

    clock.shift(30)
    laptop.defaults["REMOTE_ADDR"] = "192.0.2.1"
    assert gets_in(laptop, key)
    clock.shift(30)
    assert gets_in(at(OFFICE), key)
    stranger.post(stranger.get(reset_link(stranger, mailoutbox)).url, NEW_TWICE)
    assert give_password(stranger, NEW).url == "/sign-in/code/"


def test_whoever_has_the_password_gets_five_codes_from_all_addresses(laptop, key):
    for number in range(12):
        give_password(thief := at(f"192.0.2.{number}"))
        give_code(thief, b"other")
    assert guesses_checked() == 5
    assert give_code(thief, key).status_code == 429
    assert gets_in(laptop, key)


def test_a_known_browser_has_its_own_limit_and_is_forgotten_with_the_password(laptop):
    assert [give_password(laptop, "wrong").status_code for _ in range(5)] == [200] * 4 + [429]
    operations.set_password(actor=None, user=User.objects.get(), password=NEW)
    give_password(laptop, "wrong")
    counted = AccessAttempt.objects.values_list("username", "failures_since_start")
    assert dict(counted) == {"trader known": 5, "trader": 1}


def test_an_unknown_name_locks_as_a_real_one_does(key):
    assert guess_from_many(range(22), "nobody") == guess_from_many(range(22))


def test_a_mistyped_name_is_kept_nowhere(key, capsys, caplog):
    caplog.set_level("DEBUG")
    for _ in range(6):
        give_password(Client(), "Trader", "Hunter2-Secret")
    call_command("dumpdata")
    written = capsys.readouterr()
    assert any(row["model"] == "axes.accessattempt" for row in json.loads(written.out))
    assert "hunter2" not in (written.out + written.err + caplog.text).lower()


def test_upgrading_deletes_the_names_that_were_kept():
    AccessAttempt.objects.create(username="hunter2-secret", failures_since_start=1)
    migration = import_module("registry.migrations.0016_queue_notices_and_forget_names")
    editor = SimpleNamespace(connection=connection, execute=connection.cursor().execute)
    migration.forget_failed_sign_ins(apps, editor)
    assert not AccessAttempt.objects.exists()
