"""Real-time reserve credits and charges."""

import random
from collections import Counter
from datetime import datetime, timedelta
from decimal import Decimal
from fractions import Fraction

import pytest

import fcm
from market.calendar import day_hours
from market.faults import Refusal

START = datetime.fromisoformat("2025-07-01T17:00:00-04:00")
HOUR = START.isoformat()
CREDIT, CHARGE = "RT_RESERVE_CREDIT", "RT_RESERVE_CHARGE"
HEADERS = {
    "locations": "location,kind,reserve_zone,region",
    "assets": "asset,kind,location",
    "ownership": "asset,participant,share",
    "meters": "asset,hour_start,mwh",
    "reserve_designations": "asset,interval_start,tmsr_mw,tmnsr_mw,tmor_mw",
    "reserve_prices": "reserve_zone,interval_start,tmsr,tmnsr,tmor",
    "external_schedules": "participant,location,kind,hour_start,mwh",
    "capacity_exports": "participant,hour_start,mwh",
    "internal_bilaterals": "market,seller,buyer,location,hour_start,mwh,kind",
    "day_ahead": "participant,location,kind,hour_start,mwh",
}


def at(interval, start=START):
    return (start + timedelta(minutes=5 * interval)).isoformat()


def all_hour(name, values, start=START):
    return [f"{name},{at(n, start)},{values}" for n in range(12)]


def two_zones():
    """G spins 10 MW at $30 in the east. The west's price is $10, and each has 100 MWh of load."""
    return {
        "locations": ["WEST,load_zone,,", "EAST,load_zone,CITY,"],
        "assets": ["G1,generator,EAST", "W1,load,WEST", "E1,load,EAST"],
        "ownership": ["G1,G,1", "W1,W,1", "E1,E,1"],
        "meters": [f"G1,{HOUR},200", f"W1,{HOUR},-100", f"E1,{HOUR},-100"],
        "reserve_designations": all_hour("G1", "10,0,0"),
        "reserve_prices": all_hour("ROS", "10,0,0") + all_hour("CITY", "30,0,0"),
    }


@pytest.fixture
def settle(tmp_path):
    def run(tables):
        for name, rows in tables.items():
            (tmp_path / f"{name}.csv").write_text("\n".join([HEADERS[name], *rows, ""]))
        return fcm.settle_reserves(tmp_path)

    return run


def dollars(result, code):
    totals = result.to_dict()["totals"]
    return {name: Decimal(codes[code]) for name, codes in totals.items() if code in codes}


def test_load_pays_by_its_zones_price(settle):
    result = settle(two_zones())
    assert dollars(result, CREDIT) == {"G": 300}
    assert dollars(result, CHARGE) == {"E": -225, "W": -75}
    assert "100.000000 MWh at $30.000/MWh" in result.explain("E")
    assert "$4,000.00" in result.explain("E")
    assert "10.000000 MWh at a mean of $30.000/MWh" in result.explain("G1")


def test_only_load_needs_a_reading(settle):
    case = two_zones()
    del case["meters"][0]
    assert dollars(settle(case), CHARGE) == {"E": -225, "W": -75}
    del case["meters"][0]
    with pytest.raises(Refusal, match="W1 has no reading"):
        settle(case)


def test_each_product_has_its_own_weights(settle):
    case = two_zones() | {
        "reserve_designations": all_hour("G1", "10,0,20"),
        "reserve_prices": all_hour("ROS", "10,0,0") + all_hour("CITY", "30,5,5"),
    }
    assert dollars(settle(case), CHARGE) == {"E": -225 - 100, "W": -75}


def test_demand_that_holds_reserve_is_paid_and_pays_on_the_rest(settle):
    case = two_zones()
    case["reserve_designations"] += all_hour("W1", "30,0,20")
    result = settle(case)
    assert dollars(result, CREDIT) == {"G": 300, "W": 300}
    assert dollars(result, CHARGE) == {"E": Decimal("-514.29"), "W": Decimal("-85.71")}


def test_only_capacity_exports_pay_and_a_bilateral_moves_load(settle):
    case = two_zones()
    case["locations"].append("TIE,external,,EAST")
    case["external_schedules"] = [f"X,TIE,export,{HOUR},-80", f"Y,TIE,export,{HOUR},-500"]
    case["capacity_exports"] = [f"X,{HOUR},-50"]
    case["internal_bilaterals"] = [f"rt,G,W,WEST,{HOUR},100,load"]
    shares = {"E": "-163.64", "G": "-54.54", "X": "-81.82"}  # 3,000 : 1,000 : 1,500
    assert dollars(settle(case), CHARGE) == {k: Decimal(v) for k, v in shares.items()}


def test_a_load_zone_weights_its_reserve_zones_by_designation(settle):
    case = two_zones()
    case["locations"].append("CORNER,node,INNER,EAST")
    case["assets"].append("G2,generator,CORNER")
    case["ownership"].append("G2,G,1")
    case["meters"].append(f"G2,{HOUR},0")
    case["reserve_designations"] += all_hour("G2", "30,0,0")
    case["reserve_prices"] += all_hour("INNER", "50,0,0")
    # The east's price is (10 × 30 + 30 × 50) ÷ 40 = $45, so it pays 45 ÷ 55 of $1,800.
    assert dollars(settle(case), CHARGE) == {"E": Decimal("-1472.73"), "W": Decimal("-327.27")}


def test_load_with_no_price_still_pays(settle):
    case = two_zones() | {"reserve_prices": all_hour("ROS", "0,0,0") + all_hour("CITY", "30,0,0")}
    case["meters"][2] = f"E1,{HOUR},0"
    assert dollars(settle(case), CHARGE) == {"W": -300}


def test_an_energy_cases_schedule_is_not_taken_for_a_misnamed_table(settle):
    case = two_zones() | {"day_ahead": [f"G,EAST,generation,{HOUR},200"]}
    assert dollars(settle(case), CREDIT) == {"G": 300}


def test_the_largest_figures_do_not_overflow(settle):
    most = "20000,20000,20000"
    case = two_zones() | {
        "meters": [f"G1,{HOUR},0", f"W1,{HOUR},-50000", f"E1,{HOUR},-50000"],
        "reserve_designations": all_hour("G1", "10000,10000,10000"),
        "reserve_prices": all_hour("ROS", most) + all_hour("CITY", most),
    }
    assert dollars(settle(case), CHARGE) == {"E": -300_000_000, "W": -300_000_000}


@pytest.mark.parametrize(
    ("table", "change", "said"),
    [
        ("reserve_prices", lambda rows: rows[:-1], "CITY has no price for 2025-07-01T17:55"),
        ("reserve_prices", lambda rows: rows[1:], "ROS has no price for 2025-07-01T17:00"),
        ("reserve_prices", lambda rows: [], "CITY has no price"),
        ("reserve_prices", lambda rows: [*rows, rows[0]], "line 2 covers the same reserve_zone"),
        ("reserve_designations", lambda rows: [f"G9,{HOUR},1,0,0"], "no such asset"),
        ("reserve_designations", lambda rows: [f"G1,{HOUR},-1,0,0"], "line 2, column tmsr_mw"),
        ("reserve_designations", lambda rows: [f"G1,{at(0.5)},1,0,0"], "five-minute interval"),
        ("meters", lambda rows: rows[:2], "E1 has no reading"),
        ("meters", lambda rows: [], "no real-time load to pay for reserve"),
        ("capacity_exports", lambda rows: [f"X,{HOUR},-5"], "X has more capacity exports"),
    ],
)
def test_bad_input_is_refused_by_place_and_cause(settle, table, change, said):
    case = two_zones()
    with pytest.raises(fcm.Refusal, match=said):
        settle(case | {table: change(case.get(table))})


@pytest.mark.parametrize("day", ["2025-03-09", "2025-11-02"])
def test_a_random_day_agrees_with_plain_fractions(settle, day):
    rng, hours = random.Random(day), day_hours(datetime.fromisoformat(day).date())
    case = two_zones() | {"meters": [], "reserve_designations": [], "reserve_prices": []}
    shares = {"G": Fraction("0.666667"), "H": Fraction("0.333333")}
    case["ownership"][:1] = ["G1,G,0.666667", "G1,H,0.333333"]
    credits, east = Counter(), Fraction()

    def draw():
        return [Decimal(rng.randrange(1, 300_000)) / 1000 for _ in range(3)]

    for hour in hours:
        load = dict(zip(("G1", "W1", "E1"), draw(), strict=True))
        case["meters"] += [f"{name},{hour.isoformat()},{-mwh}" for name, mwh in load.items()]
        mw, prices = [draw() for _ in range(12)], {}
        for zone in ("ROS", "CITY"):
            prices[zone] = [draw() for _ in range(12)]
        for table, name, rows in (
            ("reserve_designations", "G1", mw),
            *(("reserve_prices", *each) for each in prices.items()),
        ):
            case[table] += ["{},{},{},{},{}".format(name, at(n, hour), *rows[n]) for n in range(12)]
        costs = [
            Fraction(sum(mw[n][p] * prices["CITY"][n][p] for n in range(12))) / 12 for p in range(3)
        ]
        for name, share in shares.items():
            credits[name] += Decimal(int(sum(costs) * share * 100 + Fraction(1, 2))) / 100
        for p, cost in enumerate(costs):
            own = Fraction(load["E1"] * sum(row[p] for row in prices["CITY"]))
            east -= cost * own / (own + Fraction(load["W1"] * sum(row[p] for row in prices["ROS"])))

    result = settle(case)
    assert dollars(result, CREDIT) == credits
    assert sum(dollars(result, CHARGE).values()) == -credits.total()
    assert abs(Fraction(dollars(result, CHARGE)["E"]) - east) < Fraction(3 * len(hours), 100)
    assert result.to_dict()["hours"] == str(len(hours))


def test_the_sample_settles_a_day():
    result = fcm.settle_reserves(fcm.sample("reserves", small=True, days=1))
    assert result.to_dict()["hours"] == "24"
    assert sum(dollars(result, CREDIT).values()) == -sum(dollars(result, CHARGE).values()) > 0
