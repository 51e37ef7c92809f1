"""Tokens, scopes and rate limits."""

from datetime import timedelta
from unittest.mock import patch

import pytest
import time_machine
from django.utils import timezone
from knox.models import AuthToken

from registry.models import TokenGrant, User
from tests.registry.builders import make_user, sign_in
from tests.registry.test_api_client import Api

pytestmark = pytest.mark.django_db


@pytest.fixture
def api():
    return Api(make_user("bidder", "Alpha"))


def test_a_token_is_checked_in_one_query(api, django_assert_num_queries):
    with django_assert_num_queries(1):
        response = api.send("get", "me/")
    me = response.json()
    assert (me["participant"], me["role"], me["token"]["scope"]) == ("Alpha", "bidder", "write")
    assert "no-store" in response["Cache-Control"]


@pytest.mark.parametrize(
    "spoil",
    [
        lambda: TokenGrant.objects.all().delete(),
        lambda: AuthToken.objects.all().delete(),
        lambda: AuthToken.objects.update(expiry=timezone.now()),
        lambda: User.objects.update(is_active=False),
    ],
    ids=["no grant", "revoked", "expired", "inactive user"],
)
def test_a_spoilt_token_is_refused(api, spoil):
    api.get("me/")
    spoil()
    response = api.send("get", "me/")
    assert (response.status_code, response["WWW-Authenticate"]) == (401, "Bearer")


@pytest.mark.parametrize("header", ["", "Bearer", "Bearer é\0", "Token {}", "Bearer {}0", "{}"])
def test_only_a_whole_bearer_token_will_do(api, header):
    api.token = header.format(api.token.split()[1])
    assert api.get("me/", 401)["code"] == "unauthenticated"


def test_a_token_need_not_expire(api):
    AuthToken.objects.update(expiry=None)
    assert api.get("me/")["token"]["expires_at"] is None


def test_a_session_is_not_enough(client):
    assert sign_in(client, make_user("auctioneer")).get("/api/v1/me/").status_code == 401


def test_a_read_token_cannot_write():
    api = Api(make_user("auctioneer"), scope="read")
    new = {"name": "Practice", "period": 2018, "is_mock": True}
    assert api.post("auctions/", new, 403)["code"] == "read_only_token"
    assert api.items("auctions/") == []


def test_each_user_has_a_rate_limit(api, settings):
    settings.FCM_RATE_LIMITS = settings.FCM_RATE_LIMITS | {"api": (2, 60)}
    other = Api(make_user("monitor"))
    with time_machine.travel(timezone.now().replace(second=45), tick=False) as clock:
        answers = [api.send("get", "me/") for _ in range(3)]
        assert [each.status_code for each in answers] == [200, 200, 429]
        assert answers[-1]["Retry-After"] == "15"
        other.get("me/")
        clock.shift(timedelta(seconds=15))
        api.get("me/")


def test_bad_tokens_are_limited_without_shutting_out_good_ones(api, settings):
    settings.FCM_RATE_LIMITS = settings.FCM_RATE_LIMITS | {"bad tokens": (2, 60)}
    good, api.token = api.token, "Bearer mistyped"
    with time_machine.travel(timezone.now(), tick=False):
        assert [api.send("get", "me/").status_code for _ in range(3)] == [401, 401, 429]
        api.token = good
        api.get("me/")


def test_a_cache_that_is_down_refuses_nobody(api):
    with patch("registry.rate_limits.cache") as cache:
        cache.count.side_effect = ConnectionError
        assert api.get("me/")["participant"] == "Alpha"
