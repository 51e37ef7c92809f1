"""Equally cheap results are told apart by rule, and not by a name or by the solver."""

from random import Random

import highspy
import pytest

from dasi.rules.clearing import Bounds
from dasi.rules.market import clear_day_ahead
from market.grid.terms import MWH
from tests.dasi.clearing_cases import OFFLINE, Cleared, bid, case, offer, unit

HOURS = range(2)


def test_equal_ancillary_offers_share_every_product():
    units = {name: unit(300, 99, claim30_mw=300, **OFFLINE) for name in "FG"}
    offers = [offer("F", 100, 1), offer("G", 300, 1)]
    day = Cleared(units | {"A": unit(100, 20)}, [100], [140, 0, 0, 80, 80], offers=offers)
    assert (day.awards("F"), day.awards("G")) == ([0, 0, 20, 10], [0, 0, 60, 30])


def test_a_bid_at_the_price_of_an_offer_clears():
    day = Cleared({"A": unit(100, 20)}, [50], bids=[bid("price_sensitive", 30, 20)])
    assert day.energy("A") == [80]


def test_a_daily_limit_is_spread_over_equal_hours():
    day = Cleared({"A": unit(100, 20, max_daily_mwh=90), "B": unit(100, 50)}, [80, 80, 80])
    assert day.energy("A") == [30, 30, 30]


@pytest.mark.parametrize("gap", [None, 0.01])
def test_equal_offers_with_minimums_are_all_committed(gap):
    units = {name: unit(most, 30, eco_min_mw=5) for name, most in zip("ABC", (100, 100, 200))}  # noqa: B905
    found = clear_day_ahead(case(units, [80, 40]), Bounds(gap)).clearing.schedule.energy
    assert (found / MWH).tolist() == [[20, 10], [20, 10], [40, 20]]


def test_equal_offers_share_in_a_whole_day_of_many_units():
    units = {f"U{n}": unit(100, 30, eco_min_mw=5) for n in range(8)}
    day = Cleared(units, [80] * 24)
    assert [day.energy(name) for name in units] == [[10] * 24] * 8


@pytest.mark.parametrize(
    ("second", "runs"),
    [({}, "A"), ({"initial_mw": 50}, "B"), ({"eco_max_mw": 120}, "B"), ({"eco_min_mw": 45}, "B")],
)
def test_where_only_one_of_two_can_run_the_name_decides_last(second, runs):
    each = unit(100, 30, eco_min_mw=50)
    assert Cleared({"A": each, "B": each | second}, [80]).energy(runs) == [80]


def test_the_result_names_its_solver_and_gap():
    record = Cleared({"A": unit(100, 20)}, [50]).record
    assert (record["solver"], record["gap"]) == (f"HiGHS {highspy.Highs().version()}", "0.000000")


def market(seed, order):
    """Clear a market full of ties, whose names and order of rows come from `order` alone."""
    draw, shuffle = Random(seed).choice, Random(order)
    buses, names, labels = (
        shuffle.sample([f"{kind}{n}" for n in range(count)], count)
        for kind, count in (("N", 3), ("U", 4), ("X", 10))
    )
    # The maximums differ, since only a name can tell two units with the same offer apart.
    units = {
        name: unit(
            most,
            *draw([(20,), (20,), ((30, 20), 35), (35,)]),
            at=draw(buses),
            eco_min_mw=draw([0, 10, 40]),
            emergency_min_mw=draw([None, 0]),
            start_fee=draw([0, 0, 100]),
            must_run=draw(["no", "no", "yes"]),
            initial_mw=draw([0, 40]),
            ramp_mw_per_min=draw([None, 0.3]),
            claim30_mw=draw([0, 20]),
            max_daily_award_mwh=draw([None, 110]),
            hourly=draw([{}, {}, {1: {"eco_max_mw": 45}}]),
        )
        for name, most in zip(names, (50, 60, 70, 80), strict=True)
    }
    kinds = [("fixed", None), ("import", None), ("export", None), ("import", 20)]
    kinds += [("fixed", None), ("increment", 20), ("price_sensitive", 35), ("decrement", 20)]
    bids = []
    for label in labels:
        kind, price = draw(kinds)
        where = {"hour": draw(HOURS), "location": draw(buses)}
        bids.append(bid(kind, draw([10, 30, 110]), price, name=label, **where))
    offers = [offer(name, draw([10, 40]), draw([0, 2]), n) for name in names for n in HOURS]
    lines = [
        {"line": a + b, "from_location": a, "to_location": b, "reactance": 1}
        | {"limit_mw": draw([None, None, 20 + n])}
        for n, (a, b) in enumerate(zip(buses, buses[1:] + buses[:1], strict=True))
    ]
    losses = [{"location": buses[1], "factor": draw([0, 0, 0.05])}]
    needs = draw([(), (120, 5, 5, 20, 30), (0, 5, 5, 20, 20)])
    for rows in (bids, offers, lines):
        shuffle.shuffle(rows)
    day = Cleared(
        dict(shuffle.sample(list(units.items()), len(units))),
        *([0, 0], needs, bids, offers),
        locations=[{"location": name, "kind": "node"} for name in sorted(buses)],
        lines=lines,
        loss_factors=losses,
        settings=[{"name": "reference_location", "value": buses[0]}],
    )
    return [
        *(price for bus in buses for price in day.lmp(bus)),
        *(price for n in HOURS for price in day.prices(n)),
        *(mw for name in names for mw in day.energy(name)),
        *(mw for name in names for n in HOURS for mw in day.awards(name, n)),
        *((day.bids(0) | day.bids(1))[label] for label in labels),
    ]


@pytest.mark.parametrize("seed", range(12))
def test_no_name_or_order_changes_a_price_or_an_award(seed):
    assert market(seed, 1) == pytest.approx(market(seed, 2), abs=1e-5)
