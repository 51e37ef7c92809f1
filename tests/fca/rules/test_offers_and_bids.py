"""Each kind of offer and bid. The curve gives $6 at 1,100 MW and $1 more for each 10 MW less."""

from market.units import mw, price
from tests.fca.builders import base, clear, expect


def test_an_offer_is_in_at_its_floor_and_gone_a_tick_below():
    result = clear([base(1050), "NEW B ROP generator new 100 rationable=yes offer_floor=8"])
    expect(result, {"ROP": 8}, NEW=30)
    assert "just below its offer floor" in result.awards["NEW"].explanation


def test_a_floor_above_the_starting_price_keeps_an_offer_out():
    expect(clear([base(900), "NEW B ROP generator new 50 offer_floor=17"]), {"ROP": 16}, NEW=0)


def test_capacity_that_leaves_at_the_starting_price_never_clears_even_in_a_shortage():
    result = clear(
        [base(800), base(60, name="A"), base(60, name="R"), base(60, name="S")],
        ["A administrative_export - 10", "R retirement - 0", "S static 16 20"],
    )
    expect(result, {"ROP": 16}, A=10, R=0, S=20)


def test_a_retirement_that_is_retained_is_paid_the_clearing_price():
    result = clear(
        [base(1050), base(50, name="R")], ["R retirement - 0 needed_for_reliability=yes"]
    )
    expect(result, {"ROP": 6}, R=(50, 6))


def test_a_partly_retained_resource_gets_the_weighted_average_and_its_later_bid_still_leaves():
    """Of 100 MW, 20 are retained at $12 and 20 leave at $9: (20 × 12 + 60 × 6) ÷ 80."""
    result = clear(
        [base(1020), base(100, name="OLD")],
        ["OLD static 12 80 needed_for_reliability=yes", "OLD static 9 60"],
    )
    expect(result, {"ROP": 6}, OLD=(80, "7.5"))
    assert result.awards["OLD"].monthly_payment == 600_000_00


def test_a_retained_bid_below_the_price_is_paid_the_price():
    result = clear(
        [base(1050), base(50, name="OLD")], ["OLD static 5 0 needed_for_reliability=yes"]
    )
    expect(result, OLD=(50, 6))


def test_self_supply_is_unpaid_and_a_locked_price_is_kept():
    result = clear(
        [
            base(900),
            f"{base(100, name='S')} self_supply_mw=60",
            f"{base(100, name='L')} locked_mw=25 locked_rate=14",
        ]
    )
    expect(result, {"ROP": 6}, S=(100, 6), L=(100, 8))
    assert result.awards["S"].monthly_payment == 40 * 6_000_00


def test_an_election_is_reported_with_its_last_period():
    result = clear([base(1050), "NEW B ROP generator new 50 price_lock_periods=7"])
    assert "continue through 2024/25" in result.awards["NEW"].explanation


def test_an_intermittent_resource_keeps_the_same_share_of_its_winter_capacity():
    result = clear(
        [base(1070), "W B ROP intermittent existing 40 winter_mw=100"], ["W static 13 30"]
    )
    award = result.awards["W"]
    assert (award.cso, award.winter_cso) == (mw(30), mw(75))
    assert award.annual_payment == (4 * 30 + 8 * 75) * 6_000_00


def test_a_repowering_that_stays_in_replaces_the_old_unit():
    result = clear([base(1000), base(60, name="OLD"), "NEW B ROP generator new 100 replaces=OLD"])
    expect(result, {"ROP": 6}, OLD=0, NEW=100)
    assert "permanently de-listed" in result.awards["OLD"].explanation


def test_only_one_of_a_queue_of_three_clears():
    result = clear(
        [
            base(1050),
            "A X ROP generator new 50",
            "B Y ROP generator new 40 yields_to=A",
            "C Z ROP generator new 30 yields_to=B",
        ],
        ["B offer 13 0"],
    )
    expect(result, {"ROP": 6}, A=50, B=0, C=0)


def test_emergency_generation_compares_its_bid_with_the_scaled_price():
    """At 600/750, a $5 bid is met when the clock reaches $6.25, which is above the price."""
    result = clear(
        [
            base(500),
            "A B ROP emergency_generation existing 600",
            "E C ROP emergency_generation existing 150",
        ],
        ["E static 5 0"],
    )
    expect(result, {"ROP": 6}, A=(600, 6), E=0)
    assert "left at $6.250" in result.awards["E"].explanation


def test_emergency_generation_whose_bid_the_scaled_clock_never_reaches_stays():
    """The last round ends at $4, which is $3.20 to emergency generation."""
    result = clear(
        [
            base(500),
            "A B ROP emergency_generation existing 600",
            "E C ROP emergency_generation existing 150",
        ],
        ["E static 3.199 0"],
    )
    expect(result, {"ROP": 6}, A=(600, "4.8"), E=(150, "4.8"))


def test_emergency_generation_behind_a_limit_is_not_discounted_twice():
    result = clear(
        [base(900), "E C EXP emergency_generation existing 700"],
        zones=["EXP export_constrained ROP 200"],
    )
    expect(result, {"ROP": 6, "EXP": 0}, E=200)


def test_export_bids_fill_their_interface_from_the_highest_down():
    """Of 100 MW, the administrative export takes 30 and A 50. B gets 20, and 30 take the price."""
    result = clear(
        [base(1070), base(30, name="ADMIN"), base(50, name="A"), base(50, name="B")],
        [
            "ADMIN administrative_export - 0 interface=TIE",
            "A export 13 0 interface=TIE",
            "B export 10 0 interface=TIE",
        ],
        ["TIE interface ROP 500 export_limit_mw=100"],
    )
    expect(result, {"ROP": 6}, ADMIN=0, A=0, B=30)
    assert "30 MW of its Export Bid did not fit on TIE" in result.awards["B"].explanation


def test_an_export_bid_is_rationed_only_where_its_interface_binds():
    def export_over(limit):
        bids, zones = ["A export 6.999 0 interface=TIE"], [f"TIE interface ROP {limit}"]
        return clear([base(1050), base(60, name="A")], bids, zones)

    expect(export_over(60), {"ROP": 7}, A=40)
    expect(export_over(61), {"ROP": 7}, A=60)


THROUGH = ["IMP import_constrained ROP 400", "TIE interface IMP 500"]
IN_ZONE = [
    base(650),
    base(400, "IMP", "I"),
    "J C IMP generator existing 80 rationable=yes",
    base(50, name="A"),
]


def test_an_export_through_a_zone_that_clears_adds_to_its_requirement():
    result = clear(IN_ZONE, ["A export 14 0 interface=TIE", "J static 9.999 0"], THROUGH)
    expect(result, {"IMP": 10, "ROP": 6}, A=0, J=50)
    assert result.areas["IMP"].area.limit == mw(450)


def test_an_export_through_a_zone_clears_against_that_zone_s_price():
    """The $9 bid is above the pool's $6, but IMP's price is higher still, so it stays."""
    result = clear(IN_ZONE, ["A export 9 0 interface=TIE", "J static 9.999 0"], THROUGH)
    expect(result, {"IMP": "9.999", "ROP": 6}, A=(50, "9.999"), J=0)
    assert result.areas["ROP"].cleared == mw(700)


def test_an_export_from_an_export_constrained_zone_clears_against_the_pool_and_uses_the_limit():
    result = clear(
        [base(900), base(170, "EXP", "E"), base(50, "EXP", "A")],
        ["A export 5 0 interface=TIE"],
        ["EXP export_constrained ROP 200", "TIE interface ROP 500"],
    )
    expect(result, {"ROP": 6, "EXP": 0}, E=150, A=(50, 6))
    assert result.areas["EXP"].area.limit == mw(150)
    assert result.areas["ROP"].price == price(6)


def test_emergency_generation_costs_its_own_bid_in_the_surplus():
    """E adds 100 counted MW worth $11 each, for 250 MW at $4.101: 1,100 against 1,025.25."""
    result = clear(
        [
            base(500),
            "A B ROP emergency_generation existing 500",
            "E C ROP emergency_generation existing 250",
        ],
        ["E static 4.1 0"],
    )
    expect(result, {"ROP": 6}, E=(250, "4.8"))
