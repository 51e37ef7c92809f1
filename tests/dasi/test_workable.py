"""What one participant sends cannot stop the day or the month for everyone."""

import pytest

from dasi.operations import submitting
from market.faults import Refusal
from tests.dasi import live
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
