"""Demand's own hourly limits, and a load's limits in real time (III.1.10.5)."""

import pytest

from market.faults import Refusal
from tests.dasi.clearing_cases import Cleared, bid, case, unit
from tests.dasi.real_time.cases import Dispatched

UNITS = {"A": unit(100, 20), "B": unit(100, 50), "D": {"kind": "load"}}


def mill(hour=0, **limits):
    """It takes up to 40 MW at $35. Energy costs $20, and $50 past 100 MW."""
    return bid("price_sensitive", 40, 35, hour, asset="D", name="M", **limits)


def test_a_bid_gives_each_hours_minimum():
    # At 70 MW of load 30 MW gain $15 each, and 10 lose as much. At 90 it is the other way round.
    bids = [mill(0, min_consumption_mw=40), mill(1, min_consumption_mw=40), mill(2)]
    done = Cleared(UNITS, [70, 90, 90], bids=bids)
    assert [done.bids(n)["M"] for n in range(3)] == [40, 0, 10]
    # Two hours gain $600 and lose $300.
    bids = [mill(n, min_consumption_mw=40, min_run_hours=2) for n in range(2)]
    done = Cleared(UNITS, [50, 90], bids=bids)
    assert [done.bids(n)["M"] for n in range(2)] == [40, 40]
    with pytest.raises(Refusal, match="only a block with an asset and a price"):
        case(UNITS, [50], bids=[bid("decrement", 5, 30, min_run_hours=1)])


def test_a_load_keeps_its_limits_in_real_time():
    limits = {"min_consumption_mw": 40, "min_run_hours": 0.15}
    done = Dispatched(UNITS, [50, 90, 90, 70], bids=[mill(**limits)])
    # It is no Rapid Response Pricing Asset, and its minimum is no reserve.
    assert (done.mw("D"), done.lmp()) == ([-40, -40, 0, -40], [20, 50, 20, 50])
    done = Dispatched(UNITS, [50], (0, 0, 200, 200), bids=[mill(min_consumption_mw=25)])
    assert done.mw("D") == [0]


def test_a_load_ramps_from_its_minimum_and_back():
    ramp = [{"asset": "D", "ramp_mw_per_min": 2}]
    done = Dispatched(
        UNITS, [110, 50, 50, 50, 110, 110, 110], bids=[mill(min_consumption_mw=20)], offer_data=ramp
    )
    assert done.mw("D") == [0, -20, -30, -40, -30, -20, 0]
    assert [sum(each.demand_designated["D"]) // 10**6 for each in done.result.intervals[:4]] == [
        0,
        0,
        10,
        20,
    ]
