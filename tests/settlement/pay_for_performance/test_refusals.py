"""Bad input is refused by line and rule."""

import pytest

from tests.settlement.cases import refused
from tests.settlement.pay_for_performance.cases import NESTED, NOON, event, fleet, payments, settle

HELD = fleet(A=100, B=300, M=(0, "ME"), E=(10, "ROP", "on_peak_demand"))
SCARCE = event(200, count=2, A=80, B=100)
AT = "2024-08-01T12:00-04:00"
REFUSED = [
    (
        {"scarcity": "ROP,2024-08-01T13:00,1,1", "performance": "A,2024-08-01T13:00,0,0"},
        "scarcity, line 4, column interval_start, value '2024-08-01T13:00-04:00': B has an "
        "obligation, and no row in performance for this interval (III.13.7.2.2)",
    ),
    (
        {"performance": f"A,{AT},1,1"},
        "performance, line 6, column resource, value 'A': line 2 has the same resource and "
        "interval_start (III.13.7.2.2)",
    ),
    (
        {"performance": "A,2024-08-01T12:01,1,1"},
        "performance, line 6, column interval_start, value '2024-08-01T12:01-04:00': this must be "
        "the start of a five-minute interval (III.13.7.2.2)",
    ),
    ({"performance": f"X,{NOON},1,1"}, "performance, line 6, column resource, value 'X': there is"),
    ({"performance": f"M,{NOON},1,-1"}, "performance, line 6, column reserve_mw, value '-1'"),
    ({"performance": f"M,{NOON},,1"}, "performance, line 6, column energy_mw"),
    ({"performance": "M,2024-11-03T01:30,1,1"}, "01:30 comes twice"),
    ({"scarcity": f"ROP,{AT},1,1"}, "scarcity, line 4, column zone, value 'ROP': line 2 has the"),
    ({"scarcity": "ROP,2024-08-01T12:02,1,1"}, "five-minute interval (III.13.7.2.1)"),
    ({"scarcity": f"NB,{NOON},1,1"}, "line 4, column zone, value 'NB': this is an interface"),
    ({"scarcity": f"ME,{NOON},1,1"}, "in 2024-08, so there is no ratio (III.13.7.2.3)"),
    (
        {"performance_bilaterals": f"A,B,{NOON},20 A,M,{NOON},10.001"},
        f"performance_bilaterals, line 3, column mw, value '10.001': A scores only 30.000 MW at "
        f"{AT}, and has already sold 20.000 MW of it (III.13.5.3)",
    ),
    ({"performance_bilaterals": f"B,A,{NOON},1"}, "B scores only -50.000 MW"),
    ({"performance_bilaterals": f"A,M,{NOON},9 M,B,{NOON},9"}, "M scores only 0.000 MW"),
    ({"performance_bilaterals": f"A,A,{NOON},1"}, "this is also the seller (III.13.5.3)"),
    ({"performance_bilaterals": f"A,E,{NOON},1"}, "value 'E': energy efficiency has no score"),
    ({"performance_bilaterals": "A,B,2024-08-01T13:00,1"}, "value 'A': its zone is not scarce"),
    ({"starting": None}, "settings: the setting starting_price is missing"),
    ({"starting": "0.5"}, "line 3, column starting_price, value '0.5': this is below a clearing"),
    ({"rate": -1}, "settings, line 4, column performance_rate, value '-1'"),
    ({"month": "2024-06", "performance_to_date": "A,-5,100"}, "no earlier months (III.13.7.3.2)"),
    (
        {"month": "2018-05"},
        "scarcity, line 1: this table is for pay for performance, and is no part of the 2014 "
        "rules. Remove it, or change the setting rules (III.13.7.2)",
    ),
    (
        {"shortages": f"ROP,{NOON},2024-08-01T13:00"},
        "shortages, line 1: this table is for",
    ),
    ({"forced_outages": f"A,{NOON},2024-09-01T13:00"}, "forced_outages, line 1: this table is"),
    ({"demand_audits": "E,2024-08,5"}, "demand_audits, line 1: this table is for demand"),
    (
        {"real_time_prices": f"#zone,hour_start,price ROP,{NOON},50"},
        "real_time_prices, line 1: this table is for peak energy rent",
    ),
]


@pytest.mark.parametrize(("change", "words"), REFUSED)
def test_bad_input_is_refused_by_line_and_rule(change, words):
    with refused(words):
        settle(HELD, SCARCE, zones=NESTED, **change)


def test_a_seller_may_give_up_all_its_score():
    result = settle(HELD, SCARCE, zones=NESTED, performance_bilaterals=f"A,B,{NOON},30")
    assert payments(result) == {"A": 3000, "B": -7000}


def test_score_cannot_cross_between_two_zones_own_events():
    held = fleet(M=(10, "ME"), S=(10, "SE"))
    events = event(5, zone="ME", M=10), event(5, zone="SE", S=0)
    with refused("column buyer, value 'S': it is not in the same scarcity as M"):
        settle(held, *events, zones=NESTED, performance_bilaterals=f"M,S,{NOON},1")
