import pytest

from market.calendar import EASTERN
from tests.settlement.cases import ROP, readings, refused, settle

BEFORE, AFTER = "2017-05-31", "2017-06-01"


def events(day, causes):
    """Each zone's events, as their starts and minutes, from rows such as `ROP,op7,17:00,18:00`."""
    rows = [each.split(",") for each in causes.split()]
    result = settle(
        day[:7],
        zones=f"{ROP} IMP,import_constrained,ROP,0,10,0 EXP,export_constrained,ROP,9,10,0",
        shortages=[
            "#zone,cause,start,end",
            *(f"{zone},{cause},{day}T{start},{day}T{end}" for zone, cause, start, end in rows),
        ],
        availability=readings([day], G1=100, G2=300),
    )
    [month] = result.months.values()
    return {
        zone: (f"{each.start.astimezone(EASTERN):%H:%M}", each.minutes)
        for zone, found in month.events.items()
        for each in found
    }


def everywhere(*event):
    return dict.fromkeys(("ROP", "IMP", "EXP"), event)


THIRTY = "ROP,minimum_thirty_minute,17:00,18:00"


@pytest.mark.parametrize(
    ("day", "causes", "expected"),
    [
        (BEFORE, "ROP,ten_minute,17:00,17:15 ROP,ten_minute,17:15,17:30", everywhere("17:00", 30)),
        (AFTER, "ROP,ten_minute,17:00,17:15 ROP,minimum_thirty_minute,17:15,17:30", {}),
        (BEFORE, THIRTY, {}),
        (AFTER, THIRTY, everywhere("17:00", 60)),
        (BEFORE, f"{THIRTY} ROP,op4_action_2,17:20,19:00", everywhere("17:20", 40)),
        (BEFORE, f"{THIRTY} ROP,op4_action_2,17:31,19:00", {}),
        (BEFORE, f"{THIRTY} EXP,op4_action_2,16:00,17:45", {"EXP": ("17:00", 45)}),
        (BEFORE, "IMP,op7,17:00,18:00 ROP,op7,16:00,17:10", {"IMP": ("17:10", 50)}),
        (BEFORE, "IMP,op4_action_2,17:00,18:00 ROP,op4_action_2,17:25,17:35", {}),
        (BEFORE, "EXP,op7,17:00,18:00 IMP,local_thirty_minute,17:00,18:00", {}),
        (AFTER, "IMP,op7,09:00,10:00 IMP,local_thirty_minute,17:00,18:00", {"IMP": ("17:00", 60)}),
    ],
)
def test_a_cause_makes_an_event_under_the_rule_of_its_day(day, causes, expected):
    assert events(day, causes) == expected


@pytest.mark.parametrize(
    ("cause", "words"),
    [("IMP,ten_minute", "so give ROP"), ("EXP,local_thirty_minute", "import-constrained zone")],
)
def test_a_requirement_in_the_wrong_place_is_refused(cause, words):
    with refused(words):
        events(AFTER, f"{cause},17:00,18:00")
