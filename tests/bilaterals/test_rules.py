from dataclasses import replace
from datetime import UTC, date, datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from bilaterals.output.records import result_files, review_record
from bilaterals.rules.review import review_bilaterals
from market.areas import Area, Areas
from market.resources import ResourceType
from tests.bilaterals.markets import (
    ADEQUACY,
    ASSURANCE,
    FLOORS,
    JULY,
    JUNE,
    OCTOBER,
    OUTAGE,
    START,
    TIMING,
    TREE,
    B,
    C,
    D,
    G,
    J,
    naive_review,
    total,
    unit,
    window,
    windows,
)

A = unit("A", 80)
DIPS = (50, 30, *[50] * 10)
"""July is the lowest month."""
EMERGENCY = ResourceType.EMERGENCY_GENERATION


def outcome(*args, **kwargs):
    """Each trade's rule and the kilowatts that it missed by, or None if it is approved."""
    review = review_bilaterals(window(*args, **kwargs))
    found = (review.rejected.get(each.name) for each in review.window.bilaterals)
    return [each and (each[0].rule, each[0].missed) for each in found]


@pytest.mark.parametrize(
    ("source", "sink", "month", "most", "rule"),
    [
        (unit("A", DIPS), unit("B", 0), None, 30, B),
        (unit("A", DIPS), unit("B", 0), JULY, 30, B),
        (unit("A", DIPS), unit("B", 0), JUNE, 50, B),
        (A, unit("B", DIPS), None, 50, B),
        (A, unit("B", DIPS), JULY, 70, B),
        (A, unit("B", 40, winter=60), None, 20, B),
        (A, unit("B", 40, winter=60), date(2018, 9, 1), 60, B),
        (A, unit("B", 40, winter=60), OCTOBER, 20, B),
        (A, unit("B", 40, exported=45), None, 15, C),
        (A, unit("B", -7, commercial=False), JULY, 7, J),
        (A, unit("B", 40, commercial=False), None, 60, B),
        (A, unit("B", 40, outages={JULY}), None, 60, B),
        (A, unit("B", 40, outages={JULY}), JUNE, 60, B),
        (unit("A", 9, outages={JULY}, commercial=False), unit("B", 0), JULY, 9, B),
        (unit("A", 9, type=EMERGENCY), unit("B", 0, type=EMERGENCY), None, 9, B),
        (unit("A", 9, type=EMERGENCY), unit("B", 0), None, 9, B),
    ],
)
def test_a_trade_may_reach_its_limit_and_not_pass_it(source, sink, month, most, rule):
    assert outcome([source, sink], [("A", "B", most, month)]) == [None]
    assert outcome([source, sink], [("A", "B", most + 1, month)]) == [(rule, 1)]
    halves = [("A", "B", most - 2, month), ("A", "B", 3, month), ("A", "B", 2, month)]
    assert outcome([source, sink], halves) == [None, (rule, 1), None]


@pytest.mark.parametrize(
    ("sink", "month", "rule"),
    [
        (unit("B", 0), JUNE, None),
        (unit("B", 0), date(2019, 5, 1), None),
        (unit("B", 0), date(2018, 5, 1), "III.13.5.1(a)"),
        (unit("B", 0), date(2019, 6, 1), "III.13.5.1(a)"),
        (unit("B", 0, type=EMERGENCY), None, D),
        (unit("B", 0, outages={JULY}), JULY, OUTAGE),
        (unit("B", 0, commercial=False), JULY, J),
        (unit("B", 0, poorly_performing=True), None, "III.13.7.1.1.5"),
    ],
)
def test_limits_that_no_amount_meets(sink, month, rule):
    assert outcome([A, sink], [("A", "B", 5, month)]) == [rule and (rule, 5)]


@pytest.mark.parametrize(
    ("source", "sink", "barred"),
    [("ROP", "NY", True), ("NB", "NY", True), ("NY", "NY", False), ("NY", "ROP", False)],
)
def test_imports_are_freed_at_eastern_midnight_on_1_april_2015(source, sink, barred):
    units = [unit("A", 80, zone=source), unit("B", 0, zone=sink)]
    eve = datetime(2015, 4, 1, 3, 59, tzinfo=UTC)
    assert outcome(units, [("A", "B", 5)] * 2, start=eve) == [(G, 5) if barred else None, None]


def test_timing_assurance_and_local_need():
    units, trades = [A, unit("B", 0), unit("C", 0)], [("A", "B", 5), ("A", "C", 5)]
    assert outcome(units, trades, closes_at=START.replace(minute=1)) == [None, (TIMING, 5)]
    assert outcome(units, trades, in_default=["B Co"]) == [(ASSURANCE, 5), None]
    assert outcome(units, trades, in_default=["A Co"]) == [(ASSURANCE, 5)] * 2
    chain = window(units, [("A", "B", 5), ("B", "C", 5)])
    first, second = chain.bilaterals
    needed = replace(chain, bilaterals=[first._replace(local_need="Voltage"), second])
    rejected = review_bilaterals(needed).rejected
    assert [rejected[name][0].rule for name in "12"] == [ADEQUACY, B]


FLEET = [unit(zone, 50, zone=zone) for zone in ("ROP", *TREE)]
"""IMP and EXP each hold 100, with the 50 of the area inside."""


@pytest.mark.parametrize("month", [None, JULY])
@pytest.mark.parametrize(
    ("source", "sink", "limits", "most"),
    [
        ("IMP", "ROP", {"IMP": 90}, 10),
        ("CITY", "ROP", {"IMP": 90, "CITY": 30}, 10),
        ("CITY", "ROP", {"IMP": 90, "CITY": 46}, 4),
        ("CITY", "IMP", {"IMP": 100, "CITY": 30}, 20),
        ("ROP", "EXP", {"EXP": 108}, 8),
        ("ROP", "NB", {"EXP": 108, "NB": 70}, 8),
        ("EXP", "NB", {"EXP": 100, "NB": 70}, 20),
        ("NB", "NY", {"NY": 53}, 3),
        ("IMP", "EXP", {"IMP": 90, "EXP": 106}, 6),
    ],
)
def test_each_area_that_a_trade_crosses_limits_it(source, sink, limits, most, month):
    assert outcome(FLEET, [(source, sink, most, month)], **limits) == [None]
    assert outcome(FLEET, [(source, sink, most + 1, month)], **limits) == [(ADEQUACY, 1)]


def test_an_area_past_its_limit_may_return_to_where_it_started_and_no_further():
    short = [("NY", "IMP", 5), ("IMP", "EXP", 6), ("CITY", "ROP", 5), ("IMP", "CITY", 9)]
    assert outcome(FLEET, short, IMP=120) == [None, (ADEQUACY, 1), None, None]
    over = [("EXP", "IMP", 5), ("CITY", "EXP", 6), ("ROP", "NB", 5)]
    assert outcome(FLEET, over, EXP=80) == [None, (ADEQUACY, 1), None]


def test_months_are_judged_apart_and_an_annual_trade_by_the_tightest():
    units = [unit("I", DIPS, zone="IMP"), unit("R", 20)]
    assert outcome(units, [("I", "R", 6)], IMP=25) == [(ADEQUACY, 1)]
    trades = [("R", "I", 9, OCTOBER), ("I", "R", 6, JULY), ("I", "R", 25, JUNE)]
    assert outcome(units, trades, IMP=25) == [None, (ADEQUACY, 1), None]
    record = review_record(review_bilaterals(window(units, trades, IMP=25)))
    assert (record["month"], record["resources"]["I"]["cso_mw"]) == ("2018-06", "0.025")
    months = record["resources"]["I"]["months"]
    assert (months["2018-07"], months["2018-10"]) == ("0.030", "0.059")


def test_netting_saves_what_order_would_reject_but_only_for_annual_trades():
    trades = [("IMP", "ROP", 30), ("EXP", "CITY", 20)]
    review = review_bilaterals(window(FLEET, trades, IMP=90))
    assert (review.method, review.saved, review.rejected) == ("netted", 30, {})
    steps = result_files(review)["headroom.csv"].splitlines()
    assert [line.split(",")[-1] for line in steps if ",IMP," in line] == ["-0.020", "0.000"]
    assert outcome(FLEET, trades, IMP=91) == [(ADEQUACY, 21), None]
    assert outcome(FLEET, [(*each, JULY) for each in trades], IMP=90) == [(ADEQUACY, 20), None]


def test_a_trade_that_breaks_its_own_limit_is_left_out_of_the_net():
    trades = [("IMP", "ROP", 30), ("EXP", "CITY", 51)]
    assert outcome(FLEET, trades, IMP=90) == [(ADEQUACY, 20), (B, 1)]


@pytest.mark.parametrize(
    ("trades", "expected"),
    [
        # Both ways: the net is 10, then 11, then nothing.
        ([("IMP", "ROP", 30), ("ROP", "IMP", 20)], [None, None]),
        ([("ROP", "IMP", 19), ("IMP", "ROP", 30)], [(ADEQUACY, 1)] * 2),
        ([("IMP", "ROP", 30), ("ROP", "IMP", 30)], [None, None]),
        # The group waits for its last trade, and finds 3 left, or else 15.
        (
            [("IMP", "ROP", 2), ("CITY", "NY", 7), ("IMP", "ROP", 2)],
            [(ADEQUACY, 1), None, (ADEQUACY, 1)],
        ),
        ([("IMP", "ROP", 14), ("NY", "CITY", 5), ("IMP", "ROP", 1)], [None] * 3),
        # ROP passes on what it never got. IMP takes on more than it has room for.
        (
            [("IMP", "ROP", 20), ("ROP", "NY", 50), ("ROP", "EXP", 4)],
            [(ADEQUACY, 10), None, (B, 4)],
        ),
        (
            [("IMP", "ROP", 20), ("NY", "IMP", 50), ("EXP", "IMP", 4)],
            [(ADEQUACY, 10), None, (B, 4)],
        ),
    ],
)
def test_groups_and_trades_that_relied_on_a_rejected_one(trades, expected):
    assert outcome(FLEET, [(*each, JULY) for each in trades], IMP=90) == expected


@given(windows(), st.randoms(use_true_random=False))
def test_a_review_agrees_with_a_naive_one_and_keeps_its_invariants(case, random):
    review, positions = review_bilaterals(case), case.positions
    before, after = {name: h.held for name, h in positions.holders.items()}, review.held()
    rules = {name: breaches[0].rule for name, breaches in review.rejected.items()}
    assert (review.method, rules, after) == naive_review(case)
    assert sorted([*rules, *(t.name for t in review.approved)]) == [t.name for t in case.bilaterals]

    for place in range(12):
        assert sum(m[place] for m in after.values()) == sum(m[place] for m in before.values())
        for area in TREE:
            was, now = (total(positions, held, area, place) for held in (before, after))
            limit = positions.areas[area].limit
            assert now >= min(was, limit) if area in FLOORS else now <= max(was, limit)
        for name, holder in positions.holders.items():
            was, most = before[name][place], holder.summer if place < 4 else holder.winter
            assert min(0, was) <= after[name][place] <= max(most, was)

    trades, holders = list(case.bilaterals), list(positions.holders.items())
    random.shuffle(trades)
    random.shuffle(holders)
    shuffled = replace(case, bilaterals=trades, positions=replace(positions, holders=dict(holders)))
    assert review_record(review_bilaterals(shuffled)) == review_record(review)


def test_a_zone_with_no_limit_has_no_headroom_to_keep():
    given = window([unit("A", 80, zone="CITY"), unit("B", 0, zone="EXP")], [("A", "B", 80)])
    areas = Areas(
        area if name == "CITY" else Area.of(name, area.kind, area.parent, None)
        for name, area in given.positions.areas.items()
    )
    review = review_bilaterals(replace(given, positions=replace(given.positions, areas=areas)))
    assert not review.rejected
    assert [step.headroom for step in review.netted.steps] == [{"CITY": 0}]
