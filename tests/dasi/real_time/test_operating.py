"""What an operator expects of the look-ahead, of limited energy, and of each asset's own data."""

from random import Random

import pytest

from dasi.output.real_time.final_state import final_state_text
from dasi.output.real_time.terminal import warnings_of
from dasi.rules.real_time.reasons import Reason, Step, asset_steps
from market.faults import Refusal
from tests.dasi.clearing_cases import bid, triangle, unit
from tests.dasi.real_time.cases import FAST, Dispatched, at, case, run
from tests.dasi.real_time.test_checks import random_market

BASE = {"A": unit(100, 20)}
TWO = BASE | {"B": unit(100, 50)}
NY = [{"location": "HUB", "kind": "hub"}, {"location": "NY", "kind": "external"}]


def scheduled(asset, hour, mwh):
    kind = "generation" if mwh >= 0 else "load"
    where = {"participant": "P", "location": "HUB", "asset": asset}
    return where | {"kind": kind, "hour_start": hour, "mwh": mwh}


def test_a_unit_starts_for_the_spinning_reserve_that_it_cannot_give_offline():
    """The start costs 10 MW at $10 more, and saves 30 MW of shortage at $50."""
    units = {"A": unit(100, 20, ramp_mw_per_min=1, initial_mw=50)}
    done = Dispatched(units | {"F": unit(50, 30, eco_min_mw=10, **FAST)}, [55], (40,))
    assert (done.mw("F"), done.short()) == ([10], {})
    dear = unit(50, 30, eco_min_mw=10, start_fee=1500, **FAST)
    assert Dispatched(units | {"F": dear}, [55], (40,)).short() == {"spinning": 30}


def test_a_unit_starts_for_a_zone_that_needs_more_than_its_claim():
    places = [NY[0], {"location": "S", "kind": "node", "reserve_zone": "Z"}]
    units = BASE | {"F": unit(80, 30, at="S", eco_min_mw=10, **FAST)}
    needs = [{"reserve_zone": "Z", "hour_start": 0, "mw": 70}]
    done = Dispatched(units, [50], locations=places, zonal_requirements=needs)
    assert (done.mw("F"), done.short()) == ([10], {})


def test_a_unit_starts_to_relieve_a_line():
    units = {"A": unit(200, 20, at="N"), "F": unit(50, 90, eco_min_mw=30, **FAST)}
    done = Dispatched(units, [100], **triangle(60))
    assert (done.mw("F"), done.intervals[0]["overloads"]) == ([30], {})


def test_a_whole_unit_is_not_started_for_a_megawatt():
    """F would save $10 on the last MW, and lose $20 on each of 39 others."""
    done = Dispatched(TWO | {"F": unit(50, 40, eco_min_mw=40, **FAST)}, [101] * 4)
    assert (done.mw("F"), done.lmp()) == ([0] * 4, [50] * 4)


def test_a_unit_that_would_be_missed_within_its_down_time_stays_on():
    times = {"min_run_hours": 0.25, "min_down_hours": 1, "eco_min_mw": 10}
    done = Dispatched(BASE | {"F": unit(50, 60, **FAST | times)}, [120] + [90] * 9 + [120, 90])
    assert done.mw("F") == [20] + [10] * 9 + [20, 0]


def test_a_trip_is_not_foreseen_and_a_start_takes_its_time():
    units = TWO | {"F": unit(50, 60, eco_min_mw=10, **FAST)}
    trip = {"asset": "B", "start": at(20), "eco_max_mw": 0}
    data = {"offer_data": [{"asset": "F", "start_minutes": 10}]}
    forced = Dispatched(units, [120] * 8, redeclarations=[trip], **data)
    assert (forced.mw("F"), forced.short(5)) == ([0] * 6 + [20] * 2, {"energy": 20})
    planned = Dispatched(units, [120] * 8, redeclarations=[trip | {"declared_at": at(-60)}], **data)
    assert planned.mw("F") == [0] * 3 + [10] + [20] * 4


def test_a_unit_that_needs_half_an_hour_is_told_in_time():
    units = BASE | {"F": unit(50, 60, eco_min_mw=10, **FAST)}
    done = Dispatched(units, [90] * 8 + [120] * 2, offer_data=[{"asset": "F", "start_minutes": 30}])
    assert done.mw("F") == [0] * 8 + [20] * 2


def test_limited_energy_is_saved_for_its_schedule_unless_load_would_be_shed():
    units = TWO | {"H": unit(60, 5, max_daily_mwh=40)}
    later = {"day_ahead": [scheduled("H", 1, 30)]}
    done = Dispatched(units, [150] * 24, **later)
    assert done.mw("H") == [60, 60] + [0] * 10 + [30] * 12
    assert Step(*asset_steps(done.result)["H"][3]).reason is Reason.SAVING
    tight = Dispatched(units, [150] * 5 + [220] + [150] * 18, **later)
    assert (tight.mw("H")[5], tight.short(5)) == (60, {})


def test_a_pond_is_drawn_down_as_far_as_its_scheduled_pumping_refills_it():
    units = TWO | {"H": unit(60, 30), "PUMP": {"kind": "storage_load"}}
    pond = {"asset": "H", "pump": "PUMP", "capacity_mwh": 90, "efficiency": 0.5}
    tables = {
        "storage": [pond | {"initial_mwh": 20, "final_mwh": 20}],
        "day_ahead": [scheduled("H", 0, 10), scheduled("PUMP", 1, -20)],
        "bids": [bid("price_sensitive", 20, 25, hour=1, asset="PUMP")],
    }
    done = Dispatched(units, [150] * 12 + [50] * 12, **tables)
    assert (done.mw("H")[:12], done.mw("H")[12:]) == ([10] * 12, [0] * 12)
    with pytest.raises(Refusal, match="above initial_mwh and all the pumping"):
        case(
            units, [150] * 24, **tables | {"storage": [pond | {"initial_mwh": 0, "final_mwh": 11}]}
        )


def test_a_pond_starts_from_its_initial_state_and_hands_on_what_is_left():
    units = TWO | {"H": unit(60, 1), "PUMP": {"kind": "storage_load"}}
    pond = {"asset": "H", "pump": "PUMP", "capacity_mwh": 90, "efficiency": 0.5, "initial_mwh": 80}
    state = {"asset": "H", "online": "yes", "mw": 0, "hours": 2}

    def left(mwh):
        tables = {"storage": [pond], "initial_state": [state | {"pond_mwh": mwh}]}
        done = Dispatched(units, [150] * 3, **tables)
        return done.mw("H"), final_state_text(done.result).splitlines()[-1].split(",")

    mw, (name, _, *numbers) = left(20)
    assert (mw, name, list(map(float, numbers))) == ([60] * 3, "H", [60, 2.25, 5])
    assert left(7.5)[0] == [60, 30, 0]


def test_a_self_schedule_that_would_overload_a_line_waits():
    """Two thirds of what N sends out is on a line of 40 MW."""
    units = BASE | {"M": unit(100, 5, at="N", eco_min_mw=90, must_run="yes")}
    done = Dispatched(units, [{"HUB": 95, "N": 0}, {"HUB": 95, "N": 40}], **triangle(40))
    assert done.mw("M") == [0, 100]
    assert [each["omitted_self_schedules"] for each in done.intervals] == [["M"], []]
    assert [each.rule for each in warnings_of(done.result)] == ["III.1.10.9(e)"]


def test_an_external_schedule_stands_for_its_hour_but_sheds_no_load():
    bids = [bid("import", 50, 30, hour=n, location="NY") for n in range(2)]
    settings = [{"name": "external_schedule_minutes", "value": 60}]
    load = [120, 80, 140, 230] + [150] * 8 + [80]
    done = Dispatched(TWO, load, bids=bids, locations=NY, settings=settings)
    assert [done.bids(n)["import"] for n in (0, 1, 2, 3, 4, 12)] == [20, 20, 20, 50, 50, 0]
    assert done.lmp()[:3] == [30, 20, 50]


def test_demand_moves_at_its_ramp_and_is_designated_what_it_can_cut():
    bids = [bid("price_sensitive", 40, 30, asset="D")]
    data = [{"asset": "D", "ramp_mw_per_min": 1}]
    done = Dispatched(TWO | {"D": {"kind": "load"}}, [50, 150, 150], bids=bids, offer_data=data)
    assert done.mw("D") == [-40, -35, -30]
    assert (done.mw("D", "tmsr"), done.mw("D", "tmor")) == ([10] * 3, [20] * 3)


@pytest.mark.parametrize(
    ("data", "designated"),
    [
        ({}, [20, 0, 40]),
        ({"ramp_mw_per_min": 1}, [10, 0, 20]),
        ({"ramp_mw_per_min": 3}, [20, 0, 40]),
        ({"non_spinning": "yes"}, [0, 20, 40]),
        ({"one_minute_telemetry": "no"}, [0, 0, 60]),
    ],
)
def test_reserve_follows_the_audited_ramp_and_the_kind_of_asset(data, designated):
    units = {"R": unit(100, 20, ramp_mw_per_min=2, kind="demand_response")}
    done = Dispatched(units, [5], offer_data=[{"asset": "R"} | data])
    assert [done.mw("R", each)[0] for each in ("tmsr", "tmnsr", "tmor")] == designated


def test_a_flexible_dne_generator_sets_the_price_without_a_claim():
    units = BASE | {"W": unit(50, 60, eco_min_mw=40, no_load_fee=100)}
    tables = {"commitments": [run("A"), run("W")]}
    assert Dispatched(units, [120], **tables).lmp() == [20]
    flexible = [{"asset": "W", "flexible_dne": "yes"}]
    assert Dispatched(units, [120], offer_data=flexible, **tables).lmp() == [62]
    with pytest.raises(Refusal, match="this is only for: demand_response"):
        case(units, [120], offer_data=[{"asset": "W", "one_minute_telemetry": "no"}])


@pytest.mark.parametrize("seed", range(4))
def test_wild_days_with_all_of_this_pass_the_checker(seed):
    units, _, needs, _, _, tables = random_market(seed)
    random = Random(seed)
    units["U0"] |= {"max_daily_mwh": 60}
    units["U1"] |= {"must_run": "yes", "initial_mw": 0}
    units["U4"] |= {"min_run_hours": 0, "min_down_hours": 0.25}
    data = [{"asset": name, "start_minutes": random.choice((0, 10, 30))} for name in ("U3", "U4")]
    bids = [bid("import", 20, 40, hour=n, location="S") for n in range(2)]
    bids += [bid("price_sensitive", 15, p, hour=n, asset="D") for n in range(2) for p in (30, 70)]
    tables |= {
        "commitments": [],
        "day_ahead": [scheduled(name, n, 25) for name in ("U0", "U2") for n in range(2)],
        "offer_data": [*data, {"asset": "D", "ramp_mw_per_min": 1}],
        "redeclarations": [{"asset": "U2", "start": at(30), "end": at(70), "eco_max_mw": 0}],
        "settings": [{"name": "external_schedule_minutes", "value": 15}],
    }
    load = [{"HUB": random.randrange(20, 200, 10), "N": 10} for _ in range(18)]
    done = Dispatched(units | {"D": {"kind": "load"}}, load, needs[:4], bids=bids, **tables)
    assert sum(done.mw("U0")) <= 60 * 12 + 1e-3
    assert done.mw("U2")[6:14] == [0] * 8
