"""Each type of demand resource."""

from datetime import UTC, date, datetime, timedelta
from decimal import Decimal

import pytest

from tests.settlement.cases import ROP, paid, refused, settle, short, warnings

PASSIVE, SEASONAL = "on_peak_demand", "seasonal_peak_demand"
RESPONSE, EMERGENCY = "real_time_demand_response", "emergency_generation"
SUMMER = "D,2018-06,10 D,2018-07,20 D,2018-08,60"
WINTER = f"{SUMMER} D,2018-12,10 D,2019-01,40"
EVENT_HOURS = "#resource,hour_start,mw,instructed_mw,due_minutes,energy_price,already_paid_mw"


def demand(kind, month="2018-07", settings="", **tables):
    case = {"resources": f"D,A,ROP,{kind},100", "obligations": "D,fca,100,10"}
    return settle(month, f"avoided_loss_factor,1.25 {settings}", **case | tables)


def reduction(kind, month="2018-07", **tables):
    """The MW that explain the penalty: each is worth 1.25 MW at $10,000."""
    return (1_000_000 + paid(demand(kind, month, **tables), "DEMAND_PENALTY")["A"]) / 12_500


@pytest.mark.parametrize(
    ("kind", "month", "rows", "mw"),
    [
        (PASSIVE, "2018-07", SUMMER, 20),
        (PASSIVE, "2018-10", SUMMER, 30),
        (PASSIVE, "2018-10", "D,2018-10,44", 44),
        (PASSIVE, "2018-10", f"{SUMMER} D,2018-10,44", 30),
        (PASSIVE, "2019-02", WINTER, 25),
        (SEASONAL, "2019-04", WINTER, 30),
        (SEASONAL, "2018-07", "D,2018-06,10", 10),
        (SEASONAL, "2019-06", SUMMER, 30),
        (RESPONSE, "2018-10", SUMMER, 30),
        (RESPONSE, "2018-10", f"{SUMMER} D,2018-10,44", 37),
        (RESPONSE, "2019-01", "D,2018-12,10", 10),
        (EMERGENCY, "2019-03", WINTER, 25),
        (EMERGENCY, "2018-10", f"{SUMMER} D,2018-10,44", 44),
        (PASSIVE, "2018-07", "D,2018-07,50,25", 45),
    ],
)
def test_which_months_set_the_value(kind, month, rows, mw):
    assert reduction(kind, month, demand_reductions=rows) == mw


def test_an_unused_row_is_pointed_out_and_a_missing_one_refused():
    result = demand(PASSIVE, "2018-10", demand_reductions=f"{SUMMER} D,2018-10,44")
    assert "D's own reduction is not used" in warnings(result)
    with refused("D has no reduction, hours or audit for 2018-07"):
        demand(PASSIVE, "2018-10", demand_reductions="D,2018-06,10 D,2018-08,10")
    with refused("this is part of mw"):
        demand(PASSIVE, demand_reductions="D,2018-07,10,11")


def test_with_no_event_the_latest_audit_of_the_season_stands():
    audits = "D,2017-07,30 D,2017-08,40 D,2018-01,70"
    assert reduction(RESPONSE, "2018-06", demand_audits=audits) == 40
    assert reduction(RESPONSE, "2018-12", demand_audits=audits) == 70
    case = {"demand_audits": audits, "demand_reductions": "D,2018-06,10"}
    assert reduction(RESPONSE, "2018-07", **case) == 10
    assert reduction(RESPONSE, "2018-08", **case) == 40


def test_a_season_that_rests_on_an_earlier_audit_is_averaged_with_an_event():
    event = {"demand_hours": f"{EVENT_HOURS} D,2018-09-06T16:00,30,50"}  # 60% of 80 MW
    assert reduction(RESPONSE, "2018-09", demand_audits="D,2018-05,70", **event) == 59
    given = {"demand_reductions": "D,2019-02,40", "demand_audits": "D,2018-01,70"}
    assert reduction(RESPONSE, "2019-02", **given) == 55
    with refused("D has no reduction, hours or audit for 2018-06"):
        demand(RESPONSE, "2018-09", **event)


def test_only_dispatched_types_fall_short_of_an_instruction():
    result = demand(
        RESPONSE,
        resources=f"""D,A,ROP,{RESPONSE},100 E,B,ROP,{RESPONSE},100
            C,C,ROP,demand_response_capacity,9""",
        obligations="D,fca,100,10 E,fca,100,10",
        demand_reductions="E,2018-07,0",
        demand_hours=f"{EVENT_HOURS} D,2018-07-05T17:00,90,80 C,2018-07-05T17:00,0,9",
    )
    assert paid(result, "DEMAND_PENALTY") == {"B": -1_000_000}
    assert not paid(result, "DEMAND_INCENTIVE")


@pytest.mark.parametrize(("second", "mw"), [(10, 38), (-5, "39.5"), (-10, 40), (-30, 40)])
def test_net_supply_is_the_months_output_beyond_the_months_load(second, mw):
    """It gives 40 MW of 80 in both hours. A MW of net supply is worth a fifth less."""
    header = "#resource,hour_start,mw,instructed_mw,net_supply_mw"
    hours = f"{header} D,2018-07-05T17:00,40,80,10 D,2018-07-05T18:00,40,80,{second}"
    assert reduction(RESPONSE, demand_hours=hours) == Decimal(mw)


def test_on_peak_hours_are_working_afternoons():
    days = [date(2018, 7, day) for day in range(1, 32)]
    working = [day for day in days if day.weekday() < 5 and day.day != 4]
    rows = [
        f"D,{day}T{hour}:00,{10 * (hour - 12) if day in working and 13 <= hour < 17 else 999}"
        for day in days
        for hour in range(12, 18)
    ]
    assert reduction(PASSIVE, demand_hours=[EVENT_HOURS, *rows]) == 25
    with refused("D has no row for"):
        demand(PASSIVE, demand_hours=[EVENT_HOURS, *rows[:-2]])


def test_seasonal_peak_hours_reach_nine_tenths_of_the_forecast():
    start = datetime(2018, 7, 1, 4, tzinfo=UTC)
    loads = {12: 25_000, 36: 18_000, 37: 19_000, 38: 17_999}  # The first is on a Sunday.
    hours = {n: (start + timedelta(hours=n)).isoformat() for n in range(744)}
    assert (
        reduction(
            SEASONAL,
            system_load=[
                "#zone,hour_start,mw",
                *(f"ROP,{h},{loads.get(n, 1)}" for n, h in hours.items()),
            ],
            peak_forecasts="#period,summer_mw 2018,20000",
            demand_hours=[EVENT_HOURS, *(f"D,{hours[n]},{n}" for n in loads)],
        )
        == 36.5
    )


def test_dispatched_demand_gains_only_what_others_fell_short_and_is_paid_for_energy():
    result = demand(
        RESPONSE,
        settings="distribution_loss_factor,1.1",
        resources=f"D,A,ROP,{RESPONSE},100 E,B,ROP,{EMERGENCY},100",
        obligations="D,fca,100,10 E,fca,100,10",
        demand_hours=f"""{EVENT_HOURS} D,2018-07-05T17:00,20,40,30 D,2018-07-05T18:00,30,40,,200,3
            E,2018-07-05T18:00,130,100""",
    )
    # D does 100% and 75%. E's 30 MW over count for the 10 MW that D was under.
    assert paid(result, "DEMAND_PENALTY") == {"A": -125_000}
    assert paid(result, "DEMAND_INCENTIVE") == {"B": 100_000}
    assert paid(result, "LOAD_CHARGE") == {"L": -1_975_000}
    assert paid(result, "DEMAND_ENERGY") == {"A": 6_000}
    assert result.settlement.funds == {"demand_energy": -600_000}


def test_incentives_are_prorated_to_their_own_zones_penalties():
    result = demand(
        PASSIVE,
        zones=f"{ROP} ME,export_constrained,ROP,500,10,0",
        resources=[f"{n},{n},{'ME' if n == 'Z' else 'ROP'},{PASSIVE},100" for n in "ABCZ"],
        obligations=[f"{name},fca,100,10" for name in "ABCZ"],
        demand_reductions="A,2018-07,76 B,2018-07,92 C,2018-07,84 Z,2018-07,99",
    )
    assert paid(result, "DEMAND_INCENTIVE") == {"B": 37_500, "C": 12_500}


@pytest.mark.parametrize(
    ("kind", "rows", "dollars"),
    [
        (PASSIVE, "D,fca,100,3", 500_000),
        (PASSIVE, "D,fca,100,3,,price_lock", 150_000),
        (EMERGENCY, "D,fca,800,7.5", 5_625_000),  # 750 MW short, at 600/800 of the price
    ],
)
def test_the_penalty_has_the_zones_price_unless_it_is_locked_or_prorated(kind, rows, dollars):
    result = demand(kind, obligations=rows, demand_reductions="D,2018-07,40")
    assert paid(result, "DEMAND_PENALTY") == {"A": -dollars}


@pytest.mark.parametrize(
    ("cells", "mw"),
    [
        ("state=following desired_mw=30 reduction_mw=30", 75),
        ("state=following desired_mw=64 reduction_mw=40", 50),
        ("state=not_following desired_mw=50 reduction_mw=20", 25),
        ("state=not_following desired_mw=50 reduction_mw=70", 75),
        ("state=not_following desired_mw=50 reduction_mw=20 net_supply_mw=10", 35),
        ("state=offline", 60),
        ("state=offline offered_minutes=45 audited_minutes=45", 15),
        ("state=offline offered_minutes=15", 37.5),
        ("state=offline offered_minutes=721 audited_minutes=721", 0),
        ("state=unavailable", 0),
        # 40 MW of Net Supply, which is not delivered but could be, and 20 MW × 1.25.
        ("state=following desired_mw=10 reduction_mw=10 net_supply_max_mw=40", 65),
        # The same 65 MW, for the last quarter of the hour.
        ("state=offline offered_minutes=45 audited_minutes=45 net_supply_max_mw=40", 16.25),
        ("state=unavailable maximum_reduction_mw=0 adjustment_mw=99", 60),
    ],
)
def test_demand_response_capacity_is_scored_like_a_generator(cells, mw):
    row = {"maximum_reduction_mw": 64, "audited_mw": 60, "baseline_mw": 70, "actual_load_mw": 48}
    row |= {"offered_minutes": 30, "audited_minutes": 30}
    row |= dict(each.split("=") for each in cells.split())
    result = demand(
        "demand_response_capacity",
        shortages=short("2018-07-05", "17:00-18:00"),
        demand_response_hours=[
            f"#resource,hour_start,{','.join(row)}",
            f"D,2018-07-05T17:00,{','.join(map(str, row.values()))}",
        ],
    )
    assert paid(result, "AVAILABILITY_PENALTY") == {"A": -6_000 * (100 - mw)}
    assert not paid(result, "DEMAND_PENALTY")


def counted_mw(day, cells, **tables):
    """What counts of a 100 MW obligation in a shortage hour. Losses add 25% to a reduction."""
    row = {"maximum_reduction_mw": 0, "audited_mw": 60, "baseline_mw": 70, "actual_load_mw": 48}
    row |= {"offered_minutes": 30, "audited_minutes": 30, "state": "unavailable"}
    row |= dict(each.split("=") for each in cells.split())
    result = demand(
        "demand_response_capacity",
        month=day[:7],
        shortages=short(day, "17:00-18:00"),
        demand_response_hours=[
            f"#resource,hour_start,{','.join(row)}",
            f"D,{day}T17:00,{','.join(map(str, row.values()))}",
        ],
        **tables,
    )
    return 100 + paid(result, "AVAILABILITY_PENALTY")["A"] / 6_000


@pytest.mark.parametrize(
    ("cells", "mw"),
    [("emergency_mw=70", 20), ("emergency_mw=75", 15), ("emergency_mw=9 site_baseline_mw=1", 12)],
)
def test_emergency_generation_above_a_sites_baseline_comes_off_net_supply(cells, mw):
    assert counted_mw("2018-07-05", f"state=offline net_supply_max_mw=20 {cells}") == mw
    running = "state=following net_supply_max_mw=20 net_supply_mw=20 desired_mw=20"
    assert counted_mw("2018-07-05", f"{running} {cells}") == mw


def test_a_small_assets_outage_is_excused_only_outside_the_peak_seasons():
    assert counted_mw("2018-09-15", "small_outage_mw=4") == 0
    assert counted_mw("2018-09-16", "small_outage_mw=4") == 5


def test_a_scheduled_reduction_needs_notice_and_stops_at_its_audit_and_14_days():
    def excused(day, *spans):
        rows = ["#resource,asset,mw,audited_mw,submitted_on,first_day,last_day"]
        return counted_mw(day, "", scheduled_reductions=rows + [f"D,Mill,9,8,{s}" for s in spans])

    july, june = "2018-06-16,2018-07-01,2018-07-09", "2018-05-01,2018-06-01,2018-06-10"
    assert excused("2018-07-05", july) == 10
    assert excused("2018-07-05", "2018-06-17,2018-07-01,2018-07-09") == 0
    assert excused("2018-07-04", july, june) == 10
    assert excused("2018-07-05", july, june) == 0
    assert excused("2018-07-05", july, "2018-01-01,2018-05-01,2018-05-31") == 10
    with refused("already covers this day"):
        excused("2018-07-05", july, july)


@pytest.mark.parametrize(("month", "dollars"), [("2017-05", 10_800), ("2017-06", 7_700)])
def test_from_june_2017_a_shared_sites_baseline_caps_emergency_energy(month, dollars):
    # Of 100 MW, 80 meet the site's load and earn 10% for losses. The baseline is 70 MW.
    result = demand(
        EMERGENCY,
        month=month,
        settings="distribution_loss_factor,1.1",
        demand_reductions=[
            f"D,{m},80" for m in ("2016-06", "2016-07", "2016-08", "2016-12", "2017-01", "2017-06")
        ],
        demand_hours=[
            "#resource,hour_start,mw,net_supply_mw,instructed_mw,energy_price,site_baseline_mw",
            f"D,{month}-05T17:00,100,20,100,100,70",
        ],
    )
    assert paid(result, "DEMAND_ENERGY") == {"A": dollars}
