"""Self-Schedules (III.F.1.1) and trips (III.F.2.1.7). See `plant` for the offer."""

import pytest

from energy.rules.ncpc.make_whole import Eligibility
from tests.energy.ncpc.plant import ahead, flags, offers, run, settle, told

TIMES = {"min_run_hours": 3, "min_down_hours": 3}
SHORT, EARLY = Eligibility.SHORT_SELF_SCHEDULE, Eligibility.EARLY_SELF_SCHEDULE


def self_scheduled(*hours):
    return {"offer": TIMES, "reoffers": offers(*hours, must_run="yes")}


@pytest.mark.parametrize(
    ("own", "pool", "verdict", "expected"),
    [
        ([5, 6, 7], 8, Eligibility.COUNTED, 600),  # no Start-Up Fee after a Self-Schedule
        ([6, 7], 8, SHORT, 0),  # (a)
        ([-1, 0, 1], 2, Eligibility.COUNTED, 600),  # (a): yesterday's hours count
        ([23], 22, Eligibility.COUNTED, 1600),  # (a): it may run on into tomorrow
        ([0, 1, 2, 6, 7, 8], 9, Eligibility.COUNTED, 600),
        ([0, 1, 2, 5, 6, 7], 8, EARLY, 0),  # (b)
        ([-1, 0], 1, SHORT, 0),  # (c)
        ([-1], 0, SHORT, 0),  # (c): none of the rest is Self-Scheduled
        ([-4, -3, -2, 2, 3, 4], 5, Eligibility.COUNTED, 600),
        ([-4, -3, -2, 1, 2, 3], 4, EARLY, 0),  # (d): off for one hour of each day
    ],
)
def test_self_schedules_in_both_markets(own, pool, verdict, expected):
    hours = dict.fromkeys([*own, pool], 50)
    first, second = ahead(hours, **self_scheduled(*own)), told(hours, **self_scheduled(*own))
    assert (first.verdict(pool, "da"), first.da) == (verdict, expected)
    assert (second.verdict(pool), second.rt) == (verdict, expected)


def test_a_breach_costs_the_day_ahead_day_but_one_real_time_period():
    hours = {2: 50, 3: 0, 12: 50}
    assert ahead(hours, **self_scheduled(2)).da == 0
    assert told(hours, **self_scheduled(2)).rt == 1600


@pytest.mark.parametrize(
    ("yesterday", "fast", "expected"),
    [((37.5, 50), 0, 600), ((37, 50), 0, 0), ((20, 20), 0, 0), ((20, 20), 10, 600)],
)
def test_a_run_begins_at_three_quarters_of_the_minimum(yesterday, fast, expected):
    terms = self_scheduled(-2, -1, 0) | {"offer": TIMES | {"claim10_mw": fast}}
    assert told(run(-2, *yesterday, 50, 50), **terms).rt == expected


def test_an_extension_waives_the_tests():
    extended = flags(9, extended="yes")
    assert told(run(7, 50, 50, 50), **self_scheduled(7), commitments=extended).rt == 600


def test_ramping_neither_lengthens_a_self_schedule_nor_shortens_its_rest():
    ramps = flags(5, ramping="yes")
    assert told(run(5, 10, 50, 50, 50), **self_scheduled(6, 7), commitments=ramps).rt == 0
    hours = run(0, 50, 50, 50, 0, 0, 10, 50, 50, 50, 50)
    assert told(hours, **self_scheduled(0, 1, 2, 6, 7, 8), commitments=ramps).rt == 600


def test_only_output_above_a_self_schedule_counts():
    found = told(run(6, 50, 80, 50), **self_scheduled(6, 7, 8))
    assert found.by_hour("RT_NCPC_CREDIT") == {7: 30 * (40 - 20)}
    assert [found.verdict(6), found.verdict(7)] == [
        Eligibility.SELF_SCHEDULED,
        Eligibility.ABOVE_SELF_SCHEDULE,
    ]
    regulating = flags(7, regulation_mw=70)
    assert told(run(6, 50, 80, 50), offer=TIMES, commitments=regulating).rt == 2200 + 10 * 20


@pytest.mark.parametrize(
    ("output", "shutdown", "expected"),
    [
        ([50, 0, 0], "", 250 + 600),  # (b)(i): one hour of four
        ([50, 50, 0], "G,9.5,trip", 375 + 1200),
        ([50, 50, 50, 50, 50, 0], "", 1000 + 3000),  # (b)(ii)
        ([50, 0, 50], "G,9,trip,yes", 250 + 1000 + 1200),  # (b)(iii)
        ([50, 50, 50], "G,9,trip,yes", 250 + 1000 + 1800),  # back within the hour
        ([50, 0, 50], "G,9,trip,no", 250 + 600),  # (b)(iv)
        ([50, 0, 0], "G,9,network_trip", 1000 + 600),
        ([50, 0, 50], "G,9,network_trip", 2000 + 1200),
        ([50, 0, 0], "G,9,waiver", 1000 + 600),  # (c)
    ],
)
def test_trips(output, shutdown, expected):
    desired = run(8, *[50] * len(output))
    found = settle(run(8, *output), desired, offer={"min_run_hours": 4}, shutdowns=shutdown)
    assert found.rt == expected


def test_a_logged_trip_after_midnight_prorates_the_first_days_fee():
    found = told(run(23, 50, 50, 0), offer={"min_run_hours": 4}, shutdowns="G,25,trip")
    assert found.by_hour("RT_NCPC_CREDIT") == {23: 500 + 600, 0: 600}
