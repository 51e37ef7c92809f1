"""Dispatch, designation and prices, against figures worked by hand."""

from datetime import date

import pytest

from tests.dasi.clearing_cases import bid, triangle, unit
from tests.dasi.real_time.cases import FAST, Dispatched, at, run

TWO = {"A": unit(100, 20), "B": unit(100, 50)}


def test_a_price_is_the_cost_of_the_next_increment():
    assert Dispatched(TWO, [0, 99, 100, 200]).lmp() == [20, 20, 50, 50]


def test_equal_offers_share_in_proportion():
    done = Dispatched({"A": unit(100, 20), "B": unit(300, 20)}, [100, 200])
    assert (done.mw("A"), done.mw("B")) == ([25, 50], [75, 150])


def test_a_unit_ramps_from_its_minimum_as_it_enters():
    units = {"A": unit(100, 10, eco_min_mw=30, ramp_mw_per_min=2), "B": unit(200, 50)}
    done = Dispatched(units, [100] * 4, commitments=[run("A", 5, 15), run("B")])
    assert done.mw("A") == [0, 40, 50, 0]


def test_an_audit_restricts_an_offer_and_a_redeclaration_until_it_is_lifted():
    units = TWO | {"A": unit(100, 20, initial_mw=50)}
    limit = {"asset": "A", "effective": date(2020, 1, 1), "eco_max_mw": 70, "ramp_mw_per_min": 2}
    raised = [{"asset": "A", "start": at(10), "eco_max_mw": 90}]
    done = Dispatched(units, [100] * 3, audited_limits=[limit], redeclarations=raised)
    assert done.mw("A") == [60, 70, 70]
    lifted = {"asset": "A", "effective": date(2020, 1, 2)}
    assert Dispatched(units, [100], audited_limits=[limit, lifted]).mw("A") == [100]


def test_a_redeclaration_beats_the_ramp_and_a_trip_ends_the_run():
    units = TWO | {"A": unit(100, 20, eco_min_mw=10, ramp_mw_per_min=1, initial_mw=100)}
    changes = [
        {"asset": "A", "start": at(5), "eco_max_mw": 40},
        {"asset": "A", "start": at(10), "end": at(15), "eco_max_mw": 0},
    ]
    assert Dispatched(units, [100] * 4, redeclarations=changes).mw("A") == [100, 40, 0, 15]


def test_the_look_ahead_foresees_an_outage_only_once_it_is_declared():
    units = {"A": unit(100, 20), "F": unit(50, 90, eco_min_mw=10, **FAST)}
    trip = {"asset": "A", "start": at(20), "eco_max_mw": 0}
    assert Dispatched(units, [40] * 5, redeclarations=[trip]).mw("F") == [0, 0, 0, 0, 40]
    planned = trip | {"declared_at": at(8)}
    assert Dispatched(units, [40] * 5, redeclarations=[planned]).mw("F") == [0, 0, 10, 10, 40]


def test_a_re_offer_replaces_the_day_ahead_offer_from_its_hour():
    offer = {"asset": "A", "mw": 100}
    offers = [offer | {"price": 20}, offer | {"price": 35, "market": "rt", "hour_start": 1}]
    assert Dispatched({"A": unit(100)}, [50] * 13, energy_offers=offers).lmp()[-2:] == [20, 35]


@pytest.mark.parametrize(("start", "hours"), [("2025-03-09T05:00", 23), ("2025-11-02T04:00", 25)])
def test_a_day_of_a_clock_change(start, hours):
    units = TWO | {"A": unit(100, 20, hourly={hours - 1: {"eco_max_mw": 10}})}
    done = Dispatched(units, [50] * 12 * hours, start=start)
    assert done.lmp() == [20] * 12 * (hours - 1) + [50] * 12
    assert done.intervals[-1]["interval_start"][:16] == f"{start[:10]}T23:55"


def test_congestion_and_losses():
    units = {"A": unit(300, 20, at="N"), "B": unit(300, 50)}
    done = Dispatched(units, [150], **triangle(60))
    assert (done.mw("A"), done.lmp("N"), done.lmp("S"), done.lmp()) == ([90], [20], [35], [50])
    lossy = Dispatched(
        units, [97], **triangle(None), loss_factors=[{"location": "N", "factor": 0.03}]
    )
    assert (lossy.mw("A"), lossy.lmp()) == ([100], [20.62])
    assert lossy.intervals[0]["components"]["N"] == {
        "energy": "20.62",
        "congestion": "0.00",
        "loss": "-0.62",
    }


def test_an_overload_is_reported_and_its_penalty_is_in_no_price():
    done = Dispatched({"A": unit(300, 20, at="N"), "B": unit(30, 50)}, [150], **triangle(60))
    assert (done.intervals[0]["overloads"], done.lmp()) == ({"NHUB": "20.000"}, [50])


def test_claims_are_prorated_over_the_end_of_the_down_time():
    units = {"A": unit(100, 20), "F": unit(60, 90, **FAST)}
    done = Dispatched(units, [10] * 8, commitments=[run("A"), run("F", -120, -25)])
    assert done.mw("F", "tmnsr") == [0, 0, 0, 0, 0, 0, 10, 20]
    assert done.mw("F", "tmor") == [0, 0, 8.333333, 16.666667, 25, 33.333333, 31.666667, 30]


def test_an_ineligible_unit_is_designated_nothing():
    units = {"A": unit(100, 20, reserve_eligible="no"), "B": unit(100, 50, ramp_mw_per_min=1)}
    done = Dispatched(units, [10])
    assert (done.mw("A", "tmsr"), done.mw("B", "tmsr"), done.mw("B", "tmor")) == ([0], [10], [20])


def test_the_total_requirement_is_one_stepped_curve():
    done = Dispatched({"A": unit(100, 20)}, [50, 60, 70, 80, 90], (0, 0, 20, 40))
    assert [done.prices(n)[2] for n in range(5)] == [0, 250, 250, 1000, 1000]
    assert done.lmp() == [20, 270, 270, 1020, 1020]
    assert [bool(each["scarcity"]) for each in done.intervals] == [False] * 3 + [True] * 2
    assert done.short(4) == {"minimum_total": 10, "total": 20}


def test_reserve_that_costs_just_its_penalty_is_bought():
    units = {"A": unit(100, 20), "B": unit(100, 70, reserve_eligible="no")}
    done = Dispatched(units, [100], (30, 0, 0, 0))
    assert (done.mw("A"), done.short(), done.prices()) == ([70], {}, [50, 0, 0])


def test_a_short_zone_adds_its_penalty_to_the_systems():
    places = [{"location": "HUB", "kind": "hub", "reserve_zone": "CT"}]
    zonal = [{"reserve_zone": "CT", "hour_start": 0, "mw": 50}]
    done = Dispatched(
        {"A": unit(100, 20)}, [90], (20, 30, 40, 50), locations=places, zonal_requirements=zonal
    )
    assert (done.prices(), done.prices(0, "CT")) == ([2550, 2500, 1000], [2800, 2750, 1250])
    assert (done.lmp(), done.intervals[0]["scarcity"]) == (
        [2820],
        ["ten_minute", "minimum_total", "zone:CT"],
    )


@pytest.mark.parametrize(
    ("terms", "committed", "price"),
    [
        ({}, {}, 72),
        ({}, {"self_scheduled": "yes"}, 20),
        ({}, {"start": -60}, 62),
        ({"min_run_hours": 0}, {"start": -10}, 102),
        ({"min_run_hours": 0}, {"start": -15}, 62),
        ({"min_run_hours": 2}, {}, 20),
        ({"start_fee": 500_000}, {}, 2000),
        ({"start_fee": 60_000, "reference_level": 30}, {}, 1232),
        ({"start_fee": 48_000, "reference_level": 30}, {}, 1000),
        ({"no_load_fee": 100.25}, {}, 72.01),
        ({"fees_apply": "no"}, {}, 60),
        ({"kind": "demand_response"}, {}, 70),
        ({"hot_start_fee": 100, "hot_to_intermediate_hours": 4, "hot_to_cold_hours": 8}, {}, 64),
    ],
)
def test_a_fast_start_unit_sets_the_price_with_its_fees(terms, committed, price):
    fees = {"eco_min_mw": 40, "start_fee": 500, "no_load_fee": 100, "ramp_mw_per_min": 0.1}
    units = {"A": unit(100, 20), "F": unit(50, 60, **FAST | fees | terms)}
    runs = [run("A"), run("F", -300, -200), run("F", **{"start": 0} | committed)]
    done = Dispatched(units, [120], commitments=runs)
    assert (done.lmp(), done.mw("A"), done.mw("F")) == ([price], [80], [40])


def test_a_minimum_generation_emergency_prices_everything_at_the_floor():
    units = {
        "A": unit(100, 20, eco_min_mw=60, emergency_min_mw=55, must_run="yes", at="N"),
        "B": unit(100, 30, eco_min_mw=40, emergency_min_mw=10, must_run="yes"),
    }
    done = Dispatched(units, [80, 100], **triangle(None))
    assert done.lmp() == done.lmp("N") == [-150, 20]
    assert (done.mw("A"), done.mw("B"), done.short()) == ([55, 60], [25, 40], {"excess_energy": 20})


@pytest.mark.parametrize(
    ("terms", "desired", "excess", "left"),
    [
        ({"eco_min_mw": 100}, [100, 100], 20, 20),
        ({"eco_min_mw": 100, "emergency_min_mw": 90}, [90, 90], 20, 10),
        ({"eco_min_mw": 100, "emergency_min_mw": 0, "ramp_mw_per_min": 1}, [95, 90], 20, 15),
        ({"initial_mw": 150, "ramp_mw_per_min": 1}, [145, 140], 65, 65),
    ],
)
def test_an_emergency_keeps_a_unit_within_its_ramp_and_lowest_limit(terms, desired, excess, left):
    units = {"A": unit(200, 20, must_run="yes", at="N", **terms)}
    done = Dispatched(units, [80, 80], **triangle(None))
    assert (done.mw("A"), done.lmp()) == (desired, [-150, -150])
    assert done.short() == {"excess_energy": excess, "overgeneration": left}


def test_the_rest_of_the_system_may_have_a_requirement_of_zero():
    rows = [{"reserve_zone": "ROS", "hour_start": 0, "mw": 0}]
    assert Dispatched(TWO, [50], zonal_requirements=rows).prices() == [0, 0, 0]


def test_load_is_priced_when_no_unit_is_on():
    done = Dispatched(TWO, [50, 50], commitments=[run("A", 5)])
    assert (done.lmp(), done.short()) == ([50, 20], {"energy": 50})


def test_unserved_load_is_priced_and_reported():
    done = Dispatched(TWO, [230], (10, 10, 10, 10))
    assert (done.lmp(), done.short()["energy"]) == ([50 + 2550], 30)


def test_the_day_ahead_commitment_carries_in():
    units = {"A": unit(100, 10, eco_min_mw=10, initial_mw=10), "B": unit(100, 50)}
    row = {"participant": "P", "location": "HUB", "kind": "generation", "mwh": 10, "asset": "A"}
    done = Dispatched(units, [60] * 25, day_ahead=[row | {"hour_start": 1}])
    assert done.mw("A") == [0] * 12 + [60] * 12 + [0]


def test_a_fast_start_unit_starts_ahead_of_need_and_keeps_its_times():
    times = {"min_run_hours": 0.5, "min_down_hours": 0.5, "eco_min_mw": 10}
    units = {"A": unit(100, 20), "F": unit(50, 60, **FAST | times)}
    done = Dispatched(units, [90] * 4 + [120] + [90] * 9)
    assert done.mw("F") == [0, 10, 10, 10, 20, 10, 10] + [0] * 7


def test_a_start_that_would_cause_an_excess_is_not_made():
    units = {
        "A": unit(100, 80, eco_min_mw=60, must_run="yes"),
        "F": unit(50, 10, eco_min_mw=50, **FAST),
    }
    assert Dispatched(units, [90, 120]).mw("F") == [0, 50]


def test_transactions_and_dispatchable_demand_clear_within_their_limits():
    places = [{"location": "HUB", "kind": "hub"}, {"location": "NY", "kind": "external"}]
    bids = [
        bid("import", 50, 10, location="NY"),
        bid("export", 5, location="NY"),
        bid("price_sensitive", 40, 35, asset="D"),
    ]
    limits = [{"location": "NY", "import_limit_mw": 30}]
    done = Dispatched(
        TWO | {"D": {"kind": "load"}}, [105], bids=bids, locations=places, external_limits=limits
    )
    assert done.bids() == {"import": 35, "export": 5, "price_sensitive": 25}
    assert (done.lmp(), done.mw("D"), done.mw("D", "tmsr")) == ([35], [-25], [25])


def test_a_pond_fills_and_empties():
    units = TWO | {"H": unit(60, 30, eco_min_mw=6), "PUMP": {"kind": "storage_load"}}
    pond = {"asset": "H", "pump": "PUMP", "capacity_mwh": 6, "initial_mwh": 0, "efficiency": 0.8}
    done = Dispatched(
        units,
        [10] * 3 + [180] * 3,
        bids=[bid("price_sensitive", 60, 25, asset="PUMP")],
        storage=[pond],
        commitments=[run("A"), run("B"), run("H", 15)],
    )
    assert (done.mw("PUMP"), done.mw("H")) == ([-60, -30, 0, 0, 0, 0], [0, 0, 0, 60, 12, 0])


def test_a_daily_limit_ends_output_and_reserve():
    done = Dispatched(TWO | {"A": unit(100, 20, max_daily_mwh=10)}, [50] * 4)
    assert (done.mw("A"), done.mw("A", "tmsr")) == ([50, 50, 20, 0], [0] * 4)


@pytest.mark.parametrize(("effective", "held"), [(1, [5, 7]), (2, [20, 30])])
def test_audited_claims_bound_an_offline_units_reserve_from_their_day(effective, held):
    units = {"A": unit(100, 20), "F": unit(50, 900, eco_min_mw=10, **FAST)}
    audited = {"asset": "F", "effective": date(2025, 7, effective)}
    claims = [audited | {"claim10_mw": 5, "claim30_mw": 12}]
    done = Dispatched(units, [100], (0, 60, 90, 90), commitments=[run("A")], audited_claims=claims)
    assert done.mw("F", "tmnsr") + done.mw("F", "tmor") == held
