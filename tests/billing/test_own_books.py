"""A participant's own case and the pool's totals, as the server publishes them."""

from dataclasses import replace

import pytest
from django.urls import reverse

from billing.loaders import own_books
from billing.loaders.replay import replay
from billing.output.own_books import RETRY_SECONDS
from registry import background
from registry.cases import REGISTERED
from tests.billing import live
from tests.billing.shadowing import download, settle, shadow_settle, statement_of
from tests.fcm.walk import client_of

pytestmark = pytest.mark.django_db
ROUTES = [
    api + name for api in ("", "api-") for name in ("statement-case", "statement-pool-totals")
]


def get(user, route, run, owner=None):
    return client_of(user).get(reverse(route, args=[run.pk, (owner or user).participant_id]))


def test_each_version_downloads_as_it_was_billed_and_only_once_it_is():
    m = live.market()
    first = live.run(m)
    assert {get(m.alpha, route, first).status_code for route in ROUTES} == {404}
    live.issue(m, first)
    live.load(m, availability=live.CORRECTED)
    live.issue(m, second := live.run(m))
    assert "AVAILABILITY_PENALTY" in shadow_settle(first) - shadow_settle(second)
    assert {get(m.beta, route, first, m.alpha).status_code for route in ROUTES} == {404}
    page = get(m.alpha, "statement", first).text
    assert all(each in page for each in ("fcm settle_capacity", '/case/"', '/pool-totals/"'))
    case, totals, api_case, api_totals = (get(m.alpha, each, first) for each in ROUTES)
    assert "alpha-capacity-2018-07-v1-case.zip" in case["Content-Disposition"]
    assert case.getvalue()[:2] == api_case.getvalue()[:2] == b"PK"
    assert totals.text == api_totals.text == download(statement_of(first, "Gamma"))["pool_totals"]


def test_a_run_without_totals_says_so_and_guesses_no_share():
    m = live.market()
    live.issue(m, run := live.run(m))
    statement = statement_of(run, "Gamma")
    del statement.run.details["pool_totals"]
    assert replay(statement.run).changes == []
    result = settle(run, download(statement))
    assert "LOAD_CHARGE" in result["not_computed"]
    assert not result["lines"]


def test_a_replay_finds_a_pool_total_that_it_does_not_give(monkeypatch):
    m = live.market()
    on_server = REGISTERED["capacity"]

    def finish(*given):
        outcome = on_server.calculator.finish(*given)
        return replace(
            outcome, pool_totals=outcome.pool_totals.rstrip().rpartition(",")[0] + ",7\n"
        )

    with monkeypatch.context() as patch:
        wrong = on_server._replace(calculator=replace(on_server.calculator, finish=finish))
        patch.setitem(REGISTERED, "capacity", wrong)
        run = live.run(m)
    [(figure, stored, _)] = replay(run).changes
    assert (figure.startswith("the pool's "), stored) == (True, "7")


def test_one_case_is_made_at_a_time_and_none_past_the_limit(monkeypatch):
    m = live.market()
    live.issue(m, run := live.run(m))
    with background.lease("own books of capacity"):
        page, api = (get(m.alpha, route, run) for route in ROUTES[::2])
    assert (page.status_code, api.status_code, api["Retry-After"]) == (429, 429, str(RETRY_SECONDS))
    monkeypatch.setattr(own_books, "MOST_BYTES", 100)
    page, api = (get(m.alpha, route, run) for route in ROUTES[::2])
    assert (page.url, api.status_code) == (
        reverse("statement", args=[run.pk, m.alpha.participant_id]),
        409,
    )
    assert "too large" in api.text
