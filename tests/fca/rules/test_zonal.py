"""Zonal demand curves, worked by hand. The system's curve falls from $16 by $1 for each 10 MW."""

from dataclasses import replace
from unittest.mock import patch

import pytest

from fca.output.charts import area_chart
from fca.rules.auction import clear_auction, run_clock
from fca.rules.checker import verify
from fca.rules.offers import Place
from market.auction_inputs.demand import DemandCurve
from market.faults import CheckFailed
from market.resources import Condition
from market.units import mw, price
from tests.fca.builders import auction, base, expect

IMP = ("IMP import_constrained ROP -", "IMP 300 10", "IMP 400 0")
EXP = ("EXP export_constrained ROP -", "EXP 200 0", "EXP 300 -10")


def zonal(resources, bids=(), *zones, **settings):
    """Each zone is its row, and then the points of its curve."""
    points = [point for _, *curve in zones for point in curve]
    rows = [row for row, *_ in zones]
    return auction(resources, bids, rows, zone_curves=points, period=2024, **settings)


def clear(*args, **settings):
    return clear_auction(zonal(*args, **settings))


def new(name, zone, megawatts, rationable="yes"):
    return f"{name} {name}CO {zone} generator new {megawatts} rationable={rationable}"


def closings(result):
    return {name: area.closed_in for name, area in result.areas.items()}


def test_a_whole_block_that_a_zone_values_raises_only_that_zone_s_price():
    # I2 adds 320 on the zone's curve and 45 on the system's, and saves R2's 450, for a cost of 800.
    resources = [
        base(700),
        new("R2", "ROP", 100),
        base(320, "IMP", "I1"),
        new("I2", "IMP", 100, "no"),
    ]
    result = clear(resources, ["R2 offer 4.999 0", "I2 offer 7.999 0"], IMP)
    expect(result, {"ROP": 4, "IMP": 8}, I2=(100, 8), R2=0)


def test_a_whole_block_is_passed_over_if_the_curves_value_it_below_its_cost():
    # From 1,070 and 320 MW, 100 more are worth 405 on the system's curve and 320 on the zone's.
    resources = [base(750), base(320, "IMP", "I1"), new("I2", "IMP", 100, "no")]
    result = clear(resources, ["I2 offer 7.999 0"], IMP)
    expect(result, {"ROP": 9, "IMP": 16}, I2=0)
    assert "value another 100 MW at only $7.250 on average" in result.awards["I2"].explanation


@pytest.mark.parametrize(("zone", "held"), [(EXP, 100), (IMP, 500)])
def test_a_whole_block_in_a_zone_whose_curve_is_at_zero_raises_the_pool_too(zone, held):
    # From 1,090 to 1,120 MW the system's curve averages $5.50, and ends at $4.
    name = zone[0][:3]
    resources = [base(1090 - held), base(held, name, "OLD"), new("W", name, 30, "no")]
    expect(clear(resources, ["W offer 4.999 0"], zone), {"ROP": 5, name: 5}, W=30)


@pytest.mark.parametrize(("zone", "held", "paid"), [(IMP, 370, "9.5"), (EXP, 220, "4.5")])
def test_a_zone_s_curve_is_added_to_the_price_that_a_whole_block_raised(zone, held, paid):
    # WHOLE takes the system from $11 to $3, so it is worth $7. The curves add $3, or take off $2.
    name = zone[0].split()[0]
    inside = f"IN Alpha {name} generator existing {held}"
    resources = [base(1050 - held), inside, new("WHOLE", "ROP", 80, "no")]
    result = clear(resources, ["WHOLE offer 6.499 0"], zone)
    expect(result, {"ROP": "6.5", name: paid}, WHOLE=80, IN=(held, paid))


def test_a_whole_block_in_an_export_constrained_zone_raises_its_ceiling():
    # Its 60 MW add 480 on the system's curve, lose 125 on the zone's, and cost 330.
    resources = [base(860), "E1 Alpha EXP generator existing 190", new("WHOLE", "EXP", 60, "no")]
    result = clear(resources, ["WHOLE offer 5.499 0"], EXP)
    expect(result, {"ROP": "5.5", "EXP": "5.5"}, WHOLE=60)


def test_no_price_is_below_zero_and_capacity_without_a_bid_stays():
    result = clear([base(700), base(400, "EXP", "E1")], [], EXP)
    expect(result, {"ROP": 6, "EXP": 0}, E1=(400, 0))
    assert closings(result) == {"ROP": 3, "EXP": 4}


def test_a_zone_s_limit_plays_no_part_and_no_price_is_administrative():
    zone = ("IMP import_constrained ROP 400 carried_forward_mw=50", *IMP[1:])
    result = clear([base(850), base(200, "IMP", "I1")], [], zone)
    expect(result, {"ROP": 11, "IMP": 16}, I1=(200, 16))
    assert result.areas["IMP"].terms.condition is Condition.COMPETITIVE
    assert result.areas["IMP"].shortfall == 0


def test_imports_count_on_their_zone_s_curve_and_keep_their_interface_s_limit():
    resources = [base(850), base(190, "EXP", "E1"), "T T TIE import new 80"]
    result = clear(resources, ["T offer 0.999 0"], EXP, ["TIE interface EXP 50"])
    expect(result, {"ROP": 7, "EXP": 3, "TIE": 1}, T=(50, 1))
    assert result.areas["EXP"].terms.pricing.reason.text == (
        "At the 240 MW that it holds, its demand curve takes $4.000 off the $7.000 of ROP"
    )


@pytest.mark.parametrize(("asked", "paid"), [("3.999", "3.999"), ("8.999", 6)])
def test_a_full_interface_separates_only_if_it_keeps_something_out(asked, paid):
    resources = [base(1000), "T T TIE import existing 100", "U U TIE import new 50"]
    result = clear(resources, [f"U offer {asked} 0"], ["TIE interface ROP 100"])
    expect(result, {"ROP": 6, "TIE": paid}, T=100, U=0)


def test_a_zone_with_no_curve_keeps_its_limit():
    resources = [base(550), base(320, "IMP", "I1"), new("I2", "IMP", 100), new("E", "EXP", 300)]
    zones = (["IMP import_constrained ROP 350"], ["EXP export_constrained ROP 200"])
    result = clear(resources, ["I2 offer 7.999 0", "E offer 1.999 0"], *zones)
    expect(result, {"ROP": 6, "IMP": 8, "EXP": 2}, I2=(30, 8), E=(200, 2))


def test_a_zone_that_just_meets_its_requirement_stays_open_until_its_price_is_known():
    resources = [base(750), base(320, "IMP", "I1"), new("I2", "IMP", 30, "no")]
    result = clear(resources, ["I2 offer 7.999 0"], ["IMP import_constrained ROP 350"])
    expect(result, {"ROP": 6, "IMP": 8}, I2=(30, 8))


def test_a_zone_that_is_short_counts_for_only_what_it_has():
    result = clear([base(750), base(320, "IMP", "I1")], [], ["IMP import_constrained ROP 500"])
    expect(result, {"ROP": 9, "IMP": 16}, I1=(320, 16))
    assert (result.counted, result.areas["IMP"].shortfall) == (mw(1070), mw(180))


def test_all_emergency_generation_counts():
    result = clear([base(400), "EG A ROP emergency_generation existing 700"])
    expect(result, {"ROP": 6}, EG=(700, 6))


@pytest.mark.parametrize(("held", "in_pool", "in_zone"), [(100, 30, 30), (180, 40, 20)])
def test_tied_blocks_share_pro_rata_while_the_zone_s_curve_is_level(held, in_pool, in_zone):
    resources = [
        base(1050 - held),
        base(held, "EXP", "E1"),
        new("R", "ROP", 100),
        new("E", "EXP", 100),
    ]
    result = clear(resources, ["R offer 4.999 0", "E offer 4.999 0"], EXP)
    expect(result, {"ROP": 5, "EXP": 5}, R=in_pool, E=in_zone)


def test_blocks_tie_once_a_level_curve_is_taken_off_their_cost():
    resources = [base(750), base(300, "IMP", "I1"), new("R", "ROP", 100), new("I", "IMP", 50)]
    result = clear(resources, ["R offer 4.999 0", "I offer 7.999 0"], (IMP[0], "IMP 0 3"))
    expect(result, {"ROP": 5, "IMP": 8}, R=40, I=20)


def test_the_rounds_go_on_while_a_whole_block_could_displace_cheaper_capacity():
    # At $4 only 1,080 MW are left, but W is worth clearing, and then the curve is below D's bid.
    resources = [base(1050), base(30, name="D"), new("W", "ROP", 60, "no")]
    result = clear(resources, ["D dynamic 3.499 0", "W offer 4.499 0"])
    expect(result, {"ROP": "4.5"}, W=60, D=15)
    assert [each.excess < 0 for each in result.rounds] == [False, False, True, True]


def test_each_area_closes_in_its_own_round():
    resources = [base(520), base(340, "IMP", "I1"), base(230, "EXP", "E1")]
    result = clear(resources, [], IMP, EXP, rounds=(12, 8, 6, 3))
    expect(result, {"ROP": 7, "IMP": 13, "EXP": 4})
    assert closings(result) == {"IMP": 1, "ROP": 3, "EXP": 4}
    assert result.rounds[0].area_excess == {"EXP": mw(30)}


def test_an_export_through_a_zone_does_not_relieve_it():
    resources = [base(700), base(50, name="X"), base(350, "IMP", "I1")]
    result = clear(resources, ["X export 1 0 interface=TIE"], IMP, ["TIE interface IMP 100"])
    expect(result, {"ROP": 6, "IMP": 11}, X=(50, 11))


def test_an_export_out_of_a_zone_still_congests_it():
    resources = [base(1000), base(250, "EXP", "X"), base(30, "EXP", "E1")]
    result = clear(resources, ["X export 15 0 interface=TIE"], EXP, ["TIE interface ROP 300"])
    expect(result, {"ROP": 13, "EXP": 5}, X=0, E1=(30, 5))


def test_areas_stay_open_if_a_round_s_trial_runs_out_of_work():
    with patch("fca.rules.closing.TRIAL_STEPS", 0):
        result = clear([base(1050), new("R", "ROP", 100)], ["R offer 8.999 0"])
    expect(result, {"ROP": 9}, R=20)
    assert (result.rounds[-1].end_price, result.unproved) == (0, None)


def test_a_zone_s_chart_draws_its_curve_on_its_parent_s_price():
    result = clear([base(860), base(230, "EXP", "E1")], [], EXP)
    drawn = [(mw(200), price(7)), (mw(270), 0), (mw(300), 0)]
    assert result.demand_in("EXP") == DemandCurve(drawn)
    chart = area_chart(result, "EXP")
    assert "Demand curve, on the price of ROP" in [line.label for line in chart.lines]
    assert chart.marks[0].label == "230 MW at $4.000"


CHECKED = zonal(
    [base(700), new("R2", "ROP", 100), base(320, "IMP", "I1"), new("I2", "IMP", 100)],
    ["R2 offer 4.999 0", "I2 offer 7.999 0"],
    IMP,
)


def test_the_checker_sees_a_better_swap_between_two_zones():
    result = clear_auction(CHECKED)
    moved = {Place("R2", "ROP"): mw(41), Place("I2", "IMP"): mw(49)}
    # That last MW in the zone was worth $3.05 on its curve, and cost $3 more.
    wrong = replace(result, cleared=result.cleared | moved, surplus=result.surplus - mw(1) * 50)
    with pytest.raises(CheckFailed, match="changing I2, R2 would raise the surplus"):
        verify(wrong, run_clock(CHECKED).curves)


@pytest.mark.parametrize(
    ("target", "wrong", "words"),
    [
        ("fca.rules.rounds.closing_areas", {"ROP", "IMP"}, "ROP closed too soon"),
        ("market.auction_inputs.exports.curves_with_exports", {}, "not cleared on its own demand"),
        ("fca.rules.clearing.zonal.surplus", 0, "surplus is not that"),
    ],
)
def test_the_checker_catches_a_wrong_step(target, wrong, words):
    with patch(target, return_value=wrong), pytest.raises(CheckFailed, match=words):
        clear_auction(CHECKED)


def test_the_checker_catches_a_wrong_price():
    result = clear_auction(CHECKED)
    zone = result.areas["IMP"]
    terms = replace(zone.terms, pricing=zone.terms.pricing._replace(price=price("8.001")))
    wrong = replace(result, areas=result.areas | {"IMP": replace(zone, terms=terms)})
    with pytest.raises(CheckFailed, match="IMP: its price and rates should be 8000"):
        verify(wrong, run_clock(CHECKED).curves)
