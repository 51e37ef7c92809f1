"""Ratios, scores and rates, each worked out by hand."""

from decimal import Decimal
from fractions import Fraction

import pytest

from tests.settlement.cases import paid, warnings
from tests.settlement.pay_for_performance.cases import (
    NESTED,
    NOON,
    event,
    fleet,
    last,
    payments,
    settle,
    shares,
)

TWO = fleet(A=100, B=300)
ZONAL = fleet(R=400, N=(100, "NNE"), M=(60, "ME"), I=(40, "NB", "import"), S=(400, "SE"))


@pytest.mark.parametrize(
    ("start", "rate"),
    [
        ("2018-06-01T00:00", 2000),
        ("2021-05-31T23:55", 2000),
        ("2021-06-01T00:00", 3500),
        ("2024-05-31T23:55", 3500),
        ("2024-06-01T00:00", 5455),
        ("2025-05-31T23:55", 5455),
        ("2025-06-01T00:00", 9337),
        ("2026-08-31T23:55", 9337),
        ("2026-09-01T00:00", 3500),
        ("2029-01-01T00:00", 3500),
    ],
)
def test_the_rate_is_that_of_the_eastern_date(start, rate):
    result = settle(TWO, event(200, start, A=62, B=138), month=start[:7], rate=None)
    assert payments(result) == {"A": rate, "B": -rate}
    assert ("date is recalled" in warnings(result)) == (start >= "2026-09")


def test_the_ratio_is_capped_from_the_first_interval_of_25_july_2025():
    result = settle(TWO, event(440, "2025-07-24T23:55", 2, A=100, B=300), month="2025-07")
    assert last(result).events[0].ratios == [Fraction(11, 10), 1]
    assert payments(result) == {"A": -1000, "B": -3000}


def test_the_ratio_is_not_rounded():
    result = settle(fleet(A=1000, B=2000), event(1000, A=1000, B=0))
    assert payments(result) == {"A": Decimal("66666.67"), "B": Decimal("-66666.67")}


def test_a_zone_counts_the_zones_and_interfaces_inside_it():
    result = settle(ZONAL, event(100, zone="NNE", N=70, M=0, I=20), zones=NESTED)
    assert payments(result) == {"N": 2000, "M": -3000}
    assert shares(result) == {"N": 500, "M": 300, "I": 200}


@pytest.mark.parametrize(("load", "maine"), [(90, -9000), (10, -5000)])
def test_where_events_coincide_a_zone_takes_the_higher_ratio(load, maine):
    system = event(500, R=200, N=50, M=0, I=0, S=200)
    result = settle(ZONAL, system, event(load, zone="ME"), zones=NESTED)
    assert payments(result) == {"M": maine * 6 // 10, "I": maine * 4 // 10}
    assert shares(result)["R"] == -maine * 4 // 10


def test_a_zonal_surplus_stays_in_its_zone_beside_a_system_event():
    system = event(500, R=190, N=50, M=30, I=20, S=200)
    maine = event(50, "2024-08-02T12:00", zone="ME", M=10, I=20)
    result = settle(ZONAL, system, maine, zones=NESTED)
    assert payments(result) == {"R": -1000, "M": -2000}
    assert shares(result) == {"R": 400, "N": 100, "S": 400, "M": 60 + 1200, "I": 40 + 800}


def test_a_net_export_and_a_negative_obligation_count_as_zero():
    rows = [f"A,{NOON},-30,5", f"C,{NOON},10,0"]
    shed = "C,reconfiguration,-50,1"
    result = settle(fleet(A=100, B=300, C=0), event(200, B=150), performance=rows, obligations=shed)
    assert payments(result) == {"A": -4500, "C": 1000}
    assert shares(result) == {"A": 875, "B": 2625}


def test_self_supply_intermittent_and_traded_obligations_are_scored():
    rows = "S,self_supply,100, W,bilateral,40,2,2024-08 A,bilateral,-40,2,2024-08"
    held = fleet(A=100, S=0, W=(0, "ROP", "intermittent"))
    result = settle(held, event(100, A=30, S=0, W=0), obligations=rows)
    assert payments(result) == {"S": -5000, "W": -2000}
    assert shares(result) == {"A": 2100, "S": 3500, "W": 1400}


@pytest.mark.parametrize("kind", ["on_peak_demand", "seasonal_peak_demand"])
def test_energy_efficiency_is_left_out_from_june_2020(kind):
    held = fleet(A=100, E=(100, "ROP", kind))

    def settled(start, terms=(), **provided):
        scarce = event(80, start, A=60, **provided)
        result = settle(held, scarce, month=start[:7], resource_terms=terms)
        return payments(result), shares(result)

    scored = {"A": 2000, "E": -4000}, {"A": 1000, "E": 1000}
    assert settled("2020-05-31T23:55", E=0) == scored
    assert settled("2020-06-01T00:00") == ({"A": -2000}, {"A": 2000})
    assert settled("2020-06-01T00:00", E=50) == ({"A": -2000}, {"A": 2000})
    assert settled("2020-06-01T00:00", "E,no", E=0) == scored


def test_the_repeated_hour_is_one_event_of_distinct_intervals():
    result = settle(TWO, event(200, "2024-11-03T01:00-04:00", 24, A=51, B=149), month="2024-11")
    assert [len(each.intervals) for each in last(result).events] == [24]
    assert payments(result) == {"A": 2400, "B": -2400}


def test_an_event_runs_through_the_skipped_hour():
    before, after = (event(200, f"2025-03-09T{at}", A=50, B=150) for at in ("01:55", "03:00"))
    assert len(last(settle(TWO, before, after, month="2025-03")).events) == 1


def test_a_bilateral_moves_score_before_the_stop_loss():
    """B is 150 MW short, and would stop at $600,000. With 100 MW bought, it pays for 50."""
    sale = f"N,B,{NOON},100"
    held, scarce = fleet(A=100, B=300, N=0), event(200, A=50, B=0, N=150)
    result = settle(held, scarce, starting=2, rate=100_000, performance_bilaterals=sale)
    assert payments(result) == {"B": Decimal("-416666.67"), "N": Decimal("416666.67")}
    assert not shares(result)
    assert [each.traded for each in last(result).resources["N"].scores] == [-100_000]


def test_peak_energy_rent_ends_with_may_2019():
    def rent(month):
        return settle(TWO, month=month, starting=None, zones="ROP,rest_of_pool,,,1,0.25")

    assert paid(rent("2019-05"), "PER_ADJUSTMENT") == {"A": -25_000, "B": -75_000}
    assert not paid(rent("2019-06"), "PER_ADJUSTMENT")


def test_demand_needs_no_measured_reduction_from_june_2018():
    result = settle(fleet(D=(100, "ROP", "on_peak_demand")), month="2018-06")
    assert {line.code for line in result.settlement.lines} == {"FCA_PAYMENT", "LOAD_CHARGE"}
