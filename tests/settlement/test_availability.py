"""Shortage Events, scores, penalties and credits."""

from decimal import Decimal

import pytest

from tests.settlement.cases import ROP, monthly, paid, readings, refused, settle, short

DAY = "2018-07-05"
HOUR, EVENT = f"{DAY}T17:00", short(DAY, "17:00-18:00")
PENALTY, CREDIT = "AVAILABILITY_PENALTY", "AVAILABILITY_CREDIT"


def penalty(**tables):
    return -paid(settle(**tables), PENALTY)["A"]


def states(cells, hour=HOUR):
    """G1's row, from `column=value` pairs, beside a sound G2."""
    names, values = zip(*(each.split("=") for each in cells.split()), strict=True)
    header = f"#resource,hour_start,available_mw,{','.join(names)}"
    return [header, f"G1,{hour},,{','.join(values)}", f"G2,{hour},300"]


@pytest.mark.parametrize(
    ("spans", "percent"),
    [
        ("10:00-10:29", 0),
        ("10:00-10:30", 5),
        ("10:00-10:15 10:15-10:30", 5),
        ("10:00-10:20 10:21-10:41", 0),
        ("10:00-11:00 13:29-14:00", 5),
        ("10:00-11:00 13:30-14:00", 10),
        ("10:00-11:00 12:00-12:20 14:00-15:00", 10),
        ("01:00-06:00", 5),
        ("01:00-06:01", 6),
        ("01:00-05:00 07:00-10:00", 7),
        ("01:00-05:00 02:00-06:00", 5),
        ("01:00-02:00 06:00-07:00 12:00-20:00", 10),
    ],
)
def test_periods_are_tested_then_merged_and_two_a_day_count(spans, percent):
    # At half its obligation no cap binds: each 1% of $12,000,000 costs $60,000.
    rows = readings([DAY], G1=50, G2=300)
    assert penalty(shortages=short(DAY, *spans.split()), availability=rows) == percent * 60_000


def test_a_score_weighs_hours_by_minutes_and_no_hour_makes_up_for_another():
    rows = readings([DAY], [17], G1=150) + readings([DAY], [19], G1=40)
    result = settle(
        shortages=short(DAY, "17:30-18:00", "19:00-19:45"),
        availability=rows + readings([DAY], [17, 19], G2=405),
    )
    assert paid(result, PENALTY) == {"A": -216_000}  # 45/75 × 60% × $600,000
    assert paid(result, CREDIT) == {"A": 41_040, "B": 174_960}  # 190 to 810


def test_an_event_belongs_to_the_month_in_which_it_began():
    result = settle(
        settings="last_month,2018-08",
        shortages="ROP,2018-07-31T23:30,2018-08-01T00:30 ROP,2018-08-01T02:00,2018-08-01T03:00",
        availability=readings(["2018-07-31", "2018-08-01"], G1=0, G2=300),
    )
    assert monthly(result, PENALTY, "A") == {7: -600_000}


def test_the_repeated_hour_of_november_counts_twice():
    hours = {"2018-11-04T01:00-04:00": 100, "2018-11-04T01:00-05:00": 0}
    rows = [f"G1,{h},{mw}" for h, mw in hours.items()] + [f"G2,{h},300" for h in hours]
    span = "ROP,2018-11-04T01:00-04:00,2018-11-04T02:00-05:00"
    assert penalty(month="2018-11", shortages=span, availability=rows) == 300_000


@pytest.mark.parametrize(
    ("day", "slow", "minutes", "dollars"),
    [
        ("2015-05-06", "yes", 960, 0),
        ("2015-05-06", "yes", 961, 600_000),
        ("2015-05-06", "no", 960, 600_000),
        ("2015-06-01", "yes", 960, 600_000),
    ],
)
def test_a_unit_that_was_slow_in_2006_has_sixteen_hours_for_five_periods(
    day, slow, minutes, dollars
):
    cells = f"state=offline eco_max_mw=100 competitive=yes start_minutes={minutes}"
    assert dollars == penalty(
        month=day[:7],
        resource_terms=f"#resource,slow_in_2006 G1,{slow}",
        shortages=short(day, "17:00-18:00"),
        availability=states(cells, f"{day}T17:00"),
    )


def test_a_missing_reading_is_named():
    with refused("G2 has no row for the shortage hour"):
        settle(shortages=EVENT, availability=f"G1,{HOUR},100")


@pytest.mark.parametrize(
    ("cells", "mw"),
    [
        ("state=following eco_max_mw=80 metered_mw=10", 80),
        ("state=not_following eco_max_mw=80 metered_mw=10", 10),
        ("state=offline eco_max_mw=80 start_minutes=30", 80),
        ("state=offline eco_max_mw=80 start_minutes=31", 0),
        ("state=offline eco_max_mw=80 start_minutes=720 competitive=yes", 80),
        ("state=offline eco_max_mw=80 start_minutes=721 competitive=yes", 0),
        ("state=unavailable eco_max_mw=80", 0),
        ("state=excused eco_max_mw=80", 80),
        ("state=following eco_max_mw=80 external_sales_mw=25", 55),
        ("state=following eco_max_mw=120", 90),
        ("state=following eco_max_mw=120 external_sales_mw=25", 65),
        ("state=unavailable planned_outage_mw=70", 70),
    ],
)
def test_each_state_gives_its_available_mw_within_the_cnr_capability(cells, mw):
    resources = "G1,A,ROP,generator,100,no,90 G2,B,ROP,generator,300"
    found = penalty(resources=resources, shortages=EVENT, availability=states(cells))
    assert found == 6_000 * (100 - mw)


@pytest.mark.parametrize(
    ("day", "mw"), [("2018-09-15", 30), ("2018-09-16", 80), ("2019-01-31", 30)]
)
def test_settlement_only_has_its_meter_and_no_outage_in_the_peak_seasons(day, mw):
    assert 6_000 * (100 - mw) == penalty(
        month=day[:7],
        resources="G1,A,ROP,generator,100,yes G2,B,ROP,generator,300",
        shortages=short(day, "17:00-18:00"),
        availability=states("metered_mw=30 eco_max_mw=99 planned_outage_mw=50", f"{day}T17:00"),
    )


@pytest.mark.parametrize(
    ("state", "mw"), [("following", 80), ("offline", 80), ("excused", 80), ("not_following", 0)]
)
def test_an_import_is_scored_on_its_offer_at_its_interfaces_price(state, mw):
    assert 2_400 * (100 - mw) == penalty(
        zones=f"{ROP} NY,interface,ROP,100,4",
        resources="G1,A,NY,import,100 G2,B,ROP,generator,300",
        shortages=EVENT,
        availability=states(f"state={state} eco_max_mw=80 metered_mw=10"),
    )


@pytest.mark.parametrize(
    ("giver", "assigned", "counted"),
    [
        ("330", [30], 30),
        ("329", [30], 0),
        ("330", [10, 25], 10),
        (",following,330", [30], 30),
        (",not_following,330,330", [30], 0),
        (",offline,340,0,10,330", [30], 30),
        (",offline,340,0,10,329", [30], 0),
    ],
)
def test_a_supplement_counts_only_in_an_hour_that_passes_its_test(giver, assigned, counted):
    header = (
        "#resource,hour_start,available_mw,state,eco_max_mw,metered_mw,start_minutes,reserve_mw"
    )
    assert 6_000 * (60 - counted) == penalty(
        shortages=EVENT,
        availability=[header, f"G1,{HOUR},40", f"G2,{HOUR},{giver}"],
        supplemental_bilaterals=[f"G2,G1,{HOUR},{DAY}T18:00,{mw}" for mw in assigned],
    )


@pytest.mark.parametrize(("sold", "counted"), [("10", 20), ("10.001", 0)])
def test_a_designation_fails_in_an_hour_in_which_external_sales_use_its_mw(sold, counted):
    """G2 has 400 MW, holds 300, designated 90 and assigned 20."""
    header = "#resource,hour_start,available_mw,external_sales_mw,designated_mw"
    assert 6_000 * (60 - counted) == penalty(
        resources="G1,A,ROP,generator,100 G2,B,ROP,generator,400",
        shortages=EVENT,
        availability=[header, f"G1,{HOUR},40", f"G2,{HOUR},380,{sold},90"],
        supplemental_bilaterals=[f"G2,G1,{HOUR},{DAY}T18:00,20"],
    )


@pytest.mark.parametrize(
    ("parts", "assigned", "counted"),
    [
        (["following,30,30"], 34, 34),  # 50 MW × 1.08, less its own 20
        (["following,30,30"], "34.001", 0),
        # It passes on the 54 MW that it could give, but only 40.001 MW × 1.08 are available.
        (["following,50,40.001"], 34, Decimal("23.20108")),
        (["not_following,50,40"], 20, 0),
        (["offline"], 20, 0),
        (["offline,,,40"], 20, 20),
        (["offline,,,39.999"], 20, 0),
        (["unavailable,,,40"], 20, 0),
        (["following,30,30", "not_following,50,40"], 34, 34),
        (["following,30,30", "not_following,50,40"], 35, 0),
    ],
)
def test_demand_response_supplements_if_it_follows_dispatch_or_holds_reserve(
    parts, assigned, counted
):
    header = (
        "#resource,hour_start,part,maximum_reduction_mw,audited_mw,baseline_mw,actual_load_mw,"
        "offered_minutes,audited_minutes,state,desired_mw,reduction_mw,reserve_mw"
    )
    rows = [f"D,{HOUR},P{n},50,50,80,80,30,30,{part}" for n, part in enumerate(parts)]
    assert 6_000 * (60 - counted) == penalty(
        settings="avoided_loss_factor,1.08",
        resources="G1,A,ROP,generator,100 D,B,ROP,demand_response_capacity,100",
        obligations="G1,fca,100,10 D,fca,20,10",
        shortages=EVENT,
        availability=f"G1,{HOUR},40",
        demand_response_hours=[header, *rows],
        supplemental_bilaterals=f"D,G1,{HOUR},{DAY}T18:00,{assigned}",
    )


def test_demand_response_cannot_supplement_beyond_its_qualified_capacity():
    assert (
        penalty(
            resources="G1,A,ROP,generator,100 D,B,ROP,demand_response_capacity,50",
            obligations="G1,fca,100,10 D,fca,40,10",
            shortages=EVENT,
            availability=readings([DAY], [17], G1=40, D=150),
            supplemental_bilaterals=f"D,G1,{HOUR},{DAY}T18:00,11",
        )
        == 6_000 * 60
    )


@pytest.mark.parametrize(
    ("pairs", "words"),
    [
        ("SMALL,G1", "a Settlement Only Resource cannot supplement"),
        ("NORTH,G1", "a resource in ME cannot supplement one outside that zone"),
        ("G1,G1", "it gives a supplement in the same hour, on line 2"),
        ("G1,G2 G2,NORTH", "it gives a supplement in the same hour, on line 3"),
    ],
)
def test_a_supplement_that_could_not_have_been_approved_is_refused(pairs, words):
    with refused(words):
        settle(
            zones=f"{ROP} ME,export_constrained,ROP,500,5,0",
            resources="""G1,A,ROP,generator,100 G2,B,ROP,generator,300
                SMALL,C,ROP,generator,4,yes NORTH,C,ME,generator,50""",
            supplemental_bilaterals=[f"{pair},{HOUR},{DAY}T18:00,1" for pair in pairs.split()],
        )


def test_with_no_obligation_an_hour_whose_supplement_fails_earns_no_credit():
    result = settle(
        resources="G1,A,ROP,generator,100 S,B,ROP,generator,60",
        obligations="G1,fca,100,10",
        shortages=short(DAY, "17:00-19:00"),
        availability=readings([DAY], [17], G1=45, S=60) + readings([DAY], [18], G1=45, S=9),
        supplemental_bilaterals=f"S,G1,{HOUR},{DAY}T19:00,10",
    )
    assert paid(result, PENALTY) == {"A": -300_000}  # Scores of 55% and 45%.
    assert paid(result, CREDIT) == {"A": 180_000, "B": 120_000}  # 90 to 60


def test_a_settlement_only_outage_counts_from_the_first_hour_after_the_peak_season():
    header = "#resource,hour_start,available_mw,metered_mw,planned_outage_mw"
    hours = ("2018-09-15T23:00", "2018-09-16T00:00")
    assert (
        penalty(
            month="2018-09",
            resources="G1,A,ROP,generator,100,yes",
            obligations="G1,fca,100,10",
            shortages="ROP,2018-09-15T23:30,2018-09-16T00:30",
            availability=[header, *(f"G1,{hour},,0,100" for hour in hours)],
        )
        == 300_000
    )


def test_only_an_obligation_or_a_valid_supplement_earns_a_credit():
    case = {
        "resources": """G1,A,ROP,generator,100 S,B,ROP,generator,60 X,C,ROP,generator,50
            W,D,ROP,intermittent,50""",
        "obligations": "G1,self_supply,100 W,fca,50,10",
        "shortages": EVENT,
        "availability": readings([DAY], [17], G1=40, S=60, X=50, W=10),
    }
    result = settle(**case, supplemental_bilaterals=f"S,G1,{HOUR},{DAY}T18:00,10")
    assert paid(result, PENALTY) == {"A": -300_000}
    assert paid(result, CREDIT) == {"A": 120_000, "B": 180_000}
    with refused("can supplement"):
        settle(**case, supplemental_bilaterals=f"W,G1,{HOUR},{DAY}T18:00,10")
    with refused("on the hour"):
        settle(**case, supplemental_bilaterals=f"S,G1,{DAY}T17:30,{DAY}T18:00,10")


@pytest.mark.parametrize(
    ("price", "condition", "dollars"),
    [
        (17, "inadequate_supply", 421_500),
        (5, "inadequate_supply", 421_500),
        (15, "insufficient_competition", 421_500),
        (5, "insufficient_competition", 300_000),
        (15, "carry_forward", 900_000),
    ],
)
def test_a_zones_condition_sets_the_rate_for_its_imports_too(price, condition, dollars):
    result = settle(
        zones=f"""{ROP} IMP,import_constrained,ROP,0,{price},0,{condition}
            NY,interface,IMP,9,{price}""",
        resources="G1,A,IMP,generator,100 G2,B,ROP,generator,300 I,C,NY,import,100",
        obligations="G1,fca,100,9 G2,fca,300,10 I,fca,100,9",
        shortages=short(DAY, "17:00-18:00", zone="IMP"),
        availability=readings([DAY], [17], G1=0, I=0),
    )
    assert paid(result, PENALTY) == {"A": -dollars, "C": -dollars}
    assert result.settlement.funds["availability"] == 200 * dollars


def test_a_system_shortage_reaches_every_zone_and_credits_stay_in_theirs():
    result = settle(
        zones=f"{ROP} ME,export_constrained,ROP,500,5,0",
        resources="G1,A,ME,generator,100 G2,B,ROP,generator,300 G3,C,ME,generator,50",
        obligations="G1,fca,100,5 G2,fca,300,10 G3,fca,50,5",
        shortages=EVENT + short(DAY, "17:00-18:00", zone="ME"),
        availability=readings([DAY], [17], G1=0, G2=300, G3=50),
    )
    assert (paid(result, PENALTY), paid(result, CREDIT)) == ({"A": -300_000}, {"C": 300_000})


def test_a_spare_cent_of_credit_goes_to_the_lower_participant():
    result = settle(
        resources="G1,A,ROP,generator,1 X,C,ROP,generator,1 Y,B,ROP,generator,1",
        obligations="G1,fca,0.001,1 X,fca,1,1 Y,fca,1,1",
        zones="ROP,rest_of_pool,,,0.05,0",
        shortages=EVENT,
        availability=readings([DAY], [17], G1=0, X=1, Y=1),
    )
    assert paid(result, CREDIT) == {"B": Decimal("0.02"), "C": Decimal("0.01")}
