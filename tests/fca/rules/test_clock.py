from dataclasses import replace

import pytest

from fca.output.records import result_files
from fca.rules.auction import clear_auction, conclude
from fca.rules.clock import open_clock
from fca.rules.rounds import advance
from market.auction_inputs.inputs import Settings
from market.faults import Refusal
from market.resources import Bid, BidKind
from market.units import mw, price
from tests.fca.builders import auction, base, clear, expect

NEW = "NEW B ROP generator new 100"
ZONE = {"I": 390, "A": 50, "B": 30}


def offer(dollars, megawatts, resource="NEW"):
    return Bid(resource, BidKind.OFFER, price(dollars), mw(megawatts))


@pytest.mark.parametrize(
    ("cone", "net_cone", "start"),
    [("14.04", "11.08", "17.728"), ("20", "10", "20"), ("11.289", "8.156", "13.05")],
)
def test_the_starting_price_is_the_greater_of_cone_and_1_6_net_cone(cone, net_cone, start):
    assert Settings(2018, price(cone), price(net_cone), 0).starting_price == price(start)


def test_rounds_that_are_not_given_fall_by_two_dollars():
    result = clear([base(1100)], rounds=["13.5"])
    assert [r.end_price for r in result.rounds] == [13_500, 11_500, 9_500, 7_500, 5_500]


def test_driving_the_clock_by_hand_gives_the_result_of_the_case():
    case = auction([base(1050), NEW], ["NEW offer 13 70", "NEW offer 6.5 0"])
    clock = open_clock(replace(case, bids=()))
    for end, bids in ((12, [offer(13, 70)]), (8, []), (4, [offer("6.5", 0)])):
        assert not clock.finished
        clock = advance(clock, price(end), bids)
    assert [r.supply for r in clock.rounds] == [mw(1120), mw(1120), mw(1050)]
    assert conclude(clock).awards == clear_auction(case).awards


def test_a_round_leaves_the_state_before_it_untouched():
    clock = open_clock(auction([base(1050), NEW]))
    advance(clock, price(12), [offer(13, 0)])
    assert advance(clock, price(12), []).rounds[0].supply == mw(1150)


@pytest.mark.parametrize(
    ("end", "bids", "words"),
    [
        (12, [], "must be below \\$12.000"),
        (8, [offer(12, 0)], "must be below \\$12.000 and at least \\$8.000"),
        (8, [offer("7.999", 0)], "must be below \\$12.000 and at least \\$8.000"),
        (8, [offer(10, 80)], "may not offer more as the price falls"),
        (8, [Bid("BASE", BidKind.STATIC, price(9), 0)], "accepted in qualification"),
    ],
)
def test_a_round_refuses_what_its_bidders_may_not_submit(end, bids, words):
    clock = advance(open_clock(auction([base(1050), NEW])), price(12), [offer(13, 70)])
    with pytest.raises(Refusal, match=words):
        advance(clock, price(end), bids)


def test_a_closed_zone_takes_no_more_bids():
    case = auction(
        [base(900), "NEW B IMP generator new 100"], zones=["IMP import_constrained ROP 200"]
    )
    clock = advance(open_clock(case), price(12), [])
    with pytest.raises(Refusal, match="IMP has closed"):
        advance(clock, price(8), [offer(9, 0)])


def test_a_round_publishes_excess_by_area_and_demand_resources_by_type():
    result = clear(
        [base(850), base(260, "EXP", "E"), "D C ROP on_peak_demand existing 50"],
        zones=["EXP export_constrained ROP 200"],
    )
    first = result.rounds[0]
    assert (first.excess, first.area_excess) == (mw(1100 - 1040), {"EXP": mw(60)})
    assert first.demand_resources == {"on_peak_demand": mw(50)}


def test_a_shelf_takes_its_greatest_quantity():
    curve = ["1000 16", "1050 7", "1150 7", "1200 0"]
    result = clear([base(1060), f"{NEW} rationable=yes"], ["NEW offer 6.999 0"], curve=curve)
    expect(result, {"ROP": 7}, NEW=90)


def test_a_vertical_curve_leaves_the_price_to_the_marginal_offer():
    curve = ["1100 16", "1100 0"]
    result = clear([base(1060), f"{NEW} rationable=yes"], ["NEW offer 6.999 0"], curve=curve)
    expect(result, {"ROP": 7}, NEW=40)


def test_a_curve_that_ends_above_zero_stays_flat():
    expect(clear([base(2000)], curve=["1000 16", "1110 5"]), {"ROP": 5}, BASE=2000)


def test_a_shortage_clears_at_the_starting_price_and_a_glut_at_zero():
    expect(clear([base(900)], curve=["1000 30", "1160 0"]), {"ROP": 16})
    expect(clear([base(1200)]), {"ROP": 0}, BASE=(1200, 0))


def test_nested_zones_close_in_their_own_rounds():
    result = clear(
        [
            base(600),
            base(290, "OUTER", "O"),
            base(190, "INNER", "I"),
            "I2 B INNER generator existing 20 rationable=yes",
            "O2 B OUTER generator existing 30 rationable=yes",
        ],
        ["I2 static 12.999 0", "O2 static 8.999 0"],
        ["OUTER import_constrained ROP 500", "INNER import_constrained OUTER 200"],
    )
    assert [result.areas[name].closed_in for name in ("INNER", "OUTER", "ROP")] == [1, 2, 3]
    expect(result, {"INNER": 13, "OUTER": 9, "ROP": 6}, I2=10, O2=10)


def test_the_pool_counts_a_zone_s_cheapest_whole_blocks_and_so_runs_on():
    """B's 30 MW cost $420 and A's 50 MW $650, so IMP counts for 420 MW, and the pool has 1,120.

    Counted at its requirement, the pool would have closed at $6, before D's bid.
    """
    result = clear(
        [base(680), base(20, name="D"), *(base(m, "IMP", n) for n, m in ZONE.items())],
        ["A static 12.999 0", "B static 13.999 0", "D static 4.5 0"],
        ["IMP import_constrained ROP 400"],
        rounds=[12, 8, 5, 3],
    )
    assert [each.excess for each in result.rounds] == [mw(80), mw(40), mw(10), mw(-30)]
    expect(result, {"ROP": "4.501", "IMP": 14}, A=0, B=30, D=20)
    assert "come to 420 MW" in str(result.areas["IMP"].terms.findings[0])


def test_an_inner_zone_s_cover_counts_toward_the_zone_around_it():
    """INNER buys 440 MW, so OUTER has its 500 without O, and its price does not separate."""
    inner = [base(390, "INNER", "I"), base(50, "INNER", "A")]
    result = clear(
        [base(590), *inner, base(70, "OUTER", "P"), base(30, "OUTER", "O")],
        ["A static 12.999 0", "O static 8.999 0"],
        ["OUTER import_constrained ROP 500", "INNER import_constrained OUTER 400"],
    )
    expect(result, {"ROP": 6, "OUTER": 6, "INNER": 13}, A=50, O=0)


def test_a_cover_takes_an_interface_that_is_still_open_as_full():
    result = clear(
        [base(700), base(330, "IMP", "I"), base(50, "IMP", "A"), "X B TIE import existing 90"],
        ["A static 12.999 0", "X dynamic 0.999 0"],
        ["IMP import_constrained ROP 400", "TIE interface IMP 60"],
    )
    assert result.areas["IMP"].cover.mw == mw(440)


def test_an_import_counts_toward_its_zone_only_up_to_its_interface():
    result = clear(
        [
            base(700),
            base(300, "IMP", "I"),
            "X B TIE import existing 150",
            "N C IMP generator existing 90 rationable=yes",
        ],
        ["N static 10.999 0"],
        ["IMP import_constrained ROP 400", "TIE interface IMP 60"],
    )
    expect(result, {"IMP": 11, "TIE": 0, "ROP": 6}, X=60, N=40)


def test_a_smaller_repowering_that_withdraws_does_not_keep_the_price_up():
    """With NEW in, supply meets the curve at $11. With OLD back it runs on to $1 (III.13.2.7.5)."""
    result = clear(
        [base(1000), base(150, name="OLD"), "NEW B ROP generator new 50 replaces=OLD"],
        ["NEW offer 9.999 0"],
    )
    expect(result, {"ROP": 1}, OLD=150, NEW=0)


@pytest.mark.parametrize(("period", "floor"), [(2013, "7.2"), (2015, "7.2"), (2016, "3.15")])
def test_the_price_floor_of_its_periods_prorates_the_payment(period, floor):
    result = clear([base(1250)], period=period, net_icr_mw=1000)
    assert result.rounds[-1].end_price == result.areas["ROP"].price == price(floor)
    assert result.awards["BASE"].rate == price(floor) * 1000 // 1250


@pytest.mark.parametrize(("period", "lines"), [(2015, ["zone,final_zone", "IMP,ROP"]), (2016, [])])
def test_the_first_six_auctions_name_the_zones_that_merge(period, lines):
    fleet, zones = [base(800), base(450, "IMP", "I")], ["IMP import_constrained ROP 100"]
    result = clear(fleet, [], zones, period=period, net_icr_mw=1000)
    assert result_files(result).get("merged_zones.csv", "").splitlines() == lines


def test_a_zone_above_the_price_floor_is_paid_in_full():
    """IMP's 400 MW are bought at $13, so the other 800 share the payment for 600."""
    result = clear(
        [base(800), base(350, "IMP", "I"), base(50, "IMP", "J")],
        ["J static 12.999 0"],
        ["IMP import_constrained ROP 399"],
        period=2015,
        net_icr_mw=1000,
    )
    expect(result, {"ROP": "7.2", "IMP": 13}, BASE=(800, "5.4"), J=(50, 13))


@pytest.mark.parametrize("period", [2012, 2017])
def test_other_periods_have_no_price_floor(period):
    expect(clear([base(1250)], period=period), {"ROP": 0})
