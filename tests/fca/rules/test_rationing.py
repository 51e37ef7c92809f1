"""Rationing and ties. The curve wants 1,140 MW at $2 and 1,090 MW at $7."""

from tests.fca.builders import base, clear, expect


def dynamic(*names):
    return [f"{name} dynamic 1.999 0" for name in names]


def test_a_resource_s_blocks_clear_cheapest_first():
    """The dear 10 MW alone would fit best, but cannot clear without the 100 MW beneath it."""
    result = clear([base(1060), "N B ROP generator new 110"], ["N offer 7.5 100", "N offer 7 0"])
    expect(result, {"ROP": 10}, N=0)


def test_rationing_stops_at_the_economic_minimum_or_the_elected_level():
    for column in ("eco_min_mw", "rationing_minimum_mw"):
        result = clear(
            [base(1050), f"N B ROP generator new 100 rationable=yes {column}=55"],
            ["N offer 6.999 0"],
        )
        expect(result, {"ROP": 7}, N=55)


def test_a_share_that_cannot_be_raised_to_its_minimum_is_dropped():
    result = clear(
        [base(1110), base(150, name="A"), f"{base(50, name='B')} eco_min_mw=40"], dynamic("A", "B")
    )
    expect(result, {"ROP": 2}, A=30, B=0)


def test_a_share_that_meets_its_minimum_is_not_dropped_to_raise_another():
    result = clear(
        [base(1090), f"{base(150, name='Z')} eco_min_mw=30", f"{base(50, name='A')} eco_min_mw=40"],
        dynamic("A", "Z"),
    )
    expect(result, Z=50, A=0)


def test_odd_kilowatts_go_by_largest_remainder_and_then_precedence():
    result = clear([base(1040), *(base(100, name=name) for name in "CBA")], dynamic("A", "B", "C"))
    expect(result, A="33.334", B="33.333", C="33.333")


def test_pro_rata_runs_across_zones_as_far_as_their_limits_allow():
    """An even 50 MW each would put EXP over its limit and leave IMP under its requirement."""
    result = clear(
        [base(990), base(100, name="A"), base(100, "EXP", "E"), base(100, "IMP", "I")],
        dynamic("A", "E", "I"),
        ["EXP export_constrained ROP 20", "IMP import_constrained ROP 90"],
    )
    expect(result, {"ROP": 2, "EXP": 2, "IMP": 2}, A=40, E=20, I=90)


def test_a_tie_in_surplus_goes_to_the_most_megawatts():
    """80 MW from 1,050 are worth $7 on average, which is just what they cost."""
    expect(clear([base(1050), "N B ROP generator new 80"], ["N offer 6.999 0"]), N=80)


def test_queue_priority_comes_before_market_share():
    result = clear(
        [
            base(1060),
            "FIRST BIGCO ROP generator new 30",
            "SECOND SMALL ROP generator new 30 yields_to=FIRST",
        ],
        ["FIRST offer 6.999 0", "SECOND offer 6.999 0"],
    )
    expect(result, FIRST=30, SECOND=0)


def test_equal_sponsors_tie_to_the_lower_name():
    result = clear(
        [base(1060), "B X ROP generator new 30", "A Y ROP generator new 30"],
        ["A offer 6.999 0", "B offer 6.999 0"],
    )
    expect(result, A=30, B=0)


def test_a_whole_block_and_a_rationable_one_tie_by_market_share():
    def tie(whole_sponsor, rationable_sponsor):
        resources = [
            base(1050),
            f"W {whole_sponsor} ROP generator new 30",
            f"R {rationable_sponsor} ROP generator new 90 rationable=yes",
        ]
        return clear(resources, ["W offer 6.999 0", "R offer 6.999 0"])

    expect(tie("SMALL", "BIGCO"), W=30, R=10)
    expect(tie("BIGCO", "SMALL"), W=0, R=40)


def test_a_separated_zone_passes_over_a_cheap_block_that_it_does_not_need():
    """SMALL is worth $6.50 to the pool and costs $5, but BIG alone meets the requirement.

    The pool's $7 is where the clock met the curve, with IMP counted at its cover of 410 MW.
    """
    result = clear(
        [
            base(680),
            base(350, "IMP", "I"),
            "BIG B IMP generator existing 60",
            "SMALL C IMP generator existing 10",
        ],
        ["BIG static 11.999 0", "SMALL static 4.999 0"],
        ["IMP import_constrained ROP 405"],
        rounds=[4],
    )
    expect(result, {"ROP": 7, "IMP": 12}, BIG=60, SMALL=0)


def test_no_sliver_is_bought_to_lift_the_pool_s_price():
    """A kilowatt of DEAR would end the separation and admit SMALL, at $6 more for all."""
    result = clear(
        [
            base(680),
            base(350, "IMP", "I"),
            "BIG B IMP generator existing 60",
            "SMALL C IMP generator existing 10",
            "DEAR D ROP generator new 50 rationable=yes",
        ],
        ["BIG static 11.999 0", "SMALL static 4.999 0", "DEAR offer 13 0"],
        ["IMP import_constrained ROP 405"],
        rounds=[4],
    )
    expect(result, {"ROP": 7}, DEAR=0, SMALL=0)


def test_an_unneeded_block_clears_as_far_as_the_curve_still_matches_the_zone_s_price():
    result = clear(
        [
            base(670),
            base(350, "IMP", "I"),
            "BIG B IMP generator existing 60",
            "R C IMP generator existing 30 rationable=yes",
        ],
        ["BIG static 6.999 0", "R static 4.999 0"],
        ["IMP import_constrained ROP 400"],
    )
    expect(result, {"ROP": 7, "IMP": 7}, BIG=60, R=10)


def test_a_zone_over_its_limit_at_zero_rations_whole_blocks_innermost_first():
    """TIE is cut from 80 to 50. EXP then holds 250 against 200, so each keeps four fifths."""
    result = clear(
        [base(900), base(200, "EXP", "E"), "X B TIE import existing 80"],
        zones=["EXP export_constrained ROP 200", "TIE interface EXP 50"],
    )
    expect(result, {"EXP": 0, "TIE": 0}, E=160, X=40)


def test_grandfathered_imports_that_alone_exceed_the_limit_share_it():
    result = clear(
        [
            base(1000),
            "G B TIE import existing 90 grandfathered=yes",
            "H C TIE import existing 60 grandfathered=yes",
            "X D TIE import new 50",
        ],
        zones=["TIE interface ROP 100"],
    )
    expect(result, G=60, H=40, X=0)


def test_a_grandfathered_import_wins_a_tie_on_a_full_interface():
    result = clear(
        [
            base(1000),
            "G BIGCO TIE import existing 70 grandfathered=yes",
            "X D TIE import existing 70",
        ],
        dynamic("G", "X"),
        ["TIE interface ROP 100"],
    )
    expect(result, {"TIE": 2}, G=70, X=30)


def on_a_full_interface(resources, bids, pool=1000):
    grandfathered = "G B TIE import existing 60 grandfathered=yes"
    return clear(
        [base(pool), grandfathered, *resources],
        ["G dynamic 2.999 0", *bids],
        ["TIE interface ROP 100"],
    )


def test_a_dearer_grandfathered_import_goes_first_and_the_rest_cheapest_first():
    """G takes 60 MW. Of the 40 left, X has 10 at $1, and Y and Z share 30 at $2."""
    result = on_a_full_interface(
        ["X C TIE import new 10", "Y D TIE import new 40", "Z E TIE import new 20"],
        ["X offer 0.999 0", "Y offer 1.999 0", "Z offer 1.999 0"],
    )
    expect(result, {"TIE": 3}, G=(60, 3), X=10, Y=20, Z=10)
    assert "went first as a grandfathered import" in result.awards["G"].explanation
    assert "grandfathered imports went first" in result.awards["Y"].explanation
    assert result.awards["Y"].outcome == "rationed"


def test_a_grandfathered_import_does_not_take_another_s_firm_capacity():
    result = on_a_full_interface(["X C TIE import new 80"], ["X offer 1.999 55"])
    expect(result, {"TIE": 3}, G=45, X=55)


def test_a_grandfathered_import_has_no_claim_above_the_price_of_its_interface():
    result = on_a_full_interface(["X C TIE import new 120"], ["X offer 1.999 0"])
    expect(result, {"TIE": 2}, G=0, X=100)


def test_an_import_that_a_grandfathered_one_takes_below_its_minimum_flow_is_dropped():
    result = on_a_full_interface(["X C TIE import new 80 eco_min_mw=50"], ["X offer 1.999 0"])
    expect(result, {"TIE": 3}, G=60, X=0)


def test_an_import_is_not_rationed_below_its_minimum_flow():
    result = clear(
        [base(1000), "X B TIE import existing 80", "Y D TIE import existing 70 eco_min_mw=30"],
        dynamic("Y"),
        ["TIE interface ROP 100"],
    )
    expect(result, {"TIE": "1.999"}, X=80, Y=0)


def test_an_unneeded_block_clears_where_a_dear_block_that_cleared_anyway_ends_the_separation():
    """R's 10 MW from 1,070 are worth just their $8.50. At that price C is worth $7.55 for $4.50."""
    result = clear(
        [
            base(660),
            base(390, "IMP", "I"),
            "A B IMP generator existing 20",
            "C C IMP generator existing 9",
            "R D ROP generator new 10",
        ],
        ["A static 8.499 0", "C static 4.499 0", "R offer 8.499 0"],
        ["IMP import_constrained ROP 400"],
        rounds=[12, 4],
    )
    expect(result, {"ROP": "8.5", "IMP": "8.5"}, A=20, C=9, R=10)
