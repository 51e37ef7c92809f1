"""Imports' offer and delivery penalties."""

import pytest

from tests.settlement.cases import ROP, paid, refused, settle

COLUMNS = {
    "day_ahead_offered_mw": 100,
    "real_time_offered_mw": 100,
    "requested_mw": 0,
    "delivered_mw": 0,
    **dict.fromkeys(("planned_outage_mw", "offer_price", "node_price", "exception"), ""),
    **dict.fromkeys(("new_york_day_ahead_price", "new_york_real_time_price"), ""),
    "capacity_deficiency": "",
}
SHORT = {"requested_mw": 100, "delivered_mw": 70}
PRICED_OUT = SHORT | {"offer_price": 40, "new_york_real_time_price": 91, "node_price": 90}


def imported(*hours, **tables):
    """At $7.44 in July, a MW for an hour is $10, and a day of the whole 100 MW is $24,000."""
    rows = (
        f"G1,2018-07-05T{hour:02}:00,{','.join(map(str, (COLUMNS | cells).values()))}"
        for hour, cells in enumerate(hours)
    )
    case = {
        "zones": f"{ROP} NY,interface,ROP,100,7.44",
        "resources": "G1,A,NY,import,100 G2,B,ROP,generator,300",
        "import_hours": [f"#resource,hour_start,{','.join(COLUMNS)}", *rows],
        "offer_thresholds": "#day,price 2018-07-04,120 2018-07-05,100",
    }
    return settle(**case | tables)


@pytest.mark.parametrize(
    ("hours", "dollars"),
    [
        ([{"offer_price": 120}], 0),
        ([{"offer_price": 121}], 24_000),
        ([{"offer_price": 121, "new_york_day_ahead_price": 121}], 0),
        ([{"offer_price": 121, **SHORT}], 24_000),
        ([{"day_ahead_offered_mw": 60}, {"real_time_offered_mw": 50}], 500),
        ([{"day_ahead_offered_mw": 60, "planned_outage_mw": 30}], 100),
        ([SHORT, {"day_ahead_offered_mw": 60}], 700),
        ([{"day_ahead_offered_mw": 0, **SHORT}] * 24, 24_000),
        ([SHORT | {"exception": "interface_full"}, SHORT | {"exception": "ramping"}], 0),
        ([PRICED_OUT], 0),
        ([PRICED_OUT | {"capacity_deficiency": "yes"}], 300),
        ([PRICED_OUT | {"offer_price": ""}], 300),
        ([PRICED_OUT | {"node_price": 91}], 300),
    ],
)
def test_each_penalty_its_exceptions_and_the_daily_cap(hours, dollars):
    assert paid(imported(*hours), "IMPORT_PENALTY")["A"] == -dollars


def test_penalties_go_to_zones_by_payments_and_then_by_load_obligation():
    result = imported(
        SHORT,
        zones=f"{ROP} NY,interface,ROP,100,7.44 IMP,import_constrained,ROP,0,10,0",
        resources="G1,A,NY,import,100 G2,B,IMP,generator,300",
        peak_contributions="L,ROP,300,300 M,IMP,50,20 N,IMP,50,10",
    )
    assert paid(result, "IMPORT_PENALTY_CREDIT") == {"L": 75, "M": 150, "N": 75}


def test_a_priced_offer_needs_both_days_thresholds():
    with refused("there is none for 2018-07-04"):
        imported({"offer_price": 50}, offer_thresholds="#day,price 2018-07-05,100")
