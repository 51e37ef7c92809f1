"""What a bidder is told is true: of a mock, of staying silent, and of a replaced receipt."""

from datetime import timedelta

import pytest
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from fca.operations import preparing
from fca.operations.schedule import keep_schedule
from fca.queries.receipts import replaced_submissions
from fca.views.attention import needs_attention
from registry.models import Notice
from tests.fca.live import FLEET, announce, at, bid, close, finalise, market, proxy, publish
from tests.registry.builders import api_results, sign_in

pytestmark = pytest.mark.django_db


def get(user, name, *args, **query):
    return sign_in(Client(), user).get(reverse(name, args=args), query)


def reminders(closing):
    with at(closing.closes_at - timedelta(minutes=1)):
        keep_schedule()
    found = Notice.objects.filter(key=f"{closing} reminder")
    return {each.participant.name: each for each in found}


def mock(m):
    auction = preparing.create_auction(actor=m.auctioneer, name="FCA 9", period=2018, is_mock=True)
    auction.players.set([m.beta.participant])
    m.auction = preparing.start_auction(actor=m.auctioneer, auction=auction)


def test_a_mock_says_so_in_notices_at_home_in_search_and_in_its_report():
    m = market(start=False)
    mock(m)
    assert reminders(announce(m))["Beta"].subject == "[Mock] FCA 9: round 1 closes soon"
    assert [each.about for each in needs_attention(m.beta, timezone.now())] == ["[Mock] FCA 9"]
    assert "[Mock] FCA 9" in get(m.beta, "search", q="FCA").text
    finalise(m)
    assert all(each.subject.startswith("[Mock] ") for each in Notice.objects.all())
    report = get(m.auctioneer, "console-report", m.auction.pk)
    assert "<h1>Mock auction: FCA 9</h1>" in report.getvalue().decode()
    assert "Forward Capacity Auction 9" not in report.getvalue().decode()
    assert 'filename="mock-auction-' in report["Content-Disposition"]


@pytest.mark.parametrize("cause", ["proxy", "floor", "de-list bid"])
def test_the_reminder_names_what_leaves_if_the_bidder_is_silent(cause):
    """The first round runs from $16 to $12. Alpha is awaited for WIND, and Beta for PEAKER."""
    floor = " offer_floor=13" if cause == "floor" else ""
    fleet = [*FLEET[:2], FLEET[2] + floor, FLEET[3], "WIND Alpha ROP generator new 5"]
    m = market(fleet, ["OLD static 13 0"] if cause == "de-list bid" else [])
    if cause == "proxy":
        proxy(m, m.alpha, SOLAR=[(13, 40)])
    sent = reminders(announce(m))
    assert f"from: {'OLD' if cause == 'de-list bid' else 'SOLAR'}." in sent["Alpha"].body
    assert "keep their quantities" not in sent["Alpha"].body
    assert "keep their quantities" in sent["Beta"].body


def test_the_reminder_leaves_out_what_leaves_in_a_later_round():
    m = market([*FLEET, "WIND Alpha ROP generator new 5"], ["OLD static 9 0"])
    proxy(m, m.alpha, SOLAR=[(9, 40)])
    assert "keep their quantities" in reminders(announce(m))["Alpha"].body


def test_a_replaced_receipt_says_so_and_names_the_one_that_counts():
    m = market([*FLEET, "WIND Alpha ROP generator new 5"])
    announce(m)
    old_proxy, new_proxy = (proxy(m, m.alpha, SOLAR=[(price, 40)]) for price in (9, 7))
    first = bid(m, m.alpha, SOLAR=[(13, 70)])
    second = bid(m, m.alpha, SOLAR=[(13, 60)], WIND=[])
    third = bid(m, m.alpha, SOLAR=[(13, 50)])
    bid(m, m.alpha)
    close(m)
    publish(m)
    announce(m)
    bid(m, m.alpha, SOLAR=[(11, 45)])

    found = replaced_submissions(m.alpha, m.auction, [old_proxy, first])
    assert {pk: (each.is_whole, each.by) for pk, each in found.items()} == {
        old_proxy.pk: (True, [new_proxy.pk]),
        first.pk: (True, [third.pk]),
        second.pk: (False, [third.pk]),
    }
    pages = [get(m.alpha, "receipt", m.auction.pk, each.pk).text for each in (first, second, third)]
    assert f">receipt {third.pk}</a>" in pages[0]
    assert "For SOLAR, this has been replaced" in pages[1]
    assert "has been replaced" not in pages[2]
    listed = get(m.alpha, "submissions", m.auction.pk).text
    assert (listed.count(">Replaced<"), listed.count(">Partly replaced<")) == (2, 1)
    _, rows = get(m.alpha, "submissions", m.auction.pk, export="csv").text.split("\n", 1)
    assert (rows.count(",Replaced,"), rows.count(",Partly replaced,")) == (2, 1)
    listed = api_results(m.alpha, f"auctions/{m.auction.pk}/submissions/")
    replaced = {each["id"]: each["replaced"] for each in listed}
    assert replaced[second.pk] == {"whole": False, "names": ["SOLAR"], "by": [third.pk]}
    assert replaced[third.pk] is None


def test_a_person_s_first_submission_replaces_the_simulated_bidder_s():
    m = market(start=False)
    mock(m)
    simulated = m.auction.submissions.get(participant=m.alpha.participant)
    assert not replaced_submissions(m.alpha, m.auction, [simulated])
    announce(m)
    own = bid(m, m.alpha)
    assert replaced_submissions(m.alpha, m.auction, [simulated])[simulated.pk].by == [own.pk]
