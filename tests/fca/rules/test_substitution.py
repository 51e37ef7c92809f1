"""The substitution auction, worked by hand. The primary price is $5, and the starting price $16."""

from dataclasses import replace
from unittest.mock import patch

import pytest

from fca.output.records import result_files, result_record
from fca.rules.auction import clear_auction
from fca.rules.checker import verify_substitution
from fca.rules.next_period.case import next_period
from fca.rules.obligations import cleared_in
from fca.tables import TABLES, auction_from
from market.auction_inputs.tables.reading import checked
from market.faults import CheckFailed, Refusal
from market.resources import Status
from market.tables import read_uploads
from market.units import mw, price
from tests.fca.builders import base
from tests.fca.substituting import case_files, clear, inputs

NORTH = ("NORTH export_constrained ROP -", "NORTH 200 0", "NORTH 300 -10")
CITY = ("CITY import_constrained ROP -", "CITY 300 10", "CITY 400 0")


def expect(result, prices, **awards):
    """Each award is its MW and rate. Any other resource must have traded nothing."""
    found = result.substitution
    assert {name: found.prices[name].price for name in prices} == {
        name: None if each is None else price(each) for name, each in prices.items()
    }
    assert {name: (a.mw, a.rate) for name, a in found.awards.items() if a.mw} == {
        name: (mw(size), price(rate)) for name, (size, rate) in awards.items()
    }


def said(result, name):
    return " ".join(map(str, result.substitution.awards[name].reasons))


def test_54_mw_trade_at_zero_as_in_the_thirteenth_auction():
    # 1,122 MW give $3.80. The wind farm's offer is rationed, so it sets the price. The other bid
    # wants to be paid $2 to go, and no offer would pay that.
    result = clear(["OLD ROP 54 1.5", "COAL ROP 400 -2"], ["WIND ROP 270@0"], held=1122)
    expect(result, {"ROP": 0}, OLD=(-54, 0), WIND=(54, 0))
    assert (result.areas["ROP"].price, result.awards["OLD"].cso) == (price("3.8"), mw(54))
    assert "It keeps ($3.800 − $0.000) × 54 MW, or $205,200.00 in a summer" in said(result, "OLD")
    assert "below the price of $0.000" in said(result, "COAL")
    assert result_record(result)["substitution"]["monthly_surplus"] == "81000.00"


def test_load_makes_whole_a_bid_that_needs_a_dearer_offer():
    # 100 × 1 + 90 × 1 − 10 × 2 is a surplus of 170, though the last 10 MW cost more than the bid.
    result = clear(["OLD ROP 100 1"], ["SUN ROP 90@-1", "WIND ROP 50@2"])
    expect(result, {"ROP": 2}, OLD=(-100, 1), SUN=(90, 2), WIND=(10, 2))
    assert result.substitution.make_whole == 100_000_00
    assert "load makes it whole with $100,000.00" in said(result, "OLD")


def test_the_price_can_be_minus_the_starting_price():
    result = clear(["OLD ROP 10 -16"], ["SUN ROP 30@-16"])
    expect(result, {"ROP": -16}, OLD=(-10, -16), SUN=(10, -16))
    assert result.substitution.awards["SUN"].monthly_payment == -160_000_00
    assert "$210,000.00" in said(result, "OLD")


def test_the_primary_price_caps_bids_and_leaves_out_dearer_offers():
    # At its own $9 the large bid would take both steps. At $5 only the first is there.
    result = clear(["BIG ROP 50 9", "OLD ROP 20 9"], ["SUN ROP 30@5 30@5.001"])
    expect(result, {"ROP": 5}, OLD=(-20, 5), SUN=(20, 5))
    assert "counts at the primary price of $5.000" in said(result, "OLD")
    assert "30 MW is above the primary price" in said(result, "SUN")


def test_two_lower_bids_can_beat_the_highest():
    # 60 × 4 is 240, and 100 × 3 is 300.
    result = clear(["A ROP 60 4", "B ROP 50 3", "C ROP 50 3"], ["SUN ROP 100@0"])
    expect(result, {"ROP": 0}, B=(-50, 0), C=(-50, 0), SUN=(100, 0))
    assert "clears only whole" in said(result, "A")


def test_ties_go_to_the_most_mw_then_the_lower_name_and_offers_share_pro_rata():
    result = clear(["A ROP 10 1", "C ROP 30 1", "B ROP 30 1"], ["SUN ROP 9@1", "WIND ROP 27@1"])
    expect(result, {"ROP": 1}, B=(-30, 1), SUN=("7.5", 1), WIND=("22.5", 1))


def test_nothing_trades_if_no_whole_bid_can_be_met():
    expect(clear(["OLD ROP 100 4"], ["SUN ROP 99@0"]), {"ROP": None})
    expect(clear([], ["SUN ROP 99@0"]), {"ROP": None})


def test_what_cleared_in_the_primary_auction_comes_off_the_cheapest_steps():
    sun = "SUN SUNCO ROP generator new 50"
    result = clear(
        ["OLD ROP 20 3"],
        ["SUN ROP 20@-1 30@2"],
        others=[sun],
        primary=["SUN offer 10 30"],
        held=1080,
    )
    expect(result, {"ROP": 2}, OLD=(-20, 2), SUN=(20, 2))
    assert result_record(result)["awards"]["SUN"]["substitution"]["final_cso_mw"] == "50.000"


def test_a_bid_is_for_what_the_resource_won_unless_reliability_keeps_it():
    primary = ["PART static 8 15", "GONE static 8 0", "KEPT static 8 0 needed_for_reliability=yes"]
    retiring = ["PART ROP 40 3", "GONE ROP 25 3", "KEPT ROP 10 3"]
    result = clear(retiring, ["SUN ROP 99@0"], primary=primary, held=1160)
    expect(result, {"ROP": 0}, PART=(-15, 0), SUN=(15, 0))
    assert "Reliability keeps it" in said(result, "KEPT")
    assert "won no obligation" in said(result, "GONE")


def test_an_intermittent_winner_takes_the_same_share_of_its_winter_capacity():
    wind = "WIND WINDCO ROP intermittent new 80 winter_mw=200 offer_floor=15"
    result = clear(["OLD ROP 20 3"], ["WIND ROP 80@1"], others=[wind])
    assert [a.winter_mw for a in result.substitution.awards.values()] == [mw(-20), mw(50)]


def test_an_export_constrained_zone_gains_only_until_its_curve_leaves_zero():
    others = [base(170, "NORTH", "N")]
    result = clear(["OLD ROP 50 3"], ["WIND NORTH 80@-1", "SUN ROP 80@1"], [NORTH], others)
    expect(result, {"ROP": 1, "NORTH": 1}, OLD=(-50, 1), WIND=(30, 1), SUN=(20, 1))
    assert "no room for 50 MW" in said(result, "WIND")


def test_an_import_constrained_zone_replaces_at_home_what_it_cannot_lose():
    # Its curve rounds down to zero from 399.991 MW, so it can lose 20.009 of its 420.
    others = [base(370, "CITY", "C")]
    result = clear(["OLD CITY 50 3"], ["WIND ROP 80@0", "SUN CITY 80@2"], [CITY], others)
    expect(result, {"CITY": 2}, OLD=(-50, 2), WIND=("20.009", 2), SUN=("29.991", 2))


def test_a_congested_zone_has_its_own_price_under_its_own_cap():
    # At 380 MW the zone's price is $7.
    retiring = ["OLD CITY 30 9", "FAR ROP 10 4"]
    sponsored = ["WIND ROP 80@0", "SUN CITY 80@6"]
    result = clear(retiring, sponsored, [CITY], [base(350, "CITY", "C")])
    expect(result, {"ROP": 0, "CITY": 6}, OLD=(-30, 6), SUN=(30, 6), FAR=(-10, 0), WIND=(10, 0))


def test_a_sponsored_import_fits_within_its_interface():
    others = ["OLDTIE T TIE import existing 90", "HYDRO H TIE import new 50 offer_floor=15"]
    retiring = ["A ROP 11 4", "B ROP 10 1"]
    result = clear(retiring, ["HYDRO TIE 50@0"], [("TIE interface ROP 100",)], others)
    expect(result, {"TIE": 0}, B=(-10, 0), HYDRO=(10, 0))


def test_a_search_that_runs_out_of_work_is_refused_or_labelled():
    case = inputs(["A ROP 60 4", "B ROP 50 3", "C ROP 50 3"], ["SUN ROP 100@0"])
    with patch("fca.rules.substitution.matching.MOST_WORK", 30):
        with pytest.raises(Refusal, match="substitution auction is not proved"):
            clear_auction(case)
        result = clear_auction(case, accept_unproved=True)
    assert result.substitution.surplus == price(4) * mw(60)
    assert result.unproved.gap >= 60_000_00


@pytest.mark.parametrize(
    ("changes", "finding"),
    [
        ({"OLD": {"mw": -99_000, "winter_mw": -99_000}}, "did not bid or offer"),
        ({"WIND": {"mw": 11_000, "winter_mw": 11_000}}, "changes the total"),
        ({"WIND": {"winter_mw": 0}}, "winter"),
        ({"OLD": {"rate": 2_000, "make_whole_rate": 0}}, "make-whole of OLD"),
        (
            {
                "SUN": {"mw": 89_000, "winter_mw": 89_000},
                "WIND": {"mw": 11_000, "winter_mw": 11_000},
            },
            "surplus",
        ),
    ],
)
def test_the_checker_finds_a_wrong_award(changes, finding):
    result = clear(["OLD ROP 100 1"], ["SUN ROP 90@-1", "WIND ROP 50@2"])
    awards = {n: a._replace(**changes.get(n, {})) for n, a in result.substitution.awards.items()}
    wrong = replace(result, substitution=result.substitution._replace(awards=awards))
    with pytest.raises(CheckFailed, match=finding):
        verify_substitution(wrong)


@pytest.mark.parametrize(
    ("retiring", "sponsored", "finding"),
    [
        (["OLD ROP 20 3", "B ROP 5 3"], ["SUN ROP 30@1", "WIND ROP 30@4"], "bid of B is better"),
        (["OLD ROP 20 3", "B ROP 5 -3"], ["SUN ROP 30@1", "WIND ROP 30@0"], "passed over"),
    ],
)
def test_the_checker_finds_a_result_that_is_not_the_best(retiring, sponsored, finding):
    result = clear(["OLD ROP 20 3", "B ROP 5 -3"], ["SUN ROP 30@1", "WIND ROP 30@4"])
    with pytest.raises(CheckFailed, match=finding):
        verify_substitution(replace(result, auction=inputs(retiring, sponsored)))


def faults_in(files):
    with pytest.raises(Refusal) as refused:
        auction_from(read_uploads(files, TABLES))
    return [(f.table, f.line, f.column, f.rule) for f in refused.value.faults]


def test_bad_bids_and_offers_are_refused_by_line_and_rule():
    retiring = [
        "A ROP 9 16.001",
        "B ROP 9 1 self_supply_mw=1",
        "C ROP 9 1 locked_mw=1 locked_rate=2",
    ]
    sponsored = ["SUN ROP 1@1 1@1 1@-17 0@3 1@4 9@5", "A ROP 1@1"]
    others = ["SUN SUNCO ROP generator new 5"]
    files = case_files(retiring, sponsored[:1], others=[*others, "RAW R ROP generator new 5"])
    files["sponsored_resources.csv"] += "A,An-Act\n"
    files["substitution_offers.csv"] += "RAW,1,1\n"
    files["substitution_bids.csv"] += "RAW,1\n"
    offer, bid = "III.13.2.8.2", "III.13.2.8.3"
    assert faults_in(files) == [
        ("sponsored_resources", 3, "resource", offer),
        ("substitution_offers", 3, "price", offer),
        ("substitution_offers", 4, "price", offer),
        ("substitution_offers", 5, "mw", offer),
        ("substitution_offers", 7, "mw", offer),
        ("substitution_offers", 7, "price", offer),
        ("substitution_offers", 8, "resource", offer),
        ("substitution_bids", 2, "price", bid),
        ("substitution_bids", 3, "resource", bid),
        ("substitution_bids", 4, "resource", bid),
        ("substitution_bids", 5, "resource", bid),
    ]


@pytest.mark.parametrize("period", [2021, 2027])
def test_other_editions_refuse_its_tables(period):
    assert faults_in(case_files(["OLD ROP 9 1"], ["SUN ROP 9@0"], period=period)) == [
        (name, 1, "", "III.13.2.8")
        for name in ("sponsored_resources", "substitution_offers", "substitution_bids")
    ]


def test_the_case_reads_back_and_the_result_has_its_own_tables():
    case = inputs(["OLD ROP 100 1"], ["SUN ROP 90@-1", "WIND ROP 50@2"])
    assert checked(case).substitution == case.substitution
    files = result_files(clear_auction(case))
    assert "substitution" not in files["awards.csv"]
    assert "ROP,2.000,100.000,100.000," in files["substitution_prices.csv"]
    row = "OLD,OLDCO,ROP,-100.000,-100.000,0.000,1.000,1.000,-100000.00,100000.00,"
    assert row in files["substitution_awards.csv"]


@pytest.mark.parametrize(("period", "bidding"), [(2022, ["COAL"]), (2026, [])])
def test_the_retiring_resource_leaves_for_good_and_the_winner_is_existing(period, bidding):
    result = clear(
        ["OLD ROP 60 1.5", "COAL ROP 400 -2"],
        ["WIND ROP 270@0", "SUN ROP 9@4"],
        primary=["OLD static 8 54"],
        period=period,
    )
    following = next_period(result, cleared_in(result), repeat_bids=True)
    case = checked(following.case)
    assert {name: (r.status, r.qualified) for name, r in case.resources.items()} == {
        "BASE": (Status.EXISTING, mw(650)),
        "COAL": (Status.EXISTING, mw(400)),
        "SUN": (Status.NEW, mw(9)),
        "WIND": (Status.EXISTING, mw(54)),
    }
    [left] = (each for each in following.changes if each.subject == "OLD")
    assert (left.mw, left.reason.rule) == (mw(60), "III.13.2.8")
    assert list(case.substitution.bids) == bidding
    assert list(case.substitution.sponsored) == ["SUN"] * len(bidding)
