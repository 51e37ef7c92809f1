"""The caps on availability penalties, and what else is carried from month to month."""

import pytest

from settlement.output.records import carried_files
from tests.settlement.cases import monthly, paid, readings, settle, short, warnings

DAY, PENALTY = "2018-07-05", "AVAILABILITY_PENALTY"


def penalty(**tables):
    return -paid(settle(**tables), PENALTY)["A"]


def outage(days, hours=11):
    """G1 is out for an event of 11% on each day."""
    return {
        "shortages": [row for day in days for row in short(day, f"00:00-{hours:02}:00")],
        "availability": readings(days, range(hours), G1=0, G2=300),
    }


def test_the_daily_monthly_and_period_caps():
    assert penalty(**outage([DAY])) == 1_200_000
    days = [f"2018-{month:02}-{day:02}" for month in range(6, 12) for day in (5, 6, 7)]
    result = settle(
        "2018-06", "last_month,2018-11", zones="ROP,rest_of_pool,,,10,1", **outage(days)
    )
    # By October, $10,000,000 of penalties and $500,000 of rent leave $1,500,000.
    expected = {**dict.fromkeys((6, 7, 8, 9), -2_500_000), 10: -1_500_000}
    assert monthly(result, PENALTY, "A") == expected
    carried = "#resource,penalties,per_adjustments G1,11000000,700000"
    assert penalty(carried=carried, **outage([DAY])) == 300_000


@pytest.mark.parametrize(("end", "august"), [("03T00:00", 100_000), ("03T00:01", 2_400_000)])
def test_a_short_outage_across_two_months_has_one_cap(end, august):
    result = settle(
        settings="last_month,2018-08",
        forced_outages=f"G1,2018-07-30T00:00,2018-08-{end}",
        **outage(["2018-07-30", "2018-07-31", "2018-08-01", "2018-08-02"]),
    )
    assert monthly(result, PENALTY, "A") == {7: -2_400_000, 8: -august}


def test_that_cap_averages_both_months_even_if_the_first_had_no_event():
    result = settle(
        settings="last_month,2018-08",
        obligations="G1,fca,100,10 G2,fca,300,10 G1,reconfiguration,-60,1,2018-07",
        forced_outages="G1,2018-07-31T00:00,2018-08-03T00:00",
        **outage(["2018-08-01", "2018-08-02"]),
    )
    assert monthly(result, PENALTY, "A") == {8: -1_750_000}  # 2.5 × (400,000 + 1,000,000) ÷ 2


def test_that_cap_binds_in_the_first_month_if_the_second_pays_less():
    result = settle(
        settings="last_month,2018-08",
        obligations="G1,fca,100,10 G2,fca,300,10 G1,reconfiguration,-60,1,2018-08",
        forced_outages="G1,2018-07-30T00:00,2018-08-02T00:00",
        **outage(["2018-07-30", "2018-07-31", "2018-08-01"]),
    )
    assert monthly(result, PENALTY, "A") == {7: -1_750_000}  # 2.5 × (1,000,000 + 400,000) ÷ 2


@pytest.mark.parametrize(("june", "dollars"), [("", 2_400_000), ("4800000", 1_750_000)])
def test_in_may_that_cap_asks_for_junes_payment(june, dollars):
    result = settle(
        "2019-05",
        forced_outages=[
            "#resource,start,end,next_annualized_payment",
            f"G1,2019-05-30T00:00,2019-06-02T00:00,{june}",
        ],
        **outage(["2019-05-30", "2019-05-31"]),
    )
    assert paid(result, PENALTY) == {"A": -dollars}
    assert ("give next_annualized_payment" in warnings(result)) == (not june)


def test_that_cap_crosses_into_a_new_period_though_the_periods_cap_does_not():
    forced = "G1,2019-05-30T00:00,2019-06-03T00:00"
    earlier = "#resource,penalties G1,9600000"
    days = ["2019-05-30", "2019-05-31"]
    may = settle("2019-05", forced_outages=forced, carried=earlier, **outage(days))
    assert paid(may, PENALTY) == {"A": -2_400_000}
    june = outage(["2019-06-01", "2019-06-02"])
    june |= {"zones": "ROP,rest_of_pool,,,12,0", "files": carried_files(may)}
    # 2.5 × (1,000,000 + 1,200,000) ÷ 2, less May's.
    assert penalty(month="2019-06", forced_outages=forced, **june) == 350_000


@pytest.mark.parametrize(
    ("years", "poor"),
    [
        ("2011,0.4,4 2012,0.9,0 2013,0.4,3 2014,0.4,3", True),
        ("2011,0.4,4 2013,0.400001,3 2014,0.4,3", False),
        ("2011,0.4,3 2013,0.4,3 2014,0.4,3", False),
        ("2010,0.1,9 2011,0.9,0 2012,0.9,0 2013,0.1,9 2014,0.1,9", False),
        ("2010,0,4 2011,0,4 2012,0,4 2013,0.6,0 2014,0.6,0", True),
        ("2010,0,4 2011,0,4 2012,0,4 2013,0.6,0 2014,0.6,0 2015,0.6,0", False),
        ("2010,0,4 2011,0,4 2012,0,4 2013,0.6,0 2014,0.6,0 2016,0.6,0", True),
        ("2010,0,4 2011,0,4 2012,0,4,yes", False),
    ],
)
def test_a_poor_performer_has_three_low_years_and_ten_failures(years, poor):
    rows = ["#resource,period,score,failed_events,remedied", *(f"G1,{y}" for y in years.split())]
    assert settle(performance_history=rows).poorly_performing() == ["G1"] * poor


def test_may_closes_the_periods_score():
    result = settle(
        "2019-05",
        performance_history="#resource,period,score,failed_events G1,2016,0,4 G1,2017,0,4",
        carried="#resource,scored_hours,score_total,failed_events G1,3,1.2,1",
        **outage(["2019-05-06"], 1),
    )
    assert "G1,2018,0.300000,2" in carried_files(result)["performance_history.csv"]
    assert result.poorly_performing() == ["G1"]
