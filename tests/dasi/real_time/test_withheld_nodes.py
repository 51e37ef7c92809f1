"""Publishing load weights, without the nodes that would reveal a customer (III.2.7)."""

from datetime import date

import pytest

from dasi.rules.real_time.withheld_nodes import Request, withheld_nodes
from tests.dasi.real_time import live
from tests.fcm.walk import client_of

DAY, ZONES = date(2019, 1, 9), {"Z": set("ABCD")}


def asked(bus="A", received=10, customers=2, share=None, ended=None):
    return Request(bus, date(2019, 2, received), customers, share, ended)


def test_a_request_withholds_its_node_and_a_lone_one_another():
    def withheld(*requests, secret="s"):
        return withheld_nodes(DAY, requests, ZONES, secret)

    for request in (asked(), asked(customers=3, share=750_001), asked(customers=None)):
        assert ("A" in withheld(request), len(withheld(request))) == (True, 2)
    for request in (asked(received=11), asked(customers=3, share=750_000), asked(ended=DAY)):
        assert not withheld(request)
    assert withheld(asked(), asked("B")) == {"A", "B"}
    assert set().union(*(withheld(asked(), secret=str(n)) for n in range(20))) == ZONES["Z"]


@pytest.mark.django_db
@pytest.mark.one_database
def test_load_weights_are_public_from_the_20th(time_machine):
    m = live.market()
    starts = [f"2019-01-09T17:{5 * n:02}" for n in range(12)]
    weights = [f"ZONE,{bus},{at},{n}" for n, at in enumerate(starts) for bus in ("GEN", "B", "C")]
    live.load(
        m,
        demand=live.demand(100),
        locations="location,kind\nB,node\nC,node",
        lines="line,from_location,to_location,reactance\nL1,GEN,B,1\nL2,B,C,1",
        aggregates="location,bus,weight\nZONE,GEN,0.5\nZONE,B,0.25\nZONE,C,0.25\nHUB,GEN,1",
        load_weights="\n".join(["location,bus,interval_start,mw", *weights]),
    )
    live.published(m)

    def public():
        rows = client_of(m.beta).get(f"/api/v1/real-time/{DAY}/load-weights/").json()["results"]
        return {row["node"]: float(row["mw"]) for row in rows}

    time_machine.move_to("2019-02-19T23:59:00-05:00")
    assert not public()
    time_machine.move_to("2019-02-20T00:00:00-05:00")
    assert public() == {"B": 5.5, "C": 5.5, "GEN": 5.5}
    live.load(m, load_weight_requests="bus,received,customers\nB,2019-02-10,1")
    assert list(public()) in (["C"], ["GEN"])
