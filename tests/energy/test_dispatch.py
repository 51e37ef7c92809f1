"""A participant's own real-time dispatch, by page and API."""

from datetime import timedelta

import pytest

from energy.loaders.leads import offer_readers
from registry.loaders.grid import current_shares
from tests.dasi.live import DAY
from tests.dasi.real_time import live
from tests.fcm.walk import client_of

pytestmark = [pytest.mark.django_db, pytest.mark.one_database]
PAGE, API, G1 = "/energy/dispatch/", "/api/v1/energy/dispatch/", {"asset": "G1", "day": DAY}


def test_only_the_lead_sees_a_dispatch_and_only_once_it_is_published():
    m = live.market()
    alpha, beta = client_of(m.alpha), client_of(m.beta)
    live.load(m, demand=live.demand(90))
    live.dispatched(m)
    assert "has not been published" in alpha.get(PAGE, G1).text
    assert "has not been published" in alpha.get(API, G1).text

    live.published(m)
    intervals = alpha.get(API, G1).json()["intervals"]
    assert (len(intervals), intervals[-1]["desired_mw"]) == (12, "90.000000")
    assert (intervals[-1]["reason"], intervals[-1]["commitment"]) == ("marginal", "scheduled")
    assert intervals[-1]["offer"] == intervals[-1]["lmp"]
    assert "It is marginal" in alpha.get(PAGE).text
    for address in (PAGE, API):
        assert beta.get(address, G1).status_code == 403
        assert beta.get(address, G1 | {"asset": "Nothing"}).status_code == 403
    assert "had no offer or bid" in client_of(m.staff).get(PAGE, G1 | {"asset": "Nothing"}).text
    assert alpha.get(PAGE, {"day": "soon"}).status_code == 400


def test_a_later_owner_does_not_read_an_earlier_ones_re_offer(monkeypatch):
    m = live.market()
    monkeypatch.setattr("energy.loaders.leads.submitters", lambda day: {})
    sold = [each._replace(participant="Beta") for each in current_shares() if each.asset == "G1"]
    assert offer_readers(sold, DAY) == {"G1": "Beta"}
    live.submit(
        m, m.alpha, m.day.deadline + timedelta(hours=3), energy_offers="asset,mw,price\nG1,150,44"
    )
    assert offer_readers(sold, DAY) == {}
