"""Worked examples of the cap on a right's revenue (III.A.12)."""

from datetime import datetime

import pytest

from billing.loaders.runs import totals_by_code
from tests.energy import live
from tests.energy.worked import AT, dollars, settle


def congested(virtual, rights="H,N,Z,20,37200", later=4, hour=AT, **tables):
    """Z is $10 dearer than N day-ahead, so 20 MW earn $200. $37,200 is $50 an hour in July."""
    return settle(
        hour,
        locations="N,node Z,load_zone W,node",
        assets="G,generator,N L,load,Z",
        ownership="G,A,1 L,B,1",
        prices="da,N,@,60,30,0,0 da,W,@,60,30,0,0 da,Z,@,60,30,10,0 "
        f"rt,N,@,60,30,0,0 rt,W,@,60,30,0,0 rt,Z,@,60,30,{later},0",
        day_ahead=f"A,N,generation,@,60 B,Z,load,@,-60 {virtual}",
        meters="G,@,60 L,@,-60",
        ftrs=rights,
        **tables,
    )


@pytest.mark.parametrize(
    ("virtual", "more", "credit"),
    [
        ("H,Z,decrement,@,-5", {}, 50),
        ("H,N,increment,@,5", {}, 50),
        ("H,Z,increment,@,5", {}, 200),  # it narrows the spread
        ("K,Z,decrement,@,-5", {}, 200),
        ("H,Z,decrement,@,-5", {"later": 10}, 200),
        ("H,Z,decrement,@,-5", {"later": 9.999}, 50),
        ("H,W,increment,@,5", {}, 200),
        ("H,W,increment,@,5", {"near_locations": "N,Z,W,source"}, 50),
        ("H,W,increment,@,5", {"near_locations": "N,Z,W,sink"}, 200),
        ("H,N,increment,@,5", {"rights": "H,N,Z,20"}, 200),
        ("H,N,increment,@,5", {"rights": "H,N,Z,20,37200 H,N,Z,1,37200 H,N,Z,2"}, 50 + 10 + 20),
        ("H,N,increment,@,5", {"rights": "H,N,Z,20,-744 H,N,Z,2"}, 20),
        ("H,Z,increment,@,5", {"rights": "H,Z,N,20,744", "later": 15}, -200),
        # November has 721 hours.
        ("H,N,increment,@,5", {"rights": "H,N,Z,20,72100", "hour": "2018-11-04T01:00-05:00"}, 100),
    ],
)
def test_a_right_is_capped_when_its_holder_widened_the_spread(virtual, more, credit):
    assert dollars(congested(virtual, **more), "FTR_CREDIT") == {"H": credit}


def test_the_cap_is_explained_and_the_fund_keeps_the_rest():
    result = congested("H,N,increment,@,5")
    assert result.close.funds["congestion"] == (600 - 50) * 100
    [day] = result.settler.each_day()
    inputs = day.explain("H", "FTR_CREDIT", "N to Z", datetime.fromisoformat(AT))
    assert inputs["Target before the cap of III.A.12"] == "$200.00"
    assert inputs["Hours in the month"] == "744"


@pytest.mark.django_db
def test_the_server_keeps_the_cap_s_tables_and_emergency_offers():
    at = "2019-01-09T17:00-05:00"
    m = live.market(ftrs="participant,source,sink,mw,paid\nGamma,GEN,ZONE,10,7440")
    live.load(
        m,
        live.JANUARY,
        locations="location,kind\nX,external",
        prices="market,location,interval_start,minutes,energy,congestion,loss\n"
        + "\n".join(f"{row},{at},60,30,0,0" for row in ("rt,X", "da,HUB", "rt,HUB")),
        near_locations="source,sink,location,end\nGEN,ZONE,HUB,sink",
        day_ahead=f"participant,location,kind,hour_start,mwh\nGamma,HUB,decrement,{at},-1",
        emergency_offers=f"participant,location,hour_start,mwh,price\nAlpha,X,{at},5,100",
        emergency_needs=f"hour_start,mwh\n{at},2",
    )
    totals = {code: cents for (_, code), cents in totals_by_code(live.run(m)).items()}
    # $50 in each of 743 hours, and $7,440 ÷ 744 in the other.
    assert (totals["FTR_CREDIT"], totals["EMERGENCY_PAYMENT"]) == ((743 * 50 + 10) * 100, 200_00)
