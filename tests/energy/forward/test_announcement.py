"""An auction's requirements, heat rate and deadlines, worked out from forecasts and history."""

from datetime import date, timedelta
from fractions import Fraction

import pytest

import fcm
from energy.rules.forward.announcement import Change, ChangeKind, heat_rate, zonal_requirement
from market.faults import Refusal

SUMMER = date(2024, 6, 1)
PEAKS = {date(2022 + n % 2, 7, 1) + timedelta(n // 2): 10 * (n + 1) for n in range(40)}
"""10 to 400, of which the 38th is the 95th percentile."""
YEARS = range(2019, 2024)
TABLES = {
    "settings": """name,value start,2024-06-01 first_contingency_mw,1500 second_contingency_mw,1200
        ten_minute_increase_mw,100 replacement_mw,160 closed,2024-04-19
        provisional_notice,2024-05-01""",
    "reserve_offers": "offer,participant,reserve_zone,product,mw,price O,A,CT,tmnsr,2000,900",
    "zonal_history": "reserve_zone,day,mw " + " ".join(f"CT,{d},{n}" for d, n in PEAKS.items()),
    # 9 July 2022 and 2023 are weekends, and 03:00 is never on-peak.
    "hub_prices": "hour_start,price "
    + " ".join(
        f"{y}-07-{d:02}T{at}" for y in YEARS for d in (9, 12) for at in ("03:00,99", "12:00,60")
    ),
    "fuel_prices": "day,gas,oil " + " ".join(f"{y}-07-{d:02},9,4" for y in YEARS for d in (9, 12)),
}


def clear(folder, **changes):
    for name, text in (TABLES | changes).items():
        (folder / f"{name}.csv").write_text("\n".join(text.split()))
    return fcm.clear_forward_reserve(folder).to_dict()


def test_a_case_needs_no_requirements_of_its_own(tmp_path):
    result = clear(tmp_path)
    assert result["requirements"] == {
        "SYSTEM": {"ten_minute_mw": "850.000", "total_mw": "1610.000"},
        "CT": {"ten_minute_mw": "0.000", "total_mw": "380.000"},
    }
    assert result["awards"]["O"]["cleared_mw"] == "1610.000"
    assert result["heat_rate"] == 15_000
    assert list(result["deadlines"].values()) == ["2024-04-26", "2024-05-01", "2024-05-06"]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"forward_requirements": "reserve_zone,ten_minute_mw,total_mw CT,,5"}, "leave it blank"),
        ({"forward_requirements": "reserve_zone,ten_minute_mw,total_mw ME,,"}, "give this, or"),
        ({"zonal_history": "reserve_zone,day,mw CT,2023-07-01,5"}, "period from 2022-06-01"),
        ({"fuel_prices": "day,gas,oil"}, "the first on 2019-07-09"),
        ({"settings": TABLES["settings"].replace("05-01", "05-02")}, "to 2024-05-01, or results"),
        ({"settings": "name,value start,2024-06-01 first_contingency_mw,9"}, "needs second_cont"),
    ],
)
def test_what_cannot_be_worked_out_is_refused(tmp_path, changes, words):
    with pytest.raises(Refusal, match=words):
        clear(tmp_path, **changes)


@pytest.mark.parametrize(
    ("kind", "day", "availability", "expected"),
    [
        ("transmission", date(2023, 12, 31), "0.95", 280),
        ("transmission", date(2023, 12, 31), "0.9499", 380),
        ("addition", date(2024, 1, 1), "1", 380),
        ("retirement", date(2024, 1, 31), "1", 280),
        ("addition", date(2023, 1, 1), "1", 360),  # only 2022 falls, and 400 and 380 are 2023's
    ],
)
def test_a_change_adjusts_earlier_days_if_it_came_in_time(kind, day, availability, expected):
    change = Change(ChangeKind(kind), day, -100, Fraction(availability))
    peaks = PEAKS | {date(2023, 1, 5): 9_000, date(2021, 7, 1): 9_000}
    assert zonal_requirement(SUMMER, "CT", peaks, [change])[0] == expected


@pytest.mark.parametrize(("fuel", "expected"), [(2, 19_500), (1, 21_999)])
def test_the_heat_rate_is_a_percentile_without_the_extremes(fuel, expected):
    # Each summer has $1 to $40, whose 97.5th percentile is $39, and some hours far above.
    prices = {date(year, 7, 12): list(map(Fraction, [*range(1, 41), 91, 500])) for year in YEARS}
    assert heat_rate(SUMMER, prices, dict.fromkeys(prices, Fraction(fuel)))[0] == expected
