"""Load obligations, and Capacity Transfer Rights."""

from decimal import Decimal

import pytest

from tests.settlement.cases import ROP, paid, refused, settle

TWO_ZONES = {
    "zones": "ROP,rest_of_pool,,,6,0 IMP,import_constrained,ROP,300,10,0",
    "resources": "G1,A,ROP,generator,700 G2,B,IMP,generator,300",
    "obligations": "G1,fca,700,6 G2,fca,300,10",
    "peak_contributions": "L,ROP,540,500 M,IMP,200,300 N,IMP,160,100",
}
"""IMP owes 400 MW and has 300 MW, so its fund is 100 MW at $4."""


def test_every_adjustment_to_a_load_obligation():
    result = settle(
        obligations="G1,self_supply,100 G2,fca,300,10",
        peak_contributions="""
            #participant,zone,two_years_prior_mw,prior_year_mw,dispatchable_mw,nominated_limit_mw
            A,ROP,1,200 L,ROP,1,350,80,30""",
        hqiccs="#participant,zone,mw H,ROP,40 L,ROP,60",
        load_bilaterals="#transferring,acquiring,zone,mw,month L,T,ROP,25 L,T,ROP,9,2018-08",
    )
    # 500 MW are required, 200 to 300. A owes 200 - 100, and L 300 - 60 - 25.
    expected = {"A": -1_000_000, "L": -2_150_000, "H": 400_000, "T": -250_000}
    assert paid(result, "LOAD_CHARGE") == expected


def test_a_spare_cent_goes_to_the_lower_name():
    result = settle(peak_contributions="N,ROP,1,1 L,ROP,1,1 M,ROP,1,1")
    third = Decimal("-1333333.33")
    assert paid(result, "LOAD_CHARGE") == {"L": third - Decimal("0.01"), "M": third, "N": third}
    assert not paid(result, "CTR_FUND")


def test_a_requirement_with_nobody_to_bear_it_is_refused():
    with refused("no prior_year_mw"):
        settle(peak_contributions="L,ROP,350,0")


def test_a_zone_with_no_supply_pays_its_clearing_price_less_its_rent():
    result = settle(
        zones=f"{ROP} IMP,import_constrained,ROP,0,13,1",
        peak_contributions="L,ROP,3,3 M,IMP,1,1",
    )
    assert paid(result, "LOAD_CHARGE") == {"L": -3_000_000, "M": -1_200_000}
    assert paid(result, "CTR_FUND") == {"M": 200_000}


@pytest.mark.parametrize(
    ("kinds", "fund"),
    [
        ("transmission_upgrade,upgrade,Casco Bay", {"M": 150_000, "N": 50_000}),
        (
            "pool_planned_unit,Pool-Planned Units,pool_planned,PPU",
            {"M": "171428.57", "N": "28571.43"},
        ),
    ],
)
def test_only_a_pool_planned_units_rights_are_netted_from_the_share(kinds, fund):
    for kind in kinds.split(","):
        result = settle(**TWO_ZONES, transfer_rights=[f"N,IMP,{kind},50"])
        assert paid(result, "CTR_SPECIFIC") == {"N": 200_000}
        assert paid(result, "CTR_FUND") == {name: Decimal(each) for name, each in fund.items()}


def test_a_kind_that_could_be_either_is_refused():
    with refused("must be one of"):
        settle(**TWO_ZONES, transfer_rights="N,IMP,allocated,50")


@pytest.mark.parametrize(
    ("month", "retired", "dollars"),
    [
        ("2018-07", "", 40_000),
        ("2018-12", "", 48_000),
        ("2018-12", "2018-12-01", 0),
        ("2041-01", "", 0),
    ],
)
def test_entitlements_follow_the_season_until_they_expire(month, retired, dollars):
    result = settle(
        month,
        **TWO_ZONES,
        pool_planned_units=f"#unit,summer_mw,winter_mw,retired_on U,100,120,{retired}",
        entitlements="#participant,zone,unit,percent N,IMP,U,10",
    )
    assert paid(result, "CTR_SPECIFIC")["N"] == dollars


def test_self_supply_and_a_trade_between_zones_leave_the_fund_alone():
    rows = "G1,fca,700,6 G2,fca,200,10 G2,self_supply,100 G1,bilateral,-9,1 G2,bilateral,9,1"
    resources = "G1,A,ROP,generator,700 G2,M,IMP,generator,400"
    result = settle(**TWO_ZONES | {"obligations": rows, "resources": resources})
    assert paid(result, "LOAD_CHARGE") == {"L": -3_600_000, "M": -2_000_000, "N": -1_000_000}
    assert paid(result, "CTR_FUND") == {"M": Decimal("266666.67"), "N": Decimal("133333.33")}


def test_nested_and_export_constrained_zones_each_have_their_fund():
    result = settle(
        zones=f"""{ROP} SE,import_constrained,ROP,0,12,0 BOS,import_constrained,SE,0,15,0
            ME,export_constrained,ROP,300,6,0""",
        resources=[f"{zone},G,{zone},generator,500" for zone in ("ROP", "SE", "BOS", "ME")],
        obligations="ROP,fca,400,10 SE,fca,200,12 BOS,fca,100,15 ME,fca,300,6",
        peak_contributions="R,ROP,400,1 S,SE,200,1 B,BOS,200,1 M,ME,200,1",
        transfer_rights="C,ME,transmission_upgrade,20",
    )
    # 100 MW flow over each interface: at $3 to B; at $2 to S and B; and at $4, less C's $80,000,
    # to R, S and B.
    assert paid(result, "CTR_SPECIFIC") == {"C": 80_000}
    assert paid(result, "CTR_FUND") == {"B": 480_000, "S": 180_000, "R": 160_000}
