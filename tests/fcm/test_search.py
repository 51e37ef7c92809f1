"""The search box finds what a user may open, and gives nothing else away."""

import pytest
from django.db import transaction

from fcm.views.search import FINDERS, find
from tests.bilaterals import live as trading
from tests.fca.live import FLEET, market
from tests.fcm.test_every_route import shows
from tests.fcm.walk import client_of, scenes
from tests.registry.builders import make_user

pytestmark = pytest.mark.django_db
BROAD = ("a", "e", "1")
"""Nearly every record has one of these."""


def found(user, words):
    return {each.heading: [hit.text for hit in each.hits] for each in find(user, words)}


@pytest.mark.one_database
@pytest.mark.slow
def test_in_no_scene_does_a_search_show_or_confirm_a_secret():
    used = set()
    for scene in scenes().values():
        with transaction.atomic():
            setting = scene.build(scene.stages[0], 0)
            hidden = dict.fromkeys([setting.owner, *setting.readers], ())
            hidden |= {each.user: each.hidden for each in setting.visitors if each.user}
            for user, secrets in hidden.items():
                assert [secret for secret in secrets if find(user, secret)] == [], user
                groups = [each for words in BROAD for each in find(user, words)]
                used |= {each.heading for each in groups}
                text = str([(hit.text, hit.about) for each in groups for hit in each.hits])
                assert [secret for secret in secrets if shows(text, secret)] == [], user
                if secrets:
                    client, first = client_of(user), {each.hits[0].address for each in groups}
                    assert [a for a in first if client.get(a).status_code >= 400] == [], user
            transaction.set_rollback(True)
    assert used == set(FINDERS)


def test_a_participant_finds_its_own_resources_and_staff_find_everyone_s():
    m = market(start=False)
    assert found(m.alpha, "sOlA") == found(m.monitor, "sOlA") == {"Resources": ["SOLAR"]}
    assert found(m.beta, "SOLAR") == found(make_user("meter_reader", "Alpha"), "SOLAR") == {}
    assert found(m.monitor, "bigco") == {"Participants": ["BIGCO"]}
    assert found(m.alpha, "bigco") == {}
    # An auction that is being set up is still the ISO's own.
    assert found(m.auctioneer, f"auction {m.auction.pk}") == {"Auctions": [m.auction.name]}
    assert found(m.alpha, f"auction {m.auction.pk}") == {}


def test_only_its_parties_find_a_trade_by_number():
    m = trading.market()
    trade = trading.submit(m.alpha, trading.supply("R3", "R1", "7.654"))
    expected = {"Capacity bilaterals": [f"Trade {trade.pk}: 7.654 MW from R3 to R1"]}
    assert found(m.beta, f"Trade #{trade.pk}") == found(m.beta, "r3 r1") == expected
    assert found(m.gamma, f"trade {trade.pk}") == found(m.gamma, "r3 r1") == {}


def test_the_page_says_when_there_are_more_and_takes_any_text():
    m = market([*FLEET, *(f"MANY{n:02} Beta ROP generator new 1" for n in range(11))], start=False)
    client = client_of(m.beta)

    def page(words):
        return client.get("/search/", {"q": words}).text

    assert "MANY09" in page("many")
    assert "MANY10" not in page("many")
    assert "These are the first 10" in page("many")
    assert "These are the first" not in page("many0")
    for words in ("%", "_", "<b>x", "trade " + "9" * 30, " ".join("abcdefghij" * 10)):
        assert "Nothing that you may see matches" in page(words)
        assert "<b>x" not in page(words)
