import json
import random
from decimal import Decimal
from itertools import pairwise, product

import numpy as np
import pytest
from scipy.optimize import linprog

from dasi.output.pglib import solution_record
from dasi.rules import search
from dasi.rules.pglib import kinds
from dasi.rules.pglib.checker import checked_cost
from dasi.rules.pglib.instance import Schedule
from dasi.rules.pglib.model import Model
from dasi.rules.pglib.prices import hints
from dasi.rules.pglib.solve import solve
from dasi.tables.pglib import read_instance
from market.faults import CheckFailed, Refusal


def solve_file(path, gap, seconds):
    return solution_record(solve(read_instance(path), gap, seconds))


def unit(least=10, most=50, slopes=(20, 30), **changes):
    width = (most - least) / len(slopes)
    return {
        "must_run": 0,
        "unit_on_t0": 0,
        "time_up_t0": 0,
        "time_down_t0": 2,
        "power_output_minimum": least,
        "power_output_maximum": most,
        "power_output_t0": 0,
        **{f"ramp_{each}_limit": most for each in ("up", "down", "startup", "shutdown")},
        "time_up_minimum": 1,
        "time_down_minimum": 1,
        "startup": [{"lag": 1, "cost": 40}, {"lag": 3, "cost": 150}],
        "piecewise_production": [
            {"mw": least + n * width, "cost": 300 + width * sum(slopes[:n])}
            for n in range(len(slopes) + 1)
        ],
        **changes,
    }


def case(demand, reserve=0, wind=5, **units):
    periods = len(demand)
    limits = {"power_output_minimum": [0] * periods, "power_output_maximum": [wind] * periods}
    return {
        "time_periods": periods,
        "demand": demand,
        "reserves": [reserve] * periods,
        "thermal_generators": units,
        "renewable_generators": {"wind": limits},
    }


@pytest.fixture
def saved(tmp_path):
    def save(data):
        (path := tmp_path / "a.json").write_text(data if type(data) is str else json.dumps(data))
        return path

    return save


def drawn(seed):
    """One awkward unit, beside a dear one that must run."""
    pick = random.Random(seed).choice
    on, down = pick([0, 1]), pick([1, 2])
    awkward = unit(
        unit_on_t0=on,
        power_output_t0=on * pick([10, 25, 50]),
        time_up_t0=on * pick([1, 3]),
        time_down_t0=(1 - on) * pick([1, 2, 4]),
        time_up_minimum=pick([1, 1, 2, 3, 4]),
        time_down_minimum=down,
        **{f"ramp_{each}_limit": pick([12, 25, 50]) for each in ("up", "down")},
        **{f"ramp_{each}_limit": pick([10, 20, 60]) for each in ("startup", "shutdown")},
        startup=[{"lag": down + n, "cost": cost} for n, cost in enumerate([20, 90, 200])],
    )
    dear = unit(0, 80, (pick([28, 60]), 90), must_run=1, ramp_up_limit=pick([60, 80]))
    return case([pick([4, 30, 45, 70]) for _ in range(5)], pick([0, 15]), a=awkward, b=dear)


def dispatch(data, runs):
    """The least cost of one commitment, from the library's inequalities as they are published."""
    periods, rows, limits = data["time_periods"], [], []
    above, reserve, spend = np.eye(6 * periods).reshape(3, 2, periods, -1)
    fixed, floor = 0, np.zeros(periods)
    for g, (own, run) in enumerate(zip(data["thermal_generators"].values(), runs, strict=True)):
        least, most = own["power_output_minimum"], own["power_output_maximum"]
        was, points = own["unit_on_t0"], own["piecewise_production"]
        spell = own["time_up_t0"] + own["time_down_t0"]
        if was > run[0] and own["power_output_t0"] > own["ramp_shutdown_limit"]:
            return np.inf
        for t, on in enumerate(run):
            if on != was and spell < own["time_up_minimum" if was else "time_down_minimum"]:
                return np.inf
            if on > was:
                fixed += min(
                    [own["startup"][-1]["cost"]]
                    + [
                        a["cost"]
                        for a, b in pairwise(own["startup"])
                        if (own["time_down_t0"] + t if t + 1 < b["lag"] else spell) < b["lag"]
                        and (t + 1 < b["lag"] or spell <= t)
                    ]
                )
            tops = [most] + [own["ramp_startup_limit"]] * (on > was)
            tops += [own["ramp_shutdown_limit"]] * (run[t + 1 : t + 2] == (0,))
            rise = above[g, t] - above[g, t - 1] * (t > 0)
            initial = (own["power_output_t0"] - least) * was * (t == 0)
            rows += [above[g, t] + reserve[g, t], rise + reserve[g, t], -rise]
            limits += [(min(tops) - least) * on, own["ramp_up_limit"] + initial]
            limits += [own["ramp_down_limit"] - initial]
            for a, b in pairwise(points):
                slope = (b["cost"] - a["cost"]) / (b["mw"] - a["mw"])
                rows.append(slope * above[g, t] - spend[g, t])
                limits.append((slope * (a["mw"] - least) - a["cost"]) * on)
            floor[t] += least * on
            spell, was = spell + 1 if on == was else 1, on
    left = data["demand"] - floor
    if min(left) < 0:
        return np.inf
    rows += [*above.sum(0), *-above.sum(0), *-reserve.sum(0)]
    limits += [*left, *(5 - left), *-np.array(data["reserves"])]
    found = linprog(spend.sum((0, 1)), rows, limits)
    return fixed + found.fun if found.success else np.inf


@pytest.mark.parametrize("seed", range(20))
def test_costs_and_bounds_agree_with_trying_every_commitment(seed, saved, monkeypatch):
    path = saved(data := drawn(seed))
    least = min(dispatch(data, [run, (1,) * 5]) for run in product((0, 1), repeat=5))
    if least == np.inf:
        with pytest.raises(Refusal, match=r"a\.json: no schedule meets"):
            solve_file(path, 0, 60)
        return
    exact = solve_file(path, 0, 60)
    assert (float(exact["total_cost"]), exact["status"]) == (pytest.approx(least), "optimal")
    if seed % 2:
        monkeypatch.setattr(search, "FEW", 0)
        assert next(hints(Model(read_instance(path)))).bound <= least + 1e-6
        quick = solve_file(path, 0.05, 60)
        cost, gap = float(quick["total_cost"]), float(quick["gap"])
        assert cost * (1 - gap) - 0.02 <= least <= cost + 0.01
        assert gap <= 0.05


def test_the_answer_is_worked_by_hand_and_prices_alone_nearly_prove_it(saved):
    path = saved(case([45, 5, 25], a=unit()))
    # Two hot starts and hours at the minimum, then 20 MW at $20 and 10 at $30, and 10 at $20.
    assert json.loads(json.dumps(solve_file(path, 0, 60))) | {"thermal_generators": None} == {
        "total_cost": "1580.00",
        "gap": "0.000000",
        "status": "optimal",
        "thermal_generators": None,
        "renewable_generators": {"wind": {"mw": ["5"] * 3}},
    }
    assert 1350 < next(hints(Model(read_instance(path)))).bound <= 1580


def test_a_time_out_is_never_optimal_and_a_wrong_hint_costs_nothing(saved, monkeypatch):
    monkeypatch.setattr(search, "FEW", 0)
    model = Model(read_instance(saved(case([45, 30, 25], a=unit(), b=unit(slopes=(70, 80))))))
    matrices = model.program.matrices()
    found = search.search(matrices, 1e-6, 60, hints=[search.Hint(0, *model.on[::-1])])
    assert matrices.cost @ found.values == pytest.approx(40 + 900 + 700 + 300 + 200)
    assert search.gap_and_status(2140, found._replace(timed_out=True))[1] == "time_limit"
    with pytest.raises(Refusal, match="No commitment was found in 0 seconds"):
        search.search(matrices, 0.01, 0)


@pytest.mark.parametrize(
    ("changes", "rule"),
    [
        ({"must_run": 1}, "duty to run in period 2"),
        ({"most": 30}, "output limits in period 1"),
        ({"ramp_up_limit": 29}, "ramp up in period 1"),
        ({"ramp_down_limit": 29}, "ramp down in period 2"),
        ({"ramp_startup_limit": 39}, "start-up limit in period 1"),
        ({"ramp_shutdown_limit": 39}, "shut-down limit in period 2"),
        ({"time_up_minimum": 2}, "minimum up time in period 2"),
        ({"time_down_minimum": 2}, "minimum down time in period 3"),
    ],
)
def test_the_checker_names_the_broken_rule(changes, rule, saved):
    instance = read_instance(saved(case([45, 5, 25], wind=20, a=unit(**changes))))
    schedule = Schedule([True, False, True], [*map(Decimal, (40, 0, 20))], [Decimal(0)] * 3)
    with pytest.raises(CheckFailed, match=f"a breaks its {rule}"):
        checked_cost(instance, {"a": schedule}, {"wind": [Decimal(5)] * 3})
    with pytest.raises(CheckFailed, match="balance in period 1"):
        checked_cost(instance, {"a": schedule}, {"wind": [Decimal(4)] * 3})


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ('{\n"a": }', "a.json, line 2: this is not valid JSON.*character 6"),
        ('{"a": 1, "a": 2}', "the key 'a' is given twice"),
        ("[]", "must be an object that has time_periods"),
        (case([1] * 169, a=unit()), "time_periods, value '169': must be a number from 1 to 168"),
        (case([float("nan")], a=unit()), "demand/0, value 'NaN': must be a number"),
        (case([9], a=unit()) | {"reserves": []}, "reserves: must be a list of 1"),
        (case([9, 60], a=unit()), "period 2 needs 60 MW, and the units have 55"),
        (case([9], a=unit(time_up_minimum=1.5)), "a/time_up_minimum, value '1.5': must be a whole"),
        (case([9], a=unit(slopes=(30, 20))), "a/piecewise_production: the cost of a further MW"),
        (case([9], a=unit(unit_on_t0=1)), "a/power_output_t0, value '0': is outside the limits"),
    ],
)
def test_a_bad_file_is_refused_with_the_place_and_cause(data, message, saved):
    with pytest.raises(Refusal, match=message):
        solve_file(saved(data), 0.01, 60)


def alike(seed):
    """Two kinds of unit, whose members differ in cost and state, beside a dear one."""
    pick, units = random.Random(seed).choice, {}
    for kind, (least, most) in enumerate([(20, 70), (10, 26)]):
        down = pick([1, 2])
        limits = {
            "time_up_minimum": pick([1, 2, 3, 4]),
            "time_down_minimum": down,
            **{f"ramp_{each}_limit": pick([18, 50]) for each in ("up", "down")},
            **{f"ramp_{each}_limit": pick([least, least + 9]) for each in ("startup", "shutdown")},
        }
        for n in range(2):
            on, lag = pick([0, 1]), down + pick([0, 0, 1])
            units[f"{kind}{n}"] = unit(
                *(least, most, (pick([15, 20, 25]), 30)),
                unit_on_t0=on,
                power_output_t0=on * pick([least, least + 8]),
                time_up_t0=on * 4,
                time_down_t0=(1 - on) * pick([2, 5]),
                startup=[{"lag": lag, "cost": 50}, {"lag": lag + 2, "cost": 900}],
                **limits,
            )
    dear = unit(0, 200, (70, 90), must_run=1)
    return case([pick([80, 95, 135, 170]) for _ in range(8)], 7, wind=60, dear=dear, **units)


@pytest.mark.parametrize("seed", range(8))
def test_branching_on_counts_alone_finds_and_proves_the_least_cost(seed, saved, monkeypatch):
    instance = read_instance(saved(alike(seed)))
    least = float(solve(instance, 0, 60).cost)
    monkeypatch.setattr(kinds, "ALIKE", 1)
    monkeypatch.setattr(search, "FEW", 0)
    monkeypatch.setattr(search, "DOUBTS", 3)
    monkeypatch.delattr(search._Search, "whole")
    gap = 0.02 if seed % 4 == 3 else 1e-5
    found = solve(instance, gap, 60)
    assert found.gap <= gap
    assert float(found.cost) * (1 - found.gap) - 0.01 <= least <= float(found.cost) + 0.01
    assert solve(instance, gap, 60) == found


def test_branching_on_counts_refuses_when_time_or_capacity_runs_out(saved, monkeypatch):
    monkeypatch.setattr(search, "FEW", 0)
    slow = dict.fromkeys("abcd", unit(ramp_startup_limit=10))
    with pytest.raises(Refusal, match="No commitment was found in 0 seconds"):
        solve_file(saved(case([30, 90], **slow)), 0.01, 0)
    with pytest.raises(Refusal, match="no schedule meets"):
        solve_file(saved(case([90, 90], **slow)), 0.01, 60)
