"""Net CONE is $10 and the starting price $16. IMP needs 400 MW, and the pool clears at $6."""

import pytest

from market.units import mw, price
from tests.fca.builders import base, clear, expect

IMP = "IMP import_constrained ROP 400"


def new(name, megawatts, sponsor=None):
    return f"{name} {sponsor or name} IMP generator new {megawatts} rationable=yes"


def test_inadequate_supply_reports_its_shortfall_and_penalty_rate():
    zone = clear([base(700), base(340, "IMP", "I"), new("N", 30)], zones=[IMP]).areas["IMP"]
    assert (zone.shortfall, zone.terms.penalty_rate) == (mw(30), price("7.025"))


def test_existing_capacity_gets_the_pool_s_price_when_that_is_above_net_cone():
    expect(clear([base(640), base(340, "IMP", "I")], zones=[IMP]), {"ROP": 12}, I=(340, 12))


def test_an_existing_block_above_its_administrative_rate_leaves_and_is_not_replaced():
    result = clear(
        [base(700), base(300, "IMP", "I"), base(50, "IMP", "J")], ["J static 13 20"], [IMP]
    )
    expect(result, {"ROP": 6, "IMP": 16}, J=(20, 10))
    assert result.areas["IMP"].shortfall == mw(80)
    assert "III.13.2.5.2.7" in result.awards["J"].explanation


def test_imports_take_their_zone_s_administrative_rates():
    result = clear(
        [base(700), base(300, "IMP", "I"), "X B TIE import existing 20", "Y C TIE import new 20"],
        zones=[IMP, "TIE interface IMP 100"],
    )
    expect(result, {"TIE": 16}, X=(20, 10), Y=(20, 16))


def test_a_zone_inside_is_priced_again_and_an_inner_shortfall_does_not_spread_out():
    zones = [IMP, "INNER import_constrained IMP 100"]
    outer_short = clear([base(700), base(150, "IMP", "I"), base(150, "INNER", "J")], zones=zones)
    expect(outer_short, {"IMP": 16, "INNER": 16})
    inner_short = clear([base(690), base(310, "IMP", "I"), base(50, "INNER", "J")], zones=zones)
    expect(inner_short, {"IMP": 6, "INNER": 16}, I=(310, 6))


def test_a_retirement_counts_against_a_zone_s_existing_capacity():
    result = clear(
        [base(700), base(380, "IMP", "I"), base(50, "IMP", "R")], ["R retirement - 0"], [IMP]
    )
    assert result.areas["IMP"].terms.condition == "inadequate_supply"


@pytest.mark.parametrize(
    ("existing", "entrants", "rule"),
    [
        (380, [new("A", 150), new("B", "149.999")], "III.13.2.8.2(b)(i)"),
        (380, [new("A", 150), new("B", 150)], None),
        (240, [new("A", 160), new("B", "159.999")], "III.13.2.8.2(b)(ii)"),
        (240, [new("A", 160), new("B", 160)], None),
        (240, [new("A", 200, "ONE"), new("B", 200, "ONE"), new("C", 159)], "III.13.2.8.2(b)(iii)"),
        (400, [new("A", 10)], None),
    ],
)
def test_each_test_of_competition_on_both_sides_of_its_line(existing, entrants, rule):
    bids = [f"{entrant.split()[0]} offer 13.999 0" for entrant in entrants]
    terms = (
        clear([base(700), base(existing, "IMP", "I"), *entrants], bids, [IMP]).areas["IMP"].terms
    )
    assert [finding.rule for finding in terms.findings] == ([rule] if rule else [])
    assert terms.existing_rate == (price(10) if rule else terms.pricing.price)


def carried(megawatts, resources=(), bids=()):
    zones = [f"{IMP} carried_forward_mw={megawatts}"]
    return clear([base(680), base(420, "IMP", "I"), *resources], bids, zones)


def test_carry_forward_needs_more_carried_than_the_zone_has_to_spare():
    expect(carried(20), {"IMP": 6})
    expect(carried("20.001"), {"IMP": 10, "ROP": 6}, I=(420, 10))


@pytest.mark.parametrize(("last", "expected"), [("9", "8.99"), ("13", "10"), ("6.005", "6")])
def test_the_carry_forward_price_follows_the_last_new_withdrawal(last, expected):
    result = carried(
        50,
        ["A A IMP generator new 90", "B B IMP generator new 90"],
        ["A offer 14 0", f"B offer {last} 0"],
    )
    expect(result, {"IMP": expected})
    assert result.areas["IMP"].terms.condition == "carry_forward"


def test_permanent_de_lists_count_toward_the_carry_forward_trigger():
    for kind, condition in (("permanent", "carry_forward"), ("static", "competitive")):
        result = carried(30, [base(40, "IMP", "P")], [f"P {kind} 13 0"])
        assert result.areas["IMP"].terms.condition == condition


@pytest.mark.parametrize(("entrant", "cleared"), [("5", 5), ("90 rationable=yes", "14.99")])
def test_an_offer_that_clears_even_in_part_did_not_withdraw(entrant, cleared):
    result = carried(
        50,
        ["A A IMP generator new 90", f"B B IMP generator new {entrant}"],
        ["A offer 9.5 0", "B offer 4.5 0"],
    )
    expect(result, {"IMP": "9.49"}, B=(cleared, "9.49"))


def carried_and_short(resources, bids):
    """J's bid takes IMP under its requirement in round 1, and the price is Net CONE."""
    return clear(
        [base(700), base(340, "IMP", "I"), base(60, "IMP", "J"), *resources],
        ["J static 14.999 0", *bids],
        [f"{IMP} carried_forward_mw=50"],
    )


@pytest.mark.parametrize(
    ("column", "bids"), [("", ["N offer 11 0"]), ("", ["N offer 13 0"]), ("offer_floor=11", [])]
)
def test_a_new_offer_is_not_obliged_below_its_price_whether_or_not_it_was_reached(column, bids):
    result = carried_and_short([f"N C IMP generator new 60 {column}"], bids)
    expect(result, {"IMP": 10}, N=0, J=0)
    assert result.areas["IMP"].shortfall == mw(60)
    assert "rate of $10.000 (III.13.2.5.1)" in result.awards["N"].explanation


@pytest.mark.parametrize("leaves_at", [11, 13])
def test_a_unit_keeps_its_site_when_the_rate_takes_its_repowering_out(leaves_at):
    result = carried_and_short(
        [base(20, "IMP", "OLD"), "N C IMP generator new 60 replaces=OLD"],
        [f"N offer {leaves_at} 0"],
    )
    expect(result, {"IMP": 10}, N=0, OLD=(20, 10))


def test_inadequate_supply_pays_imports_its_rates_even_on_a_full_interface():
    result = clear(
        [base(700), base(200, "IMP", "I"), "X B TIE import existing 80", "Y C TIE import new 60"],
        ["Y offer 2.999 0"],
        [IMP, "TIE interface IMP 100"],
    )
    expect(result, {"TIE": 3}, X=(80, 10), Y=(20, 16))


@pytest.mark.parametrize("kind", ["static", "permanent", "export"])
@pytest.mark.parametrize("rounds", [[14], [10]])
def test_a_de_list_bid_counts_against_the_rate_wherever_the_round_ends(kind, rounds):
    bids = [f"I {kind} 11 300", f"I {kind} 10 280", f"I {kind} 9.999 0"]
    result = clear([base(700), base(340, "IMP", "I")], bids, [IMP], rounds=rounds)
    expect(result, {"ROP": 6}, I=(280, 10))
    assert result.areas["IMP"].shortfall == mw(120)
    assert result.awards["I"].explanation.count("III.13.2.5.2.7") == 2


def test_a_retained_bid_below_the_last_round_is_paid_its_price():
    bids = ["I static 11 170 needed_for_reliability=yes"]
    expect(clear([base(700), base(340, "IMP", "I")], bids, [IMP]), I=(340, "10.5"))


def test_emergency_generation_is_not_obliged_below_its_scaled_rate():
    """With 800 MW the rate is $7.50, under both bids. Once E has gone it is $8.571, over F's."""
    emergency = {"BULK": "ROP", "E": "IMP", "F": "IMP"}
    result = clear(
        [base(300), base(100, "IMP", "I")]
        + [
            f"{name} B {zone} emergency_generation existing {600 if name == 'BULK' else 100}"
            for name, zone in emergency.items()
        ],
        ["E static 8.5 0", "F static 8 0"],
        [IMP],
    )
    expect(result, E=0, F=(100, "8.571"))


@pytest.mark.parametrize("kind", ["import_constrained IMP 100", "export_constrained IMP 200"])
@pytest.mark.parametrize(
    ("entrant", "bids", "new_rate"), [(30, [], 16), (150, ["N offer 13.999 0"], 14)]
)
def test_every_area_inside_a_zone_takes_its_rates(kind, entrant, bids, new_rate):
    """IMP has Inadequate Supply with 30 MW of entry, and Insufficient Competition with 150."""
    inside = [base(130, "INNER", "J"), "M C INNER generator new 10", "X D TIE import existing 10"]
    result = clear(
        [base(700), base(150, "IMP", "I"), new("N", entrant), *inside],
        bids,
        [IMP, f"INNER {kind}", "TIE interface INNER 50"],
    )
    expect(result, I=(150, 10), J=(130, 10), X=(10, 10), M=(10, new_rate))
    assert {result.areas[name].terms.penalty_rate for name in ("INNER", "TIE")} == {price("7.025")}
    assert "the rate for existing capacity under In" in result.awards["J"].explanation


def test_emergency_generation_whose_floor_takes_it_out_at_the_start_has_no_later_pairs():
    """With 1,000 MW its rate at the starting price is $9.60, under the floor."""
    emergency = [
        "BULK B ROP emergency_generation existing 900",
        "N C ROP emergency_generation new 100 offer_floor=12",
    ]
    expect(clear([base(500), *emergency], ["N offer 14 0"]), {"ROP": 6}, N=0)
