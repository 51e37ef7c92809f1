"""Supplemental and load obligation bilaterals, and their deadlines."""

from datetime import UTC, date, datetime

import pytest

from bilaterals.rules import deadlines
from bilaterals.rules.load import load_faults
from bilaterals.rules.supplemental import (
    Assignment,
    Unit,
    assignment_breaches,
    designated_days,
    designation_faults,
    term_faults,
)
from market.calendar import HOUR, days_from
from market.corrections import initial_deadline
from market.resources import ResourceType
from tests.bilaterals.markets import JULY, JUNE, unit, window

AREAS = window([], []).positions.areas
MIDNIGHT = datetime(2018, 7, 10, 4, tzinfo=UTC)
TENTH, ELEVENTH = date(2018, 7, 10), date(2018, 7, 11)


def columns(faults):
    return [fault.column for fault in faults]


def assigned(first, last, mw, giver="G", taker="T"):
    return Assignment(giver, taker, MIDNIGHT + first * HOUR, MIDNIGHT + last * HOUR, mw)


def missed(new, others=(), giver=None, taker=None):
    units = giver or Unit(unit("G", 50)), taker or Unit(unit("T", 50))
    found = assignment_breaches(new, units, 1, AREAS, {TENTH: 20, ELEVENTH: 8}, others)
    return [each.missed for each in found]


@pytest.mark.parametrize(
    ("deadline", "day", "utc"),
    [
        (initial_deadline, date(2018, 7, 1), "2018-08-02T16:00"),
        (initial_deadline, date(2018, 8, 1), "2018-09-05T16:00"),  # Labor Day
        (initial_deadline, date(2018, 12, 1), "2019-01-03T17:00"),
        (deadlines.final_deadline, date(2018, 7, 1), "2018-11-10T05:00"),  # day 101 is the 9th
        (deadlines.designation_deadline, date(2018, 11, 4), "2018-11-03T14:30"),
        (deadlines.designation_deadline, date(2018, 11, 5), "2018-11-04T15:30"),
    ],
)
def test_deadlines(deadline, day, utc):
    assert deadline(day) == datetime.fromisoformat(f"{utc}Z")


def test_a_load_bilateral_stays_in_one_period_and_one_capacity_zone():
    assert columns(load_faults(JUNE, date(2019, 5, 1), "CITY", AREAS)) == []
    assert columns(load_faults(JULY, JULY, "ROP", AREAS)) == []
    assert columns(load_faults(JULY, date(2019, 6, 1), "NY", AREAS)) == ["last_month", "zone"]
    assert columns(load_faults(JULY, JUNE, "Nowhere", AREAS)) == ["last_month", "zone"]


def test_who_may_be_designated_and_for_how_long():
    eligible = {
        kind
        for kind in ResourceType
        if not columns(designation_faults(Unit(unit("G", 0, type=kind)), TENTH, TENTH))
    }
    assert eligible == {ResourceType.GENERATOR, ResourceType.DEMAND_RESPONSE_CAPACITY}
    plain = Unit(unit("G", 0))
    assert columns(designation_faults(plain._replace(settlement_only=True), JULY, JULY))
    assert columns(designation_faults(plain, JULY, date(2018, 7, 31))) == []
    assert columns(designation_faults(plain, JULY, date(2018, 8, 1))) == ["last_day"]
    assert columns(designation_faults(plain, ELEVENTH, TENTH)) == ["last_day"]


@pytest.mark.parametrize(
    ("kind", "capability", "spare"),
    [("generator", 130, 70), ("generator", None, 40), ("demand_response_capacity", 130, 40)],
)
def test_a_designation_fails_only_on_the_days_without_room(kind, capability, spare):
    given = Unit(unit("G", 60, type=ResourceType(kind), cnr_capability=capability))
    days = designated_days(given, 1, days_from(TENTH, ELEVENTH), spare, {ELEVENTH: 1})
    assert [each and each.missed for each in days.values()] == [None, 1]


def test_a_term_is_whole_hours_of_one_eastern_month():
    start, end = datetime(2018, 11, 1, 4, tzinfo=UTC), datetime(2018, 12, 1, 5, tzinfo=UTC)
    assert columns(term_faults(start, end)) == []
    for first, last in ((start, end + HOUR), (start - HOUR, start + HOUR), (start, start)):
        assert columns(term_faults(first, last)) == ["end"]
    assert columns(term_faults(start + HOUR / 2, end - HOUR / 2)) == ["start", "end"]


def test_each_designated_kilowatt_is_assigned_once_in_each_hour():
    assert missed(assigned(0, 24, 20)) == []
    assert missed(assigned(0, 24, 21)) == [1]
    assert missed(assigned(0, 25, 9)) == [1]
    assert missed(assigned(-1, 1, 5)) == [5]
    apart = [assigned(0, 2, 12, taker="X"), assigned(2, 4, 15, taker="Y")]
    assert missed(assigned(0, 4, 5), apart) == []
    assert missed(assigned(0, 4, 6), apart) == [1]
    assert missed(assigned(4, 5, 20), apart) == []


def test_no_resource_gives_and_receives_in_one_hour_and_the_taker_needs_an_obligation():
    for other in (assigned(1, 2, 1, "X", "G"), assigned(1, 2, 1, "T", "X")):
        assert missed(assigned(0, 2, 5), [other]) == [5]
        assert missed(assigned(0, 1, 5), [other]) == []
    for taker in (unit("T", 0), unit("T", 5, type=ResourceType.ON_PEAK_DEMAND)):
        assert missed(assigned(0, 1, 5), taker=Unit(taker)) == [5]


@pytest.mark.parametrize(
    ("giver", "taker", "allowed"),
    [
        (("CITY", ""), ("ROP", ""), True),
        (("ROP", ""), ("EXP", ""), True),
        (("ROP", "Z"), ("ROP", ""), True),
        (("IMP", "Z"), ("CITY", "Z"), True),
        (("IMP", ""), ("CITY", ""), False),
        (("ROP", ""), ("ROP", "Z"), False),
        (("EXP", ""), ("ROP", ""), False),
        (("EXP", "Z"), ("ROP", "Z"), False),
    ],
)
def test_a_supplement_flows_only_counter_to_constraints(giver, taker, allowed):
    pairs = (("G", giver), ("T", taker))
    units = [Unit(unit(name, 50, zone=zone), reserve) for name, (zone, reserve) in pairs]
    assert missed(assigned(0, 1, 5), (), *units) == ([] if allowed else [5])
