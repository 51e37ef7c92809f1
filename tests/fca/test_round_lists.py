"""The lists on a bidder's page for the round."""

import pytest
from django.urls import reverse

from tests.fca import live
from tests.fcm.walk import client_of


@pytest.mark.django_db
def test_a_bidder_sorts_and_exports_its_resources_and_the_published_rounds():
    m = live.market()
    live.announce(m)
    live.close(m)
    live.publish(m)
    live.announce(m)
    live.bid(m, m.alpha, SOLAR=[(11, 40)])
    client, address = client_of(m.alpha), reverse("auction", args=[m.auction.pk])
    assert client.get(address, {"sort": "qualified", "export": "csv"}).text.splitlines() == [
        "Resource,Description,Zone,Qualified MW,Still offers MW,This round,MW at $8.000",
        'OLD,"Generator, existing",ROP,60.000,60.000,,60.000',
        'SOLAR,"Generator, new",ROP,80.000,80.000,"Falls to 40 MW at $11.000, by hand",40.000',
    ]
    rounds = client.get(address, {"rounds-export": "csv"}).text.splitlines()
    assert [row.split(",")[2] for row in rounds] == ["End", "12.000"]
