"""A bidder's poll is answered from its cookie, until something changes or a minute passes."""

from collections import Counter
from datetime import timedelta

import pytest
import time_machine
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from fca.operations.rounds import post_announcement
from fca.operations.schedule import keep_schedule
from fca.queries import auctions
from fca.views.pulse import Reloads
from registry import audit
from registry.notices import Draft, notify
from tests.fca import live
from tests.registry.builders import sign_in

pytestmark = pytest.mark.django_db


@pytest.fixture
def m():
    auctions._recent_state.cache_clear()
    with time_machine.travel(timezone.now(), tick=False) as clock:
        m = live.market()
        live.announce(m)
        m.clock, m.client = clock, sign_in(Client(), m.alpha)
        m.version = auctions.pulse(m.alpha, m.auction).version
        assert (poll(m), poll(m)) == (204, 204)
        yield m


def poll(m, client=None):
    address = reverse("pulse", args=[m.auction.pk])
    return (client or m.client).get(address, {"version": m.version}).status_code


def test_a_poll_that_finds_nothing_new_makes_no_query(m, django_assert_num_queries):
    with django_assert_num_queries(0):
        assert poll(m) == 204


def tell(m, user):
    with audit.operation() as now:
        notify(now, [Draft(user.participant_id, f"{m.auction.subject} test", "News", "")])


def remind(m):
    m.clock.move_to(m.auction.rounds.last().closes_at - timedelta(seconds=5))
    keep_schedule()
    assert auctions.notices_in(m.alpha, m.auction).filter(subject__endswith="closes soon").exists()


CHANGES = {
    "the closing reminder": (remind, 204),
    "a close": (live.close, 200),
    "an announcement": (
        lambda m: post_announcement(actor=m.auctioneer, auction=m.auction, text="Hello"),
        200,
    ),
    "its own notice": (lambda m: tell(m, m.alpha), 200),
    "a rival's notice": (lambda m: tell(m, m.beta), 204),
    "a rival's bid": (lambda m: live.bid(m, m.beta), 204),
}


@pytest.mark.parametrize("name", CHANGES)
def test_a_change_shows_within_half_a_second_if_it_is_the_bidder_s_business(m, name):
    change, status = CHANGES[name]
    change(m)
    m.clock.shift(timedelta(seconds=0.5))
    assert poll(m) == status


def test_reloads_are_spaced_out_only_while_many_pages_need_one():
    reloads = Reloads()
    waits = [reloads.delay(100.0) for _ in range(400)]
    assert waits[:3] == pytest.approx([0, 0.1, 0.2])
    assert 29 < max(waits) <= 30
    assert max(Counter(map(int, waits)).values()) <= 21
    assert reloads.delay(131.0) == 0


def test_a_changed_poll_says_when_to_reload(m):
    live.close(m)
    m.clock.shift(timedelta(seconds=0.5))
    answer = m.client.get(reverse("pulse", args=[m.auction.pk]), {"version": m.version})
    assert 0 <= float(answer["Reload-After"]) <= 30


def test_the_cookie_serves_no_other_sign_in(m):
    stranger = Client()
    stranger.cookies["pulse"] = m.client.cookies["pulse"].value
    assert poll(m, stranger) == 302


def test_a_lapsed_sign_in_is_found_within_a_minute(m):
    m.client.session.delete()
    m.clock.shift(timedelta(seconds=61))
    assert poll(m) == 302
