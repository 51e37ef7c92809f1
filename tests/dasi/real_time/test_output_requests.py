"""Late requests for a stated output or consumption."""

import pytest

from dasi.loaders.real_time import result_record
from market.faults import Refusal
from market.grid.offers import ENERGY_OFFERS
from market.grid.terms import MWH
from market.parameters.dasi import DOLLAR
from registry.loaders.offers import unit_rows
from tests.dasi.clearing_cases import bid, unit
from tests.dasi.live import DAY
from tests.dasi.real_time import live
from tests.dasi.real_time.cases import Dispatched

UNITS = {"G": unit(100, 20), "H": unit(60, (30, 50), (60, 70)), "P": {"kind": "load"}}
BIDS = [bid("price_sensitive", 10, price, asset="P", participant="P") for price in (15, 5)]


def dispatched(asset, mw):
    request = {"asset": asset, "hour_start": 0, "mw": mw}
    return Dispatched(UNITS, [80] * 13, bids=BIDS, output_requests=[request])


def test_a_request_is_met_for_its_hour_and_sets_no_price():
    done = dispatched("H", 40)
    assert (done.mw("H"), done.lmp()) == ([40] * 12 + [0], [20] * 13)
    assert dispatched("H", 60).mw("G")[0] == 20
    assert dispatched("P", 14).mw("G") == [94] * 12 + [80]
    for asset, mw, words in (("H", 61, "at most the maximum"), ("P", 21, "more than it bids")):
        with pytest.raises(Refusal, match=words):
            dispatched(asset, mw)


@pytest.mark.django_db
@pytest.mark.one_database
def test_settlement_takes_the_request_as_an_offer_at_the_floor():
    m = live.market()
    request = "asset,hour_start,mw\nG1,2019-01-09T17:00,75"
    live.load(m, demand=live.demand(70), output_requests=request)
    assert float(result_record(live.published(m).outcome)["intervals"][0]["lmp"]["ZONE"]) == -150
    blocks = [(row["mw"], row["price"]) for row in unit_rows(ENERGY_OFFERS, DAY, DAY)]
    assert blocks.count((75 * MWH, -150 * DOLLAR)) == 1
