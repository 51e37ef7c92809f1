"""Generators' credits in both markets (III.F.2.1.2 to III.F.2.1.16). See `plant` for the offer."""

from datetime import date
from decimal import Decimal

import pytest

from energy.rules.ncpc.make_whole import Eligibility
from tests.energy.ncpc.plant import ahead, flags, offers, run, settle, told

COOLING = {
    "hot_start_fee": 300,
    "intermediate_start_fee": 700,
    "hot_to_intermediate_hours": 4,
    "hot_to_cold_hours": 30,
}


def test_the_day_is_netted_and_shared_by_owner_and_load():
    # 1,000 + 200 + 1,500 + 3,500 offered, against 50 × $10 + 100 × $45.
    owners, load = (("A", "0.75"), ("B", "0.25")), {8: (100, 100), 9: (300, 300)}
    found = ahead(run(8, 50, 100), da={8: 10, 9: 45}, owners=owners, load=load)
    assert found.of("DA_NCPC_CREDIT") == {"A": 900, "B": 300}
    assert found.by_hour("DA_NCPC_CREDIT") == {8: 300, 9: 900}
    assert found.rt == 0
    [day] = found.days
    lead, other = (day.explain(name, "DA_NCPC_CREDIT", "G", day.day.hours[8]) for name in "AB")
    assert lead["Value of that energy"] == "$5,000.00"
    assert list(other.values()) == ["Shown only to its lead owner", "$1,200.00", "25%", "$75.00"]


def test_a_real_time_credit_follows_real_time_load():
    found = told(run(8, 50, 100), load={8: (300, 100), 9: (100, 300)})
    assert found.by_hour("RT_NCPC_CREDIT") == {8: 800, 9: 2400}  # 1,000 + 600 + 1,600


@pytest.mark.parametrize(("offline", "fee"), [(3, 300), (4, 700), (29, 700), (30, 1000)])
def test_the_fee_follows_the_time_offline(offline, fee):
    hours = {-offline: 50, 1: 50}
    assert ahead(hours, offer=COOLING).da == told(hours, offer=COOLING).rt == fee + 600


def test_other_ways_to_a_state():
    slow = COOLING | {"hot_to_cold_hours": 500}
    assert told({-168: 50, 1: 50}, offer=slow).rt == 700 + 600
    assert told({-169: 50, 1: 50}, offer=slow).rt == 1000 + 600  # no run in seven days
    assert ahead({8: 50}, offer=COOLING, commitments=flags(8, start_state="hot")).da == 900
    assert told({8: 50}, offer=COOLING, condensing="G,6,8").rt == 900  # III.F.2.1.11
    assert ahead({8: 50, 9: 0, 10: 50}, offer=COOLING).da == 1000 + 300 + 1200


def test_the_switch_turns_off_both_fees():
    off = {"fees_apply": "no"}
    assert ahead({8: 50}, offer=off).da == told({8: 50}, offer=off).rt == 500


def test_the_first_days_offer_binds_until_the_run_time_is_met():
    # Committed at 23:00 for three hours. The second day's offer is $90: 4,600 − 1,000 an hour.
    terms = {"offer": {"min_run_hours": 3}, "energy_offers": "G,100,90,da,2018-07-06"}
    hours, expected = run(23, 50, 50, 50, 50), {23: 1600, 0: 1600, 1: 1600, 2: 1600}
    assert ahead(hours, **terms).by_hour("DA_NCPC_CREDIT") == expected  # 600 + 600 + 3,600
    assert told(hours, **terms).by_hour("RT_NCPC_CREDIT") == expected


@pytest.mark.parametrize(("day", "count"), [(date(2018, 3, 11), 23), (date(2018, 11, 4), 25)])
def test_the_days_of_the_clock_changes(day, count):
    # The run goes one hour into the next day, which has no start.
    found = told(run(0, *[50] * (count + 1)), day=day)
    assert [each.uplift.summary()[0][-1] for each in found.days] == [
        100 * (1000 + 600 * count),
        100 * 600,
    ]
    assert ahead({1: 50, 2: 50}, day=day, energy_offers="G,100,50,da,,2").da == 1000 + 600 + 1600


@pytest.mark.parametrize(
    ("output", "desired", "cleared", "price", "expected"),
    [
        ([100], [100], [50], 20, 1000),  # 50 more at $40, with neither fee
        ([50, 50, 50], [50, 50, 50], [0, 50, 0], 20, 1200),  # two more hours, and no new start
        (
            [50, 0, 0],
            [50, 0, 0],
            [0, 50, 50],
            20,
            500,
        ),  # a moved run, shorter than it cleared: no fees
        ([50, 0, 50], [50, 0, 50], [50, 0, 0], 20, 1600),  # a second start is the ISO's
        ([105], [100], [0], 20, 2500),  # 1,100 + 3,500 for the 100 asked, less 105 × $20
        ([95], [100], [0], 20, 2500),  # 1,100 + 3,300 − 1,900
        ([50], [30], [0], 20, 1560),  # energy up to the minimum, but 30/50 of the No-Load Fee
        ([45], [45], [0], 20, 1550),  # at 90% of the minimum, the whole No-Load Fee
        ([40], [40], [0], 20, 1480),  # below it, 40/50 of the fee
        ([50], [50], [100], 45, 250),  # it buys back at $45 what it offered at $40
        ([50], [50], [0], 52, 0),  # 2,600 each way
        ([50], [50], [0], -10, 3100),
        ([50, 90], [50, 100], [0, 0], 20, 3000),  # 10% off is following: 1,600 + 3,200 − 1,800
        ([50, 89], [50, 100], [0, 0], 20, 1600),  # III.F.2.1.7(a): the losing hour is left out
        ([50, 100], [50, 50], [0, 0], 20, 1200),  # but not one that gains 2,000 − 1,600
        ([80], [100], [0], 20, 1000),  # the Start-Up Fee is outside that test
    ],
)
def test_real_time_amounts(output, desired, cleared, price, expected):
    found = settle(run(8, *output), run(8, *desired), run(8, *cleared), rt=price)
    assert found.rt == expected


def test_the_lesser_minimum_prorates_the_no_load_fee():
    raised = offers(market="rt", eco_min_mw=80)
    assert told({8: 20}, offer={"eco_min_mw": 60}, reoffers=raised).rt == Decimal("1233.33")


def test_the_log_rules_on_following_and_ramping():
    found = told(run(8, 50, 50), commitments=flags(9, following="no"))
    assert (found.rt, found.verdict(9)) == (1600, Eligibility.NOT_FOLLOWING)
    assert settle({8: 80}, {8: 100}, commitments=flags(8, following="yes")).rt == 1000 + 1200
    found = told(run(7, 20, 50, 20), commitments=flags(7, 9, ramping="yes"))
    assert (found.by_hour("RT_NCPC_CREDIT"), found.verdict(7)) == ({8: 1600}, Eligibility.RAMPING)
    found = settle({8: 50})
    assert (found.rt, found.verdict(8)) == (0, Eligibility.UNCOMMITTED)


def test_a_mitigated_offer_and_regulation():
    assert told({8: 50}, energy_offers="G,100,25,rt").rt == 1100 + 250
    assert told({8: 50}, commitments=flags(8, regulation_opportunity_cost=70)).rt == 1600 - 70


@pytest.mark.parametrize(("fee", "expected"), [(1000, 1600), (90_000, 50 * 1000 - 1000)])
def test_a_shortage_limits_the_offer_to_1000_a_mwh(fee, expected):
    found = told({8: 50}, offer={"start_fee": fee}, declarations="capacity_shortage,15")
    assert found.rt == expected


@pytest.mark.parametrize(("level", "price"), [(40, 1000), (1200, 1200), (1900, 1500), ("", 1000)])
def test_an_offer_above_1000_counts_only_as_far_as_it_is_verified(level, price):
    terms = {"blocks": "G,100,1500", "offer": {"reference_level": level}}
    assert ahead({8: 50}, **terms).da == told({8: 50}, **terms).rt == 1100 + 50 * (price - 20)


def test_a_shortage_limits_what_is_offered_above_a_self_schedule():
    terms = {"blocks": "G,100,1500", "offer": {"reference_level": 1500, "must_run": "yes"}}
    assert told({8: 60}, declarations="capacity_shortage,8", **terms).rt == 10 * (1000 - 20)


def test_an_offer_that_binds_after_midnight_keeps_its_reference_level():
    first_day = offers(day="2018-07-05", reference_level=1500)
    terms = {"blocks": "G,100,1500", "offer": {"min_run_hours": 2}, "reoffers": first_day}
    assert ahead(run(23, 50, 50), **terms).da == 1200 + 100 * (1500 - 20)
