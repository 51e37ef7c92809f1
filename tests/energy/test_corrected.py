"""Data that corrects a Meter Data Error must come in time (III.3.8(d))."""

import pytest

from billing.operations import adjusting
from billing.rules import Ground
from market.faults import Refusal
from market.units import mw
from tests.billing.live import issue
from tests.energy import live


@pytest.mark.django_db
def test_corrected_data_is_refused_from_its_deadline(time_machine):
    time_machine.move_to("2019-02-11T17:00:00Z")
    assets = (
        "asset,kind,location,profiled\nG1,generator,GEN,\nLOAD1,load,ZONE,yes\nLOAD2,load,ZONE,"
    )
    m = live.market(assets=assets)
    issue(m, live.run(m))
    asked = {"actor": m.alpha, "market": "energy", "month": live.JANUARY, "description": "Wrong"}
    adjusting.request_adjustment(ground=Ground.METER_DATA_ERROR, error_mw=mw(1000), **asked)

    def correct(when, asset, mwh):
        time_machine.move_to(when)
        return live.load(m, meters=f"asset,hour_start,mwh\n{asset},2019-01-09T17:00-05:00,{mwh}")

    # The Correction Limit is 12 May, so requests end on 11 June. Add 46 days, and 87.
    assert correct("2019-07-26T23:59:00-04:00", "G1", 103).changed["meters"] == 1
    with pytest.raises(Refusal, match="corrected data of G1"):
        correct("2019-07-27T00:00:00-04:00", "G1", 104)
    assert not correct("2019-07-27T00:00:00-04:00", "G1", 103).changed["meters"]
    assert correct("2019-09-05T23:59:00-04:00", "LOAD1", -71).changed["meters"] == 1
    with pytest.raises(Refusal, match="corrected data of LOAD1"):
        correct("2019-09-06T00:00:00-04:00", "LOAD1", -72)
