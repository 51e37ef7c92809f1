"""What is a start, and which market pays for it. See `plant` for the offer.

Energy costs what G offers, and there is no No-Load Fee, so that a credit is its Start-Up Fees.
"""

import pytest

from tests.energy.ncpc.plant import DAY, flags, offers, run, settle

COOLING = {
    "hot_start_fee": 300,
    "intermediate_start_fee": 700,
    "hot_to_intermediate_hours": 4,
    "hot_to_cold_hours": 30,
}
FLEXIBLE = {"eco_min_mw": 0, "min_run_hours": 3, "min_down_hours": 2}


def fees(output, desired=None, cleared=None, offer=None, **more):
    offer = {"no_load_fee": 0} | (offer or {})
    found = settle(output, desired, cleared, offer=offer, da=30, rt=30, **more)
    return found.da, found.rt


def on(first, count):
    return run(first, *[50] * count)


@pytest.mark.parametrize(
    ("first", "state", "expected"),
    [
        (0, {"initial_mw": 50}, 0),
        (12, {"initial_mw": 50, "initial_hours": 1}, 0),  # the case opens at noon
        (0, {"initial_hours": 3.99}, 300),
        (0, {"initial_hours": 4}, 700),
        (12, {"initial_hours": 29}, 700),
        (0, {"initial_hours": 30}, 1000),
        (0, {}, 1000),
    ],
)
@pytest.mark.parametrize("day", ["", DAY])
def test_the_initial_state_holds_in_both_markets(first, state, day, expected):
    hours, offer = on(first, 2), COOLING | state | {"day": day}
    assert fees(hours, None, hours, offer) == (expected, 0)
    assert fees(hours, hours, None, offer) == (0, expected)


@pytest.mark.parametrize(("state", "fee"), [({"initial_mw": 50}, 300), ({"initial_hours": 2}, 700)])
def test_hours_of_the_day_add_to_the_time_offline(state, fee):
    hours = run(0, 0, 0, 50)
    assert fees(hours, None, hours, COOLING | state) == (fee, 0)
    assert fees(hours, hours, None, COOLING | state) == (0, fee)


def test_a_standing_initial_state_is_that_of_the_first_day_alone():
    hours = {0: 50, 23: 0, 24: 50}
    assert fees(hours, None, hours, {"initial_mw": 50}) == (1000, 0)
    hours = {0: 50, 1: 0, 24: 50}
    assert fees(hours, None, hours, COOLING | {"initial_hours": 1}) == (300 + 700, 0)


def test_the_meters_overrule_the_initial_state_in_real_time_only():
    hours, offer = {-1: 0, 0: 50}, {"initial_mw": 50, "day": DAY}
    assert fees(hours, None, hours, offer) == (0, 0)
    assert fees(hours, {0: 50}, None, offer) == (0, 1000)


def test_initial_hours_count_toward_a_self_schedules_run_time():
    hours, terms = on(0, 2), {"reoffers": offers(0, must_run="yes"), "da": 20}
    for hours_on, expected in ((2, 600), (1, 0)):
        offer = {"min_run_hours": 3, "initial_mw": 50, "initial_hours": hours_on}
        assert settle(hours, None, hours, offer=offer, **terms).da == expected


@pytest.mark.parametrize("first", [-30, -2, 6, 23])
@pytest.mark.parametrize(("output", "expected"), [(50, 0), (37.5, 0), (37, 1000)])
def test_a_unit_that_its_owner_had_running_is_not_started(first, output, expected):
    told = max(first + 2, 0)
    hours = dict.fromkeys(range(first, told), output) | {told: 50}
    assert fees(hours, {told: 50}) == (0, expected)


def test_ramping_up_for_the_iso_is_part_of_its_start():
    assert fees(on(7, 2), {8: 50}, commitments=flags(7, ramping="yes")) == (0, 1000)
    assert fees({-1: 10, 0: 50}, None, {0: 50}) == (1000, 0)
    assert fees({-1: 50, 0: 50}, None, {0: 50}) == (0, 0)
    assert fees({-1: 0, 0: 50}, {-1: 50}, {0: 50}) == (1000, 0)  # it had failed to start


@pytest.mark.parametrize(
    ("hours", "offer", "starts"),
    [
        (run(8, 50, 0, 50), FLEXIBLE, 1),
        (run(8, 50, 0, 0, 0, 50), FLEXIBLE, 1),  # three hours on leave only one for being off
        (run(8, 50, 0, 0, 0, 0, 50), FLEXIBLE, 2),
        (run(8, 50, 0, 50, 0, 0, 50), FLEXIBLE, 2),  # the run time is counted from the start
        (run(22, 50, 0, 0, 50), FLEXIBLE, 1),
        (run(0, 0, 50), FLEXIBLE | {"initial_mw": 50}, 0),
        (run(8, 50, 0, 50), FLEXIBLE | {"eco_min_mw": 1}, 2),
    ],
)
def test_a_unit_can_stay_committed_at_zero(hours, offer, starts):
    assert fees(hours, None, hours, offer) == (1000 * starts, 0)
    assert fees(hours, hours, None, offer) == (0, 1000 * starts)


def test_an_hour_committed_at_zero_has_one_no_load_fee():
    cleared, offer = run(8, 50, 0, 50), FLEXIBLE | {"no_load_fee": 100}
    assert fees(on(8, 3), on(8, 3), cleared, offer) == (1000 + 300, 0)
    longer = cleared | {11: 50}
    assert fees(longer, longer, cleared, offer) == (1000 + 300, 100)


@pytest.mark.parametrize(("no_load", "expected"), [(100, 1000 + 400), (500, 2000 + 1000)])
def test_rows_of_zero_keep_it_committed_if_that_is_the_cheaper(no_load, expected):
    hours, offer = run(8, 50, 0, 0, 50), {"eco_min_mw": 0, "no_load_fee": no_load}
    rows = "A,N,generation,9,0,G A,N,generation,10,0,G"
    assert fees(hours, None, hours, offer, day_ahead=rows) == (expected, 0)


@pytest.mark.parametrize(
    ("output", "cleared", "expected"),
    [
        (on(4, 2), on(8, 2), (1000, 0)),
        (on(12, 2), on(8, 2), (1000, 0)),
        (on(4, 2) | on(12, 2), on(8, 2), (1000, 1000)),
        (on(4, 2) | on(8, 2), on(8, 2), (1000, 1000)),
        (on(4, 5) | on(12, 2), on(4, 1) | on(8, 1), (2000, 0)),  # two starts, and two fees
    ],
)
def test_a_day_ahead_fee_pays_for_a_run_that_the_iso_moved(output, cleared, expected):
    assert fees(output, dict.fromkeys(cleared, 0) | output, cleared) == expected


@pytest.mark.parametrize(
    ("output", "cleared", "expected"),
    [
        (on(22, 5), on(25, 2), (1000, 0)),  # cold, as it was scheduled
        (on(10, 31), on(40, 1), (1000, 0)),
        (on(22, 5), on(24, 3), (0, 1000)),  # already on in its first cleared hour
        (on(22, 2) | run(24, 0, 50), on(25, 1), (300, 1000)),
    ],
)
def test_a_run_into_tomorrows_schedule_starts_once(output, cleared, expected):
    assert fees(output, output, cleared, COOLING) == expected


def test_a_run_into_tomorrows_self_schedule_keeps_its_fee():
    hours = on(22, 4)
    assert fees(hours, hours, {25: 50}, reoffers=offers(25, must_run="yes")) == (0, 1000)


@pytest.mark.parametrize(
    ("output", "desired", "more", "expected"),
    [
        ([50, 50, 0], [50, 50, 50], {}, 250),
        ([50, 50, 50, 0], [50] * 4, {}, 375),
        ([50, 50, 50, 0], [50, 50, 50, 0], {}, 1000),
        ([50, 50, 50, 0], [50] * 4, {"shutdowns": "G,25,network_trip"}, 1000),
        ([50, 50, 50, 0], [50] * 4, {"commitments": flags(25, ordered_off="yes")}, 1000),
        ([50, 50], [50] * 2, {"dispatch": "G,24,50"}, 1000),  # tomorrow has no readings yet
        ([50, 50], [50] * 2, {"shutdowns": "G,26,trip"}, 500),
        # The trip ends a second run, of one hour.
        ([50, 50, 0, 50, 0], [50, 50, 0, 50, 50], {"shutdowns": "G,26,trip"}, 1000 + 125),
    ],
)
def test_a_trip_after_midnight_prorates_the_fee(output, desired, more, expected):
    found = fees(run(22, *output), run(22, *desired), None, {"min_run_hours": 8}, **more)
    assert found == (0, expected)
