"""Forward reserve's settlement, in hours worked by hand.

July 2024 has 352 hours of delivery. So ROS pays $10 an hour for TMNSR and $5 for TMOR, and CT $20
and $15. The system's requirements cost 50 × $10 + 50 × $5 = $750. The threshold price is $100.
"""

from datetime import date
from decimal import Decimal
from random import Random

import pytest

import fcm
from energy.rules.forward.periods import delivery_hours, delivery_hours_in_month
from market.calendar import hour_ending
from market.faults import Refusal

DAY = "2024-07-01,2024-07-02"
AT = "2024-07-01T17:00"
ASSIGNED = "asset,start,end,tmnsr_mw,tmor_mw"
ACTIVATED = "asset,hour_start,product,initial_mw,dispatch_mw,reached_mw,lmp"
TRADED = "from_participant,to_participant,reserve_zone,product,start,end,mw"
OFFERED = "asset,eco_min_mw,eco_max_mw,start_fee,no_load_fee,claim10_mw,claim30_mw,ramp_mw_per_min"
PRICED = "start,reserve_zone,tmnsr,tmor,ten_minute_mw,total_mw,proxy_tmnsr,proxy_tmor"
OBLIGED = "start,participant,reserve_zone,product,mw"
TABLES = {
    "locations": "location,kind,reserve_zone ME,load_zone,ROS CONN,load_zone,CT",
    "assets": "asset,kind,location G1,generator,ME G2,generator,CONN D1,load,ME D2,load,CONN",
    "ownership": "asset,participant,share G1,A,1 G2,B,1 D1,L1,1 D2,L2,1",
    "unit_offers": f"{OFFERED} G1,10,100,1000,500,40,100, G2,20,60,0,0,0,0,1",
    "energy_offers": "asset,mw,price G1,30,84.999 G1,100,85 G2,60,100",
    "forward_prices": f"""{PRICED} 2024-06-01,SYSTEM,3520,1760,50,100,3520,1760
        2024-06-01,ROS,3520,1760,0,0,, 2024-06-01,CT,7040,5280,0,30,,""",
    "forward_obligations": f"""{OBLIGED} 2024-06-01,A,ROS,tmnsr,50 2024-06-01,A,ROS,tmor,20
        2024-06-01,B,CT,tmor,30""",
    "forward_thresholds": "day,heat_rate,fuel_index 2024-07-01,20000,5",
    "forward_assignments": f"{ASSIGNED} G1,{DAY},50,20 G2,{DAY},0,30",
}
METERS = {"G1": 0, "G2": 20, "D1": -300, "D2": -100}


@pytest.fixture
def settle(tmp_path):
    """Each table is its rows, with spaces between them. Prices and designations are level."""

    def run(hours=(AT,), meters=METERS, prices="0,0,0", designated=(), **changes):
        times = [f"{hour[:-2]}{minute:02}" for hour in hours for minute in range(0, 60, 5)]
        rows = {
            "meters": ["asset,hour_start,mwh"]
            + [f"{name},{hour},{mwh}" for hour in hours for name, mwh in meters.items()],
            "reserve_prices": ["reserve_zone,interval_start,tmsr,tmnsr,tmor"]
            + [f"{zone},{at},{prices}" for zone in ("ROS", "CT") for at in times],
            "reserve_designations": ["asset,interval_start,tmsr_mw,tmnsr_mw,tmor_mw"]
            + [f"{name},{at},{mw}" for name, mw in designated for at in times],
        }
        rows |= {name: text.split() for name, text in (TABLES | changes).items()}
        for name, lines in rows.items():
            (tmp_path / f"{name}.csv").write_text("\n".join(lines))
        return fcm.settle_reserves(tmp_path)

    return run


def totals(result, code):
    record = result.to_dict()
    assert record["balance"] == "0.00"
    return {
        who: float(own[f"FR_{code}"])
        for who, own in record["totals"].items()
        if f"FR_{code}" in own
    }


@pytest.mark.parametrize(
    ("column", "value", "credit"),
    [
        ("assigned_at", "2024-06-30T13:59", 500),
        ("assigned_at", "2024-06-30T14:00", None),
        ("assigned_by", "A", 500),
        ("start_minutes", 30, 500),
        ("start_minutes", 31, None),
        ("ineligible_mw", 25, 425),  # 45 of its 70 MW are left: 40 of TMNSR, and 5 of TMOR
    ],
)
def test_an_assignment_counts_if_it_is_in_time_and_eligible(settle, column, value, credit):
    result = settle(forward_assignments=f"{ASSIGNED},{column} G1,{DAY},50,20,{value}")
    assert totals(result, "CREDIT").get("A") == credit


@pytest.mark.parametrize(
    ("sales", "credit"),
    [
        ("G1,2024-07-01T02:00,25,0 G1,2024-07-01T03:00,10,0", 425),  # 45 of 70 MW, all day
        (f"G1,{AT},60,80", 450),  # only 20 of its 100 MW have no obligation, which leaves 50
        (f"G1,{AT},60,120", 500),
        ("G1,2024-06-30T23:00,60,0 G1,2024-07-02T00:00,60,0", 500),
    ],
)
def test_what_supports_an_external_sale_is_not_eligible_that_day(settle, sales, credit):
    result = settle(forward_external_sales=f"asset,hour_start,mw,cso_mw {sales}")
    assert totals(result, "CREDIT") == {"A": credit, "B": 450}


def test_a_slow_start_delivers_nothing_offline(settle):
    offers = f"{OFFERED},min_run_hours G1,10,100,1000,500,40,100,,1.01 G2,20,60,0,0,0,0,1,8"
    assert totals(settle(unit_offers=offers), "CREDIT") == {"B": 450}


def test_only_the_lead_assigns(settle):
    with pytest.raises(Refusal, match="B assigned G1, which A leads"):
        settle(forward_assignments=f"{ASSIGNED},assigned_by G1,{DAY},50,20,B")


def test_the_weeks_audited_claims_bound_the_offered_ones(settle):
    rows = "G1,2024-06-24,0,0 G1,2024-07-01,30,45 G1,2024-07-08,0,0"
    result = settle(audited_claims=f"asset,effective,claim10_mw,claim30_mw {rows}")
    assert totals(result, "CREDIT")["A"] == 30 * 10 + 15 * 5


def test_a_designation_is_cut_to_the_room_above_the_meter(settle):
    # G2 runs at 20 of 60 MW. So its 30 MW of TMSR is paid, and 10 of its 25 MW of TMOR.
    result = settle(prices="9,5,2", designated=[("G2", "30,0,25")]).to_dict()
    assert result["totals"]["B"]["RT_RESERVE_CREDIT"] == "290.00"


def test_a_load_is_designated_no_more_than_it_consumes(settle):
    # D1 takes 300 MW. So its 270 MW of TMNSR is paid, and 30 of its 50 MW of TMOR.
    result = settle(prices="9,5,2", designated=[("D1", "0,270,50")]).to_dict()
    assert result["totals"]["L1"]["RT_RESERVE_CREDIT"] == "1410.00"


@pytest.mark.parametrize("has_forward", [True, False])
@pytest.mark.parametrize(
    ("kind", "bid", "credit"),
    [
        ("load", f"{DAY},20", 270 * 5 + 10 * 2),  # it can shed 280 of its 300 MW
        ("load", f"{AT},2024-07-01T18:00,100", 200 * 5),
        ("load", f"{DAY},301", 0),
        ("load", f"2024-07-01,{AT},100", 1410),
        ("load", "2024-07-01T18:00,2026-01-01,100", 1410),
        ("storage_load", f"{DAY},100", 1410),
    ],
)
def test_a_load_holds_no_reserve_below_its_minimum(settle, has_forward, kind, bid, credit):
    tables = {n: t.split()[0] for n, t in TABLES.items() if "forward" in n and not has_forward}
    tables["forward_demand_bids"] = f"asset,start,end,min_mw,max_mw,price D1,{bid},400,50"
    tables["assets"] = TABLES["assets"].replace("D1,load", f"D1,{kind}")
    result = settle(prices="9,5,2", designated=[("D1", "0,270,50")], **tables).to_dict()
    assert Decimal(result["totals"].get("L1", {}).get("RT_RESERVE_CREDIT", 0)) == credit


def test_demand_response_is_designated_no_more_than_it_has_yet_to_reduce(settle):
    # It reduces 40 of 100 MW, before losses. So 50 MW of TMNSR is paid, and 10 of 30 MW of TMOR.
    assets = TABLES["assets"].replace("G1,generator", "G1,demand_response")
    given = {"meters": METERS | {"G1": 40}, "designated": [("G1", "0,50,30")], "assets": assets}
    assert settle(prices="9,5,2", **given).to_dict()["totals"]["A"]["RT_RESERVE_CREDIT"] == "270.00"


def test_an_hour_from_assignment_to_load(settle):
    # G1's fees add $15, so its top 70 MW qualify. CLAIM10 holds its TMNSR to 40 MW.
    result = settle(prices="60,60,0", designated=[("G1", "0,40,60")])
    assert totals(result, "CREDIT") == {"A": 40 * 10 + 20 * 5, "B": 30 * 15}
    assert totals(result, "RESERVE_PENALTY") == {"A": -10 * (60 - 10)}
    # The system's $750, less the penalty, goes 3 to 1. The other $200 is Connecticut's.
    assert totals(result, "CHARGE") == {"L1": -187.5, "L2": -62.5 - 200}
    assert totals(result, "OBLIGATION_CHARGE") == {"A": -40 * 60}
    assert totals(result, "OBLIGATION_REFUND") == {"L1": 1800, "L2": 600}
    words = " ".join(result.explain("A").split())
    assert "40 MW of an obligation of 50 MW, at $10.00" in words
    assert "offline, with 70 MW qualifying at $100.00" in words


@pytest.mark.parametrize(
    ("changes", "credits", "penalties"),
    [
        pytest.param({}, {"A": 500, "B": 450}, {"A": -150}, id="the least penalty is 1.5 times"),
        pytest.param(
            {"forward_thresholds": "day,heat_rate,fuel_index 2024-07-01,20000,5.0001"},
            {},
            {"A": -1.5 * (500 + 100), "B": -1.5 * 450},
            id="an offer under the threshold delivers nothing",
        ),
        pytest.param(
            {"meters": METERS | {"G1": 10}},
            {"B": 450},
            {"A": -900},
            id="fees do not count for a unit that is online",
        ),
        pytest.param(
            {"unit_offers": f"{OFFERED} G1,10,100,1000,500,50,60, G2,40,60,0,0,0,0,1"},
            {"A": 500 + 10 * 5, "B": 20 * 15},
            {"A": -10 * 7.5, "B": -10 * 22.5},
            id="CLAIM30 includes TMNSR, and only what is above the minimum qualifies",
        ),
        pytest.param(
            {
                "forward_assignments": f"{ASSIGNED},committed_for_reliability "
                f"G1,{DAY},50,20,yes G2,{DAY},0,30,yes"
            },
            {"A": 500},
            {"A": -150, "B": -675},
            id="a unit that runs for reliability qualifies nothing",
        ),
        pytest.param(
            {"forward_assignments": f"{ASSIGNED} G1,{DAY},50,20 G2,{DAY},30,10"},
            {"A": 500, "B": 20 * 15},
            {"A": -150, "B": -225},
            id="ten minutes of ramp is TMNSR, and stands in for TMOR",
        ),
        pytest.param(
            {"forward_bilaterals": f"{TRADED} A,B,ROS,tmnsr,{DAY},10"},
            {"A": 500, "B": 450},
            {"B": -150},
            id="a bilateral moves the obligation",
        ),
        pytest.param(
            {"forward_bilaterals": f"{TRADED} B,L1,CT,tmor,{DAY},30 A,B,ROS,tmor,{DAY},20"},
            {"A": 400, "B": 100},
            {"A": -150, "L1": -675},
            id="a surplus leaves a zone with a requirement",
        ),
        pytest.param(
            {"forward_bilaterals": f"{TRADED} B,A,CT,tmor,{DAY},30 A,L1,ROS,tmor,{DAY},20"},
            {"A": 400},
            {"A": -150 - 675, "L1": -150},
            id="a surplus cannot enter one",
        ),
        pytest.param(
            {"ownership": TABLES["ownership"].replace("G1,A,1", "G1,A,0.75 G1,L1,0.25")},
            {"A": 30 * 10 + 15 * 5, "B": 450},
            {"A": -20 * 15 - 5 * 7.5},
            id="delivery follows ownership",
        ),
        pytest.param(
            {
                "assets": TABLES["assets"].replace("G1,generator", "G1,demand_response"),
                "forward_assignments": f"{ASSIGNED},reducible_mw,net_supply_mw "
                f"G1,{DAY},50,20,30,25 G2,{DAY},0,30,,",
            },
            {"A": 416.5 + 15 * 5, "B": 450},  # 30 × 1.055 + 10 of TMNSR, and 15 of net supply left
            {"A": -125.25 - 5 * 7.5},
            id="demand response avoids losses on its load",
        ),
        pytest.param(
            {
                "forward_bilaterals": f"{TRADED} B,L2,CT,tmor,{DAY},30",
                "forward_assignments": f"{ASSIGNED} G1,{DAY},50,20 D2,{DAY},0,30",
                "forward_demand_bids": f"asset,start,end,min_mw,max_mw,price D2,{DAY},76,100,100",
            },
            {"A": 500, "L2": 24 * 15},
            {"A": -150, "L2": -6 * 22.5},
            id="a load delivers down to its minimum",
        ),
    ],
)
def test_delivery(settle, changes, credits, penalties):
    result = settle(**changes)
    assert (totals(result, "CREDIT"), totals(result, "RESERVE_PENALTY")) == (credits, penalties)


def test_a_penalty_in_a_dearer_zone_is_prorated(settle):
    result = settle(forward_activations=f"{ACTIVATED} G2,{AT},tmor,20,60,40,200")
    assert totals(result, "ACTIVATION_PENALTY") == {"B": -(30 - 20) * (15 + 200)}
    # 200/950 of it, $452.63, is Connecticut's. The system has 750 - 150 - 1,697.37 to share.
    assert totals(result, "CHARGE") == {"L1": 823.03, "L2": 526.97}


@pytest.mark.parametrize(
    ("rows", "penalty"),
    [
        (f"G1,{AT},tmnsr,0,100,40,0,", 0),
        (f"G1,{AT},tmnsr,0,100,30,0,", 10 * 32.5),
        (f"G1,{AT},tmnsr,0,5,4,0,", 6 * 32.5),  # the target is its economic minimum
        (f"G1,{AT},tmnsr,0,100,40,0,yes", 40 * 32.5),
        (f"G1,{AT},tmnsr,0,100,30,0, G1,{AT},tmor,0,100,45,0,", 10 * 32.5 + (60 - 10 - 45) * 16.25),
    ],
)
def test_failure_to_activate(settle, rows, penalty):
    activations = f"{ACTIVATED},became_unavailable {rows}"
    result = settle(meters=METERS | {"G1": 15}, forward_activations=activations)
    assert totals(result, "ACTIVATION_PENALTY").get("A", 0) == -penalty


def test_a_load_is_activated_downwards(settle):
    result = settle(
        forward_assignments=f"{ASSIGNED} D2,{DAY},0,30",
        forward_demand_bids=f"asset,start,end,min_mw,max_mw,price D2,{DAY},60,100,100",
        forward_activations=f"{ACTIVATED} D2,{AT},tmor,100,80,88,0",
    )
    assert totals(result, "ACTIVATION_PENALTY") == {"L2": -(20 - 12) * 3.25 * 15}


def test_a_failure_to_start_lasts_until_it_is_restored_and_nights_are_not_settled(settle):
    failure = f"{ACTIVATED},failed_to_start,restored G1,2024-07-01T20:00,tmnsr,0,40,0,0,yes"
    result = settle(
        hours=[f"2024-07-01T{hour}:00" for hour in (20, 21, 22, 23)],
        forward_activations=f"{failure},2024-07-01T21:30",
    )
    assert totals(result, "CREDIT") == {"A": 2 * 500, "B": 3 * 450}
    assert totals(result, "RESERVE_PENALTY") == {"A": -150 - 900 - 150}


def test_only_megawatts_that_were_paid_forward_lose_their_real_time_price(settle):
    # 10 of G1's 40 MW of TMNSR meet that obligation, and 20 more meet TMOR's.
    result = settle(
        prices="60,60,12",
        designated=[("G1", "0,40,60")],
        forward_bilaterals=f"{TRADED} A,B,ROS,tmnsr,{DAY},40",
    )
    assert totals(result, "OBLIGATION_CHARGE") == {"A": -10 * 60 - 20 * 12}


def test_the_auctions_tables_settle_as_they_are(settle, tmp_path_factory):
    folder = tmp_path_factory.mktemp("auction")
    tables = {
        "settings": "name,value start,2024-06-01",
        "forward_requirements": "reserve_zone,ten_minute_mw,total_mw SYSTEM,40,70 CT,0,30",
        "reserve_offers": "offer,participant,reserve_zone,product,mw,price "
        "N,A,ROS,tmnsr,100,3520 O,B,CT,tmor,100,5280",
    }
    for name, text in tables.items():
        (folder / f"{name}.csv").write_text(text.replace(" ", "\n"))
    cleared = fcm.clear_forward_reserve(folder)
    names = ("forward_prices", "forward_obligations")
    result = settle(**{name: cleared.tables[name].to_csv(index=False) for name in names})
    assert totals(result, "CREDIT") == {"A": 400, "B": 450}
    assert totals(result, "CHARGE") == {"L1": -525, "L2": -175 - 150}  # the proxy is 70 × $10


@pytest.mark.parametrize("seed", range(5))
def test_load_pays_the_credits_less_the_penalties(settle, seed):
    random = Random(seed)
    a, b, c, d = (random.randint(1, 40_000) / 1000 for _ in range(4))
    result = settle(
        meters=METERS | {"D1": -a, "D2": -b},
        prices=f"{c},{c},{c}",
        forward_assignments=f"{ASSIGNED} G1,{DAY},{c},{d} G2,{DAY},{a},{b}",
    )
    sums = result.lines.groupby("code").amount.sum()
    assert sums["FR_CREDIT"] > 0
    assert sums["FR_CREDIT"] + sums["FR_RESERVE_PENALTY"] + sums["FR_CHARGE"] == Decimal(0)


def test_the_hours_of_delivery():
    hours = [hour_ending(each) for each in delivery_hours(date(2025, 2, 28))]
    assert (hours[0], hours[-1], len(hours)) == ("08", "23", 16)
    assert not any(delivery_hours(date(*day)) for day in [(2024, 7, 4), (2024, 7, 6), (2025, 3, 3)])
    assert delivery_hours_in_month(date(2024, 11, 11)) == 20 * 16


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"hours": ["2025-03-03T17:00"]}, "ended on 28 February 2025"),
        ({"hours": ["2024-10-01T17:00"]}, "no prices for the period from 2024-10-01"),
        ({"forward_assignments": f"{ASSIGNED} G1,2025-02-28,2025-03-02,1,1"}, "column end.*ended"),
        ({"forward_assignments": f"{ASSIGNED} G1,{DAY},1,1 G1,{DAY},1,1"}, "overlaps line 2"),
        ({"forward_assignments": f"{ASSIGNED} D1,{DAY},1,1"}, "D1 is assigned, but has no bid"),
        ({"energy_offers": "asset,mw,price G2,60,100"}, "G1 is assigned, but has no offer"),
        ({"forward_thresholds": "day,heat_rate,fuel_index"}, "no threshold price on 2024-07-01"),
        ({"forward_thresholds": "day,heat_rate,fuel_index 2024-07-01,22000,5"}, "at most 21,999"),
        ({"forward_bilaterals": f"{TRADED} B,A,CT,tmor,{DAY},31"}, "B passes on 1 MW more TMOR"),
        ({"forward_bilaterals": f"{TRADED} B,A,VT,tmor,{DAY},1"}, "no location is in this"),
        ({"forward_prices": PRICED}, "forward reserve needs this table"),
        ({"forward_activations": f"{ACTIVATED} D1,{AT},tmor,1,1,1,1"}, "no assignment then"),
        ({"meters": METERS | {"D2": 0}}, "no load in CT to pay"),
        ({"reserve_prices": "reserve_zone,interval_start,tmsr,tmnsr,tmor"}, "ROS lacks a price"),
    ],
)
def test_bad_input_is_refused(settle, changes, fault):
    with pytest.raises(Refusal, match=fault):
        settle(**changes)


def test_a_mitigated_offer_is_the_one_that_qualifies(settle):
    # Real time writes a mitigated hour as such a row. At $40, G2 is under the threshold.
    given = "asset,mw,price,market,hour_start G1,30,84.999,, G1,100,85,, G2,60,100,,"
    assert totals(settle(energy_offers=given), "CREDIT")["B"] == 450
    assert "B" not in totals(settle(energy_offers=f"{given} G2,60,40,rt,{AT}"), "CREDIT")
