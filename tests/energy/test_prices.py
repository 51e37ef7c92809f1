"""Five-minute and hourly prices, by page, download and API."""

import csv
from datetime import date, timedelta

import pytest

from market.calendar import day_hours, show_start
from market.tables import read_uploads
from settlement.operations import UPLOADED, load_inputs
from tests.energy import live
from tests.fcm.walk import client_of
from tests.registry.builders import make_user

pytestmark = [pytest.mark.django_db, pytest.mark.one_database]
PAGE, API = "/energy/prices/", "/api/v1/energy/prices/"


def priced(day):
    """The energy price and TMSR count the day's intervals, from $0."""
    hours = day_hours(day)
    starts = [show_start(hours[0] + timedelta(minutes=5 * n)) for n in range(12 * len(hours))]
    prices = [f"rt,HUB,{at},5,{n},2,-1" for n, at in enumerate(starts)]
    prices += [f"da,HUB,{at},60,{n},0,0" for n, at in enumerate(starts[::12])]
    reserves = [f"CT,{at},{n},1,0" for n, at in enumerate(starts)]
    header = "market,location,interval_start,minutes,energy,congestion,loss"
    m = live.market(
        [day],
        prices="\n".join([header, *prices]),
        reserve_prices="\n".join(["reserve_zone,interval_start,tmsr,tmnsr,tmor", *reserves]),
    )
    return m, starts


def download(client, address, **query):
    return list(csv.DictReader(client.get(address, query | {"export": "csv"}).text.splitlines()))


@pytest.mark.parametrize(("day", "hours"), [(date(2025, 3, 9), 23), (date(2025, 11, 2), 25)])
def test_every_interval_of_a_day_when_the_clocks_change(day, hours):
    m, starts = priced(day)
    client = client_of(m.gamma)
    rows = download(client, PAGE, location="HUB", when=day, by="interval")
    assert [row["Start"][:16] + row["Start"][19:] for row in rows] == starts
    assert [rows[25][f"LMP, {each}"] for each in ("real time", "day-ahead")] == ["26.000", "2.000"]

    found = client.get(API, {"location": "HUB", "day": day}).json()
    assert (len(found["hours"]), len(found["intervals"])) == (hours, 12 * hours)
    third = {"lmp": "30.500", "energy": "29.500", "congestion": "2.000", "loss": "-1.000"}
    assert found["hours"][2]["real_time"] == third

    last = client.get(f"{API}reserves/", {"zone": "CT", "day": day}).json()["hours"][-1]
    assert (last["real_time"]["tmsr"], last["day_ahead"]["tmsr"]) == (f"{12 * hours - 7}.500", None)
    month = download(client, f"{PAGE}reserves/", zone="CT", when=f"{day:%Y-%m}")
    assert month[day.day - 1]["TMSR, real time"] == f"{6 * hours - 1}.500"


def test_scarcity_is_marked_and_unknown_places_are_refused():
    day = date(2025, 7, 1)
    m, starts = priced(day)
    zones = "zone,kind,parent,limit_mw,price\nROP,rest_of_pool,,,3"
    resources = (
        "resource,participant,zone,type,status,qualified_mw\nR1,Alpha,ROP,generator,existing,9"
    )
    rows = ["zone,interval_start,load_mw,reserve_requirement_mw"]
    rows += [f"ROP,{at},100,10" for at in starts[13:16]]
    tables = live.files(scarcity="\n".join(rows), zones=zones, resources=resources)
    load_inputs(actor=m.analyst, upload=read_uploads(tables, UPLOADED), month=day)
    client = client_of(make_user("meter_reader", "Beta"))
    found = client.get(API, {"location": "HUB", "day": day}).json()
    assert [each["scarce_intervals"] for each in found["hours"][:3]] == [0, 3, 0]
    assert [n for n, each in enumerate(found["intervals"]) if each["scarce_areas"]] == [13, 14, 15]
    assert client.get(PAGE, {"when": day}).text.count('<rect class="band"') == 4
    assert 'class="band"' not in client.get(PAGE, {"when": "2025-07-02"}).text

    assert client.get(API, {"location": "Nowhere", "day": day}).status_code == 404
    assert client.get(f"{API}reserves/", {"zone": "Nowhere", "day": day}).status_code == 404
    assert client.get(f"{PAGE}reserves/", {"zone": "Nowhere"}).status_code == 400
