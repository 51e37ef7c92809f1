"""The ISO's published real-time offers, and the synthetic sample."""

import pandas as pd
import pytest

import fcm
from dasi.tables.declarations import RESERVE_COLUMNS
from tests.dasi.test_real_data import DATA, needs_data


@needs_data
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_published_real_time_offers_dispatch():
    """The report has no commitment, so every slow unit is on. The load is synthetic."""
    case = fcm.convert(*(DATA / "offers").glob("hbrealtimeenergyoffer_*"))
    starts = [f"2025-06-25T17:{minute:02}" for minute in (0, 5, 10)]
    loads = [20_000, 22_000, 24_000]
    case["demand"] = pd.DataFrame({"location": "MASKED", "interval_start": starts, "mw": loads})
    needs = dict(zip(RESERVE_COLUMNS, (600, 1600, 2200, 2400), strict=True))
    case["requirements"] = pd.DataFrame([{"hour_start": starts[0], **needs}])
    case["unit_offers"]["initial_mw"] = case["unit_offers"]["eco_max_mw"]
    intervals = fcm.dispatch_real_time(case).to_dict()["intervals"]
    made = [sum(float(mw["desired_mw"]) for mw in each["dispatch"].values()) for each in intervals]
    prices = [float(each["lmp"]["MASKED"]) for each in intervals]
    assert made == pytest.approx(loads)
    assert prices[0] < prices[1] < prices[2]


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_samples_trip_makes_reserve_scarce():
    case = fcm.sample("real-time", small=True)
    times = case["demand"]["interval_start"].astype(str).str[11:16]
    case["demand"] = case["demand"][times.between("16:35", "16:40")]
    before, after = fcm.dispatch_real_time(case).to_dict()["intervals"]
    (tripped,) = case["redeclarations"]["asset"]
    assert [each["dispatch"][tripped]["on"] for each in (before, after)] == [True, False]
    assert "ten_minute" in after["scarcity"]
