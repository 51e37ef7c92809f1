"""The program as a user runs it."""

import csv
import json
import os
import subprocess
import sys
from decimal import Decimal
from pathlib import Path
from xml.etree import ElementTree

import pytest
import xlsxwriter

from dasi.rules.ancillary.codes import CODES as ANCILLARY_CODES
from energy.rules.codes import CODES as ENERGY_CODES
from fcm.cli import commands
from market.faults import Refusal
from settlement.rules.codes import CODES as CAPACITY_CODES
from tests.fca.builders import base, write
from tests.fcm.commands import call_command
from tests.fcm.commands import fcm as in_process

ROOT = Path(__file__).parents[2]
CASES = sorted(path.parent for path in (ROOT / "tests" / "cases").glob("*/*/expected.json"))
REAL_FLEET = ROOT.parent / "shared" / "data" / "fca9"
RATIONED = ROOT / "tests" / "cases" / "auction" / "rationed-at-the-margin"


def fcm(*arguments, **environment):
    return subprocess.run(
        [sys.executable, ROOT / "manage.py", *map(str, arguments)],
        capture_output=True,
        text=True,
        env=os.environ | environment,
    )


def rows(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def check_holds(expected, actual):
    if isinstance(expected, dict):
        for key, value in expected.items():
            check_holds(value, actual[key])
    elif isinstance(expected, list):
        for pair in zip(expected, actual, strict=True):
            check_holds(*pair)
    else:
        assert actual == expected or Decimal(actual) == Decimal(expected)


def with_zero_totals(record, case):
    """Add the totals that have no line, for the case's participants and the markets' codes."""
    names = {
        row[column]
        for table in case.glob("*.csv")
        for row in rows(table)
        for column in row.keys() & {"participant", "seller", "buyer", "acquiring"}
    }
    zeros = dict.fromkeys([*CAPACITY_CODES, *ENERGY_CODES, *ANCILLARY_CODES], "0")
    totals = {name: {} for name in names} | record["totals"]
    return record | {"totals": {name: zeros | codes for name, codes in totals.items()}}


@pytest.mark.parametrize(
    "expected",
    [
        {"totals": {"A": {"AVAILABILITY_CREDIT": "1"}}},
        {"totals": {"A": {"AVAILABILTY_CREDIT": "0"}}},
        {"totals": {"NOBODY": {"AVAILABILITY_CREDIT": "0"}}},
        {"lmp": {"NOWHERE": "0"}},
    ],
)
def test_a_worked_case_fails_on_what_is_absent_or_misspelt(expected):
    case = ROOT / "tests" / "cases" / "capacity" / "shortage-event"
    record = with_zero_totals({"totals": {}, "lmp": {}}, case)
    check_holds({"totals": {"A": {"AVAILABILITY_CREDIT": "0.00"}}}, record)
    with pytest.raises((AssertionError, KeyError)):
        check_holds(expected, record)


@pytest.mark.parametrize("case", [*CASES, REAL_FLEET], ids=lambda case: case.name)
def test_a_worked_case(case):
    if not case.is_dir():
        pytest.skip("the real data is not beside this checkout")
    spec = json.loads((case / "expected.json").read_text())
    if "refused" in spec:
        with pytest.raises(Refusal) as refused:
            in_process(spec["command"], case, "--json")
        assert all(word in str(refused.value) for word in spec["refused"])
    else:
        record = in_process(spec["command"], case, "--json")
        if "totals" in spec["output"]:
            record = with_zero_totals(record, case)
        check_holds(spec["output"], record)


def test_help_lists_each_command_and_a_slip_gets_a_suggestion():
    lines = fcm("--help").stdout.splitlines()
    assert [line.split()[0] for line in lines if line.startswith("  ")] == list(commands())
    slip = fcm("clear-auction")
    assert (slip.returncode, "Did you mean clear_auction?" in slip.stderr) == (2, True)


def test_the_terminal_says_why():
    words = " ".join(fcm("clear_auction", RATIONED).stdout.split())
    assert "left at $6.999, and was rationed from 100 MW to 40 MW (III.13.2.6)" in words
    assert "It set the price of $7.000 in ROP" in words
    assert "BASE" not in fcm("clear_auction", RATIONED, "--explain", "NEW").stdout


def test_the_tables_hold_what_the_json_holds(tmp_path):
    run = fcm("clear_auction", RATIONED, "--json", "--out", tmp_path)
    record = json.loads(run.stdout)
    assert record["monthly_payment"] == f"{1090 * 7000}.00"
    for row in rows(tmp_path / "awards.csv"):
        award = record["awards"][row["resource"]]
        assert (row["cso_mw"], row["rate"]) == (award["cso_mw"], award["rate"])
    assert [row["excess_mw"] for row in rows(tmp_path / "round_results.csv")] == [
        "110.000",
        "70.000",
        "-70.000",
    ]


def test_a_refusal_writes_nothing(tmp_path):
    case = write(tmp_path / "case", [base(1100, "NOWHERE")])
    run = fcm("clear_auction", case, "--out", tmp_path / "out", "--report", tmp_path / "r.html")
    assert (run.returncode, run.stdout, list(tmp_path.iterdir())) == (2, "", [case])


def test_an_output_that_cannot_be_written_leaves_no_others(tmp_path):
    (tmp_path / "file").touch()
    run = fcm(
        "clear_auction", RATIONED, "--out", tmp_path / "out", "--report", tmp_path / "file/r.html"
    )
    assert (run.returncode, run.stdout, list(tmp_path.rglob("*.csv"))) == (2, "", [])
    assert "Traceback" not in run.stderr


def test_users_text_stays_text(tmp_path):
    case = write(tmp_path / "case", [base(1100, name="[red]<script>é")])
    text = (case / "resources.csv").read_text().replace("BIGCO", "=1+1")
    (case / "resources.csv").write_text(text)
    run = fcm(
        "clear_auction",
        case,
        "--out",
        tmp_path,
        "--report",
        tmp_path / "r.html",
        PYTHONIOENCODING="ascii",
    )
    assert "[red]<script>" in run.stdout
    assert "[red]&lt;script&gt;é" in (tmp_path / "r.html").read_text(encoding="utf-8")
    assert not rows(tmp_path / "awards.csv")[0]["participant"].startswith("=")


def test_a_workbook_and_a_european_export_give_the_folder_s_result(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "case.xlsx", {"strings_to_numbers": True}) as book:
        for path in RATIONED.glob("*.csv"):
            sheet, lines = book.add_worksheet(path.stem.title()), path.read_text().splitlines()
            for number, line in enumerate(lines):
                sheet.write_row(number + 2, 0, line.split(","))
            lines = [lines[0].upper(), *lines[1:]]
            european = "\r\n".join(lines).replace(",", ";").replace("6.999", "6,9990")
            (tmp_path / path.name).write_bytes(european.encode("utf-16"))
    expected = fcm("clear_auction", RATIONED, "--json").stdout
    assert fcm("clear_auction", tmp_path / "case.xlsx", "--json").stdout == expected
    assert fcm("clear_auction", tmp_path, "--json").stdout == expected


def test_the_sample_clears_the_same_in_any_process_and_any_row_order(tmp_path):
    first, second = tmp_path / "first", tmp_path / "second"
    for folder in (first, second):
        assert fcm("sample", "auction", folder, "--seed", 4).returncode == 0
    for path in second.iterdir():
        header, *lines = path.read_text().splitlines()
        path.write_text("\n".join([header, *reversed(lines)]))
    report = tmp_path / "report.html"
    result = fcm("clear_auction", first, "--json", "--report", report, PYTHONHASHSEED="1").stdout
    assert result == fcm("clear_auction", second, "--json", PYTHONHASHSEED="2").stdout

    page = report.read_text(encoding="utf-8")
    charts = [
        ElementTree.fromstring("<svg" + part.split("</svg>")[0] + "</svg>")
        for part in page.split("<svg")[1:]
    ]
    assert len(charts) == len(json.loads(result)["zones"])
    assert not any(outside in page for outside in ("http", "src=", "href="))


def test_a_sample_does_not_overwrite_someone_s_tables(tmp_path):
    (tmp_path / "bids.csv").write_text("mine")
    assert fcm("sample", "auction", tmp_path).returncode == 2
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_compare_shows_what_a_retirement_costs(tmp_path):
    fleet = [base(1080), base(20, name="OLD")]
    before = write(tmp_path / "a", fleet)
    after = write(tmp_path / "b", fleet, ["OLD retirement - 0"])
    record = json.loads(fcm("compare", before, after, "--json", "--out", tmp_path).stdout)
    assert record["zones"]["ROP"]["price"] == {"a": "6.000", "b": "8.000", "change": "2.000"}
    assert record["monthly_payment"]["change"] == f"{1080 * 8000 - 1100 * 6000}.00"
    assert [row["cso_mw.change"] for row in rows(tmp_path / "award_changes.csv")] == [
        "-20.000",
        "0.000",
    ]
    assert "+$2,040,000.00" in fcm("compare", before, after).stdout


def test_compare_says_which_case_is_at_fault(tmp_path):
    broken = write(tmp_path / "broken", [base(1100, "NOWHERE")])
    assert fcm("compare", RATIONED, broken).stderr.startswith(f"{broken}: resources, line 2")


def test_a_warning_is_in_the_json_too(tmp_path, capsys):
    case = write(tmp_path / "case", [base(1100)], colour="blue")
    call_command("clear_auction", str(case), "--json")
    [warning] = json.loads(capsys.readouterr().out)["warnings"]
    assert "'colour': this setting is not known" in warning["text"]
