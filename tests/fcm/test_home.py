"""What needs attention, for each role, as an auction goes by."""

from datetime import timedelta

import pytest
from django.test import Client
from django.utils import timezone

from fca.operations import finalising, rounds
from fca.operations.preparing import start_auction
from registry.pages.attention import Item, gather
from tests.fca import live
from tests.registry.builders import make_user, sign_in, token_for


def home(user):
    return sign_in(Client(), user).get("/")


def listed(user, part="duties"):
    return [each.text for each in home(user).context[part]]


def test_the_most_urgent_comes_first():
    now, hour = timezone.now(), timedelta(hours=1)
    items = [
        Item("overdue", "", "", now - hour),
        Item("today", "", "", now + hour),
        Item("undated", "", ""),
        Item("next week", "", "", now + 170 * hour),
        Item("optional", "", "", now + hour / 2, is_optional=True),
        Item("another's option", "", "", now + hour / 5, is_optional=True, is_news=True),
        Item("news", "", "", now + hour / 4, is_news=True),
    ]
    assert gather([lambda user, now: reversed(items)], None, now) == items


def test_each_role_is_told_its_next_step_through_an_auction(db):
    m = live.market(start=False)
    viewer = make_user("viewer", "Alpha")
    assert listed(m.auctioneer) == ["Check the terms and start the auction"]
    assert "Nothing needs your attention now" in home(m.alpha).text

    m.auction = start_auction(actor=m.auctioneer, auction=m.auction)
    assert listed(m.auctioneer) == ["Announce round 1"]
    live.proxy(m, m.beta, PEAKER=[("9", 0)])
    first = live.announce(m)
    [duty] = home(m.alpha).context["duties"]
    assert (duty.text, duty.due) == ("Bid, or confirm no changes, in round 1", first.closes_at)
    assert (listed(m.beta), listed(m.beta, "options")) == (
        [],
        ["Your proxy curves will bid in round 1"],
    )
    assert (listed(viewer), listed(viewer, "news")) == ([], ["Round 1 is open"])
    live.bid(m, m.alpha)
    assert listed(m.alpha) == []

    rounds.pause_round(actor=m.auctioneer, auction=m.auction, number=1)
    assert listed(m.auctioneer) == ["Round 1 is paused: resume it"]
    rounds.resume_round(actor=m.auctioneer, auction=m.auction, number=1)
    live.close(m)
    assert listed(m.auctioneer) == ["Round 1 has closed: preview and publish it"]
    assert listed(m.reviewer) == ["Round 1 has closed: review its de-list bids for reliability"]
    assert listed(m.monitor, "options") == ["Round 1 has closed: read its bids"]

    live.publish(m)
    live.play_out(m)
    assert (listed(m.auctioneer), listed(m.reviewer)) == (["Check and propose the result"], [])
    finalising.propose_result(actor=m.auctioneer, auction=m.auction)
    assert (listed(m.auctioneer), listed(m.reviewer)) == ([], ["Approve the result"])
    finalising.approve_result(actor=m.reviewer, auction=m.auction)
    assert listed(m.reviewer) == []
    assert listed(m.auctioneer, "options") == ["See what carries over to 2019/20, and open it"]
    assert "the result is final" in home(m.alpha).text


@pytest.mark.one_database
def test_an_administrator_is_told_of_a_colleague_who_is_locked_out(db, client):
    administrator, colleague = make_user("administrator", "Alpha"), make_user("bidder", "Alpha")
    for _ in range(5):
        client.post("/sign-in/", {"username": colleague.username, "password": "wrong"})
    assert listed(administrator) == ["1 colleague is locked out"]
    assert listed(make_user("administrator", "Beta")) == []


def test_a_token_that_is_about_to_expire_is_its_owner_s_to_replace(db):
    owner = make_user("bidder", "Alpha")
    token_for(owner)
    for days, expected in ((15, []), (13, ["Replace the API token “test” before it expires"])):
        owner.auth_token_set.update(expiry=timezone.now() + timedelta(days=days))
        assert listed(owner, "options") == expected
    assert listed(make_user("viewer", "Alpha"), "options") == []
