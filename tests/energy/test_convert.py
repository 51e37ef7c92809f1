"""The ISO's published files, on synthetic ones and, where they are present, on the real ones."""

import csv
import io
import subprocess
import sys
from collections import Counter
from datetime import date, timedelta
from decimal import Decimal
from pathlib import Path

import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st

from energy.iso_files import convert, recognises
from energy.rules.settle import settle_energy
from energy.tables.reading import read_energy
from market.calendar import day_hours, hour_ending
from market.faults import Refusal

ROOT = Path(__file__).parents[2]
DATA = ROOT.parent / "shared" / "data"
needs_data = pytest.mark.skipif(not (DATA / "hourly").is_dir(), reason="needs the real data")
HOURLY = (
    "Date,Hour Ending,Location ID,Location Name,Location Type,Locational Marginal Price,"
    "Energy Component,Congestion Component,Marginal Loss Component"
)
FIVE = "Location ID,Local Time,Energy Component,Congestion Component,Loss Component,LMP"
HISTORY = "Date,Hr_End,DA_Demand,RT_Demand,DA_LMP,DA_EC,DA_CC,DA_MLC,RT_LMP,RT_EC,RT_CC,RT_MLC"
AUTUMN, SPRING = "11/03/2019", "03/10/2019"


def report(title, day, header, rows):
    lines = [f"C,{title}", f"C,Report for: {day} - {day}", f"H,{header}", "H,String"]
    return "\n".join([*lines, *(f"D,{row}" for row in rows), f"T,{len(rows)} lines\n"]).encode()


def hourly(labels, day=AUTUMN, market="Day-Ahead"):
    rows = [f"{day},{h},4000,.H.HUB,HUB,{n}.75,{n},0.5,0.25" for n, h in enumerate(labels, 20)]
    return report(f"{market} Energy Market Hourly LMP Report", day, HOURLY, rows)


def five_minute(times, day=AUTUMN):
    rows = [f"4000,{time},{n},0,0,{n}" for n, time in enumerate(times)]
    return report("Five-Minute Locational Marginal Prices", day, FIVE, rows)


def clock(hour):
    return [f"{hour:02}:{minute:02}:00" for minute in range(0, 60, 5)]


def history(day, loads):
    rows = [f"{day},{n},{mw},{mw},9,9,0,0,8.100000000000001,8,0,0.1" for n, mw in loads.items()]
    return "\n".join([HISTORY, *rows, ""]).encode()


def column(converted, table, *names):
    rows = csv.DictReader(io.StringIO(converted.tables[f"{table}.csv"]))
    return [" ".join(row[name] for name in names) for row in rows]


def prices(**files):
    return [row[11:] for row in column(convert(files), "prices", "interval_start", "energy")]


def warnings(converted):
    return "\n".join(map(str, converted.warnings))


def autumn(*rows):
    """The history of 2012's clock change, from each row's label, demand and price."""
    lines = [f"2012-11-04,{n},{mw},{mw},{p},{p},0,0,{p},{p},0,0" for n, mw, p in rows]
    return "\n".join([HISTORY, *lines]).encode()


def test_an_autumn_row_that_sums_two_hours_is_halved_with_its_prices():
    converted = convert({"ME.csv": autumn((1, 100, 30), (2, 191, 58.01), (3, 90, 28))})
    assert column(converted, "meters", "mwh") == ["-100", "-95.5", "-95.5", "-90"]
    assert column(converted, "prices", "energy") == ["30", "29.005", "29.005", "28"] * 2
    for middle in ([(2, 95, 58)], [(2, 95, 58), ("02X", 96, 58)]):
        with pytest.raises(Refusal, match=r"DA_LMP.*the sum of two"):
            convert({"ME.csv": autumn((1, 100, 30), *middle, (3, 90, 28))})


@pytest.mark.parametrize(
    ("title", "header", "row", "price"),
    [
        ("Five-Minute", FIVE, "4001,2019-07-01 13:05:00,9,0,1,10", "rt 4001 13:05 5"),
        ("Five-Minute", f"Local Date,{FIVE}", "7/1/2019,4001,13:05,9,0,1,10", "rt 4001 13:05 5"),
        ("Hourly Day-Ahead", f"Local Date,{FIVE}", "7/1/2019,4001,14,9,0,1,10", "da 4001 13:00 60"),
        ("Hourly Real-Time", f"Local Date,{FIVE}", "7/1/2019,4001,1,9,0,1,10", "rt 4001 00:00 60"),
        (
            "Real-Time Energy Market Hourly LMP Report",
            "Date,Hour Ending,Location,LMP,Energy,Congestion,Loss",
            "07/01/2019,24,.Z.MAINE,10,9,0,1",
            "rt 4001 23:00 60",
        ),
    ],
)
def test_the_other_layouts_of_a_price_report(title, header, row, price):
    converted = convert({"a": report(title, "07/01/2019", header, [row])})
    market, location, time, minutes = price.split()
    assert converted.tables["prices.csv"].splitlines()[1:] == [
        f"{market},{location},2019-07-01T{time}:00-04:00,{minutes},9,0,1"
    ]
    assert column(converted, "locations", "kind") == ["load_zone"]


def test_the_clock_changes_keep_their_real_hours():
    assert prices(a=hourly(["01", "02", "02X", "03"])) == [
        "00:00:00-04:00 20",
        "01:00:00-04:00 21",
        "01:00:00-05:00 22",
        "02:00:00-05:00 23",
    ]
    spring = ["00:00:00-05:00 20", "01:00:00-05:00 21", "03:00:00-04:00 22"]
    assert prices(a=hourly([1, 2, 4], SPRING)) == prices(a=hourly([1, 3, 4], SPRING)) == spring


@given(st.sampled_from([date(2019, 3, 10), date(2019, 11, 3)]), st.integers(-1, 1), st.randoms())
def test_rows_in_any_order_give_each_hour_its_own_price(change, shift, random):
    day = change + timedelta(shift)
    labels = [hour_ending(hour) for hour in day_hours(day)]
    lines = hourly(labels, f"{day:%m/%d/%Y}").splitlines()
    lines[4:-1] = random.sample(lines[4:-1], len(labels))
    found = column(convert({"a": b"\n".join(lines)}), "prices", "energy")
    assert found == [str(20 + n) for n in range(len(labels))]


def test_repeated_five_minute_times_follow_the_order_of_the_rows():
    assert prices(a=five_minute(clock(1) * 2))[::12] == ["01:00:00-04:00 0", "01:00:00-05:00 12"]
    resorted = prices(a=five_minute(sorted(clock(1) * 2)))
    assert resorted[::12] == ["01:00:00-04:00 0", "01:00:00-05:00 1"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_saved_again_by_a_spreadsheet_reads_the_same(encoding):
    original = hourly(["01", "02", "02X"])
    text = original.decode().replace("D,11/03/2019,0", "D,11/3/2019,").replace("\n", ",,,\r\n")
    european = text.replace(",", ";").replace(".75", ",75").replace("0.", "0,")
    for saved in (text.encode(encoding), european.encode(encoding)):
        assert recognises(saved)
        assert convert({"a": saved}).tables == convert({"a": original}).tables
    assert prices(a=five_minute(["12:55:00 PM", "13:00"])) == [
        "12:55:00-05:00 0",
        "13:00:00-05:00 1",
    ]


TWO = hourly([1, 2])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (TWO.replace(b"T,2", b"T,3"), "a, line 7: the file is cut short.* 3 data rows.* has 2"),
        (TWO[:-20], "a: the file is cut short"),
        (TWO.replace(b"20.75", b"20.80"), "a, line 5.*add up to 20.750"),
        (TWO.replace(b",0.25\nT", b",\nT"), "line 6, column Marginal Loss Component: a number"),
        (TWO.replace(b"Day-Ahead", b"Some"), "a: this is not an hourly"),
        (TWO.replace(b"D,11/03", b"D,11/04"), "read as 2019-11-04, but the report is for"),
        (hourly([1, 2, 3]), "4000 has no price for 2019-11-03, hour ending 02X"),
        (hourly([1, 1]), "line 6: line 5 already gives 4000"),
        (hourly(["02X"], "11/04/2019"), "2019-11-04 has no such hour ending"),
        (five_minute(clock(1)), "comes twice"),
        (five_minute((clock(0) + clock(1) * 2)[::-1]), "comes twice"),
        (five_minute(clock(2), SPRING), "there is no 02:00"),
        (history("2019-03-10", {1: 10, 2: 90, 3: 20}), "line 3.*neither zero nor the mean"),
        (history("2019-11-03", {1: 10, 2: 20, 3: 10}), "line 3.*the sum of two"),
        (history("2019-07-01", {1: 10, 3: 10}), "no row for 2019-07-01, hour ending 02"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_a_bad_file_is_refused_with_its_place(content, message):
    with pytest.raises(Refusal, match=message):
        convert({"a": content})


def test_what_is_not_known_is_named_and_the_rest_is_read():
    odd = TWO.replace(b"Loss Component", b"Loss Component,Carbon").replace(b",HUB,", b",ISLE,")
    assert column(convert({"a": odd}), "locations", "kind") == ["hub"]
    odd = odd.replace(b",4000,", b",321,")
    converted = convert({"a": odd.replace(b"20.75", b"20.76")})
    assert column(converted, "prices", "energy") == ["20", "21"]
    assert column(converted, "locations", "location", "kind") == ["321 node"]
    for word in ("column Carbon", "'ISLE'", "line 5: the components of 1 price"):
        assert word in warnings(converted)


def test_files_that_share_an_interval():
    assert prices(a=TWO, b=TWO) == prices(a=TWO)
    with pytest.raises(Refusal, match="b, line 5: a, line 5, gives another price for 4000"):
        prices(a=TWO, b=TWO.replace(b"20.75,20", b"30.75,30"))
    # The hourly price must not fill the gap in eleven of twelve.
    files = {"a": hourly([1, 2], market="Real-Time"), "b": five_minute(clock(0)[:11])}
    converted = convert(files)
    assert column(converted, "prices", "minutes") == ["5"] * 11 + ["60"]
    assert "11 of the twelve" in warnings(converted)


def test_the_history_gets_its_real_hours_back_and_load_is_negative():
    spring = history("2019-03-10", {1: 10, 2: 15, 3: 20, 4: 30})
    autumn = history("2019-11-03", {1: 10, 2: 9.5, 3: 8})
    converted = convert({"spring_CT.csv": spring, "b": autumn}, zones={"b": "CT"})
    expected = [
        "2019-03-10T00:00:00-05:00 -10",
        "2019-03-10T01:00:00-05:00 -20",
        "2019-03-10T03:00:00-04:00 -30",
        "2019-11-03T00:00:00-04:00 -10",
        "2019-11-03T01:00:00-04:00 -9.5",
        "2019-11-03T01:00:00-05:00 -9.5",
        "2019-11-03T02:00:00-05:00 -8",
    ]
    assert column(converted, "meters", "hour_start", "mwh") == expected
    assert column(converted, "day_ahead", "hour_start", "mwh") == expected
    assert column(converted, "assets", "asset", "location") == ["LOAD_CT 4004"]
    assert warnings(converted).count("taken to mean .Z.CONNECTICUT") == 1


def test_a_zone_is_never_guessed_silently():
    content = history("2019-07-01", {24: 10})
    unnamed = convert({"ME or NH.csv": content})
    assert column(unnamed, "locations", "location") == ["ME or NH"]
    assert "a Load Zone of its own" in warnings(unnamed)
    book = io.BytesIO()
    with xlsxwriter.Workbook(book) as workbook:
        sheet = workbook.add_worksheet("VT")
        for n, line in enumerate(content.decode().splitlines()):
            sheet.write_row(n, 0, line.split(","))
    named = convert({"CT.xlsx": book.getvalue()})
    assert (column(named, "locations", "location"), named.warnings) == (["4003"], [])


def test_the_command_writes_all_or_nothing(tmp_path):
    (tmp_path / "a.txt").write_bytes(history("2019-07-01", {24: 10}))
    (tmp_path / "gas.csv").write_text("Date,Price\n2019-07-01,3\n")
    command = [sys.executable, ROOT / "manage.py", "convert", "--out", "case", "a.txt"]
    refused = subprocess.run([*command, "gas.csv"], cwd=tmp_path, capture_output=True, text=True)
    assert (refused.returncode, refused.stderr[:20]) == (2, "gas.csv: this is not")
    assert not (tmp_path / "case").exists()
    subprocess.run([*command, "--zone", "a.txt=RI"], cwd=tmp_path, check=True)
    assert "LOAD_RI,2019-07-01T23:00:00-04:00,-10" in (tmp_path / "case/meters.csv").read_text()


@needs_data
def test_the_real_price_reports_and_system_history_convert():
    paths = [*(DATA / "prices").iterdir(), *(DATA / "hourly").glob("*ISONE_CA.csv")]
    converted = convert({str(n): path.read_bytes() for n, path in enumerate(paths)})
    rows = column(converted, "prices", "market", "location", "minutes")
    assert rows.count("da 4000 60") == 23 + 25 + 2 * 8760
    assert rows.count("rt 4000 60") == 25 - 5 + 2 * 8760
    assert rows.count("rt 4000 5") == 60
    assert not recognises((DATA / "hourly" / "henry_hub_daily.csv").read_bytes())


@needs_data
def test_the_eight_zones_real_demand_settles_for_the_whole_of_2019(tmp_path):
    paths = sorted((DATA / "hourly").glob("2019_smd_*.csv"))
    converted = convert({path.name: path.read_bytes() for path in paths})
    tables = dict(converted.tables)
    # A synthetic supplier at the Hub meets the demand in both markets.
    tables["assets.csv"] += "SUPPLY,generator,4000\n"
    tables["ownership.csv"] += "SUPPLY,SUPPLIER,1\n"
    for table, line in (
        ("meters", "SUPPLY,{},{}\n"),
        ("day_ahead", "SUPPLIER,4000,generation,{},{},SUPPLY\n"),
    ):
        supply = Counter()
        for hour, mwh in map(str.split, column(converted, table, "hour_start", "mwh")):
            supply[hour] -= Decimal(mwh)
        tables[f"{table}.csv"] += "".join(line.format(*each) for each in supply.items())
    for name, text in tables.items():
        (tmp_path / name).write_text(text)
    result = settle_energy(read_energy(tmp_path))
    assert (result.hours, len(result.days), len(result.totals)) == (8760, 365, 9)

    # Each zone's bill, straight from its file.
    times = {("2019-03-10", "2"): 0, ("2019-11-03", "2"): 2}
    for path in (path for path in paths if "ISONE" not in path.name):
        cents = Counter()
        for row in csv.DictReader(path.read_text().splitlines()):
            ahead, metered = (round(Decimal(row[f"{m}_Demand"]), 6) for m in ("DA", "RT"))
            for market, mwh in (("DA", ahead), ("RT", metered - ahead)):
                for code, part in (("ENERGY", "EC"), ("CONGESTION", "CC"), ("LOSS", "MLC")):
                    amount = -100 * mwh * round(Decimal(row[f"{market}_{part}"]), 3)
                    count = times.get((row["Date"], row["Hr_End"]), 1)
                    cents[f"{market}_{code}"] += count * amount.to_integral_value("ROUND_HALF_UP")
        settled = result.totals["LOAD_" + path.stem.rpartition("_")[2]]
        assert {code: settled[code] for code in cents} == cents
