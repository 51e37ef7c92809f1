"""G1 has 100 MW in a zone that pays $10, so the market pays it $1,000,000 a month."""

import pytest

from tests.settlement.cases import paid, readings, refused, settle, short

NETWORK = "#participant,region,mw N1,ROP,30 N2,ROP,10"
HELD = "G1,fca,100,14,,reliability G2,fca,300,10"
STATION = "#resource,station,going_forward_cost G1,Mill,1200000 G2,Mill,3300000"


def retained(terms, **tables):
    return settle(retention_terms=terms, network_load=NETWORK, **tables)


def workings(result, code):
    return " ".join(str(e.inputs) for e in result.settlement.lines if e.code == code)


def test_network_load_pays_a_cost_of_service_above_the_price_and_all_capital_costs():
    result = retained("#resource,retirement,cost_of_service,capital_cost G1,yes,1500000,80000")
    assert paid(result, "FCA_PAYMENT")["A"] == 1_000_000
    assert paid(result, "RELIABILITY_PAYMENT") == {"A": 500_000}
    assert paid(result, "RELIABILITY_CAPITAL_PAYMENT") == {"A": 80_000}
    assert paid(result, "RELIABILITY_CHARGE") == {"N1": -435_000, "N2": -145_000}
    assert paid(result, "LOAD_CHARGE") == {"L": -4_000_000}
    assert "$1,500,000.00" in workings(result, "RELIABILITY_PAYMENT")


@pytest.mark.parametrize(("cost", "premium"), [(1_100_000, 100_000), (960_000, -40_000)])
def test_a_cost_of_service_replaces_the_bid(cost, premium):
    result = retained(f"#resource,cost_of_service G1,{cost}", obligations=HELD)
    assert paid(result, "RELIABILITY_PAYMENT") == {"A": premium}
    assert paid(result, "RELIABILITY_CHARGE") == {"N1": -premium * 3 // 4, "N2": -premium // 4}


def test_common_costs_are_paid_only_if_nothing_at_the_station_cleared():
    common = "#station,common_cost Mill,400000"
    one = retained(STATION.removesuffix("3300000"), obligations=HELD, station_costs=common)
    assert paid(one, "RELIABILITY_PAYMENT") == {"A": 200_000}
    both = f"{HELD},,reliability"
    result = retained(STATION, obligations=both, station_costs=common)
    # By MW, G1 has a quarter of the common costs.
    assert paid(result, "RELIABILITY_PAYMENT") == {"A": 200_000 + 100_000, "B": 300_000 + 300_000}
    with refused("nothing at Mill cleared"):
        retained(STATION, obligations=both)


@pytest.mark.parametrize(
    ("notified", "first", "month", "dollars"),
    [
        ("2017-05-31", 2018, "2018-07", 0),
        ("2017-06-01", 2018, "2019-05", 1_400_000),
        ("2017-06-01", 2017, "2018-06", 0),
        # 120 days from May 19 is September 16.
        ("2018-05-19", 2017, "2018-08", 1_400_000),
        ("2018-05-19", 2017, "2018-09", 700_000),
        ("2018-05-19", 2017, "2018-10", 0),
    ],
)
def test_a_notice_cancels_a_hold_or_ends_it_after_its_first_period(notified, first, month, dollars):
    terms = f"#resource,notified_on,first_period G1,{notified},{first}"
    result = retained(terms, obligations=HELD, month=month)
    pay = [paid(result, code).get("A", 0) for code in ("FCA_PAYMENT", "RELIABILITY_PAYMENT")]
    assert pay == [dollars * 10 // 14, dollars * 4 // 14]
    assert paid(result, "LOAD_CHARGE") == {"L": -3_000_000 - pay[0]}


def test_a_released_retirement_has_part_of_its_cost_of_service_and_then_no_penalty():
    terms = "#resource,retirement,cost_of_service,notified_on,first_period"
    terms += " G1,yes,1500000,2018-05-19,2017"
    result = retained(terms, month="2018-09")
    assert paid(result, "RELIABILITY_PAYMENT") == {"A": 250_000}
    assert "the 15 days before its release" in workings(result, "RELIABILITY_PAYMENT")
    day = "2018-10-05"
    event = {"shortages": short(day, "17:00-18:00"), "availability": readings([day], G1=0, G2=300)}
    assert "A" not in retained(terms, month="2018-10", **event).settlement.totals()


@pytest.mark.parametrize(
    ("terms", "words"),
    [
        ("cost_of_service G2,5", "G2 has no retained obligation"),
        ("cost_of_service G1,5", "only part of G1 is retained"),
        ("capital_cost G1,5", "whole retirement was rejected"),
        ("going_forward_cost G1,5", "a value is needed"),
        ("notified_on G2,2017-01-01", "nothing to release"),
        ("first_period G1,2019", "this is after"),
        ("month G1 G1,2018-07", "already covers every month"),
    ],
)
def test_terms_that_do_not_fit_the_hold_are_refused(terms, words):
    with refused(words):
        retained(
            f"#resource,{terms}",
            obligations="G1,fca,60,14,,reliability G1,fca,40,10 G2,fca,300,10",
        )


def test_at_the_floor_a_supplier_may_prorate_its_mw_unless_reliability_needs_them():
    day, elections = "2015-07-06", "#resource,rejected G1,no G2,yes"
    result = settle(
        "2015-07",
        zones="#zone,kind,parent,limit_mw,price,prorated_price ROP,rest_of_pool,,,3,2.4",
        obligations="G1,fca,100,2.4 G2,fca,300,2.4",
        proration_elections=elections,
        network_load=NETWORK,
        shortages=short(day, "17:00-18:00"),
        availability=readings([day], G1=80, G2=300),
    )
    # G1 owes only 80 MW, at $3. G2 keeps 300 MW, and network load pays its other $0.60.
    assert paid(result, "FCA_PAYMENT") == {"A": 240_000, "B": 720_000}
    assert not paid(result, "AVAILABILITY_PENALTY")
    assert paid(result, "RELIABILITY_CHARGE") == {"N1": -135_000, "N2": -45_000}
    assert "prorated from 100" in workings(result, "FCA_PAYMENT")
    with refused("no fca obligation at its zone's prorated_price"):
        settle(proration_elections=elections)


def test_an_election_to_prorate_mw_lasts_as_long_as_the_price_lock():
    """100 MW locked at a prorated $2.52 are 80 MW at the floor of $3.15."""
    tables = {"obligations": "G1,fca,100,2.52,,price_lock G2,fca,300,10"}
    result = settle(proration_elections="#resource,floor_price G1,3.15", **tables)
    assert paid(result, "FCA_PAYMENT")["A"] == 252_000
    assert "80 MW at $3.15" in workings(result, "FCA_PAYMENT")
    with refused("a price_lock obligation below it"):
        settle(proration_elections="#resource,floor_price G2,3.15", **tables)
