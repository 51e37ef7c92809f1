"""Shadow settlement, on synthetic reports and, where they are present, on the ISO's samples."""

import json
import subprocess
import sys
from datetime import date
from decimal import Decimal
from functools import partial
from pathlib import Path

import pytest

from energy.iso_files.reconciling import reconcile
from energy.iso_files.reconciling.comparing import compare_with
from energy.iso_files.summaries import summary_files
from energy.rules.settle import settle_energy
from energy.tables.reading import read_energy
from market.faults import Refusal
from market.iso_files.mis_reading import read_document
from tests.energy.worked import dollars

ROOT = Path(__file__).parents[2]
SAMPLES = ROOT.parent / "shared" / "data" / "statements"
needs_data = pytest.mark.skipif(not SAMPLES.is_dir(), reason="needs the real data")
DAY_AHEAD = (
    "Trading Interval,Location ID,Day Ahead Generation Obligation D=(A+B+C),"
    "Day Ahead Adjusted Load Obligation (K),Day Ahead Adjusted Net Interchange (L=D+K),"
    "Day Ahead Energy Component,Day Ahead Energy Charge / Credit"
)
REAL_TIME = (
    "Location ID,Adjusted Net Interchange Deviation,Real Time Energy Component,"
    "Real Time Energy Charge/Credit"
)


def report(*sections):
    lines = ["C,Synthetic", "C,Date: 11/03/2019 and Version: 11/05/2019 10:00:00 GMT"]
    for header, units, rows in sections:
        lines += [f"H,{header}", f"H,{units}", *(f"D,{row}" for row in rows)]
    count = sum(len(rows) for *_, rows in sections)
    return "\r\n".join([*lines, f"T,{count} lines"]).encode()


def day_ahead(*rows, extra=""):
    return report((DAY_AHEAD + extra, "Hour End", rows))


def real_time(hour, intervals, unit="MWh"):
    rows = [f"1:{5 * n:02},02X,7,{row}" for n, row in enumerate(intervals)]
    return report(
        (f"Trading Interval,{REAL_TIME}", "Hour End", [f"02X,7,{hour}"]),
        (f"Trading Interval,Hour End,{REAL_TIME}", f"Interval End,Hour End,Number,{unit}", rows),
    )


def differences(content):
    return [(d.line, d.reported, d.expected) for d in reconcile({"r": content}).differences]


def test_an_amount_may_be_out_by_a_cent_and_no_more():
    rows = ["1,7,3,0,3,0.1,0.31", "2,7,3,0,3,0.1,0.29", "02X,7,3,0,3,0.1,0.311", "3,7,3,0,3,0.1,"]
    assert differences(day_ahead(*rows)) == [(7, "0.311", "0.30"), (8, "", "0.30")]


def test_a_quantity_must_be_the_sum_of_its_parts():
    assert differences(day_ahead("1,7,10,-4,7,2,14")) == [(5, "7", "6")]


def test_an_hour_is_the_sum_of_its_twelve_intervals():
    intervals = ["1,10,10"] * 6 + ["3,30,90"] * 6
    assert differences(real_time("24,20,600", intervals)) == []
    assert differences(real_time("24,20,480", intervals)) == [(5, "480", "600.00")]
    assert differences(real_time("25,20,600", intervals)) == [(5, "25", "24")]
    assert differences(real_time("24,20,600", ["1,10,11", *intervals[1:]])) == [(8, "11", "10.00")]
    assert differences(real_time("6,20,120", ["6,20,10"] * 12, "MW")) == []
    for summed in ("0.06", "0.12"):  # before and after rounding each interval
        assert differences(real_time(f"12,0.005,{summed}", ["1,0.005,0.01"] * 12)) == []


def test_what_cannot_be_checked_is_listed_and_is_not_agreement():
    eleven = reconcile({"r": real_time("12,10,999", ["1,10,10"] * 11)})
    assert (eleven.checked, eleven.unchecked, eleven.differences) == (11, 1, [])
    (skipped,) = eleven.record()["not_checked"]
    assert (skipped["lines"], skipped["reason"][-12:]) == ([5], "there are 11")
    odd = reconcile({"r": day_ahead("1,7,3,0,3,,5,9", extra=",Carbon Charge")})
    assert odd.amounts == 0
    assert {"Carbon Charge", "Day Ahead Energy Charge / Credit"} <= {c for _, c, _ in odd.skipped}
    assert "Carbon Charge" in str(odd.warnings[0])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (real_time("1,10,10", []), "nothing in this real-time locational summary"),
        (day_ahead(), "nothing in this day-ahead"),
        (report(("Asset ID", "Number", ["1"])), "this report cannot be reconciled"),
        (b"a,b\n1,2\n", "not one report in the ISO's layout"),
        (day_ahead("1,7,3,0,3,1,3").replace(b"T,1", b"T,2"), "r, line 6: the file is cut short"),
        (day_ahead("1,7,3,0,3,1,3") + b"\nD,2", "goes on after its trailer"),
        (day_ahead("1,7,3,0,3,1,3,4"), "line 5: this row has cells that no header names"),
        (day_ahead("1,7,3,0,3,1,NaN"), "line 5, column Day Ahead Energy Charge.*not a number"),
        (day_ahead(*["1,7,3,0,3,1,3"] * 2), "line 6: line 5 already gives"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_a_report_that_cannot_be_checked_is_refused(content, message):
    with pytest.raises(Refusal, match=message):
        reconcile({"r": content})


def test_the_command_exits_with_one_when_something_differs(tmp_path):
    command = [sys.executable, ROOT / "manage.py", "reconcile", "--json", tmp_path / "r"]
    for amount, status in (("-1050", 0), ('"($1,050.02)"', 1)):
        (tmp_path / "r").write_bytes(day_ahead(f"1,7,0,-105,-105,10,{amount}"))
        done = subprocess.run(command, capture_output=True)
        result = json.loads(done.stdout)
        assert (done.returncode, len(result["differences"])) == (status, status)
        assert (result["checked"], result["unchecked"]) == (2, 2)


@needs_data
def test_the_day_ahead_sample_agrees_until_an_amount_is_altered():
    (path,) = SAMPLES.glob("sr_dalocsum*")
    result = reconcile({path.name: path})
    assert (result.amounts, result.differences) == (944 * 3, [])
    assert "the header calls this file" in str(result.warnings[0])
    altered = path.read_bytes().replace(b",9350.85,", b",9350.87,", 1)
    assert differences(altered) == [(8, "9350.87", "9350.85")]


@needs_data
def test_the_real_time_samples_hourly_amounts_are_unchecked():
    (path,) = SAMPLES.glob("sr_rtlocsum*")
    result = reconcile({"r": path})
    assert (result.amounts, result.differences) == (0, [])
    assert result.unchecked >= 816 * 3


def own_case(folder, load="-70", price="31"):
    """The repeated hour of 3 November 2019, with a quantity of each sort."""
    at, times = "2019-11-03T01:00-05:00", [f"2019-11-03T01:{5 * n:02}-05:00" for n in range(12)]
    tables = {
        "locations": ["location,kind", "G,node", "Z,load_zone", "X,external"],
        "assets": ["asset,kind,location", "GEN,generator,G", "LOAD,load,Z", "DR,demand_response,Z"],
        "ownership": [
            "asset,participant,share",
            *("GEN,A,0.333333", "GEN,B,0.666667", "LOAD,B,1", "DR,B,1"),
        ],
        "meters": ["asset,hour_start,mwh", f"GEN,{at},100", f"LOAD,{at},{load}", f"DR,{at},1"],
        "telemetry": [
            "asset,interval_start,mw",
            *(f"GEN,{time},{90 + 2 * n}" for n, time in enumerate(times)),
        ],
        "prices": [
            "market,location,interval_start,minutes,energy,congestion,loss",
            *(f"da,{place},{at},60,30.01,{n},0.5" for n, place in enumerate("GZX")),
            *(f"rt,{place},{at},60,{price},2,0.25" for place in "ZX"),
            *(f"rt,G,{time},5,{7 * n}.13,-1,0.07" for n, time in enumerate(times)),
        ],
        "day_ahead": [
            "participant,location,kind,hour_start,mwh",
            *(f"A,G,generation,{at},31", f"B,Z,load,{at},-65", f"B,Z,demand_reduction,{at},2"),
        ],
        "external_schedules": [
            "participant,location,kind,hour_start,mwh,transaction",
            f"A,X,export,{at},-25,coordinated",
        ],
        "internal_bilaterals": [
            "market,seller,buyer,location,hour_start,mwh,kind",
            *(f"da,A,B,Z,{at},5,market_and_losses", f"rt,A,B,Z,{at},7,load"),
        ],
    }
    for name, lines in tables.items():
        (folder / f"{name}.csv").write_text("\n".join(lines))
    return read_energy(folder)


@pytest.mark.parametrize("participant", ["A", "B"])
def test_our_own_summaries_reconcile_cleanly_and_hold_the_settled_amounts(tmp_path, participant):
    case = own_case(tmp_path)
    files = summary_files(case, participant, date(2019, 11, 3))
    result = reconcile(files, compare=partial(compare_with, case, None))
    assert (result.differences, result.unchecked, result.warnings) == ([], 0, [])
    settled = settle_energy(case)
    for market, (name, content) in zip(["DA", "RT"], files.items(), strict=True):
        hourly = read_document(name, content).sections[0]
        places = [n for n, heading in enumerate(hourly.columns) if "Credit" in heading]
        sums = [100 * sum(Decimal(row.cells[n]) for row in hourly.rows) for n in places]
        codes = [f"{market}_{part}" for part in ("ENERGY", "CONGESTION", "LOSS")]
        assert sums == [100 * dollars(settled, code)[participant] for code in codes]


def test_a_report_is_compared_with_the_participants_own_case(tmp_path):
    files = summary_files(own_case(tmp_path), "B", date(2019, 11, 3))
    ours = own_case(tmp_path, load="-71", price="31.01")
    found = reconcile(files, compare=partial(compare_with, ours, None)).differences
    assert {
        ("Revenue Metered Load", "-70", "-71"),
        ("Real Time Energy Component", "31", "31.01"),
    } <= {each[2:5] for each in found}
    assert {each.report[:11] for each in found} == {"sr_rtlocsum"}
    for name, content in files.items():
        (tmp_path / f"{name}.report").write_bytes(content)
    command = [sys.executable, ROOT / "manage.py", "reconcile", *tmp_path.glob("*.report")]
    done = subprocess.run([*command, "--case", tmp_path, "--participant", "A"], capture_output=True)
    assert done.returncode == 1
    assert b"a row for X in 2019-11-03, hour ending 02X" in done.stdout
