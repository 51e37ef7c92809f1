"""An owner can tell, and is told, that its offer or bid has been replaced."""

import pytest

from dasi import queries
from registry.models import Notice
from tests.dasi.live import DAY, bids, load, market, offers, submit
from tests.fcm.walk import client_of
from tests.registry.builders import api_results

pytestmark = pytest.mark.django_db
CHEAPER = "asset,mw,price\nG1,200,10"


def test_staff_replacing_an_offer_tells_its_owner_once_and_marks_the_receipt():
    m = market()
    own = submit(m, m.alpha, **offers())
    other = submit(m, m.beta, **bids())
    load(m, energy_offers=CHEAPER)
    load(m, energy_offers=CHEAPER)
    (notice,) = Notice.objects.all()
    assert notice.participant == m.alpha.participant
    assert "in place of yours for: G1." in notice.body

    assert queries.replaced_receipts(m.alpha, m.day, [own]) == {
        own.pk: ({("energy_offers", "", "G1")}, False, [])
    }
    assert queries.replaced_receipts(m.beta, m.day, [other]) == {}
    page = client_of(m.alpha).get(f"/day-ahead/{DAY}/receipts/{own.pk}/").text
    assert (page.count(">Partly replaced<"), page.count(">Replaced<")) == (1, 2)  # two blocks
    (listed,) = api_results(m.alpha, f"day-ahead/{DAY}/receipts/")
    assert listed["replaced"] == {"whole": False, "names": ["G1"], "by": []}


def test_only_the_bidder_s_own_later_bid_replaces_its_receipt():
    m = market()
    first = submit(m, m.beta, **bids())
    submit(m, m.gamma, **bids())
    assert queries.replaced_receipts(m.beta, m.day, [first]) == {}
    second = submit(m, m.beta, **bids(mw=90))
    beta = client_of(m.beta)
    assert beta.get(f"/day-ahead/{DAY}/").text.count(">Replaced<") == 1
    assert f">receipt {second.pk}<" in beta.get(f"/day-ahead/{DAY}/receipts/{first.pk}/").text
    assert not Notice.objects.exists()
