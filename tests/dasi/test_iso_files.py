"""Converting the ISO's strikes, ancillary prices and requirements."""

import json
from contextlib import suppress
from datetime import date
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from energy.iso_files.converters import convert_files
from market.calendar import EASTERN, day_hours, hour_ending
from market.faults import Refusal

REAL = Path(__file__).parents[3] / "shared" / "data" / "ancillary"


def published(kind, day=date(2025, 11, 2), **figures):
    records = [
        {
            "market_hour": {
                "local_day": hour.astimezone(EASTERN).isoformat(),
                "local_hour_end": hour_ending(hour),
            },
            **figures,
        }
        for hour in day_hours(day)
    ]
    return json.dumps({"isone_web_services": {f"{kind}s": {kind: records}}}).encode()


STRIKES = published(
    "day_ahead_strike_price",
    strike_price=37.49,
    expected_rt_hub_lmp=27.41,
    expected_closeout_charge=0.71,
    expected_closeout_charge_override=0.73,
)
RESERVES = published(
    "day_ahead_reserve",
    date(2026, 3, 8),
    ten_min_spin_req_mw=400,
    total_ten_min_req_mw=1500.5,
    total_thirty_min_req_mw=2200,
    forecasted_energy_req_mw=12000,
    **{f"{n}_clearing_price": 4 - i for i, n in enumerate(("tmsr", "tmnsr", "tmor", "fer"))},
)
LIST = b"hour,strike_price\n" + b"".join(b"%d,%d.5\n" % (n, 40 + n) for n in range(1, 25))


def figures(text, line):
    header, *rows = (row.split(",") for row in text.splitlines())
    cells = zip(header[1:], rows[line][1:], strict=True)
    return len(rows), rows[line][0], {name: float(cell) for name, cell in cells if cell}


def test_each_kind_gives_its_tables_across_the_clock_changes():
    converted = convert_files({"a": STRIKES, "b": RESERVES, "c_2025-11-03.csv": LIST}, {})
    tables = converted.tables
    expected = {"strike": 37.49, "expected_close_out": 0.71, "expected_price": 27.41}
    assert figures(tables["strikes.csv"], 2) == (49, "2025-11-02T01:00:00-05:00", expected)
    assert figures(tables["strikes.csv"], 25)[1:] == ("2025-11-03T00:00:00-05:00", {"strike": 41.5})
    prices = {"tmsr": 4, "tmnsr": 3, "tmor": 2, "fer": 1}
    assert figures(tables["ancillary_prices.csv"], 2) == (23, "2026-03-08T03:00:00-04:00", prices)
    assert figures(tables["requirements.csv"], 0)[2] == {
        "forecast_mw": 12000,
        "spinning_mw": 400,
        "ten_minute_mw": 1500.5,
        "minimum_total_mw": 2200,
        "total_mw": 2200,
    }
    warned = "\n".join(map(str, converted.warnings))
    assert all(w in warned for w in ("in 25 hour(s)", "both minimum_total_mw", "is 2025-11-03"))


@pytest.mark.parametrize(
    ("files", "words"),
    [
        ({"a": STRIKES[:-40]}, "a, line 1: this is not valid JSON"),
        ({"a": STRIKES.replace(b"37.49", b"-1")}, "column strike_price, value '-1'.*at least 0"),
        ({"a": STRIKES.replace(b"37.49", b"NaN")}, "column strike_price, value 'NaN'"),
        ({"a": RESERVES.replace(b"400", b"null")}, "ten_min_spin_req_mw.*a number is needed"),
        ({"a": STRIKES.replace(b'"02X"', b'"02"')}, "record 3: local_day and local_hour_end"),
        ({"a": STRIKES, "b": STRIKES.replace(b"37.49", b"38")}, "b: another file gives another"),
        ({"strikes.csv": LIST}, "the file's name needs one"),
        ({"20251102.csv": LIST}, "nothing for 2025-11-02, hour ending 02X"),
        ({"20251103.csv": LIST + b"24,1\n"}, "line 26.*there twice"),
    ],
)
def test_a_damaged_file_is_refused(files, words):
    with pytest.raises(Refusal, match=words):
        convert_files(files, {})


@settings(max_examples=60)
@given(st.integers(0, 600), st.integers(0, 30), st.sampled_from([b"", b"[]", b"{}", b"0", b'"']))
def test_damage_gives_a_refusal_or_a_whole_day(start, length, filler):
    with suppress(Refusal):
        converted = convert_files({"a": STRIKES[:start] + filler + STRIKES[start + length :]}, {})
        assert len(converted.tables["strikes.csv"].splitlines()) == 26


@pytest.mark.skipif(not REAL.is_dir(), reason="the real data is not beside this checkout")
def test_the_real_files():
    tables = convert_files({path.name: path.read_bytes() for path in REAL.iterdir()}, {}).tables
    assert figures(tables["strikes.csv"], 0) == (48, "2025-06-24T00:00:00-04:00", {"strike": 62.6})
    assert figures(tables["strikes.csv"], 24)[2]["expected_price"] == 27.41
    assert figures(tables["ancillary_prices.csv"], 47)[2]["fer"] == 4.78
    assert figures(tables["requirements.csv"], 1)[2]["forecast_mw"] == 15730
