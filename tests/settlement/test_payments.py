"""Payments, retention, exports and Peak Energy Rent."""

from datetime import UTC, date, datetime, timedelta
from decimal import Decimal

import pytest

from tests.settlement.cases import ROP, monthly, paid, refused, settle, warnings


def test_each_source_is_paid_at_its_own_price_and_load_pays_for_no_bilateral():
    result = settle(
        obligations="""G1,fca,80,10 G1,self_supply,20,10 G2,fca,300,10
            G2,reconfiguration,-50,3 G1,reconfiguration,10,3 G1,bilateral,-5,4 G2,bilateral,5,4"""
    )
    assert paid(result, "FCA_PAYMENT") == {"A": 800_000, "B": 3_000_000}
    assert paid(result, "RECONFIGURATION_PAYMENT") == {"A": 30_000, "B": -150_000}
    assert paid(result, "BILATERAL_PAYMENT") == {"A": -20_000, "B": 20_000}
    # $3,680,000 over 340 MW. L owes 360 MW, and A's self-supply leaves it at -20 MW.
    assert paid(result, "LOAD_CHARGE") == {"L": Decimal("-3896470.59"), "A": Decimal("216470.59")}


def test_half_a_cent_rounds_away_from_zero_once_for_the_line():
    result = settle(
        obligations="""G1,fca,0.001,0.002 G1,fca,0.001,0.003 G2,fca,1,1
            G2,reconfiguration,-0.001,0.005"""
    )
    assert paid(result, "FCA_PAYMENT")["A"] == Decimal("0.01")
    assert paid(result, "RECONFIGURATION_PAYMENT") == {"B": Decimal("-0.01")}


def test_a_bilateral_needs_both_sides():
    with refused("must have both sides"):
        settle(obligations="G1,fca,100,10 G1,bilateral,-5,4")


def test_a_locked_price_follows_the_index():
    case = {
        "obligations": "G1,fca,100,15,,price_lock",
        "resource_terms": "#resource,locked_in G1,2016",
    }
    result = settle(**case, price_index="#year,index 2015,600 2016,1 2017,660")
    assert paid(result, "FCA_PAYMENT") == {"A": 1_650_000}
    with refused("needs the index at December 31, 2015"):
        settle(**case, price_index="#year,index 2017,660")


def test_one_that_awaits_transmission_is_paid_for_no_more_than_it_still_holds():
    result = settle(
        obligations="G1,fca,100,10 G1,reconfiguration,-50,2 G2,fca,300,10",
        resource_terms="#resource,awaiting_transmission,audited_mw G1,yes,80",
    )
    assert paid(result, "FCA_PAYMENT")["A"] == 500_000


@pytest.mark.parametrize(("audit", "dollars"), [("", 0), (60, 600_000), (120, 1_000_000)])
def test_one_that_awaits_transmission_is_paid_for_its_audit_with_no_rent(audit, dollars):
    result = settle(
        zones="ROP,rest_of_pool,,,10,1",
        resource_terms=f"#resource,awaiting_transmission,audited_mw G1,yes,{audit}",
    )
    assert paid(result, "FCA_PAYMENT")["A"] == dollars
    assert paid(result, "PER_ADJUSTMENT") == {"B": -300_000}


def test_network_load_pays_what_retention_costs_above_the_price():
    retained = "G1,fca,100,14,,reliability G2,fca,300,10"
    result = settle(
        obligations=retained,
        resource_terms="#resource,reliability_region G1,North",
        network_load="#participant,region,mw N1,North,30 N2,North,10 N3,South,99",
    )
    assert paid(result, "FCA_PAYMENT")["A"] == 1_000_000
    assert paid(result, "RELIABILITY_PAYMENT") == {"A": 400_000}
    assert paid(result, "RELIABILITY_CHARGE") == {"N1": -300_000, "N2": -100_000}
    assert paid(result, "LOAD_CHARGE") == {"L": -4_000_000}
    with refused("no Regional Network Load"):
        settle(obligations=retained)


def test_an_export_through_a_dearer_zone_pays_that_zones_load():
    result = settle(
        zones=f"{ROP} IMP,import_constrained,ROP,0,13,0 NY,interface,IMP,50 NB,interface,ROP,50",
        resources="G1,A,ROP,generator,150 G2,B,IMP,generator,350",
        peak_contributions="L,ROP,100,100 M,IMP,200,30 N,IMP,100,10",
        exports="G1,NY,20 G1,NB,30 G2,NB,50",
    )
    assert paid(result, "EXPORT_CHARGE") == {"A": -60_000}
    assert paid(result, "EXPORT_CREDIT") == {"M": 45_000, "N": 15_000}


@pytest.mark.parametrize(
    ("rent", "rows", "dollars"),
    [
        (1, "G1,fca,60,10 G1,self_supply,40", 60_000),
        (1, "G1,fca,60,10 G1,self_supply,40 G1,reconfiguration,-70,2", 0),
        (1, "G1,fca,60,10 G1,reconfiguration,-70,2", 0),
        (1, "G1,fca,10,99 G1,reconfiguration,-20,2", 0),
        (12, "G1,fca,100,10", 1_000_000),
        (12, "G1,fca,50,8 G1,reconfiguration,20,1", 600_000),
        (1, "G1,reconfiguration,20,0.5", 20_000),
    ],
)
def test_the_rent_spares_self_supply_and_stops_at_its_cap(rent, rows, dollars):
    result = settle(zones=f"ROP,rest_of_pool,,,10,{rent}", obligations=f"{rows} G2,fca,300,10")
    assert paid(result, "PER_ADJUSTMENT")["A"] == -dollars


def test_the_rent_falls_on_generators_wind_and_imports_but_not_passive_demand():
    result = settle(
        zones="ROP,rest_of_pool,,,10,0.5 NY,interface,ROP,50,4",
        resources="W,A,ROP,intermittent,10 I,B,NY,import,20 D,C,ROP,on_peak_demand,27",
        obligations="W,fca,10,10 I,fca,20,4 D,fca,27,10",
        demand_reductions="D,2018-07,25",
    )
    assert paid(result, "PER_ADJUSTMENT") == {"A": -5_000, "B": -10_000}
    assert paid(result, "LOAD_CHARGE") == {"L": -435_000}


def test_no_rent_at_all_is_pointed_out_and_a_gap_is_refused():
    assert "no Peak Energy Rent" in warnings(settle(zones="ROP,rest_of_pool,,,10"))
    with refused("IMP needs its average_monthly_per"):
        settle(
            zones=f"{ROP} IMP,import_constrained,ROP,0,10",
            resources="G1,A,ROP,generator,100 G2,B,IMP,generator,300",
        )


def test_the_rent_is_the_average_of_the_twelve_months_before():
    months = [f"2017-{m:02}" for m in range(7, 13)] + [f"2018-{m:02}" for m in range(1, 9)]
    rents = [f"ROP,{m},{ {'2017-07': 1.2, '2018-07': 6, '2018-08': 99}.get(m, 0) }" for m in months]
    result = settle(
        settings="last_month,2018-08",
        zones="ROP,rest_of_pool,,,10",
        monthly_per=["#zone,month,per", *rents],
    )
    assert monthly(result, "PER_ADJUSTMENT", "A") == {7: -10_000, 8: -50_000}


def test_the_rent_from_hourly_prices():
    hours = [datetime(2018, 6, 1, 4, tzinfo=UTC) + timedelta(hours=n) for n in range(720)]
    # Oil sets the strike at 22 × 10.70 = $235.40, but on June 2 gas sets it at $440.
    prices, loads = {12: "1235.40", 13: "635.40", 36: "640", 37: "439"}, {12: 30_000}
    months = [f"2017-{m:02}" for m in range(7, 13)] + [f"2018-{m:02}" for m in range(1, 6)]

    def series(column, values, usual):
        rows = (f"ROP,{hour.isoformat()},{values.get(n, usual)}" for n, hour in enumerate(hours))
        return [f"#zone,hour_start,{column}", *rows]

    case = {
        "zones": "ROP,rest_of_pool,,,10",
        "monthly_per": ["#zone,month,per", *(f"ROP,{month},0" for month in months)],
        "real_time_prices": series("price", prices, 30),
        "system_load": series("mw", loads, 12_000),
        "peak_forecasts": "#period,summer_mw,demand_resources_mw 2018,26000,2000",
        "fuel_prices": [
            "#day,gas,oil",
            *(f"{date(2018, 6, day)},{20 if day == 2 else 3},10" for day in range(1, 31)),
        ],
    }
    # (1,000 + 400 ÷ 2 + 200 ÷ 2) × 0.95 is $1.235 a kW, and a twelfth of that counts.
    assert paid(settle(**case), "PER_ADJUSTMENT") == {"A": Decimal("-10291.67"), "B": -30_875}
    del case["real_time_prices"][100]
    with refused("ROP has no value for the hour"):
        settle(**case)
