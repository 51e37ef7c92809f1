"""Notification times, the data on file, committed demand, and how a store is registered."""

import pytest

from dasi.rules.checker import check
from dasi.rules.mitigation import conduct_tests
from market.faults import CheckFailed, Refusal
from tests.dasi.clearing_cases import Cleared, bid, case, offer, unit


def refused_with(free, limited, match):
    """The checker must refuse the schedule that cleared without a limit."""
    with pytest.raises(CheckFailed, match=match):
        check(limited.result.case, free.result.clearing)


def noticed(hours=10.5, **terms):
    slow = unit(100, 20, **{"notification_hours": 10, "start_up_hours": 2.5} | terms)
    settings = [{"name": "notice_hours", "value": hours}] if hours else []
    return Cleared({"SLOW": slow, "DEAR": unit(100, 50)}, [60] * 3, settings=settings)


def test_a_unit_that_is_off_serves_its_notification_and_start_up_times():
    # 12.5 hours from 1:30 p.m. is 2 a.m.
    day = noticed()
    assert (day.energy("SLOW"), day.lmp()) == ([0, 0, 60], [50, 50, 20])
    refused_with(noticed(None), day, "Notification Time")
    assert noticed(initial_mw=60).energy("SLOW") == noticed(must_run="yes").energy("SLOW")
    assert noticed(initial_mw=60).energy("SLOW") == [60] * 3
    # It has been off for 3.5 hours when it is told, so it is hot, and needs 9 + 2.5.
    cooling = {"hot_to_intermediate_hours": 4, "hot_to_cold_hours": 8, "hot_notification_hours": 9}
    assert noticed(initial_hours=14, **cooling).energy("SLOW") == [0, 60, 60]
    assert noticed(initial_hours=14.5, **cooling).energy("SLOW") == [0, 0, 60]


def test_online_reserve_follows_the_audited_ramp_and_the_kind_of_asset():
    def cleared(kind="generator", **data):
        units = {"A": unit(200, 20, ramp_mw_per_min=5, initial_mw=50, kind=kind)}
        on_file = [{"asset": "A", **data}]
        return Cleared(
            units, [50], (0, 40, 40, 90, 90), [], [offer("A", 150, 1)], offer_data=on_file
        )

    free = cleared()
    assert free.awards("A") == [40, 0, 50, 0]
    for data, awards in (
        ({"ramp_mw_per_min": 2}, [20, 0, 40, 0]),
        ({"non_spinning": "yes"}, [0, 40, 50, 0]),
        ({"kind": "demand_response", "one_minute_telemetry": "no"}, [0, 0, 90, 0]),
    ):
        day = cleared(**data)
        assert day.awards("A") == awards
        refused_with(free, day, "the awards of A")


def test_a_unit_on_oil_has_no_gas_to_buy_for_an_award():
    def input_cost(fuel):
        offers = [offer("A", 10, 1, heat_rate=10, gas_price=6)]
        strikes = [{"hour_start": 0, "strike": 50, "expected_close_out": 2}]
        units = {"A": unit(100, 20, fuel_type=fuel)}
        [test] = conduct_tests(case(units, [50], offers=offers, strikes=strikes))
        return test.avoidable_input_cost

    # 10 x $6, less the $40 that the Hub is expected at.
    assert (input_cost("gas"), input_cost("oil")) == (20_000, 0)


def with_load(name, kind, units, *given, **tables):
    assets = [{"asset": each, "kind": "generator", "location": "HUB"} for each in units]
    assets.append({"asset": name, "kind": kind, "location": tables.pop("at", "HUB")})
    owners = [{"asset": each["asset"], "participant": "L", "share": 1} for each in assets]
    return (units, *given), {"assets": assets, "ownership": owners, **tables}


def mill(prices, needs=(), offers=(), data=(), **limits):
    """A mill bids for 50 MW, and energy costs $30."""
    bids = [bid("price_sensitive", 50, p, n, asset="MILL") for n, p in enumerate(prices)]
    given, tables = with_load(
        *("MILL", "load", {"G": unit(200, 30)}, [10] * len(prices), needs, bids, offers),
        demand_limits=[{"asset": "MILL", **limits}] if limits else [],
        offer_data=[{"asset": "MILL", **dict(data)}],
    )
    return Cleared(*given, **tables)


def taken(day):
    return [day.bids(n)["price_sensitive"] for n in range(len(day.hours))]


@pytest.mark.parametrize(
    ("prices", "limits", "expected", "broken"),
    [
        # It gains 50 x $10, and loses 20 x $5 to finish its run.
        ([40, 25, 25], {"min_run_hours": 2}, [50, 20, 0], "Run Time"),
        # Here it would lose 20 x $30.
        ([40, 0, 0], {"min_run_hours": 2}, [0, 0, 0], "Run Time"),
        ([40, 25, 40], {"min_down_hours": 2}, [50, 20, 50], "Down Time"),
        ([0, 0], {"min_run_hours": 2, "initial_mw": 50, "initial_hours": 1}, [20, 0], "Run Time"),
        # It starts at its minimum, and then gains 15 MW an hour.
        ([40, 40, 40], {"data": {"ramp_mw_per_min": 0.25}}, [20, 35, 50], "ramp"),
        ([0, 0, 0], {"data": {"ramp_mw_per_min": 0.25}, "initial_mw": 50}, [35, 20, 0], "ramp"),
    ],
)
def test_demand_is_committed_with_its_minimum_times_and_ramp(prices, limits, expected, broken):
    day = mill(prices, min_consumption_mw=20, **limits)
    assert (taken(day), day.lmp()) == (expected, [30] * len(prices))
    refused_with(mill(prices), day, broken)


def test_a_bid_that_shrinks_overrides_the_ramp():
    bids = [bid("price_sensitive", mw, 40, n, asset="MILL") for n, mw in enumerate([50, 20])]
    given, tables = with_load(
        *("MILL", "load", {"G": unit(200, 30)}, [10, 10], (), bids),
        demand_limits=[{"asset": "MILL", "initial_mw": 50}],
        offer_data=[{"asset": "MILL", "ramp_mw_per_min": 0.1}],
    )
    assert taken(Cleared(*given, **tables)) == [50, 20]


def test_a_load_sells_no_reserve_below_its_minimum():
    asked = ([40], (0, 0, 45, 45, 45), [offer("MILL", 50, 1)])
    day = mill(*asked, min_consumption_mw=20)
    assert day.awards("MILL") == [30, 0, 0, 0]
    refused_with(mill(*asked), day, "its consumption")
    assert mill(*asked, data={"non_spinning": "yes"}).awards("MILL") == [0, 45, 0, 0]
    with pytest.raises(Refusal, match="no minimum"):
        mill([40], min_run_hours=2)


@pytest.mark.parametrize(
    ("facility", "terms", "parts"),
    [
        ("continuous", {"must_run": "yes", "ramp_mw_per_min": 2}, []),
        ("continuous", {"must_run": "yes", "ramp_mw_per_min": 1.9}, ["(c)(iii)"]),
        ("continuous", {"start_fee": 1}, ["(c)(v)", "(c)(vii)"]),
        ("binary", {"claim10_mw": 10, "min_run_hours": 1}, []),
        ("binary", {"min_run_hours": 1.01}, ["(b)(ii)", "(b)(ii)"]),
        ("binary", {"claim10_mw": 10, "eco_max_mw": 0.09}, ["(a)(ii)"]),
    ],
)
def test_a_store_offers_as_it_is_registered(facility, terms, parts):
    pond = {"asset": "B", "pump": "P", "capacity_mwh": 20, "initial_mwh": 5, "efficiency": 0.9}
    bids = [bid("price_sensitive", 10, 5, asset="P")]
    given, tables = with_load(
        *("P", "storage_load", {"B": unit(10, 20, **terms)}, [5], (), bids),
        storage=[pond | {"facility": facility}],
    )
    try:
        case(*given, **tables)
        found = []
    except Refusal as refusal:
        found = sorted(each.rule for each in refusal.faults)
    assert found == [f"III.1.10.6{each}" for each in parts]
