"""A participant's own case and the pool's totals, as the server publishes them."""

import socket
from dataclasses import replace

import pytest
import time_machine
from django.urls import reverse
from django.utils import timezone

from billing.api.files import RETRY_SECONDS
from billing.loaders import own_books
from billing.loaders.replay import replay
from billing.models import CaseDownload
from billing.operations import case_downloads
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
    get(m.alpha, ROUTES[0], first)
    case_downloads.make_next()
    case, totals, api_case, api_totals = (get(m.alpha, each, first) for each in ROUTES)
    assert "alpha-capacity-2018-07-v1-case.zip" in case["Content-Disposition"]
    assert case.getvalue()[:2] == api_case.getvalue()[:2] == b"PK"
    assert totals.text == api_totals.text == download(statement_of(first, "Gamma"))["pool_totals"]


def test_a_run_without_totals_says_so_and_guesses_no_share(monkeypatch):
    m = live.market()
    live.issue(m, run := live.run(m))
    statement = statement_of(run, "Gamma")
    del statement.run.details["pool_totals"]
    assert replay(statement.run).changes == []
    monkeypatch.setattr(own_books, "pool_totals_of", lambda run: None)
    result = settle(run, download(statement))
    assert "LOAD_CHARGE" in result["not_computed"]
    assert not result["lines"]
    named = get(m.gamma, "statement", run).text.partition("listed as not computed: ")[2]
    assert statement.calculator.codes["LOAD_CHARGE"].label in named.partition("</p>")[0]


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


def test_a_request_only_queues_a_case_and_a_worker_makes_it_once(monkeypatch):
    m, made = live.market(), []
    live.issue(m, first := live.run(m))
    live.load(m, availability=live.CORRECTED)
    live.issue(m, second := live.run(m))

    def own_case(run, name):
        made.append((run, name))
        return own_books.own_case(run, name)

    monkeypatch.setattr(case_downloads, "own_case", own_case)
    page, api = (get(m.alpha, route, first) for route in ROUTES[::2])
    assert (page.status_code, api.status_code, api["Retry-After"]) == (302, 429, str(RETRY_SECONDS))
    assert "The case is being made" in get(m.alpha, "statement", first).text
    # Alpha's second request takes no place ahead of Beta's first.
    assert {get(user, ROUTES[2], second).status_code for user in (m.alpha, m.beta)} == {429}
    assert "Another of your cases" in get(m.alpha, "statement", second).text
    with background.lease(f"cases on {socket.gethostname()}"):
        case_downloads.make_next()
    assert made == []
    case_downloads.make_next()
    assert [get(m.alpha, route, first).status_code for route in ROUTES[::2]] == [200, 200]
    page = get(m.alpha, "statement", first).text
    assert ("The case is ready" in page, "not computed" in page) == (True, False)
    case_downloads.make_next()
    assert made == [(first, "Alpha"), (second, "Beta")]

    case_downloads.forget_old_cases()
    assert CaseDownload.objects.count() == 2
    with time_machine.travel(timezone.now() + case_downloads.LIFE):
        case_downloads.forget_old_cases()
    assert not CaseDownload.objects.exists()


@pytest.mark.parametrize(
    ("module", "limit", "told"),
    [(own_books, "MOST_BYTES", "too large"), (background, "MOST_ATTEMPTS", "interrupted")],
)
def test_a_case_that_cannot_be_made_says_why_and_may_be_asked_for_again(
    monkeypatch, module, limit, told
):
    m = live.market()
    live.issue(m, run := live.run(m))
    get(m.alpha, ROUTES[2], run)
    monkeypatch.setattr(module, limit, 0)
    case_downloads.make_next()
    assert told in get(m.alpha, "statement", run).text
    refused, again = (get(m.alpha, ROUTES[2], run) for _ in range(2))
    assert (refused.status_code, told in refused.text, again.status_code) == (409, True, 429)
