"""Inaccurate demand response meters, and readers' peak contributions."""

from datetime import date

import numpy as np
import pytest

from billing.loaders.inputs import Held
from billing.operations.storing import TableChanges
from dasi.loaders.inaccurate_meters import inaccuracies_in
from dasi.loaders.real_time_cases import case_rows
from energy.rules.day import Day
from energy.rules.network import Network
from energy.rules.reserves.room import within_room
from energy.tables import TABLES
from energy.tables.reading import energy_from
from market.faults import Refusal
from market.tables import read_uploads
from registry.models import AuditEntry
from settlement.loaders.months import month_rows
from settlement.tables.supply import ZONES
from tests.dasi.clearing_cases import unit
from tests.dasi.real_time.cases import Dispatched, at
from tests.energy import live
from tests.fcm.walk import client_of
from tests.registry.builders import make_user

API = "/api/v1/energy/readings/"
WITH_DR = {
    "assets": live.GRID["assets"] + "\nDR,demand_response,ZONE,",
    "ownership": live.GRID["ownership"] + "\nDR,Alpha,1",
}


def test_an_inaccurate_asset_has_no_reduction_reserve_or_dispatch():
    def day(row):
        tables = live.GRID | live.hourly([live.JANUARY]) | WITH_DR
        tables["meters"] += "".join(f"\nDR,2019-01-01T{n:02}:00,12" for n in range(24))
        files = live.files(**tables, inaccurate_meters=f"asset,start,end\n{row}")
        return Day(Network(energy_from(read_uploads(files, TABLES))), live.JANUARY)

    found = day("DR,2019-01-01T01:00,2019-01-01T03:00")
    row = found.network.asset_number["DR"]
    assert found.profiles.hourly[row, :4].tolist() == [12_660_000, 0, 0, 12_660_000]
    designated = np.ones((1, 3, 24, 12), np.int64)
    held = within_room(found, found.profiles.quantities, None, np.array([row]), designated)
    assert held[0, :, :4, 0].sum(axis=0).tolist() == [3, 0, 0, 3]
    with pytest.raises(Refusal, match="not demand response"):
        day("G1,2019-01-01T01:00,")

    units = {"G": unit(100, 900), "DR": unit(10, 500, kind="demand_response", initial_mw=10)}
    assert Dispatched(units, [50]).mw("DR") == [10]
    assert Dispatched(units, [50], inaccurate_meters=[{"asset": "DR", "start": at(0)}]).mw(
        "DR"
    ) == [0]


@pytest.mark.django_db
def test_a_lead_gives_notice_of_an_inaccurate_meter(time_machine):
    time_machine.move_to("2019-01-31T17:07:00-05:00")
    m = live.market([live.JANUARY], **WITH_DR)

    def post(by=m.alpha, **body):
        return client_of(by).post(
            f"{API}inaccuracies/", {"asset": "DR", **body}, "application/json"
        )

    assert [post(m.beta).status_code, post(mended=True).status_code] == [400, 409]
    assert post(expected="2019-02-04").json()["end"] is None
    time_machine.move_to("2019-02-02T09:30:00-05:00")
    assert post(mended=True).status_code == 200
    [row] = inaccuracies_in(date(2019, 2, 1))
    assert (row["end"] - row["start"]).total_seconds() == 41 * 3600
    counts = [len(case_rows(date(2019, 2, n))["inaccurate_meters"]) for n in (2, 3)]
    assert counts == [1, 0]


@pytest.mark.django_db
def test_a_readers_peak_contributions_go_to_the_owners_until_the_85th_day(time_machine):
    time_machine.move_to("2019-04-26T16:59:00-04:00")
    shares = "asset,participant,share\nG1,Alpha,1\nLOAD1,Beta,0.75\nLOAD1,Gamma,0.25\nLOAD2,Gamma,1"
    live.market([live.JANUARY], ownership=shares)
    zone = {"zone": "ROP", "kind": "rest_of_pool", "clearing_price": 1_000}
    TableChanges("capacity", {Held(ZONES): {live.JANUARY: [zone]}}).store(AuditEntry.objects.last())
    reader = client_of(make_user("meter_reader", "Beta"))

    def post(asset, mw, zone="ROP"):
        rows = [{"asset": asset, "day": "2019-01-09", "zone": zone, "mw": mw}]
        return reader.post(f"{API}peak-contributions/", {"contributions": rows}, "application/json")

    def daily():
        rows = month_rows(live.JANUARY)["daily_peak_contributions"]
        return {row["participant"]: row["prior_year_mw"] for row in rows}

    assert post("LOAD1", "80").status_code == 201
    assert daily() == {"Beta": 60_000}  # Gamma's other asset has no value yet
    post("LOAD2", "30")
    assert daily() == {"Beta": 60_000, "Gamma": 50_000}
    assert "you read no" in post("G1", "1").text
    assert "no such Capacity Zone" in post("LOAD1", "1", "CT").text
    time_machine.move_to("2019-04-26T17:00:00-04:00")
    assert post("LOAD1", "81").status_code == 409
