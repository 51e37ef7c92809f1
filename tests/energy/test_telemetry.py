"""Demand response telemetry, and generation behind its meter (III.3.2.2(c))."""

import pytest

from tests.energy import live
from tests.fcm.walk import client_of

API = "/api/v1/energy/readings/telemetry/"


@pytest.mark.django_db
def test_a_lead_reports_telemetry_as_it_comes(time_machine):
    time_machine.move_to("2019-01-09T17:07:00-05:00")
    m = live.market(
        [live.JANUARY],
        assets=live.GRID["assets"] + "\nDR,demand_response,ZONE,",
        ownership=live.GRID["ownership"] + "\nDR,Alpha,1",
    )

    def post(measure, *values, by=m.alpha, asset="DR"):
        rows = [{"start": f"2019-01-09T17:{n:02}-05:00", "mw": mw} for n, mw in values]
        body = {"asset": asset, "measure": measure, "values": rows}
        return client_of(by).post(API, body, "application/json")

    def powers(answer):
        return [each["mw"] for each in answer.json()["values"]]

    assert powers(post("demand", (0, "2.5"))) == ["2.500000"]
    assert powers(post("demand", (5, "-1"))) == ["2.500000", "-1.000000"]
    assert powers(post("one_minute_demand", (1, "3"))) == ["3.000000"]
    for words, refused in {
        "not the start": post("demand", (1, "1")),
        "future": post("demand", (10, "1")),
        "repeated": post("demand", (0, "1"), (0, "2")),
        "negative": post("generation", (0, "-1")),
        "one Operating Day": post("demand"),
        "you lead no": post("demand", (0, "1"), by=m.beta),
        "no demand response": post("demand", (0, "1"), asset="G1"),
    }.items():
        assert (refused.status_code, words in refused.text) == (400, True), words
    asked = {"asset": "DR", "measure": "demand", "day": "2019-01-09"}
    assert client_of(m.beta).get(API, asked).status_code == 404
    assert powers(client_of(m.analyst).get(API, asked)) == ["2.500000", "-1.000000"]

    # The Correction Limit is 17:00 on the 101st day after 31 January.
    time_machine.move_to("2019-05-12T16:59:00-04:00")
    assert powers(post("generation", (0, "0.4"))) == ["0.400000"]
    time_machine.move_to("2019-05-12T17:00:00-04:00")
    assert post("generation", (0, "0.5")).status_code == 409
