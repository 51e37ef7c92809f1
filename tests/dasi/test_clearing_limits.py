"""Transmission and external limits, shortage and excess across buses, and a unit's own limits."""

from copy import deepcopy
from dataclasses import replace

import pytest

from dasi.output.terminal import warnings_of
from dasi.rules.checker import check
from market.faults import CheckFailed, Refusal
from market.grid.terms import MWH
from tests.dasi.clearing_cases import Cleared, bid, offer, unit

PEAKER = unit(500, 50)


def radial(limit=None, kind="node", **more):
    """One line joins FAR to HUB."""
    line = {"line": "L", "from_location": "FAR", "to_location": "HUB", "reactance": 1}
    return {
        "locations": [{"location": "HUB", "kind": "hub"}, {"location": "FAR", "kind": kind}],
        "lines": [line | {"limit_mw": limit}],
        **more,
    }


def far(kind, mw, price=None, name="far", **more):
    return bid(kind, mw, price, name=name, location="FAR", **more)


def self_scheduled(least, price=10, **terms):
    return unit(150, price, eco_min_mw=least, must_run="yes", **{"at": "FAR"} | terms)


def warned(day):
    return " ".join(map(str, warnings_of(day.result)))


@pytest.mark.parametrize(("load", "over"), [(120, {}), (125, {"L": "5.000"})])
def test_a_load_pocket_is_served_and_priced_by_its_dearest_offer(load, over):
    units = {"A": PEAKER, "B": unit(20, 300, at="FAR")}
    day = Cleared(units, [100], [150], [far("fixed", load)], **radial(100))
    assert (day.bids()["far"], day.energy("B"), day.hours[0]["overloads"]) == (load, [20], over)
    assert (day.lmp(), day.lmp("FAR"), day.prices()[3], day.short()) == ([50], [300], 0, {})
    assert day.cost == 50 * (80 + load) + 300 * 20
    assert ("III.1.7.5" in warned(day)) == bool(over)


@pytest.mark.parametrize(("fee", "started"), [(9_000, 1), (11_000, 0)])
def test_an_interface_is_exceeded_at_10000_dollars(fee, started):
    units = {"A": PEAKER, "B": unit(1, 50, eco_min_mw=1, start_fee=fee, at="FAR")}
    limit = [{"interface": "I", "line": "L", "limit_mw": 100, "reversed": "yes"}]
    day = Cleared(units, [0], bids=[far("fixed", 101)], **radial(interfaces=limit))
    assert day.energy("B") == [started]


@pytest.mark.parametrize(("kind", "lmp"), [("import", -150), ("export", 2000)])
def test_a_fixed_transaction_is_cut_to_its_line_and_that_is_no_emergency(kind, lmp):
    day = Cleared({"A": PEAKER}, [200], [90], [far(kind, 100)], **radial(60, "external"))
    assert (day.bids()["far"], day.lmp(), day.lmp("FAR"), day.prices()[3]) == (60, [50], [lmp], 0)
    assert day.cost == 50 * day.energy("A")[0]


@pytest.mark.parametrize("limit", [None, 10])
def test_a_shortage_is_shared_whatever_the_losses_and_limits(limit):
    tables = radial(limit, loss_factors=[{"location": "FAR", "factor": -0.2}])
    # The load takes 100 + 1.2 x 100 MW to serve, and there is half of that.
    day = Cleared({"A": unit(110, 40)}, [100], [50], [far("fixed", 100)], **tables)
    assert day.bids() == {"fixed": 50, "far": 50}
    assert (day.lmp(), day.lmp("FAR"), day.prices()[3]) == ([40], [40], 2575)


def test_fixed_transactions_are_cut_in_one_proportion_whatever_the_losses():
    tables = radial(loss_factors=[{"location": "FAR", "factor": 0.2}])
    imports, exports = ([bid(kind, 100), far(kind, 50)] for kind in ("import", "export"))
    assert Cleared({"A": PEAKER}, [70], [99], imports, **tables).bids()["far"] == 25
    assert Cleared({"A": unit(80, 9)}, [10], [99], exports, **tables).bids()["far"] == 25


@pytest.mark.parametrize(
    ("load", "energy", "lmp"), [(135, [90, 45], 20), (110, [80, 30], 20), (50, [40, 10], -150)]
)
def test_an_excess_is_shared_by_minimums_and_then_by_emergency_minimums(load, energy, lmp):
    units = {
        "A": self_scheduled(100, 20, emergency_min_mw=80),
        "B": self_scheduled(50, 40, emergency_min_mw=20, at="HUB"),
    }
    day = Cleared(units, [load], **radial())
    assert (day.energy("A") + day.energy("B"), day.lmp(), day.lmp("FAR")) == (energy, [lmp], [lmp])


@pytest.mark.parametrize(
    ("units", "omitted"),
    [
        ({"S": self_scheduled(60)}, []),
        ({"S": self_scheduled(100), "T": self_scheduled(10, at="HUB")}, ["S"]),
        # Of two, the result that costs less stands.
        ({"S": self_scheduled(30, 10), "T": self_scheduled(50, 45)}, ["T"]),
        ({"S": self_scheduled(30, 45), "T": self_scheduled(50, 10)}, ["S"]),
        ({"S": self_scheduled(70), "T": self_scheduled(80)}, ["S", "T"]),
        # Of more, the smallest go first, whatever they cost.
        ({"S": self_scheduled(40, 45), "T": self_scheduled(15), "U": self_scheduled(20)}, ["T"]),
        (
            {"S": self_scheduled(50, 45), "T": self_scheduled(15), "U": self_scheduled(20)},
            ["T", "U"],
        ),
    ],
)
def test_a_self_schedule_that_overloads_a_line_is_left_out(units, omitted):
    day = Cleared(units | {"B": PEAKER}, [200], **radial(60))
    assert (day.hours[0]["omitted_self_schedules"], day.hours[0]["overloads"]) == (omitted, {})
    assert [name for name in units if day.energy(name) == [0]] == omitted
    assert ("III.1.7.6(b)" in warned(day)) == bool(omitted)


def test_a_self_schedule_is_left_out_for_its_whole_period_and_no_longer():
    hourly = {1: {"eco_min_mw": 100}, 2: {"must_run": "no"}}
    day = Cleared({"S": self_scheduled(40, hourly=hourly), "B": PEAKER}, [200] * 4, **radial(60))
    assert day.energy("S") == [0, 0, 60, 60]


def test_an_excess_does_not_hide_a_self_schedule_that_overloads_a_line():
    units = {"S": self_scheduled(100), "T": self_scheduled(100, at="HUB"), "B": PEAKER}
    day = Cleared(units, [160], **radial(60))
    assert (day.energy("S"), day.energy("T"), day.hours[0]["overloads"]) == ([0], [150], {})


def test_in_an_excess_other_imports_take_the_share_that_a_line_cannot_carry():
    day = Cleared({"A": PEAKER}, [100], bids=[bid("import", 100), far("import", 100)], **radial(30))
    assert (day.bids(), day.lmp()) == ({"fixed": 100, "import": 70, "far": 30}, [-150])


def node_limit(**limits):
    return radial(kind="external", external_limits=[{"location": "FAR", **limits}])


@pytest.mark.parametrize(
    ("bids", "cleared"),
    [
        ([("import", 100, 10), ("import", 100, 20)], [60, 0]),
        ([("import", 100, 10), ("export", 30, 70)], [90, 30]),
        ([("import", 40, None), ("import", 100, 10)], [40, 20]),
        ([("import", 90, None), ("import", 30, None)], [45, 15]),
        ([("export", 60, None), ("export", 20, None)], [30, 10]),
        ([("export", 100, 70), ("increment", 100, 10)], [40, 100]),
    ],
)
def test_an_external_node_clears_within_its_limit_and_has_no_congestion(bids, cleared):
    bids = [far(*each, name=f"X{n}") for n, each in enumerate(bids)]
    tables = node_limit(import_limit_mw=60, export_limit_mw=40)
    day = Cleared({"A": PEAKER}, [200], [50], bids, **tables)
    assert [day.bids()["X0"], day.bids()["X1"]] == cleared
    assert (day.lmp("FAR"), day.prices()[3]) == ([50], 0)


def test_an_hours_own_external_limit_overrides_the_days():
    tables = node_limit(import_limit_mw=60)
    tables["external_limits"].insert(0, {"location": "FAR", "import_limit_mw": 0, "hour_start": 1})
    bids = [far("import", 100, 10, hour=n) for n in range(2)]
    assert Cleared({"A": PEAKER}, [200, 200], bids=bids, **tables).energy("A") == [140, 200]


def test_only_an_external_node_has_an_external_limit():
    with pytest.raises(Refusal, match="not an external node"):
        Cleared({"A": PEAKER}, [9], external_limits=[{"location": "HUB", "import_limit_mw": 1}])


def test_the_checker_catches_a_node_over_its_limit_and_an_uneven_cut():
    bids = [far("import", 100, 10), far("fixed", 100, name="other")]
    result = Cleared({"A": unit(40, 50)}, [100], bids=bids, **node_limit(import_limit_mw=60)).result
    lower = [each._replace(import_mw=59 * MWH) for each in result.case.external_limits]
    with pytest.raises(CheckFailed, match="FAR is over its limit"):
        check(replace(result.case, external_limits=lower), result.clearing)
    wrong = deepcopy(result.clearing)
    wrong.schedule.bids[1:] += [MWH, -MWH]
    with pytest.raises(CheckFailed, match="not cut in proportion"):
        check(result.case, wrong)


@pytest.mark.parametrize(
    ("price", "terms", "energy"),
    [
        (10, {"initial_mw": 200, "hourly": {1: {"eco_max_mw": 60}}}, [200, 60, 90]),
        # It goes to the limit, and no further than that or its ramp takes it.
        (90, {"initial_mw": 200, "hourly": {1: {"eco_max_mw": 60}}}, [170, 60, 30]),
        (90, {"initial_mw": 100, "hourly": {1: {"eco_max_mw": 60}}}, [70, 40, 20]),
        (10, {"initial_mw": 20, "hourly": {1: {"eco_min_mw": 150}}}, [50, 150, 180]),
        (10, {"initial_mw": 20, "hourly": {0: {"eco_min_mw": 150}}}, [150, 180, 200]),
        (90, {"initial_mw": 20, "hourly": {1: {"eco_min_mw": 150}}}, [20, 150, 120]),
    ],
)
def test_a_limit_that_moves_overrides_the_ramp(price, terms, energy):
    slow = unit(200, price, eco_min_mw=20, ramp_mw_per_min=0.5, must_run="yes", **terms)
    assert Cleared({"G": slow, "B": PEAKER}, [300] * 3).energy("G") == energy


@pytest.mark.parametrize(("so_far", "owed"), [(0.2, 2), (0.25, 1), (1.2, 1), (1.25, 0)])
def test_the_time_already_served_comes_off_before_rounding(so_far, owed):
    times = {"eco_min_mw": 10, "initial_hours": so_far, "min_run_hours": 1.25}
    units = {
        "ON": unit(10, 90, initial_mw=10, **times),
        "OFF": unit(10, 5, min_down_hours=1.25, **times),
    }
    day = Cleared(units | {"B": PEAKER}, [100] * 3)
    assert day.energy("ON") == [10] * owed + [0] * (3 - owed)
    assert day.energy("OFF") == [0] * owed + [10] * (3 - owed)


@pytest.mark.parametrize(("so_far", "fee"), [(1.4, 1), (1.5, 10), (3.5, 100)])
def test_a_start_is_as_warm_as_its_exact_time_offline(so_far, fee):
    fees = {"hot_start_fee": 1, "intermediate_start_fee": 10, "start_fee": 100}
    times = {"hot_to_intermediate_hours": 1.5, "hot_to_cold_hours": 3.5, "initial_hours": so_far}
    assert Cleared({"A": unit(10, 0, eco_min_mw=10, **fees, **times)}, [10]).cost == fee


def test_each_operating_day_has_its_own_award_limit():
    limited = unit(100, 10, max_daily_award_mwh=60, hourly={1: {"max_daily_award_mwh": 30}})
    offers = [offer("A", 50, 1, n) for n in range(2)]
    units, start = {"A": limited, "B": PEAKER}, "2025-07-02T03:00"
    day = Cleared(units, [100, 100], [0, 0, 10, 0, 0], offers=offers, start=start)
    assert day.energy("A") == [50, 20]


def test_continuous_storage_divides_an_hour_between_charging_and_generating():
    units = {"A": unit(500, 20), "S": unit(50, 10, must_run="yes"), "P": {"kind": "storage_load"}}
    pond = {"asset": "S", "pump": "P", "capacity_mwh": 99, "initial_mwh": 0, "efficiency": 1}
    charging = [bid("price_sensitive", 50, 21, name="P", asset="P")]
    day = Cleared(units, [100], bids=charging, storage=[pond])
    assert (day.bids()["P"], day.energy("S")) == (25, [25])


def test_demands_ancillary_offer_may_be_as_large_as_its_whole_bid():
    bids = [bid("fixed", 20, asset="D"), bid("price_sensitive", 80, 90, asset="D")]
    units = {"A": PEAKER, "D": {"kind": "load"}}
    assert Cleared(units, [0], [0, 99], bids, [offer("D", 100, 1)]).awards("D") == [80, 0, 0, 0]
