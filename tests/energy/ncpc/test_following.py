"""Who is following dispatch, and what that spares it. See `plant` for the market."""

from decimal import Decimal

import pytest

from tests.energy.ncpc.plant import flags, offers, settle, told

DEMAND = {"assets": "D,load,Y", "ownership": "D,B,1", "meters": "D,8,-40"}


def total(found, code):
    [day] = found.days
    cents = day.totals().get(code, ())
    names = day.day.network.participants
    return {name: Decimal(int(c)) / 100 for name, c in zip(names, cents, strict=False) if c}


@pytest.mark.parametrize(
    ("point", "ruling", "spared"),
    [(-40, "", True), (-80, "", False), (-80, "yes", True), (-40, "no", False), (None, "", False)],
)
@pytest.mark.parametrize("asset", ["D", ""])
def test_dispatched_demand_does_not_deviate(point, ruling, spared, asset):
    found = told(
        {8: 50},
        day_ahead=f"B,Y,load,8,-70,{asset}",
        dispatch=f"D,8,{point}" if point else "",
        commitments=flags(8, asset="D", following=ruling),
        **DEMAND,
    )
    assert found.of("RT_NCPC_CHARGE") == ({"L": -1600} if spared else {"B": -1200, "L": -400})


def test_generation_with_no_asset_may_be_that_of_a_unit_with_no_offer():
    other = {"assets": "H,generator,N", "meters": "H,8,20"}
    found = told({8: 50}, ownership="H,B,1", day_ahead="B,N,generation,8,20", **other)
    assert found.rt == 1600
    rows = {"ownership": "H,A,1", "day_ahead": "A,N,generation,8,20"}
    assert settle({8: 50}, None, {8: 50}, **rows, **other).da == 1600


@pytest.mark.parametrize(
    ("output", "point", "log", "following"),
    [
        (60, 60, {}, True),
        (60, 90, {}, False),
        (60, 90, {"following": "yes"}, True),
        (60, 60, {"following": "no"}, False),
        (50, 20, {}, True),  # it may stay at its minimum
        (-1, 0, {}, True),
        (60, None, {}, False),
        (60, None, {"postured": "schedule"}, True),
        (0, None, {"ordered_off": "yes"}, True),
    ],
)
def test_emergency_energy_judges_a_unit_as_ncpc_does(output, point, log, following):
    found = settle(
        {8: output},
        {} if point is None else {8: point},
        {8: 100},
        commitments=flags(8, **log),
        emergency_energy="purchase,X,8,10,120 sale,X,8,10,120",
    )
    assert ("A" in total(found, "EMERGENCY_PURCHASE_CHARGE")) != following
    assert ("A" in total(found, "EMERGENCY_SALE_CREDIT")) == following


def test_a_self_schedule_with_nothing_to_dispatch_has_no_share_of_a_sale():
    fixed = offers(market="rt", must_run="yes", eco_max_mw=50)
    found = settle({8: 50}, {8: 50}, {8: 100}, reoffers=fixed, emergency_energy="sale,X,8,10,120")
    assert total(found, "EMERGENCY_SALE_CREDIT") == {"L": 1000}


def test_generation_with_no_asset_pays_for_its_shortfall_in_an_emergency():
    found = settle(
        {8: 0},
        assets="H,generator,Y",
        ownership="H,B,1",
        meters="H,8,20",
        day_ahead="B,Y,generation,8,50",
        emergency_energy="purchase,X,8,10,120",
    )
    assert total(found, "EMERGENCY_PURCHASE_CHARGE") == {"B": -750, "L": -250}


@pytest.mark.parametrize(("dispatch", "hours"), [("", 2), ("R,8,5", 1), ("R,8,5 R,9,0", 1)])
def test_only_a_dispatched_reduction_is_paid(dispatch, hours):
    rows = {"assets": "R,demand_response,Z", "ownership": "R,B,1", "meters": "R,8,10 R,9,10"}
    found = settle({8: 0, 9: 0}, dispatch=dispatch, **rows)
    assert total(found, "RT_DEMAND_RESPONSE") == {"B": 211 * hours}  # 10 × 1.055 × $20
