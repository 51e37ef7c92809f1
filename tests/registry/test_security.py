"""Headers, limits and the settings that the environment gives."""

import json
import os
import stat
import subprocess
import sys
from datetime import UTC, datetime
from pathlib import Path
from unittest.mock import patch

import pytest
import time_machine
from django.contrib.auth.decorators import login_not_required
from django.http import HttpResponse
from django.test import Client
from django.urls import include, path
from redis import RedisError

from fcm.management.commands.serve import Command as Serve
from registry.rate_limits import client_address
from tests.registry.builders import PASSWORD, make_user, sign_in

pytestmark = pytest.mark.django_db
ROOT = Path(__file__).parents[2]


def plain(request):
    return HttpResponse("plain")


@login_not_required
def broken(request):
    raise RuntimeError("a private detail")


class Urls:
    urlpatterns = [
        path("plain/", plain),
        path("api/plain/", plain),
        path("broken/", broken),
        path("", include("fcm.urls")),
    ]


@pytest.fixture(autouse=True)
def clock(settings):
    settings.ROOT_URLCONF = Urls
    with time_machine.travel(datetime(2026, 2, 2, 14, 0, 15, tzinfo=UTC), tick=False) as traveller:
        yield traveller


@pytest.fixture
def signed_in():
    return sign_in(Client(), make_user("bidder", "North"))


@pytest.fixture
def start(tmp_path):
    """Start Python with only the given settings in its environment."""

    def start(*arguments, **variables):
        inherited = {k: v for k, v in os.environ.items() if not k.startswith(("FCM_", "DJANGO_"))}
        return subprocess.Popen(
            [sys.executable, *arguments],
            env={**inherited, "FCM_HOME": str(tmp_path), **variables},
            cwd=ROOT,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        )

    return start


def printing(*names):
    values = ", ".join(f"s.{name}" for name in names)
    return "-c", f"import json, fcm.settings.security as s; print(json.dumps([{values}]))"


@pytest.mark.parametrize(
    ("given", "linked"), [("", "http://127.0.0.1:8151"), ("http://localhost:9", None)]
)
def test_links_lead_to_the_port_that_is_served(
    start, settings, monkeypatch, tmp_path, given, linked
):
    monkeypatch.setenv("FCM_URL", given)
    monkeypatch.setattr("fcm.server.check_free", lambda *_: None)
    monkeypatch.setattr("fcm.server.serve", lambda *_: None)
    settings.FCM_URL, settings.FCM_ADDRESS_FILE = given, tmp_path / "address"
    Serve().handle(host="0.0.0.0", port=8151, processes=None)
    assert (linked or given) == settings.FCM_URL
    later, _ = start(*printing("FCM_URL")).communicate()
    assert json.loads(later) == [linked or "http://127.0.0.1:8000"]


def test_a_view_needs_a_sign_in_unless_it_is_the_apis(client):
    assert client.get("/plain/").url == "/sign-in/?next=/plain/"
    assert client.get("/api/plain/").status_code == 200


def test_a_poll_without_a_session_sends_the_whole_page_to_sign_in(client):
    headers = {"HX-Request": "true", "HX-Current-URL": "http://testserver/tokens/?page=2"}
    answer = client.get("/plain/", headers=headers)
    assert answer["HX-Redirect"] == "/sign-in/?next=/tokens/%3Fpage%3D2"
    assert (answer.status_code, answer.content) == (200, b"")


def test_a_form_sent_without_a_session_returns_to_its_page(client):
    answer = client.post("/tokens/1/revoke/", headers={"Referer": "http://testserver/tokens/"})
    assert answer.url == "/sign-in/?next=/tokens/"


def test_a_signed_in_request_costs_three_queries(signed_in, django_assert_num_queries):
    with django_assert_num_queries(3):
        assert signed_in.get("/plain/").text == "plain"


@pytest.mark.parametrize("url", ["/account/", "/tokens/", "/users/", "/nowhere/"])
def test_pages_are_never_stored_framed_or_scripted_inline(signed_in, url):
    answer = signed_in.get(url)
    assert set(answer["Content-Security-Policy"].split("; ")) == {
        "default-src 'self'",
        "base-uri 'none'",
        "form-action 'self'",
        "frame-ancestors 'none'",
        "object-src 'none'",
    }
    assert answer["Cache-Control"] == "no-store"
    assert "Sign out" in answer.text


def test_a_post_needs_its_csrf_token():
    client = sign_in(Client(enforce_csrf_checks=True), make_user("monitor"))
    for url in ("/sign-in/", "/sign-out/"):
        answer = client.post(url)
        assert answer.status_code == 403
        assert "The form has expired" in answer.text


def test_errors_have_pages_that_give_nothing_away():
    client = Client(raise_request_exception=False)
    assert "Something went wrong" in (page := client.get("/broken/").text)
    assert "private" not in page
    assert "could not be read" in client.get("/sign-in/", headers={"Host": "example.com"}).text


@pytest.mark.parametrize(
    ("content_type", "most", "stated"),
    [
        ("multipart/form-data; boundary=x", 60_000_000, "60 MB"),
        ("application/json", 2_500_000, "2.5 MB"),
    ],
)
@pytest.mark.parametrize("url", ["/plain/", "/api/plain/"])
def test_a_large_body_is_refused_by_its_stated_length(signed_in, url, content_type, most, stated):
    def send(length):
        return signed_in.generic("PUT", url, "x", content_type, CONTENT_LENGTH=str(length))

    assert send(most).status_code == 200
    assert send(most + 1).status_code == 413
    assert stated in send(most + 1).text


def test_a_form_may_have_3000_fields(signed_in):
    assert signed_in.post("/tokens/", {"a": ["1"] * 3000}).status_code == 200
    assert signed_in.post("/tokens/", {"a": ["1"] * 3001}).status_code == 400


def test_each_user_has_its_own_allowance(signed_in, settings, clock):
    settings.FCM_RATE_LIMITS = settings.FCM_RATE_LIMITS | {"user": (3, 60), "address": (1, 60)}
    assert [signed_in.get("/plain/").status_code for _ in range(4)] == [200, 200, 200, 429]
    assert signed_in.get("/plain/")["Retry-After"] == "45"
    assert sign_in(Client(), make_user("monitor")).get("/plain/").status_code == 200
    clock.shift(45)
    assert signed_in.get("/plain/").status_code == 200


def test_an_address_has_an_allowance_that_spares_the_api_and_health(client, settings):
    settings.FCM_RATE_LIMITS = settings.FCM_RATE_LIMITS | {"address": (1, 60)}
    urls = ["/sign-in/", "/sign-in/", "/api/plain/", "/healthz"]
    assert [client.get(url).status_code for url in urls] == [200, 429, 200, 200]
    assert client.get("/sign-in/", REMOTE_ADDR="192.0.2.1").status_code == 200


@pytest.mark.one_database
def test_one_address_may_sign_in_often_but_not_fail_often(client):
    def attempt(name, password):
        return client.post("/sign-in/", {"username": name, "password": password}).status_code

    names = [make_user("bidder", "North", f"desk-{number}").username for number in range(61)]
    assert {attempt(name, PASSWORD) for name in names} == {302}
    assert [attempt(name, "wrong") for name in names] == [200] * 60 + [429]


def test_one_name_may_be_tried_ten_times_a_minute(client):
    data = {"username": make_user("monitor").username, "password": PASSWORD}
    assert [client.post("/sign-in/", data).status_code for _ in range(11)] == [302] * 10 + [429]


def test_resets_are_limited_by_mailbox_and_by_address(client):
    def ask(name):
        return client.post("/password/reset/", {"email": f"{name}@example.com"}).status_code

    assert [ask("desk") for _ in range(6)] == [302] * 5 + [429]
    assert [ask(number) for number in range(5)] == [302] * 4 + [429]


def test_pages_outlive_the_cache(signed_in):
    with patch("registry.rate_limits.cache.count", side_effect=RedisError):
        assert signed_in.get("/plain/").status_code == 200


@pytest.mark.parametrize(
    ("behind_proxy", "forwarded", "address"),
    [
        (False, "192.0.2.1", "127.0.0.1"),
        (True, "192.0.2.1, 192.0.2.2", "192.0.2.2"),
        (True, "unknown", "127.0.0.1"),
    ],
)
def test_only_the_proxys_own_entry_is_believed(rf, settings, behind_proxy, forwarded, address):
    settings.FCM_BEHIND_PROXY = behind_proxy
    assert client_address(rf.get("/", headers={"X-Forwarded-For": forwarded})) == address


def test_processes_that_start_together_share_one_private_key(start, tmp_path):
    processes = [start(*printing("SECRET_KEY")) for _ in range(4)]
    keys = {json.loads(process.communicate()[0])[0] for process in processes}
    [file] = (path for path in tmp_path.rglob("*") if path.is_file())
    assert keys == {file.read_text()}
    assert stat.S_IMODE(file.stat().st_mode) == 0o600


def test_a_given_key_is_not_written_down(start, tmp_path):
    output, _ = start(*printing("SECRET_KEY"), FCM_SECRET_KEY="k" * 50).communicate()
    assert json.loads(output) == ["k" * 50]
    assert not any(path.is_file() for path in tmp_path.rglob("*"))


@pytest.mark.parametrize(
    ("given", "url", "secure"),
    [
        ("", "http://127.0.0.1:8000", False),
        ("http://[::1]:81/", "http://[::1]:81", False),
        ("https://FCM.example.com:443/", "https://fcm.example.com", True),
    ],
)
def test_the_address_decides_what_is_secure(start, given, url, secure):
    names = ["FCM_URL", "SESSION_COOKIE_SECURE", "CSRF_COOKIE_SECURE", "SECURE_SSL_REDIRECT"]
    output, _ = start(*printing(*names), FCM_URL=given).communicate()
    assert json.loads(output) == [url, secure, secure, secure]


@pytest.mark.parametrize(
    ("variable", "value"),
    [
        ("FCM_URL", "http://fcm.example.com"),
        ("FCM_URL", "fcm.example.com"),
        ("FCM_URL", "https://example.com/fcm"),
        ("FCM_URL", "https://example.com:port"),
        ("FCM_SECRET_KEY", "short"),
    ],
)
def test_an_unsafe_setting_is_refused_in_a_sentence(start, variable, value):
    process = start("manage.py", "check", **{variable: value})
    assert process.communicate()[1].startswith(f"{variable} must")
    assert process.returncode == 2


def test_plain_http_is_redirected_except_for_health(client, settings):
    settings.SECURE_SSL_REDIRECT, settings.SECURE_SSL_HOST = True, "fcm.example.com"
    assert client.get("/sign-in/").url == "https://fcm.example.com/sign-in/"
    assert client.get("/healthz").status_code == 200
    answer = client.get("/sign-in/", secure=True)
    assert "max-age=31536000" in answer["Strict-Transport-Security"]
    assert answer.cookies["csrftoken"]["httponly"]


@pytest.mark.one_database
def test_djangos_deployment_check_is_clean(start):
    arguments = ["manage.py", "check", "--deploy", "--fail-level=WARNING"]
    process = start(*arguments, FCM_URL="https://fcm.example.com")
    _, errors = process.communicate()
    assert process.returncode == 0, errors
