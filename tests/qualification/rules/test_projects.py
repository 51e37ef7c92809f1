from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fca.rules.auction import clear_auction
from fca.rules.bidding import may_bid
from fca.rules.clock import open_clock
from market.faults import Refusal
from tests.qualification.rules.cases import project, rated, record, run, schedule, seasons, unit

# $60 million over 20 years and 600,000 kW-months is $5.
COSTS = {"capital_cost": 60 * 10**6, "operating_cost": 0, "market_revenue": 0, "discount_rate": 0}


def tables(terms=None, costs=None, **resource):
    return {
        "resources": [unit("P", status="new", **resource)],
        "projects": [project("P", **terms or {})],
        "milestones": schedule("P"),
        "project_costs": [{"resource": "P", **COSTS, **(costs or {})}],
    }


@pytest.mark.parametrize(
    ("terms", "qualified"),
    [
        ({"deposit": 100_000}, 50),
        ({"deposit": "99999.99"}, 0),
        ({"site_control": "none"}, 0),
        ({"queue_position": ""}, 0),
        ({"accepted_mw": 30}, 30),
        ({"winter_mw": 45}, 45),
    ],
)
def test_packages(terms, qualified):
    assert seasons(run(**tables(terms)), "P")[2] == qualified


@pytest.mark.parametrize(("due", "qualified"), [("2018-06-01", 50), ("2018-06-02", 0)])
def test_operation_is_due_by_the_period(due, qualified):
    assert seasons(run(**tables() | {"milestones": schedule("P", due=due)}), "P")[2] == qualified


@pytest.mark.parametrize(
    ("terms", "costs", "finding", "floor"),
    [
        ({"mw": 5}, {}, "exempt", None),
        ({"mw": 5.001}, {}, "excluded", 49_990),
        ({"certification": "no_load_side_relationship"}, {}, "exempt", None),
        (
            {"certification": "no_load_side_relationship", "state_revenue": "yes"},
            {},
            "mitigated",
            5000,
        ),
        ({"certification": "sponsored_policy", "state_revenue": "yes"}, {}, "exempt", None),
        ({"requested_price": 5}, {}, "passed", 5000),
        ({"requested_price": 4.999}, {}, "mitigated", 5000),
        ({"requested_price": 2, "no_incentive": "yes"}, {}, "no_incentive", 2000),
        ({"no_incentive": "yes", "state_revenue": "yes"}, {}, "mitigated", 5000),
        ({"documented": "no"}, {}, "mitigated", 16_000),
        ({}, {"operating_cost": 6_600_600}, "excluded", 16_001),
        ({}, {"out_of_market_revenue": 600_000}, "mitigated", 5000),
        ({}, {"development_incentives": 600_000}, "mitigated", 4000),
        (
            {},
            {"regulated_revenue": 10**7, "estimated_energy_revenue": 1_200_000},
            "mitigated",
            3000,
        ),
        ({}, {"avoided_customer_cost": 600_000}, "mitigated", 5000),
        ({}, {"years_in_service": 10}, "mitigated", 2500),
        ({}, {"horizon_years": 10}, "mitigated", 10_000),
    ],
)
def test_findings(terms, costs, finding, floor):
    result = run(**tables(terms, costs))
    assert (result.offers["P"].finding, result.offers["P"].floor) == (finding, floor)
    assert ("P" in result.entrants) == (finding != "excluded")


def test_only_passive_demand_is_exempt():
    kinds = ("on_peak_demand", "seasonal_peak_demand", "real_time_demand_response")
    found = [run(**tables(type=kind)).offers["P"].finding for kind in kinds]
    assert found == ["exempt", "exempt", "mitigated"]


def test_the_floor_is_where_the_net_present_value_is_zero():
    def present_value(price):
        """In the dollars of each day, where the rule's model works in constant ones."""
        total = Fraction(-60 * 10**6)
        for year in range(1, 21):
            index = Fraction("1.02") ** year
            income = (600_000 * price + 2 * 10**6 - 10**6) * index
            tax = Fraction("0.4") * (income - 4 * 10**6 * (year <= 15))
            total += (income - tax) / (Fraction("1.08") ** year * index)
        return total

    costs = {"operating_cost": 10**6, "market_revenue": 2 * 10**6, "depreciation_years": 15}
    costs |= {"discount_rate": 0.08, "tax_rate": 0.4, "inflation_rate": 0.02}
    offer = record(**tables(costs=costs))["offers"]["P"]
    floor, half = Fraction(offer["offer_floor"]), Fraction(1, 2000)
    assert present_value(floor - half) < 0 < present_value(floor + half)
    shown = sum(Fraction(year["present_value"]) for year in offer["cash_flow"]["years"])
    assert abs(shown) <= Fraction("0.10")


@pytest.mark.parametrize(
    ("settings", "expected", "finding"),
    [
        ({"period": 2017}, [300, 100, 5], "mitigated"),
        ({}, [150, 50, 5], "exempt"),
        ({"renewable_carried_mw": 100}, [225, 75, 5], "exempt"),
        ({"renewable_carried_mw": 200}, [300, 100, 5], "exempt"),
    ],
)
def test_renewable_proration(settings, expected, finding):
    sizes = {"A": 300, "B": 100, "C": 5}
    result = run(
        settings,
        resources=[unit(name, status="new") for name in sizes],
        projects=[project(name, mw, renewable_exemption="yes") for name, mw in sizes.items()],
        milestones=schedule(*sizes),
    )
    assert [seasons(result, name)[2] for name in sizes] == expected
    assert result.offers["A"].finding == finding


@pytest.mark.parametrize(
    ("asked", "needed", "floor", "cap", "pairs"),
    [(0, 0, None, 0, 0), (3.999, 100, None, 0, 0), (9, 0, 9000, 9000, 0), (9, 100, 5000, 5000, 0)],
)
def test_an_ordinary_import_cannot_leave_above_its_offer_price(asked, needed, floor, cap, pairs):
    case = tables({"requested_price": asked}, zone="NY", type="import")
    result = run({"net_icr_mw": needed}, **case, bids="resource,kind,price,mw; P,offer,12,0")
    entrant = result.entrants["P"]
    assert (entrant.offer_floor, entrant.offer_cap, len(result.bids)) == (floor, cap, pairs)


@pytest.mark.parametrize(
    ("terms", "cap", "pairs"),
    [({}, 0, 0), ({"offer_floor": 5}, None, 1), ({"offer_cap": 13}, 13_000, 1)],
)
def test_a_new_import_with_no_package_is_unpriced_unless_its_price_is_given(terms, cap, pairs):
    resource = unit("P", 50, zone="NY", type="import", status="new", **terms)
    result = run(resources=[resource], bids="resource,kind,price,mw; P,offer,12,0")
    assert (result.entrants["P"].offer_cap, len(result.bids)) == (cap, pairs)
    assert may_bid(open_clock(result.auction), result.entrants["P"], 0) is bool(pairs)


def test_a_demand_project_counts_its_customers_avoided_costs():
    """$2,400,000 a year over 54 MW is $3.7037."""
    case = tables(costs={"avoided_customer_cost": 600_000}, type="real_time_demand_response")
    assert run(**case).offers["P"].floor == 3704


@pytest.mark.parametrize(("base", "cso", "unpaid"), [(1000, 50, 30), (1130, 0, 0)])
def test_self_supply_is_entered_down_to_the_floor(base, cso, unpaid):
    """The floor is $5. The curve pays $11 for 1,050 MW, and only $3 for 1,130."""
    case = tables(self_supply_mw=30)
    case["resources"].append(unit("BASE", base))
    result = run(**case)
    assert (result.entrants["P"].offer_floor, result.entrants["P"].self_supply) == (5000, 30_000)
    award = clear_auction(result.auction).awards["P"]
    supplied = sum(each.mw for each in award.portions if each.kind == "self_supply")
    assert (award.cso, supplied) == (1000 * cso, 1000 * unpaid)


@pytest.mark.parametrize(
    ("costs", "floor"),
    [
        ({"capital_cost": 183_648_000}, 7652),
        ({"capital_cost": 183_648_000, "costs_for_mw": 100}, 7652),
        ({"capital_cost": 129_600_000, "costs_for_mw": 60}, 9000),
    ],
)
def test_a_part_keeps_the_whole_s_cost_for_each_kw_unless_it_has_its_own(costs, floor):
    """Over 20 years, $7.652 on 100 MW pays $183,648,000, and $9 on 60 MW pays $129,600,000."""
    entrant = run(**tables({"mw": 100, "accepted_mw": 60}, costs)).entrants["P"]
    assert (entrant.qualified, entrant.offer_floor) == (60_000, floor)


@pytest.mark.parametrize("size", [0, 50.001])
def test_costs_are_for_some_of_what_is_claimed(size):
    with pytest.raises(Refusal) as refusal:
        run(**tables(costs={"costs_for_mw": size}))
    (fault,) = refusal.value.faults
    assert (fault.table, fault.line, fault.column) == ("project_costs", 2, "costs_for_mw")


def borrowing(case, mw):
    case["resources"].append(unit("L"))
    offers = f"resource,winter_resource,mw; P,L,{mw}"
    return case | {"ratings": rated("L", [10], [60]), "composite_offers": offers}


def test_borrowed_winter_capacity_earns_the_project_nothing():
    """$3 million a year over 4 months of 50 MW and 8 months of 25 MW is $7.50."""
    entrant = run(**borrowing(tables({"winter_mw": 25}), 25)).entrants["P"]
    assert (entrant.qualified, entrant.offer_floor) == (50_000, 7500)


@settings(max_examples=40)
@given(
    st.sampled_from(["generator", "intermittent", "real_time_demand_response", "import"]),
    st.integers(20, 80),
    st.integers(6, 80),
    st.sampled_from([0, 10, 60]),
)
def test_acceptance_in_part_never_moves_the_break_even_price(kind, winter, accepted, borrowed):
    def price(**terms):
        terms |= {"winter_mw": winter, "requested_price": 4}
        case = tables(terms, type=kind, zone="NY" if kind == "import" else "ROP")
        if borrowed and kind not in ("intermittent", "import"):
            case = borrowing(case, borrowed)
        return run(**case).offers["P"].cash_flow.price

    assert price(accepted_mw=accepted) == price()


@pytest.mark.parametrize(
    ("terms", "offers"), [({}, "P,L,50; Z,L,30"), ({"replaces": "L"}, "Z,L,30")]
)
def test_a_project_that_its_floor_keeps_out_leaves_the_lender_to_others(terms, offers):
    case = tables({"mw": 80, "winter_mw": 30}, {"capital_cost": 10**9}, **terms)
    case["resources"] += [unit("L"), unit("Z")]
    result = run(
        **case,
        ratings=rated("L", [10], [60]) + rated("Z", [70], [40]),
        composite_offers=f"resource,winter_resource,mw; {offers}",
    )
    assert result.offers["P"].finding == "excluded"
    assert [seasons(result, name)[2] for name in "PZ"] == [0, 70]
    assert [(each.resource, each.mw) for each in result.composites] == [("Z", 30_000)]
