"""What a case can state of its auction's result."""

import pytest

from tests.settlement.cases import paid, readings, refused, settle, short, warnings

DAY = "2018-07-05"
ZONES = "#zone,kind,parent,limit_mw,price,average_monthly_per"
LEDGER = "#resource,source,mw,price,basis,locked_in,load_entity"


def missed(**tables):
    """G1 misses an event, which costs 100,000 kW × 12 × 5% = $60,000 for each $1 of its rate."""
    availability = readings([DAY], [17], G1=0, G2=300)
    result = settle(shortages=short(DAY, "17:00-18:00"), availability=availability, **tables)
    return -paid(result, "AVAILABILITY_PENALTY")["A"]


@pytest.mark.parametrize(
    ("cells", "dollars"),
    [
        ("carry_forward,,7.025", 421_500),
        ("inadequate_supply,,5", 300_000),
        (",8,", 480_000),
        ("insufficient_competition,6,", 360_000),
        (",,0.001", 60),
    ],
)
def test_a_stated_rate_comes_before_the_condition(cells, dollars):
    zones = f"{ZONES},condition,prorated_price,penalty_rate ROP,rest_of_pool,,,10,0,{cells}"
    assert missed(zones=zones) == dollars


@pytest.mark.parametrize(
    ("zone", "interface", "dollars"),
    [
        ("8,", ",,,", 480_000),
        ("8,", "10,,,", 480_000),
        ("8,", "5,,,", 300_000),
        (",7", "10,,,", 420_000),
        (",7", ",,,4", 240_000),
    ],
)
def test_an_interface_takes_the_rates_that_it_leaves_blank_from_its_zone(zone, interface, dollars):
    zones = f"""{ZONES},prorated_price,penalty_rate
        ROP,rest_of_pool,,,10,0,{zone} NY,interface,ROP,100,{interface}"""
    assert missed(zones=zones, resources="G1,A,NY,import,100 G2,B,ROP,generator,300") == dollars


def test_an_import_s_penalty_has_the_prorated_price():
    result = settle(
        zones=f"{ZONES},prorated_price ROP,rest_of_pool,,,10,0,7.44 NY,interface,ROP,100",
        resources="G1,A,NY,import,100 G2,B,ROP,generator,300",
        import_hours=f"""#resource,hour_start,day_ahead_offered_mw,real_time_offered_mw,\
requested_mw,delivered_mw G1,{DAY}T17:00,100,100,100,70""",
    )
    # 30,000 kW × $7.44 ÷ 744 hours.
    assert paid(result, "IMPORT_PENALTY") == {"A": -300}


def test_retention_pays_what_the_bid_adds_to_the_prorated_price():
    result = settle(
        zones=f"{ZONES},prorated_price ROP,rest_of_pool,,,3.15,0,2.52",
        obligations=f"{LEDGER} G1,fca,100,3,reliability G2,fca,300,2.52",
        network_load="#participant,region,mw L,ROP,1",
    )
    assert paid(result, "FCA_PAYMENT")["A"] == 252_000
    assert paid(result, "RELIABILITY_PAYMENT") == {"A": 48_000}


def test_emergency_generation_s_ratio_follows_what_cleared_and_not_who_holds_it():
    result = settle(
        zones=f"{ZONES},emergency_generation_mw ROP,rest_of_pool,,,10,0,800",
        resources="G1,A,ROP,emergency_generation,100 G2,B,ROP,generator,300",
        demand_reductions="G1,2018-07,0",
    )
    # 100,000 kW × $10 × 600 ÷ 800.
    assert paid(result, "DEMAND_PENALTY") == {"A": -750_000}


def test_each_locked_row_is_indexed_from_its_own_period():
    result = settle(
        obligations=f"{LEDGER} G1,fca,60,10,price_lock,2016 G1,fca,40,10,price_lock",
        resource_terms="#resource,locked_in G1,2017",
        price_index="#year,index 2015,80 2016,100 2017,120",
    )
    # 60,000 kW × $15, and 40,000 kW × $12.
    assert paid(result, "FCA_PAYMENT") == {"A": 1_380_000}


def test_self_supply_lowers_the_obligation_of_the_load_entity_that_it_names():
    rows = f"{LEDGER} G1,self_supply,70,,,,L G1,self_supply,30 G2,fca,300,10"
    result = settle(obligations=rows, peak_contributions="L,ROP,1,200 A,ROP,1,200")
    # Each needs 200 MW: L owes 130 MW, and A 170 MW.
    assert paid(result, "LOAD_CHARGE") == {"L": -1_300_000, "A": -1_700_000}
    assert not warnings(result)
    assert "G1 self-supplies L, which has no load" in warnings(
        settle(obligations=rows, peak_contributions="A,ROP,1,200")
    )


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"obligations": f"{LEDGER} G1,fca,100,10,,,L"}, "only a self_supply row"),
        ({"obligations": f"{LEDGER} G1,fca,100,10,,2017"}, "only a price_lock row"),
        ({"obligations": f"{LEDGER} G1,fca,100,10,price_lock,2019"}, "this is after 2018"),
        ({"zones": f"{ZONES},prorated_price ROP,rest_of_pool,,,3,0,4"}, "cannot raise the price"),
    ],
)
def test_what_cannot_be_so_is_refused(tables, words):
    with refused(words):
        settle(**tables)
