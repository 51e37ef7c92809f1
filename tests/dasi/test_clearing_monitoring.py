"""Refusals, mitigation (III.A.8) and the withholding screen (III.A.4.2)."""

import pytest

from market.faults import Refusal
from tests.dasi.clearing_cases import Cleared, bid, offer, unit

ONE = {"A": unit(100, 20)}


def strikes(hours, close_out=3):
    return [{"hour_start": n, "strike": 50, "expected_close_out": close_out} for n in range(hours)]


@pytest.mark.parametrize(
    ("given", "table", "rule"),
    [
        ({"units": {"A": unit(9, -150.001)}}, "energy_offers", "III.1.9.1.2(c)"),
        ({"units": {"A": unit(9, 1, min_run_hours=25)}}, "unit_offers", "III.1.10.1A(c)(iv)"),
        ({"bids": [bid("price_sensitive", 1, 2000.001)]}, "energy_bids", "III.1.9.1.2(b)"),
        ({"bids": [bid("import", 1, -151)]}, "energy_bids", "III.1.9.1.2(d)"),
        ({"bids": [bid("increment", 1, 2001)]}, "energy_bids", "III.1.9.1.2(e)"),
        ({"bids": [bid("decrement", 0, 1)]}, "energy_bids", "III.1.10.1A(a)"),
        ({"offers": [offer("A", 101, 1)]}, "ancillary_offers", "III.1.8.1(b)"),
        ({"offers": [offer("A", 1, eir=2576)]}, "ancillary_offers", "III.1.8.1(b)"),
        ({"offers": [offer("A", 1, tmor=-1)]}, "ancillary_offers", "III.1.8.1(b)"),
        ({"offers": [offer("A", 1, 1), offer("A", 2, 1)]}, "ancillary_offers", "III.1.8.1(d)"),
        (
            {"units": ONE | {"B": {}}, "offers": [offer("B", 1, 1)]},
            "ancillary_offers",
            "III.1.8.1(a)",
        ),
        ({"load": [5, 5], "strikes": strikes(1)}, "strikes", "III.1.8.2"),
        ({"needs": [0, 5, 4]}, "requirements", None),
        (
            {"capabilities": [{"asset": "A", "capacity_mw": 1, "outage_mw": 2}]},
            "capabilities",
            None,
        ),
    ],
)
def test_a_refusal_names_its_rule(given, table, rule):
    with pytest.raises(Refusal) as refused:
        Cleared(**{"units": ONE, "load": [5]} | given)
    assert [(each.table, each.rule or None) for each in refused.value.faults] == [(table, rule)]


def test_prices_at_their_caps_are_taken():
    bids = [bid("price_sensitive", 1, 2000), bid("increment", 1, -150)]
    day = Cleared({"A": unit(100, -150)}, [5], bids=bids, offers=[offer("A", 100, 2575)])
    assert day.lmp() == [-150]


def test_an_infeasible_unit_is_named_with_its_hour():
    slow = unit(200, 9, eco_min_mw=50, must_run="yes", max_daily_mwh=70)
    with pytest.raises(Refusal, match=r"SLOW cannot keep to its offer in .*(02|01:00)") as refused:
        Cleared(ONE | {"SLOW": slow}, [200, 200, 200])
    assert len(refused.value.faults) == 1


def test_mitigation_is_by_price_and_by_hour():
    # The benchmark is $3, the conduct threshold $6, and the impact threshold 1.5 x $3.
    offers = [offer("A", 20, 6, hour=n, tmsr=price) for n, price in enumerate((7.501, 7.5, 6))]
    units = {"A": unit(200, 20)}
    day = Cleared(units, [100] * 3, [105, 5], offers=offers, strikes=strikes(3))
    assert [day.prices(n) for n in range(3)] == [[3, 0, 0, 6], [7.5, 0, 0, 6], [6, 0, 0, 6]]
    assert ([hour["mitigated"] for hour in day.hours], day.record["runs"]) == ([["A"], [], []], 3)


@pytest.mark.parametrize(
    ("close_out", "costs", "benchmark", "threshold"),
    [
        (0.02, {}, 0.02, 2),
        (3, {"avoidable_input_cost": 2}, 5, 9),
        (3, {"heat_rate": 10, "gas_price": 5}, 3 + 10, 6 + 15),
        (3, {"heat_rate": 10, "gas_price": 3}, 3, 6),
        (3, {"consulted_benchmark": 7}, 7, 12),
    ],
)
def test_benchmarks_and_thresholds(close_out, costs, benchmark, threshold):
    day = Cleared(ONE, [5], offers=[offer("A", 5, 1, **costs)], strikes=strikes(1, close_out))
    (test,) = day.hours[0]["conduct"]
    assert (float(test["benchmark"]), float(test["threshold"])) == (benchmark, threshold)


def test_the_withholding_screen():
    offered = {"A": 1899, "B": 180, "C": 99, "D": 50, "E": 300}
    units = {name: unit(mw, 20, owner="P" if name < "D" else name) for name, mw in offered.items()}
    capabilities = [
        {"asset": "A", "capacity_mw": 2000, "ancillary_mw": 600},
        {"asset": "A", "capacity_mw": 2000, "outage_mw": 1, "hour_start": 1},
        {"asset": "B", "capacity_mw": 200},
        {"asset": "C", "capacity_mw": 100, "congested": "yes"},
        {"asset": "D", "capacity_mw": 100, "outage_mw": 41, "ancillary_mw": 100},
        {"asset": "E", "capacity_mw": 300, "ancillary_mw": 101},
    ]
    offers = [offer("A", 479, 1), offer("E", 1, 1)]
    day = Cleared(units, [5, 5], offers=offers, capabilities=capabilities)
    found = [
        [(w["rule"][-2], w["name"], float(w["withheld_mw"]), float(w["threshold_mw"])) for w in own]
        for own in (hour["withholding"] for hour in day.hours)
    ]
    assert found == [
        [("a", "A", 101, 100), ("a", "C", 1, 0), ("b", "P", 122, 115), ("c", "P", 121, 120)],
        [("a", "C", 1, 0), ("c", "E", 101, 100), ("b", "P", 121, 115)],
    ]


def test_a_stores_input_cost_is_its_charging_less_the_best_price_left():
    # The cheapest three of the first eight hours average $24, which is $30 at 80%.
    expected = [20, 24, 28, 40, 40, 40, 40, 40, 1, 26, 22]
    posted = [row | {"expected_price": p} for row, p in zip(strikes(11), expected, strict=True)]
    stored = [offer("A", 5, 1, round_trip_efficiency=0.8) | {"hour_start": n} for n in (7, 8, 10)]
    day = Cleared(ONE, [5] * 11, offers=stored, strikes=posted)
    costs = [test["avoidable_input_cost"] for hour in day.hours for test in hour["conduct"]]
    assert costs == ["0.000", "4.000", "8.000"]
