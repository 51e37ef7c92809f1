"""Real-time reserves on the server: loaded with energy's inputs, run, issued and exported."""

from datetime import date

import pytest
from django.urls import reverse
from django.utils import timezone

from billing.loaders.runs import stale_inputs
from billing.operations import running
from billing.verification import billing_findings
from dasi.loaders.zones import with_zones
from energy.operations.loading import UPLOADED
from energy.operations.readings import submit_readings
from energy.reserves.attention import needs_attention
from market.faults import Refusal
from market.tables import read_uploads
from tests.billing.live import issue
from tests.energy.live import JANUARY, files, load, market
from tests.fcm.commands import settled_again, stored_totals
from tests.registry.builders import make_user, sign_in

pytestmark = pytest.mark.django_db
DAY = date(2019, 1, 8)
ZONED = "location,kind,reserve_zone\n"


def held(mw, asset="G1"):
    return f"asset,interval_start,tmsr_mw,tmnsr_mw,tmor_mw\n{asset},{DAY}T17:00,{mw},0,0"


def priced(minutes=60, **zones):
    rows = (f"{z},{DAY}T17:{n:02},{p},0,0" for z, p in zones.items() for n in range(0, minutes, 5))
    return "\n".join(["reserve_zone,interval_start,tmsr,tmnsr,tmor", *rows])


def run(m):
    return running.run_now(actor=m.analyst, market="reserves", month=JANUARY)


def test_a_month_is_billed_resettled_and_exported(client, tmp_path):
    m = market([DAY])
    with pytest.raises(Refusal, match="no reserve designations or prices"):
        run(m)
    load(m, locations=f"{ZONED}GEN,node,CITY", reserve_designations=held(12))
    load(m, reserve_prices=priced(30, CITY=100, ROS=40))
    with pytest.raises(Refusal, match="ROS has no price for 2019-01-08T17:30"):
        run(m)
    load(m, reserve_prices=priced(CITY=100, ROS=40))
    first = run(m)
    # 12 MW for five minutes at $100. Load is 70 to 30.
    bills = {name: each.cents for name, each in issue(m, first).items()}
    assert bills == {"Alpha": 100_00, "Beta": -70_00, "Gamma": -30_00}

    load(m, reserve_designations=held(18))
    assert stale_inputs(first) == [f"reserve designations of {DAY}"]
    assert len(list(needs_attention(m.analyst, timezone.now()))) == 1
    second = run(m)
    bills = {name: each.cents for name, each in issue(m, second).items()}
    assert bills == {"Alpha": 50_00, "Beta": -35_00, "Gamma": -15_00}
    assert not list(billing_findings())
    assert settled_again(tmp_path, "reserves", JANUARY) == stored_totals(second)

    sign_in(client, m.analyst)
    statement = [first.pk, m.alpha.participant.pk]
    for name, arguments, words in (
        ("billing", [], "Reserves"),
        ("billing-run", [first.pk], "2019-01-01 has no reserve data"),
        ("statement", statement, "Real-time reserve credit"),
        ("statement-line", [*statement, "RT_RESERVE_CREDIT", 1], "$100.000/MWh"),
    ):
        assert words in client.get(reverse(name, args=arguments)).text, name


def test_a_reserve_zone_holds_from_its_month_until_another_is_given():
    m, march = market([DAY]), date(2019, 3, 1)
    load(m, march, locations=f"{ZONED}GEN,node,")
    load(m, JANUARY, locations=f"{ZONED}GEN,node,CITY")
    load(m, JANUARY, locations=f"{ZONED}ZONE,load_zone,TOWN")
    load(m, JANUARY, locations="location,kind\nZONE,load_zone")

    def zones(month):
        rows = with_zones([{"location": "GEN"}, {"location": "ZONE"}], month)
        return [row["reserve_zone"] for row in rows]

    months = date(2018, 12, 1), date(2019, 2, 1), march
    assert list(map(zones, months)) == [["ROS", "ROS"], ["CITY", "TOWN"], ["ROS", "TOWN"]]


def test_an_unknown_asset_is_refused_and_a_meter_reader_cannot_load_reserve():
    m = market([DAY])
    with pytest.raises(Refusal, match=r"reserve_designations, line 2.*no such asset"):
        load(m, reserve_designations=held(12, "G9"))
    meters = f"asset,hour_start,mwh\nG1,{DAY}T17:00,5"
    upload = read_uploads(files(meters=meters, reserve_designations=held(12)), UPLOADED)
    with pytest.raises(Refusal, match="reserve_designations"):
        submit_readings(actor=make_user("meter_reader", "Alpha"), upload=upload)


def test_a_loads_minimum_counts_without_forward_reserve():
    # LOAD1 takes 70 MW, so 6 of its 12 MW are above its minimum. That is $5 in five minutes.
    m = market([DAY])
    bid = "asset,start,end,min_mw,max_mw,price\nLOAD1,2019-01-07,2019-01-10,64,90,50"
    load(m, reserve_designations=held(12, "LOAD1"), reserve_prices=priced(ROS=10))
    load(m, forward_demand_bids=bid)
    assert run(m).totals.get(code="RT_RESERVE_CREDIT").cents == 500
