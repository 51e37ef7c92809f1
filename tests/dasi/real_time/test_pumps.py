"""Pumps with a Minimum Consumption Limit, and their part in fast-start pricing (III.2.4)."""

from tests.dasi.clearing_cases import bid, unit
from tests.dasi.real_time.cases import Dispatched


def pumped(load, **limits):
    """The pump takes 40 MW or nothing, at up to $35. Energy costs $20, and $50 past 100 MW."""
    return Dispatched(
        {"A": unit(100, 20), "B": unit(100, 50), "P": {"kind": "storage_load"}},
        load,
        bids=[bid("price_sensitive", 40, 35, asset="P")],
        demand_limits=[{"asset": "P", "min_consumption_mw": 40, **limits}],
    )


def test_a_binary_pump_runs_whole_and_sets_the_price_with_its_minimum_relaxed():
    # At 70 MW it gains 30 x $15 and loses 10 x $15. At 90 MW that is the other way round.
    done = pumped([50, 70, 90])
    assert (done.mw("P"), done.mw("B")) == ([-40, -40, 0], [0, 10, 0])
    assert done.lmp() == [20, 35, 20]


def test_a_pump_keeps_its_times_but_sheds_no_load():
    done = pumped([50, 90, 90, 90, 50, 50], min_run_hours=0.25, min_down_hours=0.15)
    assert done.mw("P") == [-40, -40, -40, 0, 0, -40]
    # With a run of over an hour it is no Rapid Response Pricing Asset.
    done = pumped([70, 170], min_run_hours=2)
    assert (done.mw("P"), done.lmp()) == ([-40, 0], [50, 50])
