"""What one participant sends cannot stop the day or the month for everyone."""

from dataclasses import replace

import pytest

from dasi.operations import publishing, submitting
from energy.calculator import gather
from energy.loaders.cases import settled_day
from energy.rules.ncpc.deviations import deviations
from market.faults import Refusal
from tests.dasi import live
from tests.energy import live as energy
from tests.energy.live import GRID

pytestmark = pytest.mark.django_db
LIMITS = "asset,eco_min_mw,eco_max_mw"


@pytest.mark.parametrize(
    ("columns", "cells", "fault"),
    [
        ("must_run,min_down_hours,initial_hours", "yes,8,1", "G1 cannot keep to its offer"),
        ("must_run,max_daily_mwh", "yes,100", "G1 cannot keep to its offer"),
        ("start_fee,hot_start_fee", "900,500", "say when the unit is cold"),
    ],
)
def test_an_offer_that_cannot_be_cleared_or_settled_is_refused(columns, cells, fault):
    m = live.market()
    live.submit(m, m.alpha, **live.offers())
    live.submit(m, m.beta, **live.bids())
    with pytest.raises(Refusal, match=fault):
        live.submit(m, m.alpha, unit_offers=f"{LIMITS},{columns}\nG1,50,200,{cells}")
    assert live.cleared(m).status == "cleared"


def test_a_pond_must_be_able_to_reach_its_final_level():
    m = live.market(
        assets=GRID["assets"] + "\nPUMP,storage_load,GEN,Alpha",
        ownership=GRID["ownership"] + "\nPUMP,Alpha,1",
        storage="asset,pump,capacity_mwh,initial_mwh,efficiency,final_mwh\nG1,PUMP,500,0,0.8,96",
    )

    def pump(mw):
        rows = live.hourly("bid,location,kind,mw,price,asset", f"P,GEN,price_sensitive,{mw},9,PUMP")
        return {"energy_bids": rows}

    offer = live.offers() | {"unit_offers": f"{LIMITS}\nG1,0,200"}
    with pytest.raises(Refusal, match="pond of G1"):
        live.submit(m, m.alpha, **offer, **pump(4.9))
    live.submit(m, m.alpha, **offer, **pump(5))  # 24 hours x 5 MW x 0.8 is 96 MWh.
    with live.at(live.MORNING), pytest.raises(Refusal, match="pond of G1"):
        submitting.withdraw(actor=m.alpha, day=m.day, name="P", is_bid=True)


def test_a_bid_is_refused_where_the_iso_has_no_real_time_prices():
    m = live.market(locations=GRID["locations"] + "\nSPARE,node")
    live.load_real_time(m, live.DAY.replace(day=2))

    def bid(location):
        rows = live.hourly("bid,location,kind,mw,price", f"V,{location},decrement,5,99")
        return live.submit(m, m.gamma, energy_bids=rows)

    with pytest.raises(Refusal, match=r"line 2.*no real-time prices for this location"):
        bid("SPARE")
    assert bid("HUB").tables == {"energy_bids": 24}

    def load(location, **grid):
        head = "participant,bid,location,kind,mw,price"
        rows = live.hourly(head, f"Gamma,W,{location},decrement,5,99")
        return live.load(m, energy_bids=rows, **grid)

    with pytest.raises(Refusal, match=r"line 2.*no real-time prices for this location"):
        load("SPARE")
    load("HUB")
    assert load("NEW", locations="location,kind\nNEW,node").receipt.tables["energy_bids"] == 24


def test_unnamed_demand_is_settled_though_another_of_its_bidder_s_loads_is_dispatched():
    """G1 is dispatched up to where it costs $90 a MWh and earns $39, so there is NCPC to pay."""
    m = live.market(ownership=GRID["ownership"].replace("Gamma", "Beta"))
    live.load_real_time(m)
    live.submit(
        m, m.alpha, **live.offers() | {"energy_offers": "asset,mw,price\nG1,80,30\nG1,200,90"}
    )
    live.submit(m, m.beta, **live.bids(mw=60))
    publishing.publish(actor=m.staff, run=live.cleared(m))
    days = (energy.JANUARY.replace(day=n) for n in range(1, 32))
    energy.load(m, meters=energy.hourly(days)["meters"])
    energy.load(m, dispatch=live.hourly("asset,desired_mw", "LOAD2,-30", "G1,102"))

    day = settled_day(replace(gather(energy.JANUARY), as_of=10**6), live.DAY)
    # LOAD1 takes 70 MWh against the 60 that were bid. LOAD2's 30 were on the ISO's instruction.
    load = deviations(day.uplift.units)["load and exports"]
    assert load[day.day.network.participants.index("Beta")] == 24 * 10 * 10**6
    assert any(row[0] == "rt" and row[-1] for row in day.memo["uplift"])
