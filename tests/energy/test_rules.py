"""Worked examples of III.3.2.1 and III.3.2.1.1, and input that is refused."""

from decimal import Decimal

import pytest

from market.faults import Refusal
from tests.energy.worked import dollars, halves, settle

PLANT = {"assets": "G,generator,N L,load,Z", "ownership": "G,A,1 L,B,1"}
METERED = PLANT | {"meters": "G,@,60 L,@,-60"}


@pytest.mark.parametrize(
    ("reading", "telemetry", "expected"),
    [
        (60, None, 2100),  # (e): 60 × $35
        (60, (40, 60), 2280),  # (c)(ii): 24 MWh at $20 and 36 at $50
        (120, (48, 144), 5100),  # exactly 20% under: 30 at $20 and 90 at $50
        (120, (72, 216), 5100),  # exactly 20% over
        (120, (48, "143.999999"), 4200),  # (c)(i): past both limits, so 120 × $35
        (12, (0, 44), 600),  # far past 20%, but exactly 10 MW: all 12 at $50
        (12, (0, "44.000001"), 420),
        (-120, (-48, -144), -5100),
        (6, (0, 0), 210),  # nothing to scale
        (0, (4, 8), 0),
        (6, (-1000, "1000.000001"), 210),  # scaling would make billions of MWh
    ],
)
def test_an_hourly_reading_is_profiled(reading, telemetry, expected):
    shape = {"telemetry": halves("G,@,?", *telemetry)} if telemetry else {}
    result = settle(**PLANT, meters=f"G,@,{reading} L,@,-1", **shape)
    assert dollars(result, "RT_ENERGY")["A"] == expected


def test_five_minute_readings_come_before_telemetry():
    fine, shape = halves("G,@,?", 9, 1), halves("G,@,?", 0, 120)
    result = settle(**METERED, five_minute_meters=fine, telemetry=shape)
    assert dollars(result, "RT_ENERGY")["A"] == 54 * 20 + 6 * 50


STORAGE = {
    "assets": "G,generator,N,,,S S,storage_load,N",
    "ownership": "G,A,1 S,B,1",
    "telemetry": f"{halves('G,@,?', 0, 60)} {halves('S,@,?', -60, 0)}",
}


def test_a_storage_facility_is_tested_on_its_net():
    # Each half is 30 MW from its reading, but both nets are zero.
    result = settle(**STORAGE, meters="G,@,60 S,@,-60")
    assert dollars(result, "RT_ENERGY") == {"A": 60 * 50, "B": -60 * 20}


def test_a_half_with_no_telemetry_does_not_flatten_the_other():
    result = settle(**STORAGE | {"telemetry": halves("G,@,?", 0, 60)}, meters="G,@,30 S,@,-60")
    assert dollars(result, "RT_ENERGY") == {"A": 30 * 50, "B": -60 * 35}


def test_a_storage_facilitys_net_counts_five_minute_readings():
    result = settle(**STORAGE, meters="G,@,30", five_minute_meters=halves("S,@,?", -5, 0))
    assert dollars(result, "RT_ENERGY")["A"] == 30 * 50


@pytest.mark.parametrize(("hours", "flat", "named"), [(51, 11, ["G"]), (55, 11, []), (50, 50, [])])
def test_overuse_of_flat_profiles(hours, flat, named):
    starts = [f"2018-07-{5 + n // 24:02}T{n % 24:02}:00-04:00" for n in range(hours)]
    result = settle(
        **PLANT,
        prices=" ".join(f"rt,{place},{at},60,1,0,0" for at in starts for place in "NZ"),
        meters=" ".join(f"G,{at},60 L,{at},-60" for at in starts),
        telemetry=" ".join(
            halves("G,@,?", 60, 0 if n < flat else 60, at) for n, at in enumerate(starts)
        ),
    )
    assert result.close.overusing_flat_profiles == {"2018-07": named}


def test_demand_response_is_grossed_up_and_charged_to_load_inside():
    result = settle(
        assets="D,demand_response,Z E,demand_response,Z,,,,yes L,load,Z S,storage_load,N",
        ownership="D,A,1 E,F,1 L,B,0.75 L,C,0.25 S,P,1",
        meters="D,@,36 E,@,12 L,@,-120 S,@,-60",
        day_ahead="A,Z,demand_reduction,@,12,D F,Z,demand_reduction,@,24,E",
        external_schedules="Q,X,export,@,-60",
    )
    assert dollars(result, "DA_ENERGY") == {"A": Decimal("379.80"), "F": 720}  # 12 × 1.055 × $30
    # 24 × 1.055 × $35, and −12 × $35, which leaves $466.20 to be shared three to one.
    assert dollars(result, "RT_DEMAND_RESPONSE") == {"A": Decimal("886.20"), "F": -420}
    charged = {"B": Decimal("-349.65"), "C": Decimal("-116.55")}
    assert dollars(result, "RT_DEMAND_RESPONSE_CHARGE") == charged
    assert set(dollars(result, "RT_ENERGY")) == {"B", "C", "P", "Q"}


DOMAINS = {
    "assets": "G,generator,N,east L,load,Z,east T,tie_line,Z,west,east D,demand_response,Z,west "
    "UE,unmetered_load,Z,east UW,unmetered_load,Z,west",
    "ownership": "G,A,1 L,B,1 D,B,1 UE,E,1 UW,W,1",
    "meters": "G,@,120 L,@,-60 T,@,36 D,@,12",
    "telemetry": halves("G,@,?", 96, 144),
}


def test_unmetered_load_balances_each_domain_in_each_interval():
    # The east has 48 and then 72 MWh, less 30 of load and 18 to the west in each half hour.
    expected = {"A": 48 * 20 + 72 * 50, "B": -60 * 35, "E": -24 * 50, "W": -36 * 35}
    result = settle(**DOMAINS)
    assert dollars(result, "RT_ENERGY") == expected
    assert not dollars(result, "RT_LOSS_REVENUE")


def test_unmetered_load_with_no_owner_that_day_is_refused():
    with pytest.raises(Refusal, match="UW has no owner"):
        settle(**DOMAINS | {"ownership": DOMAINS["ownership"] + ",2018-08-01"})


@pytest.mark.parametrize(
    ("tie", "value"),
    [
        ({"meters": "T,@,72"}, 12 * 35),
        ({"meters": "T,@,48"}, -12 * 35),
        # (a)(i) shifts −36 and 36 MW to 36 and 108, against a schedule of 60.
        ({"meters": "T,@,72", "telemetry": halves("T,@,?", -36, 36)}, -12 * 20 + 24 * 50),
        ({"meters": "", "five_minute_meters": halves("T,@,?", 7, 5)}, 12 * 20),  # (a)(ii)
    ],
)
def test_inadvertent_energy(tie, value):
    result = settle(
        assets="G,generator,N L,load,Z T,tie_line,X",
        ownership="G,A,1 L,B,1",
        external_schedules="I,X,import,@,24 K,X,import,@,36,coordinated",
        **tie | {"meters": f"G,@,96 L,@,-120 {tie['meters']}"},
    )
    shares = {"A": value * 96 // 240, "B": value * 120 // 240, "I": value * 24 // 240}
    assert dollars(result, "INADVERTENT_ENERGY") == shares
    assert dollars(result, "RT_LOSS_REVENUE") == {"B": (120 - 96 - 60) * 35 - value}


def test_through_service_pays_the_difference_and_shares_in_nothing():
    result = settle(
        **METERED,
        locations="N,node Z,load_zone X,external Y,external",
        prices="rt,N,@,60,30,0,0 rt,Z,@,60,30,0,0 rt,X,@,60,30,-1,-2 rt,Y,@,60,30,4,1",
        external_schedules="W,X,import,@,10,through W,Y,export,@,-10,through",
    )
    assert {code: n for code, n in result.totals["W"].items() if n} == {
        "RT_CONGESTION": -5000,
        "RT_LOSS": -3000,
    }
    assert dollars(result, "RT_LOSS_REVENUE") == {"B": 30}


ELEVEN = halves("G,@,?", 60, 60).rsplit(" ", 1)[0]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"meters": "L,@,-60"}, "G has no reading for the hour from 2018-07-05T17:00-04:00"),
        ({"telemetry": ELEVEN}, "telemetry: G has no value for 2018-07-05T17:55"),
        ({"prices": "rt,N,@,60,1,0,0"}, "Z has no real-time price for 2018-07-05T17:00"),
        ({"prices": "rt,N,@,60,1,0,0 rt,Z,@,60,1,0,0", "ftrs": "H,N,Z,1"}, "N has no day-ahead"),
        ({"meters": "G,@,60 L,@,-60 G,2018-07-05T21:00Z,60"}, "meters, line 4.*line 2 covers"),
        ({"prices": f"{halves('rt,N,@,5,?,0,0', 1, 1)} rt,N,@,60,1,0,0"}, "line 14.*line 2 covers"),
        ({"meters": "G,2018-11-04T01:00,60"}, "meters, line 2, column hour_start.*comes twice"),
        ({"meters": "G,2018-03-11T02:00,60"}, "meters, line 2, column hour_start"),
        ({"meters": "G,2018-07-05T17:30,60"}, "line 2, column hour_start.*start of an hour"),
        ({"meters": "G,@,60 L,@,-60 Q,@,1"}, "meters, line 4, column asset, value 'Q'"),
        ({"meters": "G,@,50000.000001"}, "meters, line 2, column mwh"),
        ({"prices": "rt,N,@,60,1.0001,0,0"}, "prices, line 2, column energy"),
        ({"ownership": "G,A,0.5 G,B,0.499999 L,B,1"}, "ownership, line 3.*G add up to 99.9999%"),
        ({"ownership": "G,A,1 G,B,0.5,2018-07-09 L,B,1"}, "150% from 2018-07-09"),
        ({"ownership": "G,A,1,,2018-07-05 L,B,1"}, "G has no owner, but has a reading"),
        ({"five_minute_meters": halves("G,@,?", 5, 6)}, "G has five-minute readings that do not"),
        ({"day_ahead": "B,Z,load,@,5"}, "day_ahead, line 2, column mwh.*negative"),
        ({"day_ahead": "A,Z,generation,@,5,G"}, "not where its asset is"),
        ({"internal_bilaterals": "da,A,B,Z,@,5,load"}, "real time only"),
        ({"meters": "G,@,60 L,@,0"}, "RT_LOSS_REVENUE for system has nobody to go to"),
        ({"emergency_energy": "purchase,N,@,1,1"}, "emergency_energy, line 2.*external node"),
        ({"assets": "G,generator,N,east L,load,Z"}, "assets, line 2.*no unmetered_load"),
    ],
)
def test_bad_input_is_named_with_its_place(change, message):
    with pytest.raises(Refusal, match=message):
        settle(**METERED | change)


def test_twenty_new_englands_at_the_highest_price_settle_to_the_cent():
    """In the units of the arrays, one position's energy × price is past 64 bits."""

    def ten(row):
        return " ".join(row.replace("#", str(n)) for n in range(10))

    prices = (f"da,{at},@,60,99999.999,0,0 rt,{at},@,60,-100000,0,0" for at in "NZ")
    result = settle(
        assets=ten("G#,generator,N L#,load,Z"),
        ownership=ten("G#,A,1 L#,B,0.75 L#,C,0.25"),
        prices=" ".join(prices),
        day_ahead=ten("A,N,generation,@,30000,G# B,Z,load,@,-30000,L#"),
        meters=ten("G#,@,50000 L#,@,-49000"),
    )
    assert dollars(result, "DA_ENERGY") == {"A": 29_999_999_700, "B": -29_999_999_700}
    # A is 200,000 MWh over its schedule. B takes 67,500 more than it bought, and C 122,500.
    real_time = {"A": -20_000_000_000, "B": 6_750_000_000, "C": 12_250_000_000}
    assert dollars(result, "RT_ENERGY") == real_time
    assert dollars(result, "RT_LOSS_REVENUE") == {"B": 750_000_000, "C": 250_000_000}
