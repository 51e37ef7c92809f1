"""Worked examples of the monitor's screens (III.A.4.2.1(d), III.A.10, III.A.11)."""

from datetime import date, timedelta

import pytest

import fcm
from market.faults import Refusal
from tests.energy.worked import HEADERS

HOURS = [f"{date(2018, 7, 1) + timedelta(n)}T17:00-04:00" for n in range(29)]


@pytest.fixture
def screened(tmp_path):
    """One hour a day. N costs $40 day-ahead, and `later` in real time. Z costs $20 in both."""

    def run(later, output=100, window=None, ahead=40):
        tables = {"locations": "N,node Z,load_zone", "assets": "G,generator,N L,load,Z"}
        tables |= {"ownership": "G,A,1 L,B,1", "unit_offers": "G,0,300", "energy_offers": "G,300,1"}
        hourly = {
            "prices": f"da,N,@,60,{ahead},0,0 rt,N,@,60,30,?,0 da,Z,@,60,20,0,0 rt,Z,@,60,20,0,0",
            "day_ahead": "B,Z,load,@,-60 V,N,increment,@,2 V,N,decrement,@,-1 W,Z,increment,@,9",
            "meters": f"G,@,{output} L,@,-80",
            "dispatch": "G,@,100",
        }
        for name, rows in hourly.items():
            each = zip(HOURS, later, strict=False)
            tables[name] = " ".join(rows.replace("@", h).replace("?", str(p - 30)) for h, p in each)
        for name, rows in tables.items():
            full = (r + "," * (HEADERS[name].count(",") - r.count(",")) for r in rows.split())
            (tmp_path / f"{name}.csv").write_text("\n".join([HEADERS[name], *full]))
        return fcm.screen_energy(tmp_path, window=window)

    return run


def rows(result, name):
    return [tuple(row.values()) for row in result.to_dict()[name]]


def test_prices_are_compared_over_each_four_weeks(screened):
    # 27 days at 10%, with one at 80% before them, average 12.5%. Exactly 10% is not flagged.
    result = screened([72, *[44] * 28])
    assert rows(result, "deviations") == [
        ("N", "2018-07-01", "2018-07-28", 28, "12.500", True),
        ("N", "2018-07-02", "2018-07-29", 28, "10.000", False),
        ("Z", "2018-07-01", "2018-07-28", 28, "0.000", False),
        ("Z", "2018-07-02", "2018-07-29", 28, "0.000", False),
    ]
    assert rows(result, "virtuals") == [("V", "N", "56.000000", "28.000000")]
    assert rows(result, "load_shares") == [("B", "1740.000000", "2320.000000", "75.000")]
    assert "12.500" in str(result)
    assert list(result.deviations.flagged) == ["yes", "no", "no", "no"]


@pytest.mark.parametrize(
    ("ahead", "found"), [(40, [("-12.500", True)]), (-35, [("-200.000", True)]), (0, [])]
)
def test_the_monitor_chooses_another_period(screened, ahead, found):
    result = screened([30, 40], window=2, ahead=ahead)
    assert [row[4:] for row in rows(result, "deviations") if row[0] == "N"] == found


def test_a_short_case_or_an_empty_window_is_named(screened):
    with pytest.warns(UserWarning, match="28 days in a row"):
        screened([40])
    with pytest.raises(Refusal):
        screened([40], window=0)


@pytest.mark.parametrize(("output", "found"), [(90, []), (89.999, ["89.999000"])])
def test_output_below_nine_tenths_of_dispatch(screened, output, found):
    expected = [("G", "2018-07-01T17:00:00-04:00", "100.000000", each) for each in found]
    assert rows(screened([40], output, window=1), "low_output") == expected
