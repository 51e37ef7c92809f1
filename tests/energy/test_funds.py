"""Worked examples of emergency energy (III.3.2.6) and the congestion fund (M-28, section 6)."""

from decimal import Decimal

import pytest

from energy.output.records import result_files
from tests.energy.worked import dollars, settle

SHORT = {
    "assets": "G,generator,N F,generator,N L,load,Z",
    "ownership": "G,A,1 F,D,1 L,B,1",
    "day_ahead": "A,N,generation,@,100,G D,N,generation,@,100,F B,Z,load,@,-220 I,X,import,@,20",
    "meters": "G,@,70 F,@,80 L,@,-280",
    "external_schedules": "I,X,import,@,10",
    "dispatch": "G,@,100 F,@,80",
    "unit_offers": "G,0,300 F,0,300",
    "energy_offers": "G,300,30 F,300,30",
}
"""A is 30 MWh short against its dispatch, and D 20 by its dispatch. B is 60 short, and I 10."""
LARGER = "A,N,generation,@,200,G"


@pytest.mark.parametrize("hour", ["2018-07-05T17:00-04:00", "2018-11-04T01:00-05:00"])
def test_an_emergency_purchase_is_charged_to_those_who_were_short(hour):
    result = settle(hour, **SHORT, emergency_energy="purchase,X,@,120,135")
    assert dollars(result, "EMERGENCY_PURCHASE_CHARGE") == {"A": -3600, "B": -7200, "I": -1200}
    assert result.close.funds["control_areas"] == 120 * 135 * 100
    assert not dollars(result, "RT_LOSS_REVENUE")  # it made up exactly what was missing


def test_an_emergency_sale_is_credited_to_those_who_followed_dispatch():
    result = settle(**SHORT, emergency_energy="sale,X,@,9,135")
    assert dollars(result, "EMERGENCY_SALE_CREDIT") == {"B": 600, "D": 200, "I": 100}
    assert result.close.funds["control_areas"] == -9 * 135 * 100
    assert dollars(result, "RT_LOSS_REVENUE") == {"B": (120 + 9) * 35}


@pytest.mark.parametrize(
    ("limits", "storage", "credited"),
    [("80,80", False, "BI"), ("80,300", False, "BDI"), ("80,80", True, "BDI")],
)
def test_a_fixed_self_schedule_shares_in_a_sale_only_if_it_is_storage(limits, storage, credited):
    change = {"unit_offers": f"G,0,300 F,{limits},yes"}
    if storage:
        change |= {
            "assets": SHORT["assets"] + " P,storage_load,N,,,F",
            "ownership": SHORT["ownership"] + " P,D,1",
            "meters": SHORT["meters"] + " P,@,0",
        }
    result = settle(**SHORT | change, emergency_energy="sale,X,@,9,135")
    assert "".join(dollars(result, "EMERGENCY_SALE_CREDIT")) == credited


@pytest.mark.parametrize(
    ("need", "logged", "paid"),
    [
        (30, "", {"S": 30 * 60}),
        (80, "", {"S": 40 * 60, "T": 10 * 100, "U": 30 * 100}),  # the last 40 MWh go one to three
        (999, "", {"S": 40 * 60, "T": 20 * 100, "U": 60 * 100, "V": 50 * 200}),
        (30, "purchase,X,@,25,60,S", {"S": 25 * 60}),
        (0, "", {}),
    ],
)
def test_the_cheapest_emergency_offers_are_chosen(need, logged, paid):
    result = settle(
        "2018-11-04T01:00-05:00",
        **SHORT,
        emergency_offers="V,X,@,50,200 U,X,@,60,100 T,X,@,20,100 S,X,@,40,60",
        emergency_needs=f"@,{need}",
        emergency_energy=logged,
    )
    assert dollars(result, "EMERGENCY_PAYMENT") == paid


@pytest.mark.parametrize(("offer", "paid"), [(10, 35), (30, 40), (60, 60)])
def test_a_seller_gets_the_higher_of_its_offer_and_each_intervals_price(offer, paid):
    result = settle(**SHORT, emergency_energy=f"purchase,X,@,120,{offer},S")
    assert dollars(result, "EMERGENCY_PAYMENT") == {"S": 120 * paid}
    assert sum(dollars(result, "EMERGENCY_PURCHASE_CHARGE").values()) == 120 * (35 - paid)


@pytest.mark.parametrize(
    ("change", "charged"),
    [
        ({"day_ahead": LARGER, "meters": "G,@,190 F,@,0 L,@,-280"}, "B"),  # exactly 5%
        ({"day_ahead": LARGER, "meters": "G,@,189.999 F,@,0 L,@,-280"}, "AB"),
        ({"day_ahead": "A,N,generation,@,75,G"}, "B"),  # past 5%, but exactly 5 MWh
        ({"day_ahead": "A,N,generation,@,75.001,G"}, "AB"),
        ({"meters": "G,@,90 F,@,80 L,@,-280"}, "BI"),  # within 10% of its dispatch
        ({"meters": "G,@,89.999 F,@,80 L,@,-280"}, "ABI"),
        ({"meters": "G,@,70 F,@,80 L,@,-200"}, "AI"),
        ({"internal_bilaterals": "rt,M,B,Z,@,60"}, "AIM"),
        ({"internal_bilaterals": "da,M,B,Z,@,60"}, "ABI"),
        ({"external_schedules": "I,X,import,@,10,coordinated"}, "AB"),
        ({"external_schedules": "I,X,import,@,0,coordinated"}, "AB"),
    ],
)
def test_which_deviations_count(change, charged):
    result = settle(**SHORT | change, emergency_energy="purchase,X,@,120,135")
    assert "".join(dollars(result, "EMERGENCY_PURCHASE_CHARGE")) == charged


def test_demand_response_within_a_tenth_of_its_dispatch_follows_it():
    change = {
        "assets": "G,generator,N F,demand_response,N L,load,Z",
        "day_ahead": SHORT["day_ahead"].replace("D,N,generation", "D,N,demand_reduction"),
        "meters": "G,@,70 F,@,84 L,@,-280",
        "unit_offers": "G,0,300",
        "energy_offers": "G,300,30",
    }
    result = settle(**SHORT | change, emergency_energy="purchase,X,@,120,135")
    assert "D" not in dollars(result, "EMERGENCY_PURCHASE_CHARGE")


@pytest.mark.parametrize(
    ("price", "charged", "to_losses"), [(45, {"P": -900, "Q": -300}, {}), (25, {}, {"B": 1200})]
)
def test_security_energy(price, charged, to_losses):
    shares = "P,300 Q,5000 Q,100,2018-07 R,999,2018-06"
    result = settle(**SHORT, emergency_energy=f"security,X,@,120,{price}", network_load=shares)
    assert dollars(result, "SECURITY_ENERGY_CHARGE") == charged
    assert dollars(result, "RT_LOSS_REVENUE") == to_losses


def test_emergency_energy_is_scheduled_and_so_not_inadvertent():
    tie = {"assets": SHORT["assets"] + " T,tie_line,X", "meters": SHORT["meters"] + " T,@,130"}
    result = settle(**SHORT | tie, emergency_energy="purchase,X,@,144,35 sale,X,@,24,35")
    assert not dollars(result, "INADVERTENT_ENERGY")
    assert not dollars(result, "RT_LOSS_REVENUE")


def test_inadvertent_energy_is_recorded_by_node_and_day():
    first, second = "2018-07-05T17:00-04:00", "2018-07-06T17:00-04:00"
    result = settle(
        assets="T,tie_line,X L,load,Z",
        ownership="L,B,1",
        prices=" ".join(f"rt,{at},{hour},60,30,0,0" for at in "XZ" for hour in (first, second)),
        meters=f"T,{first},13 L,{first},-13 T,{second},5 L,{second},-5",
        external_schedules=f"I,X,import,{first},10 I,X,import,{second},10",
    )
    assert result_files(result)["inadvertent.csv"].split()[1:] == [
        "X,2018-07-05,3.000000,3.000000",
        "X,2018-07-06,-5.000000,-2.000000",
    ]


YEAR_END = "2018-12-31T23:00-05:00"


def congested(hours, **tables):
    """Each hour, 60 MWh cross a $10 constraint to loads that are owned two to one."""

    def each(rows):
        return " ".join(rows.replace("@", hour) for hour in hours)

    return settle(
        assets="G,generator,N L,load,Z M,load,Z",
        ownership="G,A,1 L,B,1 M,C,1",
        prices=each("da,N,@,60,30,0,0 da,Z,@,60,30,10,0 rt,N,@,60,30,0,0 rt,Z,@,60,30,0,0"),
        day_ahead=each("A,N,generation,@,60 B,Z,load,@,-40 C,Z,load,@,-20"),
        meters=each("G,@,60 L,@,-40 M,@,-20"),
        **tables,
    )


def test_rights_are_prorated_on_the_months_own_revenue():
    # $600, and $100 from a negative target, against targets of $900. Earlier months do not help.
    rights = "H,N,Z,60 J,N,Z,30 J,Z,N,10"
    result = congested(["2018-12-31T22:00-05:00"], ftrs=rights, settings="congestion_fund,5000")
    assert dollars(result, "FTR_CREDIT") == {"H": Decimal("466.67"), "J": Decimal("133.33")}
    assert result.close.year == (500_000, {"H": 13333, "J": 6667}, {"B": -40000, "C": -20000})


@pytest.mark.parametrize(
    ("fund", "made_up", "surplus", "left"),
    [
        (-50, {}, {}, -50),
        (100, {"H": 75, "K": 25}, {}, 0),
        (400, {"H": 300, "K": 100}, {}, 0),
        (1000, {"H": 300, "K": 100}, {"B": 400, "O": 200}, 0),
    ],
)
def test_the_years_end(fund, made_up, surplus, left):
    # H is $200 short this month. C's congestion nets to a credit for the year.
    result = congested(
        [YEAR_END],
        ftrs="H,N,Z,80",
        settings=f"congestion_fund,{fund}",
        congestion_year="H,100 K,100 B,0,-600 C,0,201 O,0,-500",
    )
    assert dollars(result, "FTR_MAKE_UP") == made_up
    assert dollars(result, "CONGESTION_SURPLUS") == surplus
    assert result.close.year == (100 * left, {}, {})


def test_a_case_that_passes_the_years_end_closes_it():
    result = congested(["2018-12-31T12:00-05:00", "2019-01-01T12:00-05:00"])
    assert dollars(result, "CONGESTION_SURPLUS") == {"B": 400, "C": 200}
