from unittest.mock import Mock

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from qualification.rules.retirement import clearing_prices
from tests.qualification.rules.cases import record, run, unit

ZONES = """zone,kind,parent,limit_mw; ROP,rest_of_pool,,; CT,import_constrained,ROP,40;
    NNE,export_constrained,ROP,50; ME,export_constrained,NNE,30; NB,interface,ME,20;
    CSC,interface,CT,20; NY,interface,ROP,20"""
INTERFACES = ("NB", "CSC", "NY")


def quantities(rows):
    """III.A.23.1, written out for these zones."""
    zones = ("ROP", "CT", "NNE", "ME", *INTERFACES)
    q = {zone: sum(row["qualified_mw"] for row in rows if row["zone"] == zone) for zone in zones}
    q |= {zone: min(q[zone], 20) for zone in INTERFACES}
    q["ME"] = min(q["ME"] + q["NB"], 30)
    q["NNE"] = q["ME"] + min(q["NNE"], 50 - q["ME"])
    q["CT"] += q["CSC"]
    q["ROP"] += max(q["CT"], 40) + q["NNE"] + q["NY"]
    return q


LIMITS = {"ME": ["ME", "NNE"], "NB": ["NB", "ME", "NNE"], "ROP": [], "CT": []}
UNITS = st.tuples(
    st.sampled_from(["ROP", "CT", "NNE", "ME", *INTERFACES]),
    st.sampled_from([10, 20, 30]),
    st.sampled_from("ABCD"),
    st.sampled_from(["", "", "D"]),
)


@settings(max_examples=80)
@given(st.lists(UNITS, min_size=1, max_size=12), st.integers(5, 20))
def test_pivotal_suppliers_against_the_rule_written_out(units, tens):
    rows = [
        unit(f"R{n}", mw, owner, zone=zone, controlled_by=controller)
        | ({"type": "import"} if zone in INTERFACES else {})
        for n, (zone, mw, owner, controller) in enumerate(units)
    ]

    def supplier(row):
        return (row["controlled_by"] or row["participant"]).replace("B", "A")

    expected, whole = {"ROP": set(), "CT": set()}, quantities(rows)
    for row in rows:
        rest = quantities([other for other in rows if supplier(other) != supplier(row)])
        if all(rest[zone] != whole[zone] for zone in LIMITS.get(row["zone"], [row["zone"]])):
            if rest["ROP"] < 10 * tens:
                expected["ROP"].add(row["participant"])
            if rest["CT"] < 40 and row["zone"] in ("CT", "CSC"):
                expected["CT"].add(row["participant"])
    affiliates = "participant,supplier; A,Group; B,Group"
    found = record({"net_icr_mw": 10 * tens}, zones=ZONES, resources=rows, affiliates=affiliates)
    assert found["pivotal"] == {zone: sorted(names) for zone, names in expected.items()}


def held(bids, monitor_price=6, needed=100, **terms):
    # 7,200,000 over 12 months and 100,000 kW is $6.
    costs = {"going_forward_cost": 8 * 10**6, "inframarginal_rent": 10**6, "risk_premium": 200_000}
    costs = costs if monitor_price == 6 else {"monitor_price": monitor_price}
    result = run(
        {"net_icr_mw": needed},
        resources=[unit("A", 100, **terms), unit("B", 50)],
        bids="resource,kind,price,mw;A," + bids.replace(" ", ";A,"),
        bid_costs=[{"resource": "A", **costs}],
    )
    return " ".join(f"{b.kind},{b.price / 1000:g},{b.mw // 1000}" for b in result.bids)


@pytest.mark.parametrize(
    ("bids", "terms", "expected"),
    [
        ("static,9,0", {}, "static,9,0"),
        ("static,9,0", {"rationable": "yes"}, "static,6,0"),
        ("static,9,0", {"rationable": "yes", "needed": 50}, "static,9,0"),
        ("static,9,60 static,7,30 static,5,0", {}, "static,6,30 static,5,0"),
        ("permanent,9,60 static,7,0", {}, "permanent,6,60 static,5.999,0"),
        ("static,9,50", {}, "static,9,50"),
        ("permanent,20,50 retirement,,50", {}, "retirement,16,50"),
        ("static,9,50", {"monitor_price": ""}, "static,4,50"),
        ("static,9,50 dynamic,3,0", {"monitor_price": 2}, "dynamic,3,0"),
        ("static,20,70 retirement,,50", {"monitor_price": 16}, "static,16,70 retirement,16,50"),
    ],
)
def test_holding_bids(bids, terms, expected):
    assert held(bids, **terms) == expected


@pytest.mark.parametrize(
    ("affiliated", "staying", "retiring"),
    [(False, 7_200_000, 0), (True, 43_200_000, 96_000_000)],
)
def test_retirement(affiliated, staying, retiring):
    """The curve pays $6 for 1,100 MW, and $16 once 100 MW have gone."""
    test = run(
        resources=[unit("A", 100), unit("B", 500), unit("C", 500)],
        affiliates="participant,supplier; A,G; B,G" if affiliated else None,
        bids="resource,kind,price,mw; A,retirement,,0",
    ).retirements["A"]
    assert (test.staying.annual_revenue, test.retiring.annual_revenue) == (
        100 * staying,
        100 * retiring,
    )
    assert test.has_benefit is affiliated


def test_owners_that_retire_as_they_bid_share_one_clearing(monkeypatch):
    """The curve pays $16 for 1,000 MW, $13 for 1,030 and $9 for 1,070."""
    clear = Mock(wraps=clearing_prices)
    monkeypatch.setattr("qualification.rules.retirement.clearing_prices", clear)
    tests = run(
        resources=[unit("A", 30), unit("B", 70), unit("C", 1000)],
        bids="resource,kind,price,mw; A,retirement,,0; B,retirement,,0",
    ).retirements
    prices = {n: (t.staying.prices["ROP"], t.retiring.prices["ROP"]) for n, t in tests.items()}
    assert prices == {"A": (13_000, 16_000), "B": (9_000, 16_000)}
    assert clear.call_count == 3


@pytest.mark.parametrize(("size", "price"), [("", 12_000), (100, 4951)])
def test_a_part_is_held_to_the_cost_for_each_kw_of_the_whole(size, price):
    """$5,941,200 a year is $4.951 on 100 MW, and $99.02 on the 5 MW that leave."""
    result = run(
        resources=[unit("A", 100)],
        bids="resource,kind,price,mw; A,static,12,95",
        bid_costs=[{"resource": "A", "going_forward_cost": 5_941_200, "costs_for_mw": size}],
    )
    assert [(bid.price, bid.mw) for bid in result.bids] == [(price, 95_000)]


@pytest.mark.parametrize(
    ("controllers", "staying", "retiring"),
    [({}, 300, 200), ({"A2": "B"}, 300, 200), ({"A1": "B"}, 100, 0), ({"B": "A"}, 1100, 1000)],
)
def test_the_portfolio_is_that_of_the_participant_that_bids(controllers, staying, retiring):
    units = (("A1", 200, "A"), ("A2", 100, "A"), ("B", 800, "B"))
    test = run(
        resources=[unit(*each, controlled_by=controllers.get(each[0], "")) for each in units],
        bids="resource,kind,price,mw; A2,retirement,,0",
    ).retirements["A"]
    assert (test.staying.capacity, test.retiring.capacity) == (1000 * staying, 1000 * retiring)


def test_insufficient_competition_does_not_lower_the_estimated_price():
    """Without A2 the zone needs N, last offered at $13, while existing capacity is paid $10."""
    zones = "zone,kind,parent,limit_mw; ROP,rest_of_pool,,; CT,import_constrained,ROP,290"
    test = run(
        zones=zones,
        resources=[
            unit("BASE", 820),
            unit("A1", 200, "A", zone="CT"),
            unit("A2", 100, "A", zone="CT"),
            unit("N", 100, zone="CT", status="new", offer_floor=13),
        ],
        bids="resource,kind,price,mw; A2,retirement,,0",
    ).retirements["A"]
    assert test.retiring.prices == {"CT": 13_000}
    assert test.retiring.annual_revenue == 100 * 13 * 12 * 200_000


def test_a_trial_clearing_that_fails_the_checker_gives_no_finding(monkeypatch):
    monkeypatch.setattr("fca.rules.auction.verify_prices", Mock(side_effect=ArithmeticError))
    with pytest.raises(ArithmeticError):
        run(resources=[unit("A", 100)], bids="resource,kind,price,mw; A,retirement,,0")


def test_trial_clearings_use_zonal_curves_and_a_blank_requirement_makes_nobody_pivotal():
    """1,100 MW give $6 and 390 MW add $1. Without A's 30, they give $9 and add $4."""
    result = run(
        {"period": 2024},
        zones="zone,kind,parent,limit_mw; ROP,rest_of_pool,,; CT,import_constrained,ROP,",
        demand_curves="zone,mw,price; ROP,1000,16; ROP,1160,0; CT,300,10; CT,400,0",
        resources=[unit("A", 30, zone="CT"), unit("B", 360, zone="CT"), unit("C", 710)],
        bids="resource,kind,price,mw; A,retirement,,0",
    )
    test = result.retirements["A"]
    assert (test.staying.prices, test.retiring.prices) == ({"CT": 7_000}, {"CT": 13_000})
    assert result.pivotal_participants("CT") == []
    assert "CT has no limit_mw" in result.warnings[0].text
