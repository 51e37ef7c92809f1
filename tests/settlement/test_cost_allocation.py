"""Charges to load under the later editions. The worked case `ten-items` has every item at once."""

from decimal import Decimal
from fractions import Fraction
from random import Random

import pytest

from tests.settlement.cases import monthly, paid, refused, settle, warnings

PRICES = "#auction,zone,price"
TRANSACTIONS = "#transaction,auction,transferring,acquiring,mw,price"
DAILY = "#participant,zone,day,prior_year_mw"
TWO_ZONES = {
    "zones": "ROP,rest_of_pool,,,2 IMP,import_constrained,ROP,,4",
    "resources": "G1,A,ROP,generator,900 G2,B,IMP,generator,400",
    "obligations": "G1,fca,800,2 G2,fca,200,4",
    "peak_contributions": "L1,ROP,500,500 L2,IMP,500,500",
}
"""The auction costs $2,400,000, and requirements × prices come to $3,000,000."""


def later(month="2024-06", settings="", **tables):
    text = "\n".join(["name,value", f"month,{month}", "starting_price,14", *settings.split()])
    return settle(files={"settings.csv": text}, **TWO_ZONES | tables)


def test_the_congestion_fund_ends_with_may_2022():
    before, after = later("2022-05"), later("2022-06")
    assert paid(before, "LOAD_CHARGE") == {"L1": -1_000_000, "L2": -2_000_000}
    assert paid(before, "CTR_FUND") == {"L2": 600_000}
    assert paid(after, "LOAD_CHARGE") == {"L1": -800_000, "L2": -1_600_000}
    assert not paid(after, "CTR_FUND")
    assert not after.settlement.funds


def test_before_2022_each_nested_zone_has_its_own_fund():
    result = later(
        "2021-06",
        zones="ROP,rest_of_pool,,,5 NNE,export_constrained,ROP,,4 ME,export_constrained,NNE,,3",
        resources="G1,A,ROP,generator,400 G2,B,NNE,generator,300 G3,C,ME,generator,300",
        obligations="G1,fca,400,5 G2,fca,300,4 G3,fca,300,3",
        peak_contributions="L1,ROP,700,700 L2,NNE,200,200 L3,ME,100,100",
    )
    assert paid(result, "LOAD_CHARGE") == {"L1": -3_500_000, "L2": -800_000, "L3": -300_000}
    # 300 MW leave NNE and 200 leave ME, each for a dollar more. Load outside each has its fund.
    assert paid(result, "CTR_FUND") == {"L1": Decimal("455555.56"), "L2": Decimal("44444.44")}


def test_an_import_costs_its_interfaces_price():
    result = later(
        zones="ROP,rest_of_pool,,,2 NY,interface,ROP,500,1",
        resources="G1,A,ROP,generator,900 G2,B,NY,import,400",
        obligations="G1,fca,800,2 G2,fca,200,1",
        peak_contributions="L1,ROP,500,500",
    )
    assert paid(result, "LOAD_CHARGE") == {"L1": -1_800_000}
    assert not paid(result, "MULTI_YEAR_ADJUSTMENT")


def test_self_supply_in_one_zone_leaves_nothing_unpaid():
    result = later(
        zones="ROP,rest_of_pool,,,2",
        resources="G1,A,ROP,generator,900 G2,L1,ROP,generator,400",
        obligations="G1,fca,800,2 G2,self_supply,200",
        peak_contributions="L1,ROP,500,500 L2,ROP,500,500",
    )
    assert paid(result, "LOAD_CHARGE") == {"L1": -600_000, "L2": -1_000_000}
    assert not paid(result, "SELF_SUPPLY_ADJUSTMENT")


def test_each_day_accrues_on_its_own_contributions():
    # From 21 June, L3 serves 300 of L1's 500 MW: a third of the month's 30 days.
    moved = (("L1", 200), ("L3", 300))
    moves = [f"{who},ROP,2024-06-{day},{mw}" for day in range(21, 31) for who, mw in moved]
    result = later(
        settings="last_month,2024-07",
        peak_contributions=TWO_ZONES["peak_contributions"] + " L3,ROP,0,0",
        daily_peak_contributions=[DAILY, *moves],
    )
    assert monthly(result, "LOAD_CHARGE", "L1") == {6: -640_000, 7: -800_000}
    assert monthly(result, "LOAD_CHARGE", "L3") == {6: -160_000}
    line = next(each for each in result.settlement.lines if each.participant == "L1")
    assert line.inputs["Its share in the prior year, for 21 to 30 June"] == (
        "200.000 MW of 500.000 MW"
    )


RECONFIGURED = "G1,fca,800,2 G2,fca,200,4 G1,reconfiguration,-100,1{0} G2,reconfiguration,100,3{0}"


@pytest.mark.parametrize(
    ("month", "term", "code", "charges"),
    [
        ("2024-06", "", "ANNUAL_RECONFIGURATION_CHARGE", (-50_000, -150_000)),
        ("2024-06", ",2024-06", "MONTHLY_RECONFIGURATION_CHARGE", (-100_000, -100_000)),
        ("2028-06", "", "MONTHLY_RECONFIGURATION_CHARGE", (-100_000, -100_000)),
    ],
)
def test_an_annual_auction_has_zonal_rates_and_a_monthly_one_has_one(month, term, code, charges):
    result = later(month, obligations=RECONFIGURED.format(term))
    assert paid(result, code) == dict(zip(("L1", "L2"), charges, strict=True))


def test_an_annual_auction_without_prices_takes_the_forward_auctions():
    result = later(obligations="G1,fca,800,2 G2,fca,200,4 G2,reconfiguration,100,3")
    assert paid(result, "ANNUAL_RECONFIGURATION_CHARGE") == {"L1": -100_000, "L2": -200_000}
    assert "Give its own in reconfiguration_prices" in warnings(result)


def test_zones_pay_alike_where_every_price_is_zero():
    result = later(
        obligations="#resource,source,mw,price,reference G1,fca,800,2 G2,reconfiguration,10,1,ARA1",
        reconfiguration_prices=f"{PRICES} ARA1,ROP,0 ARA1,IMP,0",
    )
    assert paid(result, "ANNUAL_RECONFIGURATION_CHARGE") == {"L1": -5_000, "L2": -5_000}


def test_a_cost_that_nobody_owes_is_held():
    result = later(obligations="G1,fca,800,2 G1,reconfiguration,-800,1,2024-06")
    assert result.settlement.funds == {"unallocated": -80_000_000}
    assert "has nobody to go to" in warnings(result)


@pytest.mark.parametrize(
    ("row", "charge"), [("G1,790", 50_000), ("G1,790,7", 70_000), ("G1,790,0", 0), ("G1,900", 0)]
)
def test_a_failure_to_cover_is_charged_and_returned_to_load(row, charge):
    result = later(
        demonstrated_output=f"#resource,mw,rate {row}",
        reconfiguration_prices=f"{PRICES} ARA1,ROP,5 ARA1,IMP,6",
    )
    assert paid(result, "FAILURE_TO_COVER_CHARGE").get("A", 0) == -charge
    assert paid(result, "FAILURE_TO_COVER_ADJUSTMENT").get("L2", 0) == charge / 2


@pytest.mark.parametrize("month", ["2020-06", "2027-06"])
def test_a_transaction_settles_each_month_though_nothing_cleared(month):
    result = later(
        month,
        settings=f"last_month,{month[:5]}07",
        reconfiguration_prices=f"{PRICES} ARA1,ROP,1 ARA1,IMP,3 ARA2,ROP,1.5 ARA2,IMP,9",
        reconfiguration_transactions=f"{TRANSACTIONS} T1,ARA1,G1,G2,10,2.5 T2,ARA2,G2,G1,4,2",
    )
    # A has 10 MW × ($3 − $2.50) from B, and B has 4 MW × ($1.50 − $2) from A.
    assert monthly(result, "RECONFIGURATION_TRANSACTION", "A") == {6: 7_000, 7: 7_000}
    assert monthly(result, "RECONFIGURATION_TRANSACTION", "B") == {6: -7_000, 7: -7_000}


ARA = {"reconfiguration_prices": f"{PRICES} ARA1,ROP,1 ARA1,IMP,3"}
TRADED = {"reconfiguration_transactions": f"{TRANSACTIONS} T1,ARA1,G1,G2,10,2"}


@pytest.mark.parametrize(
    ("month", "tables", "words"),
    [
        ("2020-05", ARA | TRADED, "transactions, and is no part of the 2019 rules"),
        ("2028-06", ARA | TRADED, "transactions, and is no part of the 2028 rules"),
        ("2022-05", {"demonstrated_output": "#resource,mw G1,5"}, "no part of the 2020 rules"),
        ("2024-06", TRADED, "reconfiguration_prices has no such auction"),
        ("2024-06", {"reconfiguration_prices": f"{PRICES} ARA1,ROP,1"}, "no price for IMP"),
        (
            "2024-06",
            ARA | {"reconfiguration_transactions": f"{TRANSACTIONS} T1,ARA1,G1,G1,10,2"},
            "cannot trade with itself",
        ),
        ("2024-06", {"summer_awards": "#resource,mw G1,5"}, "not an intermittent resource"),
        (
            "2024-06",
            {"demonstrated_output": "#resource,mw,month G1,5 G1,6,2024-06"},
            "line 2 already covers every month",
        ),
        (
            "2024-06",
            {"daily_peak_contributions": f"{DAILY} L1,ROP,2024-06-09,0"},
            "no prior_year_mw for 9 June",
        ),
    ],
)
def test_bad_input_is_refused(month, tables, words):
    with refused(words):
        later(month, **tables)


@pytest.mark.parametrize("seed", range(25))
def test_any_month_balances_with_no_fund_and_follows_the_formula(seed):
    random = Random(seed)

    def figure(most):
        return Decimal(random.randint(1, most * 1000)) / 1000

    price = {"ROP": figure(9), "IMP": figure(9)}
    g1, g2, own, credit = 500 + figure(300), figure(400), figure(90), figure(50)
    shed, taken, peak1, peak2 = figure(50), figure(50), figure(900), figure(900)
    result = later(
        zones=f"ROP,rest_of_pool,,,{price['ROP']} IMP,import_constrained,ROP,,{price['IMP']}",
        resources="G1,A,ROP,intermittent,900 G2,B,IMP,generator,400 S,L1,ROP,generator,90",
        obligations=f"G1,fca,{g1},{price['ROP']} G2,fca,{g2},{figure(9)} S,self_supply,{own} "
        f"G1,reconfiguration,-{shed},{figure(9)} G2,reconfiguration,{taken},{figure(9)} "
        f"G1,reconfiguration,1,{figure(9)},2024-06",
        peak_contributions=f"L1,ROP,{peak1},{figure(9)} L2,IMP,{peak2},{figure(9)}",
        hqiccs=f"#participant,zone,mw L1,ROP,{credit}",
        summer_awards="#resource,mw G1,500",
        demonstrated_output=f"#resource,mw G2,{figure(400)}",
        transfer_rights=f"L2,IMP,ppu,{figure(9)} L2,IMP,upgrade,{figure(9)}",
    )
    assert not result.settlement.funds
    assert sum(line.cents for line in result.settlement.lines) == 0
    system = g1 + g2 + own - shed + taken + 1 + credit
    cost = (500 + own) * price["ROP"] + g2 * price["IMP"]
    share = Fraction(peak2 * price["IMP"]) / Fraction(peak1 * price["ROP"] + peak2 * price["IMP"])
    assert abs(Fraction(paid(result, "LOAD_CHARGE")["L2"]) + 1000 * Fraction(cost) * share) < 0.04
    (zones,) = (month.zones for month in result.months.values())
    assert zones["ROP"].total + zones["IMP"].total == 1000 * (system - own - credit)
