"""Audits' readings and times, and the choice to retire against a hold."""

import pytest

from market.faults import Refusal
from market.units import mw
from qualification.rules.audits import ratings_from
from tests.qualification.rules.cases import run, unit

HEADER = "resource,kind,season,held_on,mw,temperature_f,hours,start,requested_on,submitted_at"
FIRST = "A,establish,,2011-01-18,200,20,,,,,"


def audited(*rows, **tables):
    audits = ";".join([f"{HEADER},other_testing", FIRST, *rows])
    return run(resources=[unit("A")], audits=audits, **tables).case


def test_a_blank_value_is_the_mean_of_the_audit_s_own_hours():
    row = "A,seasonal,summer,2013-07-16,,90,2,2013-07-16T14:00,,,"
    readings = "resource,start,mw;A,2013-07-16T13:00,5;A,2013-07-16T14:00,98"
    case = audited(row, audit_readings=f"{readings};A,2013-07-16T15:00,103")
    assert case.audits["A"][-1].mw == mw("100.5")
    with pytest.raises(Refusal, match="all of its audit_readings"):
        audited(row, audit_readings=readings)


@pytest.mark.parametrize(
    ("row", "good", "bad", "words"),
    [
        ("establish,,2013-07-16,9,90,4,2013-07-16T{}:00,,,", "18", "19", "8:00 to 22:00"),
        ("establish,,2013-07-{0},9,90,4,2013-07-{0}T08:00,,,", "05", "04", "no holiday"),
        ("establish,,2013-07-{},9,90,,,2013-07-01,,", "09", "10", "to 2013-07-09"),
        ("seasonal,summer,2013-07-16,9,90,,,,2013-07-23T17:{},", "00", "01", "was due by"),
        ("seasonal,summer,2013-{}-16,9,70,,,,,yes", "08", "09", "June to August"),
    ],
)
def test_an_audit_is_held_and_submitted_in_time(row, good, bad, words):
    assert len(audited("A," + row.format(good)).audits["A"]) == 2
    with pytest.raises(Refusal, match=words):
        audited("A," + row.format(bad))


@pytest.mark.parametrize(
    ("shown", "degrees", "rating"), [(110, 70, 100), (90, 70, 90), (110, 85, 110)]
)
def test_a_cool_audit_with_other_testing_counts_up_to_the_year_before(shown, degrees, rating):
    case = audited(
        "A,seasonal,summer,2012-07-16,100,90,,,,,",
        f"A,seasonal,summer,2013-07-16,{shown},{degrees},,,,,yes",
    )
    ratings = ratings_from(case.audits["A"], case.resources["A"].type, case.settings)
    assert ("summer", 2013, mw(rating)) in ratings


def test_other_testing_is_allowed_once_in_three_years():
    row = "A,seasonal,summer,{}-07-16,100,90,,,,,yes"
    assert len(audited(row.format(2011), row.format(2014)).audits["A"]) == 3
    with pytest.raises(Refusal, match="once in 3 years"):
        audited(row.format(2011), row.format(2013))


@pytest.mark.parametrize(("day", "held"), [("2015-01-18", False), ("2015-01-19", True)])
def test_a_held_retirement_goes_ahead_if_it_is_chosen_15_days_before_the_auction(day, held):
    """The auction is on February 2."""
    bids = "resource,kind,price,mw,needed_for_reliability;A,retirement,,0,yes"
    result = run(resources=[unit("A", 50)], bids=bids, operation=f"resource,elected_on;A,{day}")
    assert [bid.needed_for_reliability for bid in result.case.bids] == [held]
