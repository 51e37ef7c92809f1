"""Prices against a model written apart, and the checker against wrong results."""

from dataclasses import replace
from random import Random

import numpy as np
import pytest
from scipy.optimize import linprog

from dasi.rules.real_time.checker import Checker
from dasi.rules.results import Components, Price
from market.faults import CheckFailed
from market.grid.terms import MWH
from tests.dasi.clearing_cases import bid, triangle, unit
from tests.dasi.real_time.cases import FAST, Dispatched, run

PLACES = ("HUB", "N", "S")
ON_THE_LIMIT = {"HUB": 0, "N": 2 / 3, "S": 1 / 3}
LITTLE = 0.01


def least_cost(units, load, needs, limit, losses):
    """A unit has two blocks, TMSR, TMNSR and TMOR. Five shortages follow. None if infeasible."""
    width = 5 * len(units) + 5
    cost, bounds, rows, most = np.zeros(width), [], [], []
    delivered, flow, held = np.zeros(width), np.zeros(width), np.zeros((4, width))

    def at_most(columns, sign, value):
        rows.append(sign * np.isin(np.arange(width), columns))
        most.append(sign * value)

    for n, own in enumerate(units.values()):
        a, b, tmsr, tmnsr, tmor = range(5 * n, 5 * n + 5)
        (top, cost[a]), (size, cost[b]) = own["blocks"]
        ramp, last = own["ramp_mw_per_min"], own["initial_mw"]
        if last:
            low = max(own["eco_min_mw"], last - 5 * ramp)
            if "claim30_mw" in own:
                low = 0
                cost[[a, b]] += (own["start_fee"] + own["no_load_fee"]) / size
            bounds += [(0, top), (0, size - top), (0, 10 * ramp), (0, 0), (0, None)]
            at_most([a, b], -1, low)
            at_most([a, b], 1, last + 5 * ramp)
            at_most([tmsr, tmor], 1, 30 * ramp)
        else:
            bounds += [(0, 0), (0, 0), (0, 0), (0, own["claim10_mw"]), (0, None)]
            at_most([tmnsr, tmor], 1, own["claim30_mw"])
        at_most([a, b, tmsr, tmnsr, tmor], 1, size)
        delivered[[a, b]], flow[[a, b]] = 1 - losses[own["at"]], ON_THE_LIMIT[own["at"]]
        held[:3, tmsr] = held[1:3, tmnsr] = held[2, tmor] = 1
        held[3, [tmsr, tmnsr, tmor]] = own["at"] == "S"
    spinning, ten, minimum, total, zonal = needs
    cost[-5:] = 50, 1500, 1000, 250, 250
    bounds += [(0, None)] * 3 + [(0, total - minimum), (0, None)]
    held[[0, 1, 2, 2, 3], range(-5, 0)] = 1
    taken = sum(ON_THE_LIMIT[place] * mw for place, mw in load.items())
    rows += [*-held, flow, -flow]
    most += [-spinning, -ten, -total, -zonal, limit + taken, limit - taken]
    served = sum((1 - losses[place]) * mw for place, mw in load.items())
    return linprog(cost, rows, most, [delivered], [served], bounds).fun


def random_units(random):
    """Round numbers, so that most optima are degenerate."""
    units = {}
    for n in range(5):
        size, price = random.choice((40, 60, 100)), random.randrange(10, 90, 10)
        terms = {"eco_min_mw": random.choice((0, 10, 20)), "at": random.choice(PLACES)}
        terms |= {
            "ramp_mw_per_min": random.choice((1, 2, 4)),
            "initial_mw": random.choice((20, 40)),
        }
        if n > 2:
            terms |= FAST | {"start_fee": 300, "no_load_fee": 70}
            terms["initial_mw"] *= random.choice((0, 1))
        units[f"U{n}"] = unit(size, (30, price), (size, price + random.choice((0, 25))), **terms)
    return units


def random_market(seed):
    random = Random(seed)
    units, limit = random_units(random), random.choice((10, 20, 500))
    whole = sum(own["initial_mw"] for own in units.values()) + random.choice((-10, 0, 10))
    load = {"HUB": whole - 40, "N": 20, "S": 20}
    needs = [*sorted(random.randrange(10, 200, 10) for _ in range(4)), random.choice((10, 40))]
    losses = {"HUB": 0, "N": random.choice((0, 0.04)), "S": 0}
    tables = triangle(limit) | {
        "commitments": [run(name, 0) for name, own in units.items() if own["initial_mw"]],
        "zonal_requirements": [{"reserve_zone": "Z", "hour_start": 0, "mw": needs[4]}],
        "loss_factors": [{"location": "N", "factor": losses["N"]}],
    }
    tables["locations"][2]["reserve_zone"] = "Z"
    return units, load, needs, limit, losses, tables


def test_each_price_is_the_cost_of_a_little_more():
    compared = 0
    for seed in range(30):
        units, load, needs, limit, losses, tables = random_market(seed)
        done = Dispatched(units, [load], needs[:4], **tables)
        base = least_cost(units, load, needs, limit, losses)
        more = [({**load, place: load[place] + LITTLE}, needs) for place in PLACES]
        prices = [done.lmp(place)[0] for place in PLACES] + done.prices() + done.prices(0, "Z")
        for last in (4, 5):
            for first in range(3):
                more.append(
                    (load, [mw + LITTLE * (first <= n < last) for n, mw in enumerate(needs)])
                )
        costs = [least_cost(units, *each, limit, losses) for each in more]
        if None not in costs and base is not None and "excess_energy" not in done.short():
            assert prices == pytest.approx([(c - base) / LITTLE for c in costs], abs=0.0051), seed
            compared += 1
    assert compared >= 20


def test_wild_days_pass_the_checker():
    seen = set()
    for seed in range(8):
        units, _, needs, _, _, tables = random_market(seed)
        random = Random(seed)
        load = [{"HUB": random.randrange(0, 300, 10), "N": 10} for _ in range(12)]
        bids = [bid("import", 20, 40, location="S"), bid("export", 10)]
        done = Dispatched(units, load, needs[:4], bids=bids, **tables | {"commitments": []})
        seen |= {
            name for each in done.intervals for name in (*each["shortages"], *each["overloads"])
        }
    assert {"energy", "excess_energy", "zone:Z", "NHUB"} <= seen


def priced(done, dollars):
    prices = {"buses": [Price(dollars * 1000)], "lmps": {"HUB": Components(dollars * 1000, 0, 0)}}
    return {"prices": done.prices._replace(**prices)}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (
            lambda done: {"desired": np.add(done.desired, [MWH, -MWH])},
            "A is beyond its limits or its ramp",
        ),
        (lambda done: {"desired": np.add(done.desired, [0, MWH])}, "supply and demand differ"),
        (lambda done: {"designated": 0 * done.designated}, "A has the wrong designation"),
        (lambda done: {"shortages": {"spinning": MWH}}, "the shortage of spinning is misstated"),
        (lambda done: priced(done, 49), "B is priced below its offer"),
        (lambda done: priced(done, 51), "B offers the next MW for less"),
        (lambda done: {"prices": done.prices._replace(scarce=["ten_minute"])}, "tmnsr price"),
        (
            lambda done: {"conditions": done.conditions._replace(on=~done.conditions.on)},
            "A is off, but is committed",
        ),
    ],
)
def test_the_checker_finds_a_wrong_result(change, message):
    units = {"A": unit(200, 20, ramp_mw_per_min=2, initial_mw=100), "B": unit(200, 50)}
    result = Dispatched(units, [120]).result
    (done,) = result.intervals
    with pytest.raises(CheckFailed, match=message):
        Checker(result.case).check(replace(done, **change(done)))
