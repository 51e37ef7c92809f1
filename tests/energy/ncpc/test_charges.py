"""Who pays (III.F.3). G's hour at 50 MW costs $1,600, and L deviates by 10 MWh."""

from decimal import Decimal

import pytest

from tests.energy.ncpc.plant import ahead, flags, offers, run, settle, told

ELSEWHERE = {"assets": "FAR,load,Y", "ownership": "FAR,M,1", "meters": "FAR,8,-500"}


def test_day_ahead_load_pays_wherever_it_is_unless_the_need_is_local():
    bids = "M,Y,load,8,-200 V,HUB,decrement,8,-300 T,X,export,8,-100 W,N,decrement,8,-300"
    found = ahead({8: 50}, day_ahead=f"{bids} I,N,increment,8,70")
    assert found.of("DA_NCPC_CHARGE") == {"L": -160, "M": -320, "T": -160, "V": -480, "W": -480}
    found = ahead({8: 50}, day_ahead=bids, commitments=flags(8, reason="second_contingency"))
    assert found.of("DA_LSCPR_CHARGE") == {"L": -400, "W": -1200}


@pytest.mark.parametrize(
    ("reason", "da", "rt", "fund"),
    [
        ("voltage", {"VAR": 1600}, {"VAR": 1600}, {"schedule_2": -1600}),
        ("special_constraint", {"NCPC": 1600}, {"SCR": 1600}, {"schedule_19": -1600}),
        (
            "second_contingency_and_voltage",
            {"VAR": 800, "LSCPR": 800},
            {"VAR": 800, "LSCPR": 800},
            {"schedule_2": -800},
        ),
    ],
)
def test_flags_choose_the_category(reason, da, rt, fund):
    log = flags(8, reason=reason)
    assert ahead({8: 50}, commitments=log).credits == {f"DA_{k}_CREDIT": v for k, v in da.items()}
    found = told({8: 50}, commitments=log)
    assert (found.credits, found.funds) == ({f"RT_{k}_CREDIT": v for k, v in rt.items()}, fund)


def test_each_hour_keeps_its_flag():
    found = told(run(8, 50, 50), commitments=flags(9, reason="voltage"))
    assert found.credits == {"RT_NCPC_CREDIT": 1100, "RT_VAR_CREDIT": 1100}


def test_an_emergency_sale_shares_in_the_hours_with_a_cost():
    # Maine's 220 MWh for the day, and a quarter of the 400 sold in the hour with a cost.
    found = told(
        run(8, 50, 0),
        commitments=flags(8, reason="second_contingency"),
        emergency_energy="sale,X,8,400,20 sale,X,9,999,20",
        sale_regions="X,ME,0.25 X,CT,0.75",
        **ELSEWHERE | {"meters": "FAR,8,-500 FAR,9,-500"},
    )
    assert (found.of("RT_LSCPR_CHARGE"), found.funds) == ({"L": -1100}, {"emergency_buyers": -500})
    assert found.days[-1].buyers == {("X", "ME"): 500_00}


def deviation(found):
    """The rest of the market's, from what is left to L for its 10 MWh an hour."""
    hours = int(found.days[0].day.settled.sum())
    return round(10 * hours * (found.rt / -found.of("RT_NCPC_CHARGE")["L"] - 1), 1)


COSTLY = {"cancelled_starts": "G,2,2,1"}


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ({"day_ahead": "V,N,increment,8,30"}, 30),  # (g)
        ({"day_ahead": "V,N,increment,8,30 V,N,decrement,8,-30"}, 60),  # these never net
        ({"day_ahead": "V,N,decrement,8,-30 V,N,decrement,9,-10"}, 40),
        ({**ELSEWHERE, "meters": "FAR,8,-50 FAR,9,0", "day_ahead": "M,HUB,load,8,-45"}, 5),  # (e)
        ({**ELSEWHERE, "meters": "FAR,8,-50 FAR,9,0", "day_ahead": "M,Y,load,9,-50"}, 100),
        ({"day_ahead": "T,X,import,8,50", "external_schedules": "T,X,import,8,20"}, 30),  # (f)
        ({"day_ahead": "T,X,export,8,-50", "external_schedules": "T,X,export,8,-70"}, 20),
        ({"day_ahead": "T,X,import,8,50", "external_schedules": "T,X,import,8,20,curtailed"}, 0),
        ({"day_ahead": "T,X,export,8,-50", "external_schedules": "T,X,export,8,0,curtailed"}, 0),
        ({"internal_bilaterals": "rt,S,B,Z,8,30,market"}, 0),
    ],
)
def test_deviations_of_load_trades_and_virtual_bids(rows, expected):
    assert deviation(settle(run(8, 0, 0), **COSTLY, **rows)) == expected


OWN = {"offer": {"must_run": "yes"}}


@pytest.mark.parametrize(
    ("output", "desired", "cleared", "terms", "expected"),
    [
        (60, 50, 80, OWN, 20),  # (a): from its schedule
        (70, 50, 60, OWN, 20),  # (a): from its minimum
        (55, 50, 50, OWN, 0),  # 5 MWh
        (60, 70, 60, OWN | {"reoffers": offers(market="rt", eco_min_mw=70)}, 20),  # (b)
        (70, 100, 50, OWN, 30),  # (c)
        (100, 100, 50, OWN, 0),
        (70, 90, 50, {}, 20),  # (d)(i)
        (90, 90, 50, {}, 0),
        (190, 200, 50, {"commitments": flags(8, following="no")}, 0),  # 5%
        (189, 200, 50, {"commitments": flags(8, following="no")}, 11),
        (0, 90, 50, {}, 50),  # (d)(ii)
        (0, 90, 50, {"commitments": flags(8, ordered_off="yes")}, 0),
        (0, 0, 50, {}, 0),
        (70, 100, 0, {}, 0),  # (d) needs a day-ahead schedule
        (70, None, 0, {}, 0),
        (70, None, 100, {}, 30),  # with no point, it should have kept its schedule
    ],
)
def test_deviations_of_generation(output, desired, cleared, terms, expected):
    points = {} if desired is None else {8: desired}
    assert deviation(settle({8: output}, points, {8: cleared}, **COSTLY, **terms)) == expected


def test_the_odd_cent_goes_to_the_lower_name_in_the_first_hour():
    found = told({8: 50}, day_ahead="V,N,increment,8,10 W,N,increment,8,10")
    third = Decimal("-533.33")
    assert found.of("RT_NCPC_CHARGE") == {"L": Decimal("-533.34"), "V": third, "W": third}
    assert found.by_hour("RT_NCPC_CHARGE") == {0: -1600}
    assert found.workings["RT_NCPC_CHARGE"]["Everyone's, for the day"].startswith("30")
