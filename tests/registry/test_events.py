"""The event feed."""

from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from threading import Event

import pytest
from django.db import connection
from django.urls import resolve
from django.utils import timezone

from dasi.operations.cancelling import cancel_day
from dasi.operations.submitting import open_day
from fca.operations import rounds
from fcm.tasks import add_window_events
from registry import audit, events
from registry.api.public import Unknown
from registry.models import FeedEvent
from registry.notices import Draft, notify
from tests.fca import live
from tests.registry.builders import make_user
from tests.registry.test_api_client import ROOT, Api

pytestmark = pytest.mark.django_db
MINUTE = timedelta(minutes=1)


def types(prefix=""):
    return list(FeedEvent.objects.filter(type__startswith=prefix).values_list("type", flat=True))


def tell(user, *keys):
    with audit.operation() as now:
        notify(now, [Draft(user.participant_id, key, key, "") for key in keys])


def test_an_auction_can_be_followed_by_its_events_and_their_links():
    m = live.market()
    live.finalise(m)
    api = Api(m.alpha)
    found = api.get("events/")["events"]
    each_round = ["round.announced", "round.opened", "round.closed", "round.published"]
    assert [each["type"] for each in found] == [
        "auction.started",
        *each_round * m.auction.rounds.count(),
        *("auction.concluded", "auction.final", "notice.sent"),
    ]
    assert (found[5]["data"]["auction_id"], found[5]["data"]["round"]) == (m.auction.pk, 2)
    second, result, notice = (api.get(found[n]["data"]["link"][len(ROOT) :]) for n in (5, -2, -1))
    assert (second["number"], bool(result["zones"])) == (2, True)
    assert notice["subject"].endswith("the result is final")


def test_every_type_links_to_an_endpoint():
    class Ones(dict):
        def __missing__(self, key):
            return 1

    for link in events.LINKS.values():
        assert resolve(link.format_map(Ones())).func.cls is not Unknown, link


def test_a_round_that_opens_and_closes_by_the_clock_says_so_once_with_its_own_times():
    m, start = live.market(), timezone.now() + MINUTE
    live.announce(m, opens_at=start, closes_at=start + MINUTE)
    seen = []
    for moment in (start - MINUTE / 2, start, start + MINUTE / 2, start + 2 * MINUTE):
        with live.at(moment):
            add_window_events()
            seen.append(len(types("round")))
    assert seen == [1, 2, 2, 3]
    with live.at(start + 3 * MINUTE):
        live.publish(m)
    times = dict(FeedEvent.objects.values_list("type", "at"))
    assert (times["round.opened"], times["round.closed"]) == (start, start + MINUTE)
    assert types("round")[2:] == ["round.closed", "round.published"]


def test_a_paused_round_does_not_close_and_a_missed_sweep_loses_nothing():
    m, start = live.market(), timezone.now() + MINUTE
    live.announce(m, opens_at=start, closes_at=start + MINUTE)
    first = {"actor": m.auctioneer, "auction": m.auction, "number": 1}
    with live.at(start + MINUTE / 2):
        rounds.pause_round(**first)
    with live.at(start + 5 * MINUTE):
        add_window_events()
        rounds.resume_round(**first)
    with live.at(start + 6 * MINUTE):
        live.publish(m)
    happenings = "announced opened paused resumed closed published"
    assert types("round") == [f"round.{each}" for each in happenings.split()]


def test_a_cursor_gives_each_of_ones_own_events_once_and_nobody_elses():
    alpha, beta = make_user("viewer", "Alpha"), make_user("viewer", "Beta")
    mine, theirs = Api(alpha), Api(beta)
    assert mine.get("events/?cursor=latest") == {"events": [], "cursor": "start", "more": False}
    tell(alpha, "a", "b")
    tell(beta, "hidden")
    tell(alpha, "b", "c")
    first = mine.get("events/?page_size=2")
    rest = mine.get(f"events/?cursor={first['cursor']}")
    assert (first["more"], rest["more"]) == (True, False)
    told = [each["data"]["notice_id"] for each in first["events"] + rest["events"]]
    assert [mine.get(f"notices/{each}/")["subject"] for each in told] == ["a", "b", "c"]
    idle = {"events": [], "cursor": rest["cursor"], "more": False}
    assert mine.get(f"events/?cursor={rest['cursor']}") == mine.get("events/?cursor=latest") == idle
    theirs.get(f"events/?cursor={first['cursor']}", 404)
    theirs.get(f"notices/{told[0]}/", 404)
    mine.get("events/?cursor=12", 400)
    assert Api(make_user("monitor")).get("events/")["events"] == []


@pytest.mark.django_db(transaction=True)
@pytest.mark.skipif(connection.vendor == "sqlite", reason="SQLite has one writer")
def test_no_event_commits_before_one_with_a_lower_id():
    added, may_commit = Event(), Event()

    def write(scope, slow):
        try:
            with audit.operation(scope) as now:
                events.add_public(now, "day_ahead.opened", day=scope)
                if slow:
                    added.set()
                    may_commit.wait(10)
        finally:
            connection.close()

    with ThreadPoolExecutor(2) as pool:
        slow = pool.submit(write, "first", True)
        assert added.wait(10)
        quick = pool.submit(write, "second", False)
        with pytest.raises(TimeoutError):
            quick.result(0.3)
        assert types() == []
        may_commit.set()
        slow.result(), quick.result()
    assert [each.ids["day"] for each in FeedEvent.objects.all()] == ["first", "second"]


def test_the_feed_can_be_narrowed_to_types_and_subjects():
    user = make_user("viewer", "Alpha")
    tell(user, "a")
    with audit.operation() as now:
        for each in ("day_ahead.opened", "real_time.published", "day_ahead.published"):
            events.add_public(now, each, day="2025-06-24")
    api = Api(user)
    start = api.get("events/?types=notice")["cursor"]
    for query, expected in {
        f"types=day_ahead&cursor={start}": ["day_ahead.opened", "day_ahead.published"],
        "types=day_ahead.published,notice": ["notice.sent", "day_ahead.published"],
    }.items():
        assert [each["type"] for each in api.get(f"events/?{query}")["events"]] == expected
    api.get("events/?types=day", 400)


def test_a_day_ahead_deadline_is_told_once_unless_the_day_is_cancelled():
    soon = timezone.localdate() + timedelta(days=5)
    cancel_day(actor=None, day=open_day(actor=None, day=soon), reason="A mistake")
    day = open_day(actor=None, day=soon + timedelta(days=1))
    seen = []
    for moment in (day.deadline - MINUTE, day.deadline, day.deadline + MINUTE):
        with live.at(moment):
            add_window_events()
        seen.append(len(types("day_ahead.closed")))
    assert seen == [0, 1, 1]
    with live.at(day.deadline + MINUTE), audit.operation() as now:
        events.add_window_change(now, "day_ahead.published", day.timing, day.ids)
    closed = FeedEvent.objects.get(type="day_ahead.closed")
    assert (closed.at, closed.ids) == (day.deadline, {"day": str(day.day)})
