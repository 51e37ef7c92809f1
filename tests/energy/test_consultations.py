"""The deadlines of a consultation, and the evidence for a dearer fuel (III.A.3)."""

import shutil
from datetime import date, datetime

import pytest

import fcm
from energy.rules.consultations import Consultation


@pytest.mark.parametrize(
    ("received", "counts_for"),
    [
        # The day is Tuesday 8 July, and Friday was a holiday.
        ("03T17:00", "any revision"),
        ("03T17:01", "day-ahead"),
        ("07T10:00", "day-ahead"),
        ("07T10:01", "first commitment"),
        ("07T13:30", "first commitment"),
        ("07T13:31", "real time from 2025-07-08T00:00:00-04:00"),
        ("08T07:59", "nothing"),
        ("08T08:30", "real time from 2025-07-08T10:00:00-04:00"),
        ("08T08:31", "real time from 2025-07-08T11:00:00-04:00"),
        ("08T17:01", "nothing"),
        ("09T09:00", "nothing"),
    ],
)
def test_what_a_consultation_is_in_time_for(received, counts_for):
    at = datetime.fromisoformat(f"2025-07-{received}-04:00")
    assert Consultation("G", date(2025, 7, 8), at).counts_for == counts_for


def test_a_much_dearer_fuel_needs_evidence_in_five_business_days(tmp_path):
    case = shutil.copytree("tests/cases/energy/two-settlement", tmp_path / "case")
    asset = (case / "assets.csv").read_text().splitlines()[1].split(",")[0]
    rows = ["07-02,7,4,", "07-03,7.001,4,2018-07-11", "07-05,8,4,2018-07-13", "07-06,4,8,"]
    lines = ["asset,day,offered_price,other_price,evidence", *(f"{asset},2018-{r}" for r in rows)]
    (case / "dual_fuel.csv").write_text("\n".join(lines))
    found = fcm.screen_energy(case, window=1).to_dict()["dearer_fuel"]
    assert [(each["day"], each["evidence_due"], each["unsupported"]) for each in found] == [
        ("2018-07-03", "2018-07-11", False),
        ("2018-07-05", "2018-07-12", True),
    ]
